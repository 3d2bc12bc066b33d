package obstacles

import (
	"cmp"
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Query is where the robot is and where it would like to go.
type Query struct {
	Now   timing.Time
	Robot geom.Pose
	Speed float64
	// Way runs from about the robot's place. Its points may have any spacing.
	Way       []geom.Vec
	Footprint *geom.Footprint
	// TurnRadius is a car's tightest turn, or 0 for a robot that turns on the spot.
	TurnRadius float64
	// Reverse says that the robot may go backwards, and Backward that the way is driven so.
	Reverse, Backward bool
	// Zones are already grown by the robot's radius. They and Map may be nil.
	Zones *actuation.Zones
	Map   *Map
	// Slack is how far short of the way's end is good enough, or +Inf if the way goes on beyond.
	Slack float64
}

// Advice is what to drive instead of the way. It is empty while the way will do.
type Advice struct {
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

// The values of Advice.Blockage.
const (
	byObstacles    = "obstacles block the way"
	byZones        = "zones block the way"
	goalInObstacle = "the goal is in an obstacle"
	goalInZone     = "the goal is in a zone"
)

// Navigator finds and keeps a way round what blocks the robot's. The zero value is ready for use.
//
// It has two pilots. One goes round zones, at whatever scale they have. The other takes
// that result as its way, and goes round what the map shows, at the robot's own scale.
type Navigator struct {
	far, near *pilot
	work      effort
	way, both polyline

	exit    exit
	leaving bool
	out     [2]geom.Vec
}

// Reset forgets the detour and any search.
func (n *Navigator) Reset() {
	n.far.reset()
	n.near.reset()
	n.work, n.leaving = 0, false
}

// Update advises on a query, and does a tick's share of any search.
func (n *Navigator) Update(q *Query) Advice {
	way := polyline(q.Way)
	for i, p := range way {
		if !sane(p) {
			way = way[:i]
			break
		}
	}
	if !sane(q.Robot.Position) {
		n.Reset()
		return Advice{}
	}
	if n.work = min(n.work, 0) + perTick; q.Map != nil {
		n.allocate(zoneCount(q.Zones) > 0)
	}
	advice := n.roundZones(q, way)
	if len(advice.Detour) > 0 {
		n.way = append(n.way[:0], advice.Detour...)
		if !advice.Halt {
			n.way = way.appendPart(n.way, advice.Rejoin, math.Inf(1))
		}
		way = n.way
	}
	if q.Map == nil || len(way) == 0 || advice.Detour == nil && advice.Blockage != "" {
		n.near.reset()
		return advice
	}
	inner := *q
	if advice.Halt {
		inner.Slack = 0
	}
	inner.Backward = inner.Backward && advice.Detour == nil || advice.Backward
	if n.leaving {
		inner.Zones = nil
	}
	return n.combine(advice, n.near.update(&inner, way, &n.work))
}

// allocate takes the pilots' memory before it is needed. A robot without scans, which may never need it, does so only then.
func (n *Navigator) allocate(zoned bool) {
	if n.near == nil {
		n.near = new(pilot)
		n.near.allocate()
	}
	if zoned && n.both == nil {
		n.far, n.way, n.both = cmp.Or(n.far, new(pilot)), make(polyline, 0, mostPoints), make(polyline, 0, mostPoints)
		n.far.allocate()
	}
}

func (n *Navigator) roundZones(q *Query, way polyline) Advice {
	const carSight = 4 // turn radii: to see where a target is heading before that matters
	if zoneCount(q.Zones) == 0 || !n.far.busy() && !zonesTouch(q.Zones, way, q.Robot.Position, carSight*q.TurnRadius) {
		n.far.reset()
		n.leaving = false
		return Advice{}
	}
	if advice, held := n.leaveZones(q); held || len(way) == 0 {
		return advice
	}
	if n.far == nil {
		n.far = new(pilot)
	}
	outer := *q
	outer.Map = nil
	return n.far.update(&outer, way, &n.work)
}

// leaveZones leads a robot that is in a zone out of it.
func (n *Navigator) leaveZones(q *Query) (advice Advice, held bool) {
	at := q.Robot.Position
	outward, held := inside(q.Zones, at)
	if !held {
		n.leaving = false
		return Advice{}, false
	}
	e := &n.exit
	_, spoilt := inside(q.Zones, e.to)
	if !n.leaving || e.done() && (spoilt || at.Distance(e.from.Mix(e.to, at.Foot(e.from, e.to))) > offWay) {
		*e, n.leaving = newExit(at, outward), true
	}
	if e.advance(q.Zones, &n.work); !e.found() || e.enters && !e.done() {
		return Advice{Blockage: byZones}, true
	}
	n.out = [2]geom.Vec{at, e.to}
	backward := q.Reverse && e.to.Sub(at).Dot(geom.Heading(q.Robot.Yaw)) < 0
	return Advice{Detour: n.out[:], Halt: true, Backward: backward}, true
}

// combine joins the advice on zones with that on the way which it left.
func (n *Navigator) combine(far, near Advice) Advice {
	switch {
	case near.Detour == nil && near.Blockage == "":
		return far
	case far.Detour == nil:
		return near
	case near.Halt || near.Detour == nil:
		if near.Blockage == "" {
			near.Blockage = far.Blockage
		}
		return near
	}
	length := polyline(far.Detour).length()
	n.both = append(n.both[:0], near.Detour...)
	if near.Rejoin < length {
		n.both = polyline(far.Detour).appendPart(n.both[:len(n.both)-1], near.Rejoin, length)
	}
	far.Detour, far.Backward, far.Rejoin = n.both, near.Backward, far.Rejoin+max(0, near.Rejoin-length)
	return far
}
