package obstacles

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// survey is what blocks a way first, and where to rejoin behind it.
type survey struct {
	blocked bool
	zoned   bool // at the last by a zone, and not by something seen
	// buried says that the blockage lasts to the way's end, so that the goal is only to be neared.
	buried bool
	// from, until and rejoin are arc lengths: of the blockage with those close behind it, and of the goal.
	from, until, rejoin, length float64
	first, goal                 geom.Vec
	onward                      geom.Vec // the way's direction at the goal, or zero at its end
}

const (
	surveyStep = 0.1 // m
	// offWay is the distance from a line at which the robot is no longer on it.
	offWay = 0.2 // m
	// mapSight is how far along a way standing points are heeded.
	mapSight = 16.0 // m
)

// probe tests places on a way.
type probe struct {
	*terrain
	index *zoneIndex
	// wanted is the gap that makes a place free, and present what will do beside the robot.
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
	if p.standing == nil {
		return zoned, zoned, step
	}
	// A robot must be able to leave a tight place, and to reach a goal in one.
	wanted := min(p.wanted, p.present+easing*at.Distance(p.robot), easing*at.Distance(p.end))
	return zoned || p.gap(at, heading, p.wanted) < wanted, zoned, min(step, surveyStep)
}

// easing is how fast the gap that is asked for grows with the distance from a tight start or goal.
const easing = 0.1

// eased is by how much the gap must have grown that far from a tight start. What is
// beside the robot stays so for its whole length.
func (t *terrain) eased(distance float64) float64 {
	return easing * positive(distance-2*t.boxHalf.X)
}

// surveyWay walks along the way until it has passed the first group of blockages.
func (p *pilot) surveyWay(q *Query, way polyline) survey {
	s := survey{length: way.length()}
	sight, test := s.length, p.probe(q, way)
	if p.standing != nil {
		sight = min(sight, mapSight)
	}
	p.index.reset(max(4, sight/4), max(1, sight/16))
	runOut := 1.2 + p.footprint.Outer + 0.5*p.speed + 2*p.turnRadius
	arc, free := p.surveyEntry(q, way, &test)
	if !free {
		s.blocked, s.zoned, s.until, s.first = true, p.standing == nil, arc, q.Robot.Position
	}
	walk, sign := way.walker(max(2*surveyStep, p.footprint.Outer)), gear(q)
	needed := s.length - slack(q)
	for last := false; !last; {
		last = arc >= sight
		arc = min(arc, sight)
		if !s.blocked && arc > needed && !p.target.moves() || s.blocked && arc > s.until+runOut+1 {
			break
		}
		at, direction := walk.at(arc)
		blocked, zoned, step := test.test(at, direction.Scale(sign), max(surveyStep/2, arc/100))
		if zoned && p.standing != nil && !s.blocked {
			blocked = false // that is the other pilot's business
		}
		if blocked && !s.blocked {
			s.blocked, s.from, s.first = true, arc, at
		}
		if blocked {
			s.until, s.buried, s.zoned = min(arc+step, sight), last, zoned
		}
		arc += step
	}
	// What is in the slack matters only once a way that moves on has come out behind it,
	// or to a car, which must not be led nose on into it.
	if s.buried && s.from > max(needed, 0) && p.turnRadius == 0 {
		s.blocked = false
	}
	if !s.blocked {
		return s
	}
	if s.rejoin = min(s.until+runOut, sight); s.length-s.rejoin < 1 {
		s.rejoin = sight
	}
	walk = way.walker(walk.chord)
	if s.goal, s.onward = walk.at(s.rejoin); s.rejoin == s.length {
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

func (p *pilot) probe(q *Query, way polyline) probe {
	test := probe{terrain: &p.terrain, index: &p.index, wanted: passGap, robot: q.Robot.Position, end: way.end()}
	if p.stance != onWay {
		test.wanted += passGap / 2
	}
	test.present = p.gap(q.Robot.Position, geom.Heading(q.Robot.Yaw), test.wanted+keptGap) - keptGap
	return test
}

// surveyEntry tests the straight line by which a robot beside the way would join it, and returns where.
func (p *pilot) surveyEntry(q *Query, way polyline, test *probe) (arc float64, free bool) {
	const slope, mostSteps = 1.0, 200
	arc, aside := way.project(q.Robot.Position, 0)
	if aside < offWay {
		return arc, true
	}
	c := cursor{line: way}
	joins := arc + aside/slope
	direction, length := c.at(joins).Sub(q.Robot.Position).Split()
	if c.index+1 == len(way) {
		length -= slack(q)
	}
	if p.standing != nil {
		length = min(length, mapSight)
	}
	for along := min(surveyStep, length); along < length; {
		blocked, _, step := test.test(q.Robot.Position.Along(direction, along), direction, surveyStep/2)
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

// pressing reports whether it is time to leave the way. That is later where it bends
// before the blockage, as a detour would cut the corner, and while the blockage has only
// been glimpsed, as it may be a mover.
func (p *pilot) pressing(s *survey, way polyline) bool {
	const bent = 0.97 // the ratio of chord to arc
	near := 1.5 + p.footprint.Outer + p.speed + 2*p.turnRadius
	if s.first.Distance(way[0]) < bent*s.from || p.standing != nil && !p.standing.lasts(s.first, p.footprint.Outer+tightGap) {
		return s.from < near
	}
	return s.from < near+1+0.5*p.speed+s.until-s.from
}
