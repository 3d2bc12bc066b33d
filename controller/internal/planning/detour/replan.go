package detour

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable"
)

// stage is how far a replan has come.
type stage uint8

const (
	idle stage = iota
	searching
	relaxing
	repairing
)

// replan is the search for a new detour, which may take many ticks.
type replan struct {
	stage stage
	// urgent says that there is no detour, or none that is valid.
	urgent  bool
	search  search
	lattice lattice
	band    band
	rounds  int // of widening the search, or of relaxing

	goal, onward geom.Vec
	rejoin       float64
	short        bool // the band ends short of the way

	// lastGoal and goalBlocked are what the way check said when the last replan began.
	lastGoal    geom.Vec
	goalBlocked bool
}

func (j *replan) allocate() {
	j.search.allocate()
	j.lattice.allocate()
	j.band.allocate()
}

// startReplan begins a replan, if one is needed or due.
func (r *router) startReplan(q *Query, urgent bool) {
	const moved = 2.0 // m by which a goal may move before a search for it is given up
	j, s := &r.replan, &r.check
	since, pause := math.Abs(q.Now.Sub(r.searched).Seconds()), replanPeriod
	if r.grid == nil {
		pause *= 4 // zones seldom change
	}
	if j.stage != idle && (j.urgent || !urgent) && s.goal.Distance(j.lastGoal) < moved+float64(s.rejoin/4) || j.stage == idle && !urgent && since < pause {
		return
	}
	r.allocate()
	j.urgent, j.rounds, j.lastGoal, j.goalBlocked = urgent, 0, s.goal, s.goalBlocked
	j.goal, j.onward, j.rejoin, j.search.exclusions = s.goal, s.onward, s.rejoin, j.search.exclusions[:0]
	if r.mode == detouring && !urgent {
		j.goal, j.onward, j.rejoin = r.band.line.End(), r.band.onward, r.rejoin
	}
	r.beginSearch()
}

func (r *router) beginSearch() {
	j, e := &r.replan, r.request
	e.goal, e.bound = j.goal, math.Inf(1)
	if _, held := inside(r.zones, e.goal); j.goalBlocked && (held || !r.check.zoned) {
		e.approachOnly = true
	}
	distance := e.start.Distance(e.goal)
	if r.grid != nil {
		// A cell must be well below the robot's width, or it would step through a wall.
		const minCell, maxCell, ofHalfWidth = 0.06, 0.4, 0.45 // m, m, share
		e.cell, e.side = max(minCell, min(ofHalfWidth*r.boxHalf.Y, maxCell)), searchSide
		e.approachOnly = e.approachOnly || distance > (searchSide-16)*e.cell
	} else {
		const minCell, cellsToGoal = 0.05, 48 // zones have any scale, so the cell follows the distance
		e.cell, e.side = max(minCell, distance/cellsToGoal)*portable.Pow(widening, float64(j.rounds)), searchSide/2
	}
	var preferred geom.Polyline
	if j.urgent && math.Abs(r.reviewed.Sub(r.lastUsed).Seconds()) < 2*replanPeriod {
		preferred = r.band.line
	} else if r.mode == detouring {
		e.bound = heuristicWeight * r.band.cost
	}
	j.stage = searching
	j.search.begin(&r.environment, e, preferred)
}

// A search among zones that meets its window's rim is repeated so much wider, so many times.
const widening, widenings = 4, 5

// advanceReplan works on the replan while the tick's work budget lasts.
func (r *router) advanceReplan(q *Query, way geom.Polyline) {
	j := &r.replan
	if j.stage == idle {
		return
	}
	fresh := *r.work > perTick-perIdleTick
	if spare := *r.work - perIdleTick; !j.urgent && spare > 0 {
		*r.work -= spare
	}
	r.setStart(q)
	r.searched = q.Now
	for j.stage != idle && r.work.left() {
		switch j.stage {
		case searching:
			if j.search.advance(&r.environment) {
				r.afterSearch(q, way)
			}
		case relaxing:
			if *r.work < j.band.work && !fresh {
				return // a round cannot be broken off, so it waits for a fresh tick
			}
			r.relaxCandidate(q)
		case repairing:
			if j.lattice.advance(r) {
				r.afterRepair(q)
			}
		}
		fresh = false
	}
}

// afterSearch makes a band of what the search found.
func (r *router) afterSearch(q *Query, way geom.Polyline) {
	j, s, b := &r.replan, &r.replan.search, &r.replan.band
	last, there := s.best, s.arrived
	j.short = j.goalBlocked && (s.approachOnly || s.arrived)
	switch {
	case s.arrived || s.approachOnly:
	case !math.IsInf(s.bound, 1):
		j.stage = idle
		return
	case r.rejoinLater(way):
		last, _ = s.locate(j.goal)
		there = true
	case s.place(s.best).Distance(way.End()) <= slack(q):
		j.short = true
	case s.atRim && r.grid == nil && j.rounds < widenings:
		j.rounds++
		r.beginSearch()
		return
	default:
		r.becomeWaiting()
		return
	}
	if b.line = s.trace(b.line[:0], last); there {
		b.line = append(b.line[:max(1, len(b.line)-1)], j.goal)
	}
	j.short, b.spacing, b.rigid = j.short || !there, 0, 0
	b.gear, b.onward, b.loose = gear(q), j.onward, max(0, slack(q)-(r.check.length-j.rejoin))
	if j.short {
		b.onward, b.loose = geom.Vec{}, 0
	}
	j.stage, j.rounds, b.work = relaxing, 0, perTick/2
}

// rejoinLater moves the replan's goal to the first stretch further along the way that the search has reached.
func (r *router) rejoinLater(way geom.Polyline) bool {
	j := &r.replan
	walk, step := way.Walker(2*checkStep), max(j.search.cell, checkStep)
	for i := range searchSide {
		if arc := j.rejoin + float64(float64(i)*step); arc > r.check.length {
			break
		} else if at, direction := walk.At(arc); j.search.reached(at) && r.gap(at, direction, tightGap) >= tightGap {
			if _, held := inside(r.zones, at); !held {
				j.goal, j.onward, j.rejoin = at, direction, arc
				return true
			}
		}
	}
	return false
}

func (r *router) relaxCandidate(q *Query) {
	const fewest, most = 4, 11 // rounds
	j, b := &r.replan, &r.replan.band
	if j.rounds > 0 {
		b.relax(r)
	}
	r.anchor(b, q.Robot.Position)
	b.measure(r)
	if j.rounds++; j.rounds < fewest || j.rounds < most && (!b.clear || b.bent) {
		return
	}
	// A valid detour is replaced only by a clearly better one, the more so at speed.
	const share, minMargin, marginTime = 0.9, 0.3, 0.4 // of the cost, m, s
	margin := minMargin + float64(marginTime*r.speed)
	switch {
	case r.hasBand() && !j.urgent && (!b.feasible() || j.short == (r.mode == approaching) && b.cost > float64(share*r.band.cost)-margin):
		j.stage = idle
	case r.worthWaiting():
		r.becomeWaiting()
	case b.feasible():
		r.becomeDetouring()
	default:
		j.stage = repairing
		j.lattice.begin(r, b, r.nextGear())
	}
}

// nextGear returns the preferred gear, or 0 if either will do.
func (r *router) nextGear() int8 {
	switch along := r.moved.Dot(r.heading); {
	case r.mode == maneuvering:
		return -int8(r.band.gear)
	case along != 0:
		return int8(math.Copysign(1, along))
	}
	return 0
}

// afterRepair takes the repaired band. If there is none, it searches again without the place that was too tight.
func (r *router) afterRepair(q *Query) {
	j, b := &r.replan, &r.replan.band
	switch {
	case j.lattice.found >= 0:
		cusp := j.lattice.splice()
		b.measure(r)
		if r.becomeDetouring(); cusp {
			r.mode, r.band.loose = maneuvering, 0
		}
	case !b.clear && len(j.search.exclusions) < cap(j.search.exclusions):
		// The exclusion must leave the robot's own cell open.
		direction, distance := b.worst.Sub(q.Robot.Position).Split()
		exclusion := q.Robot.Position.Along(direction, max(distance, j.search.exclusionRadius()+j.search.cell))
		j.search.exclusions, j.rounds = append(j.search.exclusions, exclusion), 0
		r.beginSearch()
	default:
		r.becomeWaiting()
	}
}

// worthWaiting reports whether the blockage has only just appeared, and the detour
// is so long that it may well be gone sooner.
func (r *router) worthWaiting() bool {
	const (
		minExtra = 4.0  // m: so much further is always worth driving
		pace     = 1.0  // s of waiting for each metre further
		patience = 10.0 // s
	)
	further := r.replan.band.line.Length() - r.replan.rejoin
	return r.grid != nil && !r.hasBand() && further > minExtra &&
		r.grid.Age(r.check.first, r.footprint.Outer+inflationGap) < min(pace*further, patience)
}

func (r *router) becomeWaiting() { r.mode, r.replan.stage = waiting, idle }

func (r *router) becomeDetouring() {
	j := &r.replan
	r.band, j.band, j.stage = j.band, r.band, idle
	r.mode, r.rejoin, r.lastProgress = detouring, j.rejoin, r.reviewed
	if j.short {
		r.mode = approaching
	}
}

// shortfallReason says why a band that ends short of the way is not good enough, if it is not.
// While the way goes on or moves, that is said only once the robot can get no further.
func (r *router) shortfallReason(q *Query) string {
	goesOn := math.IsInf(q.Slack, 1) || r.check.rejoin < r.check.length-1
	switch {
	case (goesOn || r.goal.moves()) && r.band.line.Length() > 2*offWay, !goesOn && r.band.line.End().Distance(r.wayEnd) <= q.Slack:
		return ""
	case goesOn && r.check.zoned:
		return byZones
	case goesOn || !r.replan.goalBlocked:
		return byObstacles
	case r.check.zoned:
		return goalInZone
	}
	return goalInObstacle
}
