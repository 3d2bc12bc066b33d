package detour

import (
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// workBudget is the work that a tick may still do. It is counted, and never measured; a
// unit takes about a nanosecond on a desktop.
type workBudget int

// maxDistance is beyond any real distance, and stands for none.
const maxDistance = 10 * geom.Farthest // m

// The budget of a tick, and the work of each operation.
const (
	perTick = 120_000
	// perIdleTick is for searches that only look for a better detour.
	perIdleTick = 40_000

	perPoint = 3
	perGap   = 10
	perLook  = 60
	perNode  = 110
	perKnot  = 250
)

func (e *workBudget) spend(units int) { *e -= workBudget(units) }
func (e *workBudget) left() bool      { return *e > 0 }

// Gaps between the outline and static obstacles, in metres.
const (
	// passGap is needed to call a way free, or to search through.
	passGap = 0.04
	// keptGap is needed to keep a detour. It is less, so that noise does not overturn a decision.
	keptGap = 0.015
	// Below inflationGap nearness has a cost, and below tightGap a high one.
	tightGap, inflationGap = 0.12, 0.4
)

// spring puts a cost on a gap below its length. Its weight is the cost for each metre driven at a gap of zero.
type spring struct{ length, weight float64 }

// springs are a soft one that keeps a decent clearance, a stiff one for narrow places, and a buffer.
type springs [3]spring

var pointSprings = springs{{inflationGap, 2}, {tightGap, 6}, {tightGap / 2, 30}}

func (s *springs) cost(gap float64) (cost float64) {
	for _, one := range s {
		if gap < one.length {
			cost += float64(one.weight * geom.Square(1-gap/one.length))
		}
	}
	return cost
}

// environment is what a router keeps clear of in one tick.
type environment struct {
	grid      *world.Grid // or nil
	zones     *actuation.Zones
	footprint *geom.Footprint
	// The box about the footprint.
	boxCenter, boxHalf geom.Vec
	work               *workBudget
	points             []geom.Vec
}

func (t *environment) setFootprint(f *geom.Footprint) {
	high := geom.Vec{X: f.Reach(geom.Vec{X: 1}), Y: f.Reach(geom.Vec{Y: 1})}
	low := geom.Vec{X: -f.Reach(geom.Vec{X: -1}), Y: -f.Reach(geom.Vec{Y: -1})}
	t.footprint, t.boxCenter, t.boxHalf = f, low.Mix(high, 0.5), high.Sub(low).Scale(0.5)
}

// zoneSprings keep the zones' clearance, or as much more as a line with that spacing needs.
func (t *environment) zoneSprings(spacing float64) springs {
	clearance := max(tightGap/2, spacing/20)
	if t.zones != nil {
		clearance = max(clearance, t.zones.Clearance)
	}
	return springs{{clearance, 6}, {clearance / 4, 10}, {clearance / 8, 30}}
}

// nearestPoint is the nearest obstacle point on one side of the robot, in the robot's frame.
type nearestPoint struct {
	gap         float64
	at, outward geom.Vec
}

// nearestPoints returns the nearest points on the left and on the right of the outline at a
// pose. A side with none within reach has that as its gap.
func (t *environment) nearestPoints(at, heading geom.Vec, reach float64) [2]nearestPoint {
	sides := [2]nearestPoint{{gap: reach}, {gap: reach}}
	if t.grid == nil {
		return sides
	}
	t.points = t.grid.Around(t.points[:0], at, t.footprint.Outer+reach)
	work := perLook + 3*perPoint*len(t.points)
	for _, p := range t.points {
		p = p.Sub(at).Unturn(heading)
		side := &sides[math.Float64bits(p.Y)>>63]
		toBox := geom.Square(geom.Positive(math.Abs(p.X-t.boxCenter.X)-t.boxHalf.X)) + geom.Square(geom.Positive(math.Abs(p.Y-t.boxCenter.Y)-t.boxHalf.Y))
		if toBox <= geom.Square(geom.Positive(side.gap)) && p.Norm2() < geom.Square(side.gap+t.footprint.Outer) {
			work += 2 * perGap
			if gap, outward := t.footprint.Gap(p); gap < side.gap {
				*side = nearestPoint{gap, p, outward}
			}
		}
	}
	t.work.spend(work)
	return sides
}

// gap returns how far the outline at a pose is from the nearest obstacle point, up to reach.
func (t *environment) gap(at, heading geom.Vec, reach float64) float64 {
	sides := t.nearestPoints(at, heading, reach)
	return min(sides[0].gap, sides[1].gap)
}

// inTargetsWay reports whether a disc is where the followed person is about to walk.
func (t *environment) inTargetsWay(center geom.Vec, radius float64) bool {
	const horizon, personRadius = 3, 0.25 // s, m
	person := &t.grid.Followed
	from, to := person.Center, person.Center.Along(person.Velocity, horizon)
	return t.grid.HasFollowed && center.Distance(from.Mix(to, center.Foot(from, to))) < radius+personRadius
}
