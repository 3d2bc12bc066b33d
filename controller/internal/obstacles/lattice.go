package obstacles

import (
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

const (
	latticeHeadings = 32
	latticeTurn     = 2 * math.Pi / latticeHeadings
	mostPoses       = 1 << 14
	// latticeGreed is high, as the band that guides the search is a poor guess of what a manoeuvre costs.
	latticeGreed = 2

	// Prices, in metres of driving forwards.
	reversePrice = 2   // for each metre against the gear of the way
	cuspPrice    = 1   // for changing gear
	steerPrice   = 0.3 // for each radian
	spinPrice    = 0.8 // for each radian on the spot
)

// stop is a pose of the lattice.
type stop struct {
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
	stops   []stop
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
	l.stops, l.open, l.visited = make([]stop, 0, mostPoses), make(queue, 0, mostPoses), make([]uint64, 1<<visitedBits/64)
}

// begin starts from the robot, which would rather set off in that gear, unless it is 0.
func (l *lattice) begin(p *pilot, guide *band, gear int8) {
	const allowance = 1.1 // on a car's tightest turn, so that it has steering to spare
	l.guide, l.found = guide, -1
	l.step = max(knotSpacing, allowance*p.turnRadius*latticeTurn)
	l.zoneSprings = p.zoneSprings(l.step)
	l.index.reset(max(2, 8*l.step), l.step+l.zoneSprings[0].length)
	clear(l.visited)
	l.stops, l.open = append(l.stops[:0], stop{at: p.request.start, heading: p.heading, gear: gear}), l.open[:0]
	l.open.push(0, 0)
	p.work.spend(len(l.visited) / 4)
}

// advance searches while the effort lasts, and reports whether the search is over.
func (l *lattice) advance(p *pilot) bool {
	for len(l.open) > 0 && len(l.stops) < mostPoses-8 {
		if !p.work.left() {
			return false
		}
		i, _ := l.open.pop()
		if l.joins(&l.stops[i]) {
			l.found = i
			break
		}
		p.work.spend(4 * perNode)
		for turn := -1; turn <= 1; turn++ {
			l.try(p, i, int8(l.guide.gear), turn)
			if p.reverses {
				l.try(p, i, -int8(l.guide.gear), turn)
			}
			if p.turnRadius == 0 && turn != 0 {
				l.try(p, i, 0, turn)
			}
		}
	}
	return true
}

// abreast returns how far a pose is from the guide, how far it then has to go, and the
// cosine of its angle to it. It moves the pose's knot along.
func (l *lattice) abreast(s *stop) (aside, toGo, aligned float64) {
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

func (l *lattice) joins(s *stop) bool {
	aside, toGo, aligned := l.abreast(s)
	return aside < l.step/2 && (int(s.knot) > max(l.guide.fault, 1) && aligned > math.Cos(0.6*latticeTurn) && float64(s.gear) == l.guide.gear || toGo < l.step/2)
}

// try adds the pose that a move leads to. Gear 0 turns on the spot.
func (l *lattice) try(p *pilot, parent int, gear int8, turn int) {
	from := &l.stops[parent]
	half := geom.Vec{X: math.Cos(latticeTurn / 2), Y: float64(turn) * math.Sin(latticeTurn/2)}
	if turn == 0 {
		half.X = 1
	}
	chord := from.heading.Turn(half)
	next := stop{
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
	price, free := l.sweep(p, from, &next)
	if !free {
		return
	}
	cost := spinPrice * latticeTurn * price
	if gear != 0 {
		if cost = l.step*price + steerPrice*latticeTurn*float64(turn*turn); float64(gear) != l.guide.gear {
			cost *= reversePrice
		}
		if gear == -from.gear {
			cost += cuspPrice
		}
	}
	*word |= bit
	next.cost = from.cost + float32(cost)
	aside, toGo, aligned := l.abreast(&next)
	turning := max(p.turnRadius, spinPrice) * math.Sqrt(2*max(0, 1-aligned))
	l.open.push(len(l.stops), float64(next.cost)+latticeGreed*(aside+toGo+turning/2))
	l.stops = append(l.stops, next)
}

// slot returns the bit of visited that stands for poses like this one.
func (l *lattice) slot(s *stop) (word *uint64, bit uint64) {
	const golden = 0x9e3779b97f4a7c15
	at := s.at.Sub(l.stops[0].at).Scale(1.5 / l.step)
	key := uint64(int64(math.Round(at.X)))<<40 + uint64(int64(math.Round(at.Y)))<<16 + uint64(s.turns)<<2 + uint64(s.gear+1)
	hash := key * golden >> (64 - visitedBits)
	return &l.visited[hash/64], 1 << (hash % 64)
}

// sweep tests a move, and returns its price for each metre.
func (l *lattice) sweep(p *pilot, from, to *stop) (price float64, free bool) {
	if price = 1; zoneCount(p.zones) > 0 {
		gap, _ := l.index.gap(p.zones, to.at, p.work)
		if gap < l.step && l.index.crosses(p.zones, from.at, to.at, p.work) {
			return 0, false
		}
		price += l.zoneSprings.price(gap)
	}
	const mostParts = 16
	parts, gap := math.Ceil(min(l.step/(2*knotSpacing), mostParts)), roomyGap
	for part := 1.0; part <= parts; part++ {
		at := from.at.Mix(to.at, part/parts)
		heading, _ := from.heading.Mix(to.heading, part/parts).Split()
		gap = min(gap, p.gap(at, heading, 2*tightGap))
		if gap < min(passGap, p.startGap-keptGap/2+p.eased(at.Distance(p.request.start)), easing*at.Distance(l.guide.line.end())) {
			return 0, false
		}
	}
	return price + pointSprings.price(gap) - pointSprings.price(2*tightGap), true
}

// splice makes the guide begin with what was found. It reports whether that has a cusp,
// in which case the guide ends there.
func (l *lattice) splice() (cusp bool) {
	b := l.guide
	last, gear := l.found, l.stops[l.found].gear
	for i := l.found; i > 0; i = int(l.stops[i].parent) {
		if s := &l.stops[i]; s.at != l.stops[s.parent].at && s.gear != gear {
			last, gear, cusp = i, s.gear, true
		}
	}
	b.spare = b.spare[:0]
	for i := last; i > 0 && len(b.spare) < mostPoints/2; i = int(l.stops[i].parent) {
		b.spare = append(b.spare, l.stops[i].at)
	}
	b.spare = append(b.spare, l.stops[0].at)
	slices.Reverse(b.spare)
	rigid := b.spare.length()
	if !cusp {
		b.spare = l.appendRest(b.spare, &l.stops[last])
	}
	if b.line, b.spare = b.spare, b.line; gear != 0 {
		b.gear = float64(gear)
	}
	b.respace(b.line[0], 0)
	b.line.soften()
	b.line.soften()
	b.rigid = int(min(rigid/max(b.spacing, knotSpacing/4), mostKnots)) + 2
	return cusp
}

// appendRest appends the guide from where a pose joins it, easing the small step between them out.
func (l *lattice) appendRest(dst []geom.Vec, join *stop) []geom.Vec {
	line, k := l.guide.line, int(join.knot)
	step := join.at.Sub(line[k].Mix(line[k+1], join.at.Foot(line[k], line[k+1])))
	for i := k + 2; i < len(line); i++ {
		share := min(1, float64(i-k)*l.guide.spacing/(10*l.step))
		dst = append(dst, line[i].Along(step, 1-share*share*(3-2*share)))
	}
	return dst
}
