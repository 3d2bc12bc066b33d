package detour

import (
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable"
)

const (
	latticeHeadings = 32
	latticeTurn     = 2 * math.Pi / latticeHeadings
	maxPoses        = 1 << 14
	// latticeHeuristicWeight is high, as the band that guides the search is a poor guess of what a manoeuvre costs.
	latticeHeuristicWeight = 2

	// Prices, in metres of driving forwards.
	reverseCost = 2   // for each metre against the gear of the way
	cuspCost    = 1   // for changing gear
	steerCost   = 0.3 // for each radian
	spinCost    = 0.8 // for each radian on the spot
)

// poseNode is a pose of the lattice.
type poseNode struct {
	at, heading geom.Vec
	cost        float32
	parent      int32
	knot        int16 // the guide's leg that it is nearest to
	turns       uint8 // its heading, in steps from the start's
	gear        int8  // in which it was reached
}

// lattice repairs a band that the robot cannot drive, for its outline or its turning
// circle. It is A* over poses, by moves that the robot can make, until it is back on
// the band beyond the last fault.
type lattice struct {
	nodes   []poseNode
	open    queue
	visited []uint64 // a set of hashed poses
	index   zoneIndex

	guide       *band
	step        float64
	zoneSprings springs
	found       int // the last stop, or −1
}

const visitedBits = 20

func (l *lattice) allocate() {
	l.nodes, l.open, l.visited = make([]poseNode, 0, maxPoses), make(queue, 0, maxPoses), make([]uint64, 1<<visitedBits/64)
}

// begin starts a search from the robot's pose. gear is the preferred one to set off in, or 0.
func (l *lattice) begin(r *router, guide *band, gear int8) {
	const allowance = 1.1 // on a car's tightest turn, so that it has steering to spare
	l.guide, l.found = guide, -1
	l.step = max(knotSpacing, allowance*r.turnRadius*latticeTurn)
	l.zoneSprings = r.zoneSprings(l.step)
	l.index.reset(max(2, 8*l.step), l.step+l.zoneSprings[0].length)
	clear(l.visited)
	l.nodes, l.open = append(l.nodes[:0], poseNode{at: r.request.start, heading: r.heading, gear: gear}), l.open[:0]
	l.open.push(0, 0)
	r.work.spend(len(l.visited) / 4)
}

// advance searches while the work budget lasts, and reports whether the search is over.
func (l *lattice) advance(r *router) bool {
	for len(l.open) > 0 && len(l.nodes) < maxPoses-8 {
		if !r.work.left() {
			return false
		}
		i, _ := l.open.pop()
		if l.joins(&l.nodes[i]) {
			l.found = i
			break
		}
		r.work.spend(4 * perNode)
		for turn := -1; turn <= 1; turn++ {
			l.try(r, i, int8(l.guide.gear), turn)
			if r.reverses {
				l.try(r, i, -int8(l.guide.gear), turn)
			}
			if r.turnRadius == 0 && turn != 0 {
				l.try(r, i, 0, turn)
			}
		}
	}
	return true
}

// project returns how far a pose is from the guide, how far it then has to go, and the
// cosine of its angle to it. It moves the pose's knot along.
func (l *lattice) project(s *poseNode) (aside, toGo, aligned float64) {
	line, k := l.guide.line, int(s.knot)
	for k+2 < len(line) && s.at.Sub(line[k+1]).Dot(line[k+1].Sub(line[k])) > 0 {
		k++
	}
	for k > 0 && s.at.Sub(line[k]).Dot(line[k].Sub(line[k-1])) < 0 {
		k--
	}
	s.knot = int16(k)
	share := s.at.Foot(line[k], line[k+1])
	return s.at.Distance(line[k].Mix(line[k+1], share)), (float64(len(line)-1-k) - share) * l.guide.spacing,
		l.guide.gear * s.heading.Cross(l.guide.knots[k].normal)
}

func (l *lattice) joins(s *poseNode) bool {
	aside, toGo, aligned := l.project(s)
	return aside < l.step/2 && (int(s.knot) > max(l.guide.fault, 1) && aligned > portable.Cos(0.6*latticeTurn) && float64(s.gear) == l.guide.gear || toGo < l.step/2)
}

// try adds the pose that a move leads to. Gear 0 turns on the spot.
func (l *lattice) try(r *router, parent int, gear int8, turn int) {
	from := &l.nodes[parent]
	half := geom.Vec{X: portable.Cos(latticeTurn / 2), Y: float64(turn) * portable.Sin(latticeTurn/2)}
	if turn == 0 {
		half.X = 1
	}
	chord := from.heading.Turn(half)
	next := poseNode{
		at: from.at.Along(chord, float64(gear)*l.step), heading: chord.Turn(half),
		parent: int32(parent), knot: from.knot, turns: uint8(int(from.turns)+turn) % latticeHeadings, gear: gear,
	}
	if gear == 0 {
		next.gear = from.gear
	}
	word, bit := l.slot(&next)
	if *word&bit != 0 {
		return
	}
	price, free := l.checkMove(r, from, &next)
	if !free {
		return
	}
	cost := spinCost * latticeTurn * price
	if gear != 0 {
		if cost = float64(l.step*price) + float64(steerCost*latticeTurn*float64(turn*turn)); float64(gear) != l.guide.gear {
			cost *= reverseCost
		}
		if gear == -from.gear {
			cost += cuspCost
		}
	}
	*word |= bit
	next.cost = from.cost + float32(cost)
	aside, toGo, aligned := l.project(&next)
	turning := max(r.turnRadius, spinCost) * math.Sqrt(2*max(0, 1-aligned))
	l.open.push(len(l.nodes), float64(next.cost)+latticeHeuristicWeight*(aside+toGo+float64(turning/2)))
	l.nodes = append(l.nodes, next)
}

// slot returns the bit of visited that stands for poses like this one.
func (l *lattice) slot(s *poseNode) (word *uint64, bit uint64) {
	const golden = 0x9e3779b97f4a7c15
	at := s.at.Sub(l.nodes[0].at).Scale(1.5 / l.step)
	key := uint64(int64(math.Round(at.X)))<<40 + uint64(int64(math.Round(at.Y)))<<16 + uint64(s.turns)<<2 + uint64(s.gear+1)
	hash := key * golden >> (64 - visitedBits)
	return &l.visited[hash/64], 1 << (hash % 64)
}

// checkMove tests a move, and returns its price for each metre.
func (l *lattice) checkMove(r *router, from, to *poseNode) (price float64, free bool) {
	if price = 1; zoneCount(r.zones) > 0 {
		gap, _ := l.index.gap(r.zones, to.at, r.work)
		if gap < l.step && l.index.crosses(r.zones, from.at, to.at, r.work) {
			return 0, false
		}
		price += l.zoneSprings.cost(gap)
	}
	const mostParts = 16
	parts, gap := math.Ceil(min(l.step/(2*knotSpacing), mostParts)), inflationGap
	for part := 1.0; part <= parts; part++ {
		at := from.at.Mix(to.at, part/parts)
		heading, _ := from.heading.Mix(to.heading, part/parts).Split()
		gap = min(gap, r.gap(at, heading, 2*tightGap))
		if gap < min(passGap, r.startGap-keptGap/2+r.eased(at.Distance(r.request.start)), easing*at.Distance(l.guide.line.End())) {
			return 0, false
		}
	}
	return price + pointSprings.cost(gap) - pointSprings.cost(2*tightGap), true
}

// splice makes the guide begin with what was found. It reports whether that has a cusp,
// in which case the guide ends there.
func (l *lattice) splice() (cusp bool) {
	b := l.guide
	last, gear := l.found, l.nodes[l.found].gear
	for i := l.found; i > 0; i = int(l.nodes[i].parent) {
		if s := &l.nodes[i]; s.at != l.nodes[s.parent].at && s.gear != gear {
			last, gear, cusp = i, s.gear, true
		}
	}
	b.spare = b.spare[:0]
	for i := last; i > 0 && len(b.spare) < maxPoints/2; i = int(l.nodes[i].parent) {
		b.spare = append(b.spare, l.nodes[i].at)
	}
	b.spare = append(b.spare, l.nodes[0].at)
	slices.Reverse(b.spare)
	rigid := b.spare.Length()
	if !cusp {
		b.spare = l.appendRest(b.spare, &l.nodes[last])
	}
	if b.line, b.spare = b.spare, b.line; gear != 0 {
		b.gear = float64(gear)
	}
	b.respace(b.line[0], 0)
	smooth(b.line)
	smooth(b.line)
	b.rigid = int(min(rigid/max(b.spacing, knotSpacing/4), maxKnots)) + 2
	return cusp
}

// appendRest appends the guide from where a pose joins it, easing the small step between them out.
func (l *lattice) appendRest(dst []geom.Vec, join *poseNode) []geom.Vec {
	line, k := l.guide.line, int(join.knot)
	step := join.at.Sub(line[k].Mix(line[k+1], join.at.Foot(line[k], line[k+1])))
	for i := k + 2; i < len(line); i++ {
		share := min(1, float64(i-k)*l.guide.spacing/(10*l.step))
		dst = append(dst, line[i].Along(step, 1-float64(share*share*(3-2*share))))
	}
	return dst
}

// smooth spreads each corner over its neighbours.
func smooth(l geom.Polyline) {
	before := l[0]
	for i := 1; i+1 < len(l); i++ {
		before, l[i] = l[i], l[i].Mix(before.Mix(l[i+1], 0.5), 0.5)
	}
}
