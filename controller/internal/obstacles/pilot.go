package obstacles

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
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

// pilot surveys a way, and keeps a detour round what blocks it.
type pilot struct {
	terrain
	index  zoneIndex
	system banded
	point  geom.Footprint

	// The robot, as of this tick.
	speed, turnRadius float64
	reverses          bool
	turningRoom       float64 // that a car which cannot back must leave before it
	startGap          float64
	heading           geom.Vec
	request           request
	trail, moved      geom.Vec // where it was a little way back, and its direction from there

	stance stance
	survey survey
	band   band
	rejoin float64
	out    polyline

	reviewed, searched timing.Time
	// underWay is when the robot last moved, or was given a new band.
	underWay timing.Time
	version  uint64
	wayEnd   geom.Vec
	started  bool
	target   target
	endless  bool // the way went on beyond its end
	// dropped is when the band was last advised.
	dropped timing.Time

	job job
}

func (p *pilot) allocate() {
	if p.out == nil {
		p.band.allocate()
		p.job.allocate()
		p.target.longer = make(polyline, 0, mostPoints)
		p.out, p.points = make(polyline, 0, mostPoints), make([]geom.Vec, 0, mostPoints)
	}
}

func (p *pilot) reset() {
	if p != nil {
		p.becomeOnWay()
		p.started, p.band.line, p.target.beyond = false, p.band.line[:0], geom.Vec{}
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
		p.target.watch(q.Now, p.wayEnd, !p.started || p.endless || math.IsInf(q.Slack, 1))
		p.endless = math.IsInf(q.Slack, 1)
		p.target.foresee(&p.terrain, way, p.turnRadius)
	}
	longer := p.target.extend(way)
	if len(longer) > len(way) {
		q.Slack += p.target.beyond.Norm()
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
		s.goal = p.besideZones(s.goal)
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
func (p *pilot) besideZones(goal geom.Vec) geom.Vec {
	roomy := *p.zones
	roomy.Clearance += p.turningRoom
	if place := roomy.Clear(goal.At(0)); p.turningRoom == 0 || p.zones.Distance(place) > p.zones.Clearance/2 {
		return geom.Flat(place)
	}
	return geom.Flat(p.zones.Clear(goal.At(0)))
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
			p.out[0] = q.Robot.Position
			advice.Detour, advice.Halt = p.out[:1], true
		}
	}
	return advice
}
