package obstacles

import (
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/plane"
	"github.com/wayahead-robotics/wayahead/timing"
)

// stance is what a pilot advises.
type stance uint8

const (
	onWay     stance = iota
	detouring        // along the band, to where it rejoins the way
	nearing          // along the band, as near to the way's end as can be
	shunting         // along the band, to a cusp
	waiting          // on the way, short of the blockage
)

// How often things are done, in seconds.
const (
	soonestReview, latestReview = 0.04, 0.1
	// rethink is the time between searches for something better.
	rethink = 0.5
)

const standstill = 0.03 // m/s

// pilot surveys a way, and keeps a detour round what blocks it.
type pilot struct {
	terrain
	index  zoneIndex
	system banded
	point  plane.Footprint

	// The robot, as of this tick.
	speed, turnRadius float64
	reverses          bool
	turningRoom       float64 // that a car which cannot back must leave before it
	startGap          float64
	heading           plane.Vec
	errand            errand
	trail, moved      plane.Vec // where it was a little way back, and its direction from there

	stance stance
	survey survey
	band   band
	rejoin float64
	out    polyline

	reviewed, searched timing.Time
	// underWay is when the robot last moved, or was given a new band.
	underWay timing.Time
	version  uint64
	wayEnd   plane.Vec
	started  bool
	quarry   quarry
	endless  bool // the way went on beyond its end
	// dropped is when the band was last advised.
	dropped timing.Time

	job job
}

func newPilot() *pilot { return new(pilot) }

func (p *pilot) allocate() {
	if p.out == nil {
		p.band.allocate()
		p.job.allocate()
		p.quarry.longer = make(polyline, 0, mostPoints)
		p.out, p.points = make(polyline, 0, mostPoints), make([]plane.Vec, 0, mostPoints)
	}
}

func (p *pilot) reset() {
	if p != nil {
		p.becomeOnWay()
		p.started, p.band.line, p.quarry.beyond = false, p.band.line[:0], plane.Vec{}
	}
}

func (p *pilot) busy() bool { return p != nil && (p.stance != onWay || p.job.stage != idle) }

func (p *pilot) becomeOnWay() { p.stance, p.job.stage = onWay, idle }

func (p *pilot) hasBand() bool { return p.stance != onWay && p.stance != waiting }

// update may change the query.
func (p *pilot) update(q *Query, way polyline, work *effort) Advice {
	p.sense(q, work)
	due := p.due(q, way) && work.left()
	if due {
		p.wayEnd = way.end()
		p.quarry.watch(q.Now, p.wayEnd, !p.started || p.endless || math.IsInf(q.Slack, 1))
		p.endless = math.IsInf(q.Slack, 1)
		p.quarry.foresee(&p.terrain, way, p.turnRadius)
	}
	longer := p.quarry.extend(way)
	if len(longer) > len(way) {
		q.Slack += p.quarry.beyond.Norm()
	}
	if due {
		p.review(q, longer)
	}
	p.pursue(q, longer)
	advice := p.advise(q, longer)
	if len(longer) > len(way) && !p.band.cramped && (p.stance == nearing || p.stance == detouring && advice.Rejoin > way.length()) {
		p.cutAbreast(&advice, way)
	}
	return advice
}

// cutAbreast ends a detour that leads beyond the way where it passes the way's end.
func (p *pilot) cutAbreast(advice *Advice, way polyline) {
	abreast, _ := p.out.project(way.end(), advice.Rejoin)
	p.out = p.out.appendPart(p.out[:0], 0, abreast)
	advice.Detour, advice.Rejoin = p.out, way.length()
}

// sense takes in the robot and its surroundings.
func (p *pilot) sense(q *Query, work *effort) {
	const (
		baseline = 0.03 // m of travel that show a direction
		fastest  = 10.0 // m/s
		widest   = 1e3  // m
	)
	p.standing, p.zones, p.work = q.Map, q.Zones, work
	if q.Footprint == nil || q.Map == nil {
		p.setFootprint(&p.point)
	} else {
		p.setFootprint(q.Footprint)
	}
	p.speed, p.turnRadius = min(math.Abs(q.Speed), fastest), max(0, min(q.TurnRadius, widest))
	if p.turningRoom, p.reverses = p.turnRadius, q.Reverse; q.Reverse {
		p.turningRoom = 0
	}
	at := q.Robot.Position
	if direction, distance := at.Sub(p.trail).Split(); !p.started || p.speed < standstill {
		p.trail, p.moved = at, plane.Vec{}
	} else if distance > baseline {
		p.trail, p.moved = at, direction
	}
	if p.speed >= standstill {
		p.underWay = q.Now
	}
}

// aim sets the start of any search. The course is the way's gear's, unless the robot is backing or sliding.
func (p *pilot) aim(q *Query) {
	const alongside = 0.9
	p.heading = plane.Heading(q.Robot.Yaw)
	p.errand.start, p.errand.course, p.errand.momentum = q.Robot.Position, p.heading.Scale(gear(q)), 0.3+0.7*p.speed+2*p.turnRadius
	if p.moved != (plane.Vec{}) && p.moved.Dot(p.errand.course) < alongside && p.turnRadius == 0 {
		p.errand.course = p.moved
	}
	p.startGap = p.gap(q.Robot.Position, p.heading, roomyGap)
}

// canFace reports whether a robot that is about to stop has room to turn to a heading.
// One that can back out instead wants room to spare, as wheels slide in a turn on the spot.
func (p *pilot) canFace(heading plane.Vec) bool {
	const slow, step, sharp = 0.3, 0.1, 1.0 // m/s, rad, rad
	angle, wanted := heading.Unturn(p.heading).Angle(), passGap
	if math.Abs(angle) > sharp && p.reverses {
		wanted = tightGap
	}
	if p.speed > slow*max(1, math.Abs(angle)) || p.turnRadius > 0 || p.startGap > p.footprint.Outer-p.footprint.Inner+wanted {
		return true
	}
	for turned := step; turned < math.Abs(angle)-step; turned += step {
		if p.gap(p.errand.start, p.heading.Turn(plane.Heading(math.Copysign(turned, angle))), wanted) < min(wanted, p.startGap-keptGap/2) {
			return false
		}
	}
	return true
}

// due reports whether there may be news: a scan, a way that is another, or just time.
func (p *pilot) due(q *Query, way polyline) bool {
	const leap = 0.5 // m
	since := math.Abs(q.Now.Sub(p.reviewed).Seconds())
	return !p.started || since >= latestReview || way.end().Sub(p.wayEnd).Norm2() > leap*leap ||
		q.Map != nil && q.Map.version != p.version && since >= soonestReview
}

// review surveys the way, tends the band, and decides whether to search.
func (p *pilot) review(q *Query, way polyline) {
	if p.reviewed, p.started = q.Now, true; q.Map != nil {
		p.version = q.Map.version
	}
	p.survey = p.surveyWay(q, way)
	s := &p.survey
	wanted := s.blocked && (p.stance != onWay && p.stance != detouring || p.pressing(s, way))
	if p.stance == detouring && s.from > p.rejoin+0.5+0.5*p.speed+2*p.turnRadius {
		wanted = false // the next blockage can wait until the robot is back on the way
	}
	if !wanted && p.stance != detouring {
		p.becomeOnWay()
		return
	}
	if s.buried && s.zoned {
		s.target = p.besideZones(s.target)
	}
	p.aim(q)
	urgent := p.stance == onWay
	if p.hasBand() {
		fits := p.tend(q, way, wanted)
		if !wanted && (!fits || p.rejoined(q, way)) {
			p.becomeOnWay()
			return
		}
		urgent = !fits
	}
	if wanted && (urgent || p.stance != shunting) {
		p.consider(q, urgent)
	}
}

// besideZones returns a place near a goal in a zone. A car's leaves it room to turn away, if there is any.
func (p *pilot) besideZones(goal plane.Vec) plane.Vec {
	roomy := *p.zones
	roomy.Clearance += p.turningRoom
	if place := roomy.Clear(goal.At(0)); p.turningRoom == 0 || p.zones.Distance(place) > p.zones.Clearance/2 {
		return plane.Flat(place)
	}
	return plane.Flat(p.zones.Clear(goal.At(0)))
}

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
	reaches := s.target.Distance(p.job.answered) < offWay && s.buried == p.job.buried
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
	target, onward := s.target, s.onward
	p.rejoin = rejoin
	switch attached := aside < offWay/4; {
	case !wanted || rejoin > s.rejoin-offWay || b.rigid > 0 && rejoin > s.until:
		if attached || b.rigid > 0 {
			return aside < offWay
		}
		c := cursor{line: way}
		target, onward = c.at(rejoin), b.onward
	case s.buried || b.rigid > 0:
		return false
	case attached && rejoin > s.until && s.onward != plane.Vec{} && s.rejoin-rejoin < 2*drag && len(way) < mostPoints-2*mostKnots:
		b.line, p.rejoin = way.appendPart(b.line, rejoin, s.rejoin), s.rejoin
	default:
		p.rejoin = s.rejoin
	}
	shift := target.Sub(b.line.end())
	if shift.Norm() > drag {
		return false
	}
	b.onward = onward
	b.line.drag(shift)
	return true
}

// anchor makes a band begin beside the robot, or at the robot if that has strayed. A band
// that gave way to every small error of the robot's would be dragged into corners with it.
func (p *pilot) anchor(b *band, robot plane.Vec) {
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
	if b.course, _ = start.Sub(behind).Split(); b.spacing == 0 || strayed || b.course.Dot(p.errand.course) < askew {
		if b.course = p.errand.course; p.turnRadius > 0 {
			b.course = p.heading.Scale(b.gear)
		}
	}
	if strayed {
		start, arc = robot, arc+2*aside
	}
	b.respace(start, arc)
}

func (p *pilot) advise(q *Query, way polyline) Advice {
	// berth is how far short of a blockage the robot waits, so that a door can swing or a person pass.
	berth := 0.4 + p.turningRoom // m
	advice := Advice{Halt: p.stance != onWay && p.stance != detouring}
	switch p.stance {
	case onWay:
	case waiting:
		if advice.Blockage = byObstacles; p.standing == nil {
			advice.Blockage = byZones
		}
		arc, aside := way.project(q.Robot.Position, 0)
		if stop, _ := way.project(p.survey.first, p.survey.from); aside < 2*offWay && stop-berth > arc+surveyStep {
			p.out = way.appendPart(p.out[:0], arc, stop-berth)
			advice.Detour = p.out
		}
	case detouring, nearing, shunting:
		arc, _ := p.band.line.project(q.Robot.Position, 0)
		p.out = p.band.line.appendPart(p.out[:0], arc, math.Inf(1))
		p.rejoin, _ = way.project(p.band.line.end(), p.rejoin)
		if p.dropped = q.Now; p.stance == nearing {
			advice.Blockage = p.lack(q)
		}
		advice.Detour, advice.Rejoin, advice.Backward = p.out, p.rejoin, p.band.gear < 0
		if p.band.cramped { // it stands until there is a manoeuvre
			advice.Detour, advice.Halt = append(p.out[:0], q.Robot.Position), true
		}
	}
	return advice
}
