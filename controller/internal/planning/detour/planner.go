// Package detour plans a detour around static obstacles and zones.
//
// A [Planner] checks the way that the robot wants to drive. Where that is blocked it runs A* on
// a grid, relaxes the result as an elastic band, and keeps the band up to date. When the band
// does not suit a car or a long outline, it searches a state lattice instead.
//
// Work is counted and never timed, so the same calls give the same bits.
// Units are metres, seconds and radians, in the fixed frame.
package detour

import (
	"cmp"
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Query is where the robot is and where it would like to go.
type Query struct {
	Now timing.Time
	// Period is the usual time between queries, in seconds.
	Period float64
	Robot  geom.Pose
	Speed  float64
	// Way runs from about the robot's place. Its points may have any spacing.
	Way       []geom.Vec
	Footprint *geom.Footprint
	// TurnRadius is a car's tightest turn, or 0 for a robot that turns on the spot.
	TurnRadius float64
	// Reverse says that the robot may go backwards, and Backward that the way is driven so.
	Reverse, Backward bool
	// Zones are already grown by the robot's radius. They and Map may be nil.
	Zones *actuation.Zones
	Map   *world.Grid
	// Slack is how far short of the way's end the robot may stop, or +Inf if the way goes on beyond.
	Slack float64
}

// Result is what to drive instead of the way. It is empty while the way will do.
type Result struct {
	// Detour runs from beside the robot. It holds until the next call of Update.
	Detour []geom.Vec
	// Rejoin is the arc length on the way at which the detour ends, unless it halts. At the
	// end of a way that moves on, the detour may only be abreast of it.
	Rejoin float64
	// Halt says that the robot is to stop at the detour's end, which need not be on the
	// way: it is a place to wait, the nearest to the goal, a way out of a zone, or a cusp.
	Halt bool
	// Backward says that the detour is to be driven in reverse.
	Backward bool
	// Blockage says why there is no way, if there is none.
	Blockage string
}

// The values of Result.Blockage.
const (
	byObstacles    = "obstacles block the way"
	byZones        = "zones block the way"
	goalInObstacle = "the goal is in an obstacle"
	goalInZone     = "the goal is in a zone"
)

// Planner finds a detour around whatever blocks the robot's way, and keeps it up to date. The zero value is ready for use.
//
// It has two routers. One goes round zones, at whatever scale they have. The other takes
// that result as its way, and goes round the obstacles in the grid, at the robot's own scale.
type Planner struct {
	zoneRouter, gridRouter *router
	work                   workBudget
	way, both              geom.Polyline

	exit    exit
	leaving bool
	out     [2]geom.Vec
}

// Reset forgets the detour and any search.
func (n *Planner) Reset() {
	n.zoneRouter.reset()
	n.gridRouter.reset()
	n.work, n.leaving = 0, false
}

// Update answers a query, and does a tick's share of any search.
func (n *Planner) Update(q *Query) Result {
	way := geom.Polyline(q.Way)
	if end := slices.IndexFunc(way, func(p geom.Vec) bool { return !p.InRange() }); end >= 0 {
		way = way[:end]
	}
	if !q.Robot.Position.InRange() {
		n.Reset()
		return Result{}
	}
	// A slow tick has more time, and a search must not take longer for it.
	const usualPeriod, mostTicks = 0.02, 5 // s
	if n.work = min(n.work, 0) + workBudget(perTick*max(1, min(q.Period/usualPeriod, mostTicks))); q.Map != nil {
		n.allocate(zoneCount(q.Zones) > 0)
	}
	result := n.avoidZones(q, way)
	if len(result.Detour) > 0 {
		n.way = append(n.way[:0], result.Detour...)
		if !result.Halt {
			n.way = way.AppendPart(n.way, result.Rejoin, math.Inf(1))
		}
		way = n.way
	}
	if q.Map == nil || len(way) == 0 || result.Detour == nil && result.Blockage != "" {
		n.gridRouter.reset()
		return result
	}
	inner := *q
	if result.Halt {
		inner.Slack = 0
	}
	inner.Backward = inner.Backward && result.Detour == nil || result.Backward
	if n.leaving {
		inner.Zones = nil
	}
	return n.combine(result, n.gridRouter.update(&inner, way, &n.work))
}

// allocate takes the routers' memory before it is needed. A robot without scans may never need it, and allocates on first use.
func (n *Planner) allocate(zoned bool) {
	if n.gridRouter == nil {
		n.gridRouter = new(router)
		n.gridRouter.allocate()
	}
	if zoned && n.both == nil {
		n.zoneRouter, n.way, n.both = cmp.Or(n.zoneRouter, new(router)), make(geom.Polyline, 0, maxPoints), make(geom.Polyline, 0, maxPoints)
		n.zoneRouter.allocate()
	}
}

func (n *Planner) avoidZones(q *Query, way geom.Polyline) Result {
	const carLookahead = 4 // turn radii: to see where a target is heading before that matters
	if zoneCount(q.Zones) == 0 || !n.zoneRouter.busy() && !zonesTouch(q.Zones, way, q.Robot.Position, carLookahead*q.TurnRadius) {
		n.zoneRouter.reset()
		n.leaving = false
		return Result{}
	}
	if result, held := n.leaveZones(q); held || len(way) == 0 {
		return result
	}
	if n.zoneRouter == nil {
		n.zoneRouter = new(router)
	}
	outer := *q
	outer.Map = nil
	return n.zoneRouter.update(&outer, way, &n.work)
}

// leaveZones leads a robot that is in a zone out of it.
func (n *Planner) leaveZones(q *Query) (result Result, held bool) {
	at := q.Robot.Position
	outward, held := inside(q.Zones, at)
	if !held {
		n.leaving = false
		return Result{}, false
	}
	e := &n.exit
	_, exitBlocked := inside(q.Zones, e.to)
	if !n.leaving || e.done() && (exitBlocked || at.Distance(e.from.Mix(e.to, at.Foot(e.from, e.to))) > offWay) {
		*e, n.leaving = newExit(at, outward), true
	}
	if e.advance(q.Zones, &n.work); !e.found() || e.enters && !e.done() {
		return Result{Blockage: byZones}, true
	}
	n.out = [2]geom.Vec{at, e.to}
	backward := q.Reverse && e.to.Sub(at).Dot(geom.Heading(q.Robot.Yaw)) < 0
	return Result{Detour: n.out[:], Halt: true, Backward: backward}, true
}

// combine joins the detour round zones with the detour round obstacles that was planned along it.
func (n *Planner) combine(zoned, local Result) Result {
	switch {
	case local.Detour == nil && local.Blockage == "":
		return zoned
	case zoned.Detour == nil:
		return local
	case local.Halt || local.Detour == nil:
		local.Blockage = cmp.Or(local.Blockage, zoned.Blockage)
		return local
	}
	length := geom.Polyline(zoned.Detour).Length()
	n.both = append(n.both[:0], local.Detour...)
	if local.Rejoin < length {
		n.both = geom.Polyline(zoned.Detour).AppendPart(n.both[:len(n.both)-1], local.Rejoin, length)
	}
	zoned.Detour, zoned.Backward, zoned.Rejoin = n.both, local.Backward, zoned.Rejoin+max(0, local.Rejoin-length)
	return zoned
}
