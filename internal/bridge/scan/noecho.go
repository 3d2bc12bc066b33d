package scan

import "math"

// echoBins divides a laser's bearings into parts of about two degrees.
const echoBins = sectorCount / 4

// An echoJudge decides what a laser's silence means. By REP 117 a range of 0 or NaN is an
// error, but many drivers send it for "no echo". A covered or dead laser sends the same, so
// it counts as free only if the driver has never said "no echo" in another way, and there is
// evidence that the laser works in that direction.
type echoJudge struct {
	// statesNoEcho says that the driver has another value for it, and fades that a surface has run out of range.
	statesNoEcho, fades bool
	// dark says that the echoes all stopped at once. Some drivers send +Inf when they are covered.
	dark bool
	// surrounded is the angle in which the last sweep had echoes well within range.
	surrounded float64
	bins       [echoBins]struct {
		evidence evidence
		// before is the range of the last sweep's echo, or zero.
		before float64
	}
}

// evidence speaks for or against a laser working. That of a direction and that of a silence's borders add up.
type evidence int8

const (
	against evidence = iota - 1
	none
	enough
	strong
)

func echoBin(r *ray) int { return sectorOf(r.end()) * echoBins / sectorCount }

// resolve turns void rays into free ones where scan.no_echo, or else the evidence, allows it.
// It reports whether it did so on evidence.
func (j *echoJudge) resolve(s *Sweep, p *Placement, outline *Outline, setting string) (foundOut bool) {
	j.statesNoEcho = j.statesNoEcho || s.statesNoEcho
	// Someone may stand within a deep blind zone, and give 0 or NaN too.
	ambiguous := blindDepth(s, p, outline) > roomy
	s.eachSilence(func(run silence) {
		switch {
		case setting == "free":
			j.free(s, run, strong)
		case setting != "unknown" && !j.statesNoEcho && !isDropout(s, run, outline):
			j.noteVanished(s, run)
			if borders := j.weighBorders(s, p, outline, run); j.fades || !ambiguous {
				foundOut = j.free(s, run, borders) || foundOut
			}
		}
	})
	j.noteEchoes(s)
	return foundOut
}

// free makes a run's void rays free where there is enough evidence, and reports whether there were any.
func (j *echoJudge) free(s *Sweep, run silence, borders evidence) (some bool) {
	for i := range run.count {
		r := s.at(run.first + i)
		if bin := &j.bins[echoBin(r)]; r.says == void && bin.evidence+borders >= enough {
			bin.evidence, some = enough, true
			r.become(noEcho, s.rangeMax)
		}
	}
	return some
}

func (j *echoJudge) noteEchoes(s *Sweep) {
	const strays = 0.02 // the share of its rays in which even a covered laser may have an echo
	for i := range j.bins {
		j.bins[i].before = 0
	}
	echoes, near := 0, 0
	for i := range s.rays {
		if r := &s.rays[i]; r.hit() {
			bin := &j.bins[echoBin(r)]
			bin.evidence, bin.before = enough, r.length()
			if echoes++; bin.before < s.reach() {
				near++
			}
		}
	}
	j.dark = float64(echoes) < strays*float64(len(s.rays)) && (j.dark || j.surrounded > math.Pi)
	j.surrounded = float64(near) * math.Abs(s.step)
}

// reach is the range, in metres, beyond which a laser's echoes may fade. Cheap lasers state a
// range_max that they reach only on white walls.
func (s *Sweep) reach() float64 {
	const usual, share = 8, 0.85
	return share * min(s.rangeMax, usual)
}

// isDropout reports whether a run is more likely a dark patch than an opening. That is so if the
// robot would not fit through, or if the echoes beside it are only stray ones.
func isDropout(s *Sweep, run silence, outline *Outline) bool {
	const narrowest, widestPatch = 0.25, 2 // m
	a, b := s.at(run.first-1), s.at(run.first+run.count)
	if a == nil || b == nil || !a.hit() || float64(run.count)*math.Abs(s.step) > math.Pi/2 {
		return false
	}
	// Across the rays, and not from end to end: on a slanted wall those are far apart.
	width := float64(run.count+1) * math.Abs(s.step) * max(a.length(), b.length())
	isStray := func(beyond *ray) bool { return beyond != nil && !beyond.hit() }
	return width < max(narrowest, outline.radius) || width < widestPatch && isStray(s.at(run.first-2)) && isStray(s.at(run.first+run.count+1))
}

// noteVanished counts it against a run's directions if more has gone from them since the last
// sweep than a person or a door accounts for.
func (j *echoJudge) noteVanished(s *Sweep, run silence) {
	const widestDoor = 2.5 // m
	surface := 0.0
	for i := range run.count {
		r := s.at(run.first + i)
		if before := j.bins[echoBin(r)].before; r.says == void && before < s.reach() {
			surface += float64(before * math.Abs(s.step))
		}
	}
	for i := 0; i < run.count && surface > widestDoor; i++ {
		j.bins[echoBin(s.at(run.first+i))].evidence = against
	}
}

// weighBorders judges a run by the echoes at its ends. A cover cuts surfaces off at any range.
// Open space begins where they fade, or beside a small thing such as a leg.
func (j *echoJudge) weighBorders(s *Sweep, p *Placement, outline *Outline, run silence) evidence {
	const (
		widest = 0.8 // m: a person, or a post
		fewest = 3   // rays
		// Nearer to the outline than this, in metres, it may be a part of the robot or the cover itself.
		apart = 0.3
	)
	var fading, cut int
	smallAhead := false
	for end, index := range [...]int{run.first - 1, run.first + run.count} {
		border := s.at(index)
		if border == nil || !border.hit() {
			continue
		}
		rays, width, next := 0, 0.0, border
		for ; next != nil && next.hit() && width <= widest && rays < len(s.rays); next = s.at(index + (2*end-1)*rays) {
			rays, width = rays+1, width+float64(next.length()*math.Abs(s.step))
		}
		switch {
		case border.length() >= s.reach() && rays > 1:
			fading++
		case next != nil && width <= widest && outline.gap(p.Mount.Apply(border.end())) > apart:
			smallAhead = smallAhead || rays >= fewest && isAhead(p.Mount.Rotate(border.end()))
		default:
			cut++
		}
	}
	switch j.fades = j.fades || fading > 0; {
	case fading == 2:
		return strong
	case fading == 1 && cut == 0, smallAhead:
		return enough
	}
	return none
}
