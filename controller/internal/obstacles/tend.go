package obstacles

import (
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// rejoined reports whether a detour has served, now that the way ahead is free.
func (p *pilot) rejoined(q *Query, way polyline) bool {
	_, aside := way.project(q.Robot.Position, 0)
	length := p.band.line.length()
	return aside < offWay/2 || length < 2*offWay+slack(q) || length > math.Hypot(p.rejoin, aside)+aside/2+offWay
}

// tend moves the band on with the robot, the way and the map, and reports whether it still serves.
func (p *pilot) tend(q *Query, way polyline, wanted bool) bool {
	const patience = 1.5 // s
	b, s := &p.band, &p.survey
	b.relax(p)
	reaches := s.goal.Distance(p.job.answered) < offWay && s.buried == p.job.buried
	switch p.stance {
	case detouring:
		reaches = p.reattach(way, wanted)
		b.loose = max(0, slack(q)-(s.length-p.rejoin))
	case shunting:
		arc, _ := b.line.project(q.Robot.Position, 0)
		reaches = b.line.length()-arc > offWay/4
	}
	p.anchor(b, q.Robot.Position)
	if b.measure(p); !b.sound() && p.work.left() {
		b.relax(p)
		p.anchor(b, q.Robot.Position)
		b.measure(p)
	}
	_, aside := b.line.project(q.Robot.Position, 0)
	// A rigid band does not bend to where the robot has come to stand.
	stuck := b.rigid > 0 && (aside > 2*offWay || p.stance != nearing && q.Now.Sub(p.underWay).Seconds() > patience)
	return reaches && b.sound() && !stuck
}

// reattach keeps the band's end on the way and well behind the blockage, as more of that
// comes into view or the way moves. It reports whether that can be done without a search.
func (p *pilot) reattach(way polyline, wanted bool) bool {
	const drag = 2.0 // m
	b, s := &p.band, &p.survey
	rejoin, aside := way.project(b.line.end(), p.rejoin)
	goal, onward := s.goal, s.onward
	p.rejoin = rejoin
	switch attached := aside < offWay/4; {
	case !wanted || rejoin > s.rejoin-offWay || b.rigid > 0 && rejoin > s.until:
		if attached || b.rigid > 0 {
			return aside < offWay
		}
		c := cursor{line: way}
		goal, onward = c.at(rejoin), b.onward
	case s.buried || b.rigid > 0:
		return false
	case attached && rejoin > s.until && s.onward != geom.Vec{} && s.rejoin-rejoin < 2*drag && len(way) < mostPoints-2*mostKnots:
		b.line, p.rejoin = way.appendPart(b.line, rejoin, s.rejoin), s.rejoin
	default:
		p.rejoin = s.rejoin
	}
	shift := goal.Sub(b.line.end())
	if shift.Norm() > drag {
		return false
	}
	b.onward = onward
	b.line.drag(shift)
	return true
}

// anchor makes a band begin beside the robot, or at the robot if that has strayed. A band
// that gave way to every small error of the robot's would be dragged into corners with it.
func (p *pilot) anchor(b *band, robot geom.Vec) {
	const askew = 0.85 // the cosine of the angle at which a moving robot has strayed
	arc, aside := b.line.project(robot, 0)
	if b.rigid > 0 { // respacing would wear its corners off
		passed := int(max(0, min(arc/max(b.spacing, knotSpacing/4), float64(len(b.line)-2))))
		b.line, b.rigid = slices.Delete(b.line, 0, passed), max(0, b.rigid-passed)
		b.course, _ = b.line[1].Sub(b.line[0]).Split()
		return
	}
	// One that has stopped has strayed by whatever it is off, as that may be why it stopped.
	strayed := aside > offWay || p.speed < standstill && aside > passGap
	c := cursor{line: b.line}
	behind := c.at(arc-b.spacing).Along(b.course, min(0, arc-b.spacing))
	start := c.at(arc)
	if b.course, _ = start.Sub(behind).Split(); b.spacing == 0 || strayed || b.course.Dot(p.request.course) < askew {
		if b.course = p.request.course; p.turnRadius > 0 {
			b.course = p.heading.Scale(b.gear)
		}
	}
	if strayed {
		start, arc = robot, arc+2*aside
	}
	b.respace(start, arc)
}
