package obstacles

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// stage is how far a job has come.
type stage uint8

const (
	idle stage = iota
	searching
	relaxing
	repairing
)

// job is the making of a new detour, which may take many ticks.
type job struct {
	stage stage
	// urgent says that there is no detour, or none that serves.
	urgent  bool
	search  search
	lattice lattice
	band    band
	rounds  int // of widening the search, or of relaxing

	goal, onward geom.Vec
	rejoin       float64
	short        bool // the band ends short of the way

	// answered and buried are the survey's, as of the last job that ended.
	answered geom.Vec
	buried   bool
}

func (j *job) allocate() {
	j.search.allocate()
	j.lattice.allocate()
	j.band.allocate()
}

// consider begins a job, if one is needed or due.
func (p *pilot) consider(q *Query, urgent bool) {
	const moved = 2.0 // m by which a goal may move before a search for it is given up
	j, s := &p.job, &p.survey
	since, pause := math.Abs(q.Now.Sub(p.searched).Seconds()), rethink
	if p.standing == nil {
		pause *= 4 // zones seldom change
	}
	if j.stage != idle && (j.urgent || !urgent) && s.goal.Distance(j.answered) < moved+s.rejoin/4 || j.stage == idle && !urgent && since < pause {
		return
	}
	p.allocate()
	j.urgent, j.rounds, j.answered, j.buried = urgent, 0, s.goal, s.buried
	j.goal, j.onward, j.rejoin, j.search.plugs = s.goal, s.onward, s.rejoin, j.search.plugs[:0]
	if p.stance == detouring && !urgent {
		j.goal, j.onward, j.rejoin = p.band.line.end(), p.band.onward, p.rejoin
	}
	p.beginSearch()
}

func (p *pilot) beginSearch() {
	j, e := &p.job, p.request
	e.goal, e.bound = j.goal, math.Inf(1)
	if _, held := inside(p.zones, e.goal); j.buried && (held || !p.survey.zoned) {
		e.nearly = true
	}
	distance := e.start.Distance(e.goal)
	if p.standing != nil {
		// A cell must be well below the robot's width, or it would step through a wall.
		e.cell, e.side = max(0.06, min(0.45*p.boxHalf.Y, 0.4)), searchSide
		e.nearly = e.nearly || distance > (searchSide-16)*e.cell
	} else {
		e.cell, e.side = max(0.05, distance/48)*math.Pow(widening, float64(j.rounds)), searchSide/2
	}
	var favoured polyline
	if j.urgent && math.Abs(p.reviewed.Sub(p.dropped).Seconds()) < 2*rethink {
		favoured = p.band.line
	} else if p.stance == detouring {
		e.bound = greed * p.band.cost
	}
	j.stage = searching
	j.search.begin(&p.terrain, e, favoured)
}

// A search among zones that meets its window's rim is repeated so much wider, so many times.
const widening, widenings = 4, 5

// pursue works on the job while the tick's effort lasts.
func (p *pilot) pursue(q *Query, way polyline) {
	j := &p.job
	if j.stage == idle {
		return
	}
	fresh := *p.work > perTick-perIdleTick
	if spare := *p.work - perIdleTick; !j.urgent && spare > 0 {
		*p.work -= spare
	}
	p.aim(q)
	p.searched = q.Now
	for j.stage != idle && p.work.left() {
		switch j.stage {
		case searching:
			if j.search.advance(&p.terrain) {
				p.afterSearch(q, way)
			}
		case relaxing:
			if *p.work < j.band.effort && !fresh {
				return // a round cannot be broken off, so it waits for a fresh tick
			}
			p.relaxCandidate(q)
		case repairing:
			if j.lattice.advance(p) {
				p.afterRepair(q)
			}
		}
		fresh = false
	}
}

// afterSearch makes a band of what the search found.
func (p *pilot) afterSearch(q *Query, way polyline) {
	j, s, b := &p.job, &p.job.search, &p.job.band
	last, there := s.best, s.arrived
	j.short = j.buried && (s.nearly || s.arrived)
	switch {
	case s.arrived || s.nearly:
	case !math.IsInf(s.bound, 1):
		j.stage = idle
		return
	case p.rejoinLater(way):
		last, _ = s.locate(j.goal)
		there = true
	case s.place(s.best).Distance(way.end()) <= slack(q):
		j.short = true
	case s.cramped && p.standing == nil && j.rounds < widenings:
		j.rounds++
		p.beginSearch()
		return
	default:
		p.becomeWaiting()
		return
	}
	if b.line = s.trace(b.line[:0], last); there {
		b.line = append(b.line[:max(1, len(b.line)-1)], j.goal)
	}
	j.short, b.spacing, b.rigid = j.short || !there, 0, 0
	b.gear, b.onward, b.loose = gear(q), j.onward, max(0, slack(q)-(p.survey.length-j.rejoin))
	if j.short {
		b.onward, b.loose = geom.Vec{}, 0
	}
	j.stage, j.rounds, b.effort = relaxing, 0, perTick/2
}

// rejoinLater moves the job's goal to the first stretch further along the way that the search has reached.
func (p *pilot) rejoinLater(way polyline) bool {
	j := &p.job
	walk, step := way.walker(2*surveyStep), max(j.search.cell, surveyStep)
	for i := range searchSide {
		if arc := j.rejoin + float64(i)*step; arc > p.survey.length {
			break
		} else if at, direction := walk.at(arc); j.search.reached(at) && p.gap(at, direction, tightGap) >= tightGap {
			if _, held := inside(p.zones, at); !held {
				j.goal, j.onward, j.rejoin = at, direction, arc
				return true
			}
		}
	}
	return false
}

func (p *pilot) relaxCandidate(q *Query) {
	const fewest, most = 4, 11 // rounds
	j, b := &p.job, &p.job.band
	if j.rounds > 0 {
		b.relax(p)
	}
	p.anchor(b, q.Robot.Position)
	b.measure(p)
	if j.rounds++; j.rounds < fewest || j.rounds < most && (!b.clear || b.bent) {
		return
	}
	// A detour that serves gives way only to one that is clearly better.
	const share = 0.9
	margin := 0.3 + 0.4*p.speed
	switch {
	case p.hasBand() && !j.urgent && (!b.sound() || j.short == (p.stance == nearing) && b.cost > share*p.band.cost-margin):
		j.stage = idle
	case p.worthWaiting():
		p.becomeWaiting()
	case b.sound():
		p.becomeDetouring()
	default:
		j.stage = repairing
		j.lattice.begin(p, b, p.nextGear())
	}
}

// nextGear is the gear in which the robot would rather go on, or 0.
func (p *pilot) nextGear() int8 {
	switch along := p.moved.Dot(p.heading); {
	case p.stance == shunting:
		return -int8(p.band.gear)
	case along != 0:
		return int8(math.Copysign(1, along))
	}
	return 0
}

// afterRepair takes the repaired band. If there is none, it searches again without the place that was too tight.
func (p *pilot) afterRepair(q *Query) {
	j, b := &p.job, &p.job.band
	switch {
	case j.lattice.found >= 0:
		cusp := j.lattice.splice()
		b.measure(p)
		if p.becomeDetouring(); cusp {
			p.stance, p.band.loose = shunting, 0
		}
	case !b.clear && len(j.search.plugs) < cap(j.search.plugs):
		// The plug must leave the robot's own cell open.
		direction, distance := b.worst.Sub(q.Robot.Position).Split()
		plug := q.Robot.Position.Along(direction, max(distance, j.search.plugRadius()+j.search.cell))
		j.search.plugs, j.rounds = append(j.search.plugs, plug), 0
		p.beginSearch()
	default:
		p.becomeWaiting()
	}
}

// worthWaiting reports whether the blockage has only just appeared, and the way round
// is so long that it may well be gone sooner.
func (p *pilot) worthWaiting() bool {
	const (
		trifle   = 4.0  // m: so much further is always worth driving
		pace     = 1.0  // s of waiting for each metre further
		patience = 10.0 // s
	)
	further := p.job.band.line.length() - p.job.rejoin
	return p.standing != nil && !p.hasBand() && further > trifle &&
		p.standing.appeared(p.survey.first, p.footprint.Outer+roomyGap) < min(pace*further, patience)
}

func (p *pilot) becomeWaiting() { p.stance, p.job.stage = waiting, idle }

func (p *pilot) becomeDetouring() {
	j := &p.job
	p.band, j.band, j.stage = j.band, p.band, idle
	p.stance, p.rejoin, p.underWay = detouring, j.rejoin, p.reviewed
	if j.short {
		p.stance = nearing
	}
}

// lack says why a band that ends short of the way is not good enough, if it is not.
// While the way goes on or moves, that is said only once the robot can get no further.
func (p *pilot) lack(q *Query) string {
	goesOn := math.IsInf(q.Slack, 1) || p.survey.rejoin < p.survey.length-1
	switch {
	case (goesOn || p.target.moves()) && p.band.line.length() > 2*offWay, !goesOn && p.band.line.end().Distance(p.wayEnd) <= q.Slack:
		return ""
	case goesOn && p.survey.zoned:
		return byZones
	case goesOn || !p.job.buried:
		return byObstacles
	case p.survey.zoned:
		return goalInZone
	}
	return goalInObstacle
}
