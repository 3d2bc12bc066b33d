package obstacles

import (
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// effort is the work that a tick may still do. It is counted, and never measured; a
// unit takes about a nanosecond on a desktop.
type effort int

// What things cost.
const (
	perTick = 120_000
	// perIdleTick is for searches that nobody waits for.
	perIdleTick = 40_000

	perPoint = 3
	perGap   = 10
	perLook  = 60
	perNode  = 110
	perKnot  = 250
)

func (e *effort) spend(units int) { *e -= effort(units) }
func (e *effort) left() bool      { return *e > 0 }

// Gaps between the outline and what stands, in metres.
const (
	// passGap is needed to call a way free, or to search through.
	passGap = 0.04
	// keptGap is needed to keep a detour. It is less, so that noise does not overturn a decision.
	keptGap = 0.015
	// Below roomyGap nearness has a price, and below tightGap a high one.
	tightGap, roomyGap = 0.12, 0.4
)

// spring prices a gap below its length: by its weight, for each metre driven at a gap of zero.
type spring struct{ length, weight float64 }

// springs are a soft one that keeps a decent clearance, a stiff one for narrow places, and a buffer.
type springs [3]spring

var pointSprings = springs{{roomyGap, 2}, {tightGap, 6}, {tightGap / 2, 30}}

func (s *springs) price(gap float64) (price float64) {
	for _, one := range s {
		if gap < one.length {
			price += one.weight * square(1-gap/one.length)
		}
	}
	return price
}

// terrain is what a pilot keeps clear of in one tick.
type terrain struct {
	standing  *Map // or nil
	zones     *actuation.Zones
	footprint *geom.Footprint
	// The box about the footprint.
	boxCenter, boxHalf geom.Vec
	work               *effort
	points             []geom.Vec
}

func (t *terrain) setFootprint(f *geom.Footprint) {
	high := geom.Vec{X: f.Reach(geom.Vec{X: 1}), Y: f.Reach(geom.Vec{Y: 1})}
	low := geom.Vec{X: -f.Reach(geom.Vec{X: -1}), Y: -f.Reach(geom.Vec{Y: -1})}
	t.footprint, t.boxCenter, t.boxHalf = f, low.Mix(high, 0.5), high.Sub(low).Scale(0.5)
}

// zoneSprings keep the zones' clearance, or as much more as a line with that spacing needs.
func (t *terrain) zoneSprings(spacing float64) springs {
	clearance := max(tightGap/2, spacing/20)
	if t.zones != nil {
		clearance = max(clearance, t.zones.Clearance)
	}
	return springs{{clearance, 6}, {clearance / 4, 10}, {clearance / 8, 30}}
}

// touch is the nearest standing point on one side of the robot, in the robot's frame.
type touch struct {
	gap         float64
	at, outward geom.Vec
}

// touches returns the nearest points on the left and on the right of the outline at a
// pose. A side with none within reach has that as its gap.
func (t *terrain) touches(at, heading geom.Vec, reach float64) [2]touch {
	sides := [2]touch{{gap: reach}, {gap: reach}}
	if t.standing == nil {
		return sides
	}
	t.points = t.standing.Around(t.points[:0], at, t.footprint.Outer+reach)
	work := perLook + 3*perPoint*len(t.points)
	for _, p := range t.points {
		p = p.Sub(at).Unturn(heading)
		side := &sides[math.Float64bits(p.Y)>>63]
		toBox := square(positive(math.Abs(p.X-t.boxCenter.X)-t.boxHalf.X)) + square(positive(math.Abs(p.Y-t.boxCenter.Y)-t.boxHalf.Y))
		if toBox <= square(positive(side.gap)) && p.Norm2() < square(side.gap+t.footprint.Outer) {
			work += 2 * perGap
			if gap, outward := t.footprint.Gap(p); gap < side.gap {
				*side = touch{gap, p, outward}
			}
		}
	}
	t.work.spend(work)
	return sides
}

// gap returns how far the outline at a pose is from the nearest standing point, up to reach.
func (t *terrain) gap(at, heading geom.Vec, reach float64) float64 {
	sides := t.touches(at, heading, reach)
	return min(sides[0].gap, sides[1].gap)
}
