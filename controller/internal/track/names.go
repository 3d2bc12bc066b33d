package track

// This file keeps a name on the right track where scans feed the tracks too. A detector's entry is noisy
// and late, so one that fits a neighbour better is only evidence, which must add up before the name moves.

// placeName weighs a named entry, and moves the name to another track once the evidence is enough.
func (k *Tracker) placeName(e *Entry) {
	// No one entry is stronger evidence than the first, and the second moves a name. Both are logarithms of odds.
	const strongest, enough = 3.5, 4.5
	var holder *object
	for i := range k.tracks {
		if o := &k.tracks[i]; o.name == e.Name && !o.dropped {
			holder = o
		}
	}
	best, least := k.likeliest(e, holder)
	if holder == nil {
		if best != nil {
			best.name = e.Name
		}
		return
	}
	own := k.surprise(holder, e)
	if !holder.inScans(k.lists.now) && best != nil && (holder.scans == 0 || best.born > holder.scanned) {
		own += doubt // The two were never seen together, so the scans may well have found the holder again.
	}
	evidence := min(own-least, strongest)
	if holder.id == k.focus.id && evidence < -doubt {
		k.focus = focus{id: holder.id}
	}
	if holder.misnamed = max(0, holder.misnamed+evidence); holder.misnamed < enough && (holder.inScans(k.lists.now) || evidence < strongest) {
		return
	}
	k.rename(holder, best, e)
}

// likeliest returns the track of the scans, other than holder, that fits an entry best, and its surprise.
// If it is likelier that the scans do not show them at all, it is nil.
func (k *Tracker) likeliest(e *Entry, holder *object) (best *object, least float64) {
	// unseen is the surprise at someone whom the scans do not show, and furniture what it adds if they do not look like a person.
	const unseen, furniture = 3.0, 3.0
	least = unseen
	for i := range k.tracks {
		o := &k.tracks[i]
		if o == holder || o.dropped || o.name != "" || !o.inScans(k.lists.now) {
			continue
		}
		cost := k.surprise(o, e)
		if !o.walked && o.signs == 0 {
			cost += float64(furniture * (1 - float64(o.likeness/2)))
		}
		if cost < least {
			best, least = o, cost
		}
	}
	return best, least
}

// rename moves a name, and the ID that goes with it, from its holder to another track. With nil, it is to a new one.
func (k *Tracker) rename(holder, to *object, e *Entry) {
	if holder.id == k.focus.id {
		k.focus = focus{id: holder.id}
	}
	if to == nil {
		if holder.misnamed = 0; holder.scans > 0 {
			// What the scans showed gets a new track in the next one.
			holder.estimate = newEstimate(k.lists.now, e.Position, k.lists.noise.variance(e), newSpeed)
			holder.body, holder.motion = body{}, motion{}
		}
		return
	}
	to.id, holder.id, to.listing, holder.listing = holder.id, to.id, holder.listing, listing{}
	to.misnamed, to.settled, holder.dropped = 0, true, !holder.inScans(k.lists.now)
}

// Name gives a track a name that no other has. The entries with it then confirm or correct that.
func (k *Tracker) Name(id ID, name string) {
	for i := range k.tracks {
		if o := &k.tracks[i]; o.id == id {
			o.name, o.misnamed = name, 0
		} else if o.name == name {
			o.name = ""
		}
	}
}
