package detour

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// wayCheck is what blocks a way first, and where to rejoin behind it.
type wayCheck struct {
	blocked bool
	zoned   bool // its end is blocked by a zone, and not by an obstacle
	// goalBlocked says that the blockage lasts to the way's end, so that the goal is only to be neared.
	goalBlocked bool
	// from, until and rejoin are arc lengths: of the blockage with those close behind it, and of the goal.
	from, until, rejoin, length float64
	first, goal                 geom.Vec
	onward                      geom.Vec // the way's direction at the goal, or zero at its end
}

const (
	checkStep = 0.1 // m
	// offWay is the distance from a line at which the robot is no longer on it.
	offWay = 0.2 // m
	// gridLookahead is how far along a way obstacle points are heeded.
	gridLookahead = 16.0 // m
)

// probe tests places on a way.
type probe struct {
	*environment
	index *zoneIndex
	// wanted is the gap that makes a place free. Beside the robot, its present gap is enough.
	wanted, present float64
	robot, end      geom.Vec
}

// test reports whether a pose is blocked and by what, and how far on the next test may be.
func (p *probe) test(at, heading geom.Vec, least float64) (blocked, zoned bool, step float64) {
	step = math.Inf(1)
	if zoneCount(p.zones) > 0 {
		gap, _ := p.index.gap(p.zones, at, p.work)
		zoned, step = gap < 0, max(math.Abs(gap), least)
	}
	if p.grid == nil {
		return zoned, zoned, step
	}
	// A robot must be able to leave a tight place, and to reach a goal in one.
	wanted := min(p.wanted, p.present+float64(easing*at.Distance(p.robot)), easing*at.Distance(p.end))
	return zoned || p.gap(at, heading, p.wanted) < wanted, zoned, min(step, checkStep)
}

// easing is how fast the required gap grows with the distance from a tight start or goal.
const easing = 0.1

// eased returns by how much the gap must have grown that far from a tight start. It starts to grow
// after one robot length, as an obstacle beside the robot stays beside it for that long.
func (t *environment) eased(distance float64) float64 {
	return float64(easing * geom.Positive(distance-2*t.boxHalf.X))
}

// checkWay walks along the way until it has passed the first group of blockages.
func (r *router) checkWay(q *Query, way geom.Polyline) wayCheck {
	s := wayCheck{length: way.Length()}
	lookahead, test := s.length, r.probe(q, way)
	if r.grid != nil {
		lookahead = min(lookahead, gridLookahead)
	}
	r.index.reset(max(4, lookahead/4), max(1, lookahead/16))
	const minRunOut = 1.2 // m behind a blockage, so that the detour can curve back gently
	runOut := minRunOut + r.footprint.Outer + float64(settleTime*r.speed) + 2*r.turnRadius
	arc, free := r.checkEntry(q, way, &test)
	if !free {
		s.blocked, s.zoned, s.until, s.first = true, r.grid == nil, arc, q.Robot.Position
	}
	walk, sign := way.Walker(max(2*checkStep, r.footprint.Outer)), gear(q)
	needed := s.length - slack(q)
	for last := false; !last; {
		last = arc >= lookahead
		arc = min(arc, lookahead)
		if !s.blocked && arc > needed && !r.goal.moves() || s.blocked && arc > s.until+runOut+1 {
			break
		}
		at, direction := walk.At(arc)
		blocked, zoned, step := test.test(at, direction.Scale(sign), max(checkStep/2, arc/100))
		if zoned && r.grid != nil && !s.blocked {
			blocked = false // the zone router handles this
		}
		if blocked && !s.blocked {
			s.blocked, s.from, s.first = true, arc, at
		}
		if blocked {
			s.until, s.goalBlocked, s.zoned = min(arc+step, lookahead), last, zoned
		}
		arc += step
	}
	// A blockage within the slack at the way's end is ignored until the way comes out behind it.
	// A car heeds it at once, because it cannot turn away later.
	if s.goalBlocked && s.from > max(needed, 0) && r.turnRadius == 0 {
		s.blocked = false
	}
	if !s.blocked {
		return s
	}
	if s.rejoin = min(s.until+runOut, lookahead); s.length-s.rejoin < 1 {
		s.rejoin = lookahead
	}
	walk = way.Walker(walk.Chord)
	if s.goal, s.onward = walk.At(s.rejoin); s.rejoin == s.length {
		s.onward = geom.Vec{}
	}
	return s
}

// slack is how much of the way's end need not be free.
func slack(q *Query) float64 {
	if q.Slack > 0 && !math.IsInf(q.Slack, 1) {
		return q.Slack
	}
	return 0
}

func (r *router) probe(q *Query, way geom.Polyline) probe {
	test := probe{environment: &r.environment, index: &r.index, wanted: passGap, robot: q.Robot.Position, end: way.End()}
	if r.mode != direct {
		test.wanted += passGap / 2
	}
	test.present = r.gap(q.Robot.Position, geom.Heading(q.Robot.Yaw), test.wanted+keptGap) - keptGap
	return test
}

// checkEntry tests the straight line by which a robot beside the way would join it, and returns where.
func (r *router) checkEntry(q *Query, way geom.Polyline, test *probe) (arc float64, free bool) {
	const slope, mostSteps = 1.0, 200
	arc, aside := way.Project(q.Robot.Position, 0)
	if aside < offWay {
		return arc, true
	}
	c := way.Cursor()
	joins := arc + aside/slope
	direction, length := c.At(joins).Sub(q.Robot.Position).Split()
	if c.Index+1 == len(way) {
		length -= slack(q)
	}
	if r.grid != nil {
		length = min(length, gridLookahead)
	}
	for along := min(checkStep, length); along < length; {
		blocked, _, step := test.test(q.Robot.Position.Along(direction, along), direction, checkStep/2)
		if blocked {
			return joins, false
		}
		along += max(step, length/mostSteps)
	}
	return joins, true
}

// gear is −1 if the way is driven backwards, else 1.
func gear(q *Query) float64 {
	if q.Backward {
		return -1
	}
	return 1
}

// mustLeave reports whether it is time to leave the way. That is later where it bends
// before the blockage, as a detour would cut the corner, and while the blockage has only
// been seen briefly, as it may turn out to move.
func (r *router) mustLeave(s *wayCheck, way geom.Polyline) bool {
	const bent = 0.97   // the ratio of chord to arc
	const minLead = 1.5 // m before a blockage, besides a second of travel
	near := minLead + r.footprint.Outer + r.speed + 2*r.turnRadius
	if s.first.Distance(way[0]) < bent*s.from || r.grid != nil && !r.grid.Persistent(s.first, r.footprint.Outer+tightGap) {
		return s.from < near
	}
	return s.from < near+1+float64(settleTime*r.speed)+s.until-s.from
}
