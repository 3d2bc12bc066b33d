package detour

import (
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// exit is the search for the shortest straight way out of the zones that hold a point.
// It tries straight out of the deepest zone, and then a fan of directions.
type exit struct {
	from, to geom.Vec
	outward  geom.Vec
	tried    int
	depth    float64 // of the best so far
	enters   bool    // the best so far passes through another zone
}

const exitDirections = 48

// inside returns the direction out of the zone that holds p deepest, if any does.
func inside(z *actuation.Zones, p geom.Vec) (outward geom.Vec, held bool) {
	var deepest float64
	for i := range zoneCount(z) {
		if i < len(z.KeepOuts) && geom.Flat(z.KeepOuts[i].Center).Sub(p).Norm2() >= geom.Square(z.KeepOuts[i].Radius) {
			continue
		}
		if gap, direction := zoneGap(z, i, p); gap < deepest {
			deepest, outward = gap, direction
		}
	}
	return outward, deepest < 0
}

func newExit(from, outward geom.Vec) exit {
	return exit{from: from, to: from, outward: outward, depth: math.Inf(1), enters: true}
}

func (e *exit) done() bool  { return e.tried == exitDirections }
func (e *exit) found() bool { return e.to != e.from }

// advance tries directions while the work budget lasts.
func (e *exit) advance(z *actuation.Zones, work *workBudget) {
	for ; !e.done() && work.left(); e.tried++ {
		direction := e.outward.Turn(geom.Heading(2 * math.Pi * float64(e.tried) / exitDirections))
		depth, room, enters := leave(z, e.from, direction, work)
		if depth < maxDistance && (e.enters && !enters || e.enters == enters && depth < e.depth) {
			e.to, e.depth, e.enters = e.from.Along(direction, depth+min(z.Clearance, room/2)), depth, enters
		}
	}
}

// leave returns how far a ray goes until it is outside all zones, for how long it then
// stays so, and whether it enters one on the way.
func leave(z *actuation.Zones, from, direction geom.Vec, work *workBudget) (depth, room float64, enters bool) {
	const mostZones = 8 // in a chain
	for range mostZones {
		work.spend(zoneCount(z) * 2 * perPoint)
		further, next := depth, math.Inf(1)
		for i := range zoneCount(z) {
			switch begins, ends := zoneSpan(z, i, from, direction); {
			case ends <= depth:
			case begins > depth:
				next = min(next, begins)
			default:
				further, enters = max(further, ends), enters || begins > 0
			}
		}
		if further == depth {
			return depth, next - depth, enters
		}
		depth = further
	}
	return math.Inf(1), 0, true
}

// zoneSpan returns the stretch of a line that lies in a zone. It ends at −Inf if there is none.
func zoneSpan(z *actuation.Zones, i int, from, direction geom.Vec) (begins, ends float64) {
	if i < len(z.KeepOuts) {
		center := geom.Flat(z.KeepOuts[i].Center).Sub(from).Unturn(direction)
		if within := geom.Square(z.KeepOuts[i].Radius) - geom.Square(center.Y); within > 0 {
			return center.X - math.Sqrt(within), center.X + math.Sqrt(within)
		}
		return 0, math.Inf(-1)
	}
	gap, outward := zoneGap(z, i, from)
	switch rate := outward.Dot(direction); {
	case rate > 0:
		return math.Inf(-1), -gap / rate
	case rate < 0:
		return -gap / rate, math.Inf(1)
	case gap < 0:
		return math.Inf(-1), math.Inf(1)
	}
	return 0, math.Inf(-1)
}
