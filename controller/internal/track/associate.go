package track

import (
	"cmp"
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// This file shares a frame's parts out. Each track may take none, one or two. The chance of each
// option, given what all other tracks want, comes from loopy belief propagation (Williams and Lau,
// "Approximate evaluation of marginal association probabilities with belief propagation", 2014).

const (
	// maxNear is how many parts a track considers.
	maxNear = 6
	// none stands in an option for a part that is not taken.
	none = maxNear
	// maxOptions counts each part alone, and each pair.
	maxOptions = maxNear * (maxNear + 1) / 2
)

// option is one way for a track to be seen: as one or two of the parts near it.
type option struct {
	a, b uint8
	odds float64
}

// claim is what one track expects of a frame, and wants of it.
type claim struct {
	center geom.Vec
	// variance is that of center, and stillVariance that of a leg that stays in place.
	variance, stillVariance float64
	// visible is the share of its place that is in view, and unseen the odds that it shows nothing.
	visible, unseen float64
	// scenery says that the track has never walked, and that nobody has taken it for the person.
	scenery bool

	near    [maxNear]int
	count   int
	options [maxOptions]option
	offered int
	// wants is the message to each part that is near: how much the track needs it.
	wants [maxNear]float64

	// taken are the indices of the parts that it got.
	taken [2]int
	took  int
	store [2]*Part
}

func (c *claim) parts(f *Frame) []*Part {
	for i, n := range c.taken[:c.took] {
		c.store[i] = &f.Parts[n]
	}
	return c.store[:c.took]
}

// bid is an option, and its chance.
type bid struct {
	track, option int
	chance        float64
}

// association is the storage for sharing out.
type association struct {
	claims []claim
	// demand is, for each part, 1 plus how much all tracks want it.
	demand []float64
	bids   []bid
	pair   [2]*Part
}

// solve fills in the claims and the frame's owners.
func (a *association) solve(k *Tracker, f *Frame) {
	const rounds = 6
	if a.claims == nil {
		a.claims, a.bids, a.demand = make([]claim, MaxTracks), make([]bid, 0, MaxTracks*maxOptions), make([]float64, 0, cap(f.Parts))
	}
	claims := a.claims[:len(k.tracks)]
	a.demand = a.demand[:0]
	for range f.Parts {
		a.demand = append(a.demand, 1)
	}
	for i := range claims {
		c, o := &claims[i], &k.tracks[i]
		c.count, c.offered, c.took, c.visible, c.wants = 0, 0, 0, 0, [maxNear]float64{}
		if o.scans > 0 || k.Fuse && k.credible(o) {
			c.scenery = !o.walked && o.lists == 0 && o.id != k.focus.id
			c.expect(o, f)
		}
	}
	for range rounds {
		for i := range claims {
			claims[i].propagate(a.demand)
		}
	}
	a.bids = a.bids[:0]
	for i := range claims {
		a.bids = claims[i].bid(a.bids, i, a.demand)
	}
	slices.SortStableFunc(a.bids, func(x, y bid) int { return cmp.Compare(y.chance, x.chance) })
	for _, b := range a.bids {
		claims[b.track].take(claims[b.track].options[b.option], k.tracks[b.track].id, f.Owners)
	}
}

// expect works out where a track should show, and its options.
func (c *claim) expect(o *object, f *Frame) {
	// A track in plain view shows nothing by the first of these chances, and a hidden one by both.
	const overlooked, hidden = 0.05, 0.75
	elapsed := f.Time.Sub(o.time).Seconds()
	expected := o.at(f.Time)
	if c.center, c.variance = expected.center, expected.spread.Position; o.stands() && elapsed > glimpse {
		c.center = o.center
	}
	c.stillVariance = ofStillLeg*ofStillLeg + float64(geom.Square(f.YawTolerance(o.yaw))*o.center.Sub(f.Origin).Norm2())
	c.visible = f.Visible(c.center, o.radius()+BodyRadius/2)
	if o.furniture() {
		c.visible = min(c.visible, f.Visible(o.legs[0], widestLeg))
	}
	if c.unseen = overlooked + float64(hidden*(1-c.visible)); !o.established() || o.missed >= misses {
		c.unseen++ // It may be nothing at all.
	}
	c.gather(o, f)
	c.weigh(o, f, elapsed)
}

// weigh lists the options of a track that was last seen so many seconds ago.
func (c *claim) weigh(o *object, f *Frame, elapsed float64) {
	still := o.stillness()
	moving := 1 - still
	if elapsed > longestClaim && !o.round() || elapsed > longestCoast {
		moving = 0
	}
	offer := func(a, b int) {
		parts := append(c.store[:0], &f.Parts[c.near[a]])
		if b != none {
			parts = append(parts, &f.Parts[c.near[b]])
		}
		// One hit is too little to move a door's jamb, which a walker has just hidden, onto that walker's leg.
		if c.scenery && elapsed > glimpse/2 && parts[0].Center.Distance(o.center) > stride/2 && len(parts[0].Points) == 1 {
			return
		}
		var odds float64
		// The vague prediction of what was only glimpsed would fit any piece of a wall.
		if p := parts[0]; moving > 0 && (elapsed < glimpse || o.established() || p.Appeared || p.Leg && p.Whole) {
			odds = moving * o.oddsMoving(parts, c, f.Origin)
		}
		// What has long been hidden is known only by the very places of its legs.
		if still > 0 && (moving > 0 || o.standsAt(parts, c)) {
			odds += float64(still * o.oddsStill(parts, c))
		}
		if odds > c.unseen {
			c.options[c.offered] = option{uint8(a), uint8(b), odds}
			c.offered++
		}
	}
	for a := range c.count {
		offer(a, none)
		for b := range a {
			if max(f.Parts[c.near[a]].Half, f.Parts[c.near[b]].Half) < 1.5*widestLeg {
				offer(a, b)
			}
		}
	}
}

// gather finds the nearest parts.
func (c *claim) gather(o *object, f *Frame) {
	const furthest = 0.9 // m that a track may be from its prediction
	reach := geom.Square(max(leap/2, o.radius()+widestLeg) + min(3*math.Sqrt(c.variance), furthest))
	var squares [maxNear]float64
	for n := range f.Parts {
		squared := f.Parts[n].Center.Sub(c.center).Norm2()
		if !(squared < reach) {
			continue
		}
		if len(f.Parts[n].Points) == 1 { // Stray hits must not crowd the legs out.
			squared += stride * stride
		}
		slot := c.count
		if slot < maxNear {
			c.count++
		} else if slot = slices.Index(squares[:], slices.Max(squares[:])); squares[slot] < squared {
			continue
		}
		c.near[slot], squares[slot] = n, squared
	}
}

// shares returns how much of each near part the other tracks leave.
func (c *claim) shares(demand []float64) (left [maxNear + 1]float64) {
	for i, n := range c.near[:c.count] {
		left[i] = 1 / max(1, demand[n]-c.wants[i])
	}
	left[none] = 1
	return left
}

// propagate updates the track's messages to its parts.
func (c *claim) propagate(demand []float64) {
	if c.offered == 0 {
		return
	}
	left, total := c.shares(demand), c.unseen
	var with [maxNear + 1]float64
	for _, o := range c.options[:c.offered] {
		weight := float64(o.odds * left[o.a] * left[o.b])
		with[o.a], with[o.b], total = with[o.a]+weight, with[o.b]+weight, total+weight
	}
	for i, n := range c.near[:c.count] {
		wants := with[i] / left[i] / max(total-with[i], c.unseen)
		demand[n], c.wants[i] = demand[n]+wants-c.wants[i], wants
	}
}

// bid appends the options that are likelier than showing nothing.
func (c *claim) bid(bids []bid, track int, demand []float64) []bid {
	left, total, first := c.shares(demand), c.unseen, len(bids)
	for i, o := range c.options[:c.offered] {
		weight := float64(o.odds * left[o.a] * left[o.b])
		if total += weight; weight > c.unseen/10 {
			bids = append(bids, bid{track, i, weight})
		}
	}
	for i := range bids[first:] {
		bids[first+i].chance /= total
	}
	return bids
}

// take gives the track an option's parts, unless it has some or they are another's.
func (c *claim) take(o option, id ID, owners []ID) {
	if c.took > 0 || owners[c.near[o.a]] != 0 || o.b != none && owners[c.near[o.b]] != 0 {
		return
	}
	for _, i := range [...]uint8{o.a, o.b} {
		if i != none {
			owners[c.near[i]], c.taken[c.took] = id, c.near[i]
			c.took++
		}
	}
}

// oddsOf returns the odds that the track showed just what another claim took.
func (c *claim) oddsOf(other *claim) float64 {
	if other.took == 0 {
		return c.unseen
	}
	for _, o := range c.options[:c.offered] {
		if taken := other.taken[:other.took]; (o.b == none) == (other.took == 1) &&
			slices.Contains(taken, c.near[o.a]) && (o.b == none || slices.Contains(taken, c.near[o.b])) {
			return o.odds
		}
	}
	return 0
}
