package detour

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// mode is what a router tells the robot to drive.
type mode uint8

const (
	direct      mode = iota
	detouring        // along the band, to where it rejoins the way
	approaching      // along the band, as near to the way's end as can be
	maneuvering      // along the band, to a cusp
	waiting          // on the way, short of the blockage
)

// How often things are done, in seconds.
const (
	minReviewPeriod, maxReviewPeriod = 0.04, 0.1
	// replanPeriod is the time between searches for something better.
	replanPeriod = 0.5
	// settleTime is how long a robot takes to leave or rejoin a way smoothly.
	settleTime = 0.5
)

// router checks a way, and keeps a detour round what blocks it.
type router struct {
	environment
	index  zoneIndex
	system bandedSystem
	point  geom.Footprint

	// The robot, as of this tick.
	speed, turnRadius float64
	reverses          bool
	turningRoom       float64 // that a car which cannot back must leave before it
	startGap          float64
	heading           geom.Vec
	request           request
	trail, moved      geom.Vec // where it was a little way back, and its direction from there

	mode   mode
	check  wayCheck
	band   band
	rejoin float64
	out    geom.Polyline

	reviewed, searched timing.Time
	// lastProgress is when the robot last moved, or was given a new band.
	lastProgress timing.Time
	version      uint64
	wayEnd       geom.Vec
	started      bool
	goal         goalMotion
	endless      bool // the way went on beyond its end
	// lastUsed is when the band was last returned.
	lastUsed timing.Time

	replan replan
}

func (r *router) allocate() {
	if r.out == nil {
		r.band.allocate()
		r.replan.allocate()
		r.goal.longer = make(geom.Polyline, 0, maxPoints)
		r.out, r.points = make(geom.Polyline, 0, maxPoints), make([]geom.Vec, 0, maxPoints)
	}
}

func (r *router) reset() {
	if r != nil {
		r.becomeDirect()
		r.started, r.band.line, r.goal.beyond = false, r.band.line[:0], geom.Vec{}
	}
}

func (r *router) busy() bool { return r != nil && (r.mode != direct || r.replan.stage != idle) }

func (r *router) becomeDirect() { r.mode, r.replan.stage = direct, idle }

func (r *router) hasBand() bool { return r.mode != direct && r.mode != waiting }

// update may change the query.
func (r *router) update(q *Query, way geom.Polyline, work *workBudget) Result {
	r.setRobot(q, work)
	due := r.due(q, way) && work.left()
	if due {
		r.wayEnd = way.End()
		r.goal.observe(q.Now, r.wayEnd, !r.started || r.endless || math.IsInf(q.Slack, 1))
		r.endless = math.IsInf(q.Slack, 1)
		r.goal.extrapolate(&r.environment, way, r.turnRadius)
	}
	longer := r.goal.extend(way)
	if len(longer) > len(way) {
		q.Slack += r.goal.beyond.Norm()
	}
	if due {
		r.review(q, longer)
	}
	r.advanceReplan(q, longer)
	result := r.result(q, longer)
	if len(longer) > len(way) && !r.band.cannotTurn && (r.mode == approaching || r.mode == detouring && result.Rejoin > way.Length()) {
		r.cutAbreast(&result, way)
	}
	return result
}

// cutAbreast ends a detour that leads beyond the way where it passes the way's end.
func (r *router) cutAbreast(result *Result, way geom.Polyline) {
	abreast, _ := r.out.Project(way.End(), result.Rejoin)
	r.out = r.out.AppendPart(r.out[:0], 0, abreast)
	result.Detour, result.Rejoin = r.out, way.Length()
}

// due reports whether a review is due: after a new scan, a different way, or some time.
func (r *router) due(q *Query, way geom.Polyline) bool {
	const leap = 0.5 // m by which the end must jump for the way to be a different one
	since := math.Abs(q.Now.Sub(r.reviewed).Seconds())
	return !r.started || since >= maxReviewPeriod || way.End().Sub(r.wayEnd).Norm2() > leap*leap ||
		q.Map != nil && q.Map.Version() != r.version && since >= minReviewPeriod
}

// review checks the way, updates the band, and decides whether to search.
func (r *router) review(q *Query, way geom.Polyline) {
	if r.reviewed, r.started = q.Now, true; q.Map != nil {
		r.version = q.Map.Version()
	}
	r.check = r.checkWay(q, way)
	s := &r.check
	wanted := s.blocked && (r.mode != direct && r.mode != detouring || r.mustLeave(s, way))
	const settleDistance = 0.5 // m of the way that must be free between two detours
	if r.mode == detouring && s.from > r.rejoin+settleDistance+float64(settleTime*r.speed)+2*r.turnRadius {
		wanted = false // the next blockage can wait until the robot is back on the way
	}
	if !wanted && r.mode != detouring {
		r.becomeDirect()
		return
	}
	if s.goalBlocked && s.zoned {
		s.goal = r.besideZones(s.goal)
	}
	r.setStart(q)
	urgent := r.mode == direct
	if r.hasBand() {
		fits := r.updateBand(q, way, wanted)
		if !wanted && (!fits || r.rejoined(q, way)) {
			r.becomeDirect()
			return
		}
		urgent = !fits
	}
	if wanted && (urgent || r.mode != maneuvering) {
		r.startReplan(q, urgent)
	}
}

// besideZones returns a place near a goal in a zone. A car's leaves it room to turn away, if there is any.
func (r *router) besideZones(goal geom.Vec) geom.Vec {
	inflated := *r.zones
	inflated.Clearance += r.turningRoom
	if place := inflated.Clear(goal.At(0)); r.turningRoom == 0 || r.zones.Distance(place) > r.zones.Clearance/2 {
		return geom.Flat(place)
	}
	return geom.Flat(r.zones.Clear(goal.At(0)))
}

func (r *router) result(q *Query, way geom.Polyline) Result {
	// waitingGap is how far short of a blockage the robot waits, so that a door can swing or a person pass.
	waitingGap := 0.4 + r.turningRoom // m
	result := Result{Halt: r.mode != direct && r.mode != detouring}
	switch r.mode {
	case direct:
	case waiting:
		if result.Blockage = byObstacles; r.grid == nil {
			result.Blockage = byZones
		}
		arc, aside := way.Project(q.Robot.Position, 0)
		if stop, _ := way.Project(r.check.first, r.check.from); aside < 2*offWay && stop-waitingGap > arc+checkStep {
			r.out = way.AppendPart(r.out[:0], arc, stop-waitingGap)
			result.Detour = r.out
		}
	case detouring, approaching, maneuvering:
		arc, _ := r.band.line.Project(q.Robot.Position, 0)
		r.out = r.band.line.AppendPart(r.out[:0], arc, math.Inf(1))
		r.rejoin, _ = way.Project(r.band.line.End(), r.rejoin)
		if r.lastUsed = q.Now; r.mode == approaching {
			result.Blockage = r.shortfallReason(q)
		}
		result.Detour, result.Rejoin, result.Backward = r.out, r.rejoin, r.band.gear < 0
		if r.band.cannotTurn { // the robot waits until the lattice has found a manoeuvre
			r.out[0] = q.Robot.Position
			result.Detour, result.Halt = r.out[:1], true
		}
	}
	return result
}
