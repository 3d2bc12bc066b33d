package detour

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable"
)

const (
	maxKnots = 256
	// maxPoints is the length of the longest result of a search.
	maxPoints   = 2048
	knotSpacing = 0.125 // m, unless the band is too long for that
)

// contact is how a knot's gap to something changes as it and its neighbours move sideways.
type contact struct {
	gap    float64
	slopes [3]float64 // for the knot before, itself and the one after
}

// knot is what was measured at a point of a band.
type knot struct {
	normal geom.Vec
	// points and zones are the nearest on the left and on the right.
	points, zones [2]contact
	stiffness     float64
}

// band is a detour as an elastic band: tension shortens it, stiffness rounds it, and what
// is near pushes it away. Its ends stay where they are.
type band struct {
	line, spare geom.Polyline
	knots       []knot
	spacing     float64
	// gear is −1 if it is driven backwards, else 1.
	gear float64
	// course is the direction in which it should begin, and onward that in which it should end, or zero.
	course, onward geom.Vec
	// loose is the length at its end that need not be free.
	loose float64

	// rigid counts the first knots, which the lattice planned. The band is not relaxed until the robot has passed them.
	rigid int

	// What measure found.
	fault      int // the last knot that is not clear or is bent
	cost       float64
	work       workBudget // of relaxing and measuring it
	clear      bool
	bent       bool     // too sharply for a car
	cannotTurn bool     // the robot has no room to turn onto it
	worst      geom.Vec // its tightest place
}

func (b *band) allocate() {
	if b.knots == nil {
		b.line, b.spare, b.knots = make(geom.Polyline, 0, maxPoints), make(geom.Polyline, 0, maxPoints), make([]knot, 0, maxKnots)
	}
}

func (b *band) feasible() bool { return b.clear && !b.cannotTurn && (b.rigid > 0 || !b.bent) }

// respace spreads knots evenly from a start, by way of the band from an arc length on.
func (b *band) respace(start geom.Vec, from float64) {
	if b.spare = append(b.spare[:0], start); len(b.line) < maxPoints-2 {
		b.spare = b.line.AppendPart(b.spare, from, math.Inf(1))
	} else {
		b.spare = append(b.spare, b.line[2:]...)
	}
	length := b.spare.Length()
	legs := int(max(2, min(math.Round(length/knotSpacing), maxKnots-1)))
	b.spacing, b.line = length/float64(legs), b.line[:0]
	c := b.spare.Cursor()
	for i := range legs {
		b.line = append(b.line, c.At(float64(i)*b.spacing))
	}
	b.line = append(b.line, b.spare.End())
}

// measure finds what is near each knot, and from that the band's cost and whether it can be driven.
func (b *band) measure(r *router) {
	zoneSprings, last := r.zoneSprings(b.spacing), len(b.line)-1
	r.index.reset(max(2, 16*b.spacing), zoneSprings[0].length+2*b.spacing)
	b.knots, b.cost, b.clear, b.bent, b.fault = b.knots[:last+1], 0, true, false, 0
	least, before := math.Inf(1), *r.work
	b.worst = b.line[0]
	for i, at := range b.line {
		k, arc := &b.knots[i], float64(float64(i)*b.spacing)
		tangent, _ := b.line[min(i+1, last)].Sub(b.line[max(i-1, 0)]).Split()
		k.normal = tangent.Left()
		b.measurePoints(r, k, at, tangent)
		b.measureZones(r, k, at, b.line[min(i+1, last)])

		pointGap, zoneGap := min(k.points[0].gap, k.points[1].gap), min(k.zones[0].gap, k.zones[1].gap)
		b.cost += float64(b.spacing * (1 + pointSprings.cost(pointGap) + zoneSprings.cost(zoneGap) + r.request.turning(tangent, arc)))
		toGo := float64(last-i) * b.spacing
		spare := min(zoneGap+keptGap/100, pointGap-min(keptGap, r.startGap-keptGap+r.eased(arc), float64(easing*toGo)-keptGap))
		if spare < 0 && toGo >= b.loose && i > 0 {
			if b.clear, b.fault = false, i; spare < least {
				least, b.worst = spare, at
			}
		}
		b.stiffen(r, i)
	}
	b.cannotTurn = b.rigid == 0 && !r.canFace(b.knots[min(1, last)].normal.Left().Scale(-b.gear))
	b.cost -= b.spacing
	r.work.spend(len(b.line) * perKnot / 2)
	b.work = before - *r.work + workBudget(len(b.line)*perKnot)
}

func (b *band) measurePoints(r *router, k *knot, at, tangent geom.Vec) {
	for side, touch := range r.nearestPoints(at, tangent.Scale(b.gear), inflationGap+knotSpacing/2) {
		// The neighbours turn the outline as they move.
		twist := touch.at.Cross(touch.outward) / (2 * max(b.spacing, knotSpacing))
		k.points[side] = contact{touch.gap, [3]float64{twist, -b.gear * touch.outward.Y, -twist}}
	}
}

func (b *band) measureZones(r *router, k *knot, at, next geom.Vec) {
	k.zones = [2]contact{{gap: r.index.reach}, {gap: r.index.reach}}
	near := r.index.near(r.zones, at, r.work)
	r.work.spend(2 * perGap * len(near))
	for _, i := range near {
		share := zoneFoot(r.zones, int(i), at, next)
		gap, outward := zoneGap(r.zones, int(i), at.Mix(next, share))
		slope := outward.Dot(k.normal)
		if side := &k.zones[math.Float64bits(slope)>>63]; gap < side.gap {
			*side = contact{gap, [3]float64{0, slope * (1 - share), slope * share}}
		}
	}
}

// turn returns the second difference at a knot. Beyond the ends, the band goes on as it should there.
func (b *band) turn(i int) geom.Vec {
	switch last := len(b.line) - 1; i {
	case 0:
		return b.line[1].Sub(b.line[0]).Along(b.course, -b.spacing)
	case last:
		return b.line[last-1].Sub(b.line[last]).Along(b.onward, b.spacing)
	}
	return b.line[i-1].Sub(b.line[i]).Add(b.line[i+1].Sub(b.line[i]))
}

// stiffen sets how hard a knot resists bending: for a car, much harder near its tightest turn.
func (b *band) stiffen(r *router, i int) {
	const (
		stiffness = 0.4 // m²: the price of a metre at a curvature of 1/m
		// fullGrip is the speed from which the band leaves along the course as firmly as it bends elsewhere.
		fullGrip = 0.5 // m/s
	)
	k, turn := &b.knots[i], b.turn(i)
	k.stiffness = stiffness + geom.Square(r.turnRadius)
	switch {
	case i == len(b.line)-1:
		k.stiffness *= b.onward.Norm2()
	case r.turnRadius > 0:
		// Stiffness grows steeply from this share of the tightest curvature, by at most this factor.
		const onset, maxGain = 0.7, 20
		const tolerance = 1.1 // of the tightest curvature, for the error of finite differences
		share := turn.Norm() / geom.Square(b.spacing) * r.turnRadius
		k.stiffness *= 1 + min(portable.Pow(share/onset, 4), maxGain)
		if share > tolerance {
			b.bent, b.fault = true, i
		}
	case i == 0 && turn.Norm() > b.spacing: // it will slow down and turn on the spot
		k.stiffness = 0
	case i == 0:
		k.stiffness *= min(geom.Square(r.speed/fullGrip), 1)
	}
}

// relax takes a Gauss-Newton step from what was last measured. Knots move sideways.
func (b *band) relax(r *router) {
	const rounds = 3 // to settle which springs are pressed
	if b.rigid > 0 || b.spacing < knotSpacing/4 {
		return
	}
	var shifts [maxKnots + 2]float64
	n, zoneSprings, s := len(b.line), r.zoneSprings(b.spacing), &r.system
	for range rounds {
		s.reset(n)
		for i := range b.knots {
			b.addShape(r, i)
			for side := range 2 {
				s.addSprings(i, &b.knots[i].points[side], &pointSprings, b.spacing, shifts[i:i+3])
				s.addSprings(i, &b.knots[i].zones[side], &zoneSprings, b.spacing, shifts[i:i+3])
			}
		}
		s.solve(shifts[:n+2])
	}
	most := b.spacing
	for _, shift := range shifts[:n+2] {
		most = max(most, math.Abs(shift))
	}
	if most < maxDistance {
		for i := range b.line {
			b.line[i] = b.line[i].Along(b.knots[i].normal, b.spacing*portable.Tanh(shifts[i+1]/b.spacing))
		}
	}
	r.work.spend(n * perKnot)
}

// addShape adds the tension of the leg from a knot, and the knot's stiffness.
func (b *band) addShape(r *router, i int) {
	s, last, h := &r.system, len(b.line)-1, b.spacing
	own, after := b.knots[i].normal, b.knots[min(i+1, last)].normal
	turn := b.turn(i).Dot(own)
	s.add(i, turn, [3]float64{1, -2, 1}, b.knots[i].stiffness/(h*h*h))
	if i < last {
		leg := b.line[i+1].Sub(b.line[i])
		s.add(i, leg.X, [3]float64{0, -own.X, after.X}, 1/(2*h))
		s.add(i, leg.Y, [3]float64{0, -own.Y, after.Y}, 1/(2*h))
	}
}
