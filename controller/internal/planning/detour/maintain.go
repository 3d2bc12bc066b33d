package detour

import (
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable"
)

// rejoined reports whether a detour is finished, now that the way ahead is free.
func (r *router) rejoined(q *Query, way geom.Polyline) bool {
	_, aside := way.Project(q.Robot.Position, 0)
	length := r.band.line.Length()
	return aside < offWay/2 || length < 2*offWay+slack(q) || length > portable.Hypot(r.rejoin, aside)+float64(aside/2)+offWay
}

// updateBand moves the band on with the robot, the way and the map, and reports whether it is still valid.
func (r *router) updateBand(q *Query, way geom.Polyline, wanted bool) bool {
	const patience = 1.5 // s without progress on a rigid band
	b, s := &r.band, &r.check
	b.relax(r)
	reaches := s.goal.Distance(r.replan.lastGoal) < offWay && s.goalBlocked == r.replan.goalBlocked
	switch r.mode {
	case detouring:
		reaches = r.reattach(way, wanted)
		b.loose = max(0, slack(q)-(s.length-r.rejoin))
	case maneuvering:
		arc, _ := b.line.Project(q.Robot.Position, 0)
		reaches = b.line.Length()-arc > offWay/4
	}
	r.anchor(b, q.Robot.Position)
	if b.measure(r); !b.feasible() && r.work.left() {
		b.relax(r)
		r.anchor(b, q.Robot.Position)
		b.measure(r)
	}
	_, aside := b.line.Project(q.Robot.Position, 0)
	// A rigid band does not bend to where the robot has come to stand.
	stuck := b.rigid > 0 && (aside > 2*offWay || r.mode != approaching && q.Now.Sub(r.lastProgress).Seconds() > patience)
	return reaches && b.feasible() && !stuck
}

// reattach keeps the band's end on the way and well behind the blockage, as more of that
// comes into view or the way moves. It reports whether that can be done without a search.
func (r *router) reattach(way geom.Polyline, wanted bool) bool {
	const drag = 2.0 // m by which the end may be moved
	b, s := &r.band, &r.check
	rejoin, aside := way.Project(b.line.End(), r.rejoin)
	goal, onward := s.goal, s.onward
	r.rejoin = rejoin
	switch attached := aside < offWay/4; {
	case !wanted || rejoin > s.rejoin-offWay || b.rigid > 0 && rejoin > s.until:
		if attached || b.rigid > 0 {
			return aside < offWay
		}
		c := way.Cursor()
		goal, onward = c.At(rejoin), b.onward
	case s.goalBlocked || b.rigid > 0:
		return false
	case attached && rejoin > s.until && s.onward != geom.Vec{} && s.rejoin-rejoin < 2*drag && len(way) < maxPoints-2*maxKnots:
		b.line, r.rejoin = way.AppendPart(b.line, rejoin, s.rejoin), s.rejoin
	default:
		r.rejoin = s.rejoin
	}
	shift := goal.Sub(b.line.End())
	if shift.Norm() > drag {
		return false
	}
	b.onward = onward
	dragEnd(b.line, shift)
	return true
}

// anchor makes a band begin beside the robot, or at the robot if that has strayed. A band
// that gave way to every small error of the robot's would be dragged into corners with it.
func (r *router) anchor(b *band, robot geom.Vec) {
	const minAlignment = 0.85 // the cosine of the angle at which a moving robot has strayed
	arc, aside := b.line.Project(robot, 0)
	if b.rigid > 0 { // respacing would round off its corners
		passed := int(max(0, min(arc/max(b.spacing, knotSpacing/4), float64(len(b.line)-2))))
		b.line, b.rigid = slices.Delete(b.line, 0, passed), max(0, b.rigid-passed)
		b.course, _ = b.line[1].Sub(b.line[0]).Split()
		return
	}
	// For a stopped robot even a small offset counts, as that may be why it stopped.
	strayed := aside > offWay || r.speed < standstill && aside > passGap
	c := b.line.Cursor()
	behind := c.At(arc-b.spacing).Along(b.course, min(0, arc-b.spacing))
	start := c.At(arc)
	if b.course, _ = start.Sub(behind).Split(); b.spacing == 0 || strayed || b.course.Dot(r.request.course) < minAlignment {
		if b.course = r.request.course; r.turnRadius > 0 {
			b.course = r.heading.Scale(b.gear)
		}
	}
	if strayed {
		start, arc = robot, arc+2*aside
	}
	b.respace(start, arc)
}

// dragEnd shifts a line's end, and the points before it less and less.
func dragEnd(l geom.Polyline, shift geom.Vec) {
	const spread, maxSpread = 4, 1.2 // times the shift, and m
	over, arc := min(spread*shift.Norm(), maxSpread, l.Length()), 0.0
	for i := len(l) - 1; i > 0 && arc < over; i-- {
		l[i], arc = l[i].Along(shift, 1-arc/over), arc+l[i].Distance(l[i-1])
	}
}
