package behavior

import (
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/detour"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// This file looks for a target that is out of sight. The robot goes where they would be if they had walked on,
// then to the openings that they could have taken, and turns to look. It faces anyone whom the laser finds meanwhile.

// Clues are what a search has to go by, besides the target's last sighting.
type Clues struct {
	// Tracks are those that a detector should be shown, as it may know one for the target.
	Tracks []world.Track
	// Former is the ID of the track that was the target's, or 0.
	Former world.TrackID
}

// Search returns the task of looking for the snapshot's target. It holds until the next call.
func (p *Planner) Search(w *world.Snapshot, clues *Clues) *Task {
	p.begin(w)
	if !p.search.active {
		p.search.begin(&p.context, p.target.gait.drift)
		p.target = targetFollower{}
	}
	p.task.Task = p.search.plan(&p.context, clues)
	return &p.task
}

// The steps of a search.
type searchStep uint8

const (
	pursuing searchStep = iota
	exploring
	looking
)

const (
	// walksOn is for how many seconds someone who is out of sight is expected to keep their course.
	walksOn = 10.0
	// crowd is from how many movers on people weave their way, and hide more than walls do.
	crowd = 3
	// reviewPeriod is how often the openings are looked for, in seconds.
	reviewPeriod = 0.5
	// thereabouts is how near the robot must get to a place to have seen what is there, in metres.
	thereabouts = 0.5
)

type search struct {
	active bool
	step   searchStep
	// inStep is for how many seconds the step has lasted, and held for how many of them the way has been blocked.
	inStep, held, sinceReview float64

	// last is where the target was last seen. It went along course at speed, and could go on for room metres.
	last, course    geom.Vec
	speed, room     float64
	passed, crowded bool

	openings *openings
	// gaze is the heading that the robot is turning to, side the way round, and turned how far it has come.
	gaze, side, turned float64
	// lead is the track that is being faced, for faced seconds so far. shown are those that have been.
	lead  world.TrackID
	faced float64
	shown [8]world.TrackID
	leads int
}

// begin takes the target's mean velocity over its last seconds.
func (s *search) begin(c *context, drift geom.Vec) {
	*s = search{active: true, last: geom.Flat(c.Target.Position), sinceReview: reviewPeriod, openings: s.openings}
	sight, _ := s.last.Sub(c.Robot.Position).Split()
	s.course, s.speed = geom.Flat(c.Target.Velocity).Split()
	if s.crowded = len(c.Movers) >= crowd; s.crowded && drift.Norm() > walking {
		course, speed := drift.Split()
		s.course, s.speed = course, max(speed, s.speed)
	}
	if s.speed < walking {
		s.course, s.speed = sight, 0
	}
	// It turns the way that they were last heading out of its view.
	s.side = math.Copysign(1, geom.Heading(c.Robot.Yaw).Cross(s.last.Along(s.course, s.speed/2).Sub(c.Robot.Position)))
	s.openings.reset()
}

func (s *search) enter(c *context, step searchStep) {
	s.step, s.inStep, s.held, s.sinceReview, s.gaze, s.turned = step, 0, 0, reviewPeriod, c.Robot.Yaw, 0
	c.router.reset()
}

func (s *search) plan(c *context, clues *Clues) mpc.Task {
	// sightRange is how far round the robot it must be known what has been seen, in metres.
	const sightRange = 7.5
	s.inStep, s.sinceReview, c.lane.backwards = s.inStep+c.Elapsed, s.sinceReview+c.Elapsed, false
	c.task.Goal = c.Robot.Point()
	if c.Grid == nil || c.settings.Tether != nil { // It may not drive.
		if s.step != looking {
			s.enter(c, looking)
		}
		return s.turn(c)
	}
	c.Grid.SightRange = max(c.Grid.SightRange, sightRange)
	if lead := s.chooseLead(c, clues); lead != nil {
		return s.show(c, lead)
	}
	switch s.step {
	case pursuing:
		return s.pursue(c, clues)
	case exploring:
		return s.explore(c)
	}
	task := s.turn(c)
	// A turn takes no longer than this, in seconds, unless something is in the way.
	const longest = 12
	if s.turned > 2*math.Pi || s.inStep > longest || c.Limits.Model.TurnRadius() > 0 && s.inStep > 1 {
		s.enter(c, exploring)
	}
	return task
}

// review reports whether it is time to look at the map again.
func (s *search) review() bool {
	due := s.sinceReview >= reviewPeriod
	if due {
		s.sinceReview = 0
	}
	return due
}

// pursue goes by where the target was last seen to where they would be by now.
func (s *search) pursue(c *context, clues *Clues) mpc.Task {
	const step, shoulder, patience = 0.2, 0.25, 1.5 // m, m, s
	if s.review() {
		for s.room = 0; s.room < s.speed*walksOn; s.room += step {
			// Their own legs may be on the map where they were, and they would go round other people.
			at := s.last.Along(s.course, s.room+step)
			someone := func(t world.Track) bool { return t.Center.Distance(at) < t.Radius+2*shoulder }
			if _, gap, _ := c.Grid.Nearest(at, shoulder); gap < shoulder && s.room > step && !slices.ContainsFunc(clues.Tracks, someone) {
				break
			}
		}
	}
	gone, here := s.speed*(c.Target.Age+c.Robot.Latency), c.Robot.Position
	goal, speed, gap := s.last.Along(s.course, min(gone, s.room)), s.speed, c.settings.Distance()
	if gone >= s.room {
		if speed = 0; s.speed > 0 {
			gap = c.Footprint.Outer
		}
	}
	s.passed = s.passed || s.crowded || here.Distance(s.last) < 2*thereabouts || here.Sub(s.last).Dot(s.course) > 0 && inSight(c.Grid, here, goal)
	if c.router.line = append(c.router.line[:0], here); !s.passed && goal != s.last {
		c.router.line = append(c.router.line, s.last)
	}
	// A detour to somewhere far off takes long to find, and most of it would be through the unknown.
	const ahead = 5 // m
	from := c.router.line[len(c.router.line)-1]
	c.router.line = append(c.router.line, from.Add(goal.Sub(from).Shorten(ahead+gap)))
	if goal.Distance(from) > ahead+gap {
		speed = c.Limits.Speed
	}
	task, left := s.drive(c, gap, speed)
	switch {
	case speed > 0 || left > thereabouts+c.Robot.Command.Twist.Speed() && (s.held < patience || len(c.Movers) > 0):
	case s.speed == 0 || s.course.Dot(geom.Heading(c.Robot.Yaw)) < 0: // They may be just beside it.
		s.enter(c, looking)
	default:
		s.enter(c, exploring)
	}
	return task
}

// explore drives to the likeliest opening.
func (s *search) explore(c *context) mpc.Task {
	const patience, betweenLooks = 1.5, 15 // s
	if s.held > patience {
		s.openings.giveUp()
		s.held, s.sinceReview = 0, reviewPeriod
	}
	if s.review() {
		s.openings.find(c, s.course, s.crowded)
	}
	line := s.openings.ahead(c.Robot.Position)
	if len(line) == 0 || s.inStep > betweenLooks && !s.crowded {
		s.enter(c, looking)
		return c.lane.hold(c.Robot.Point())
	}
	c.router.line = append(append(c.router.line[:0], c.Robot.Position), line...)
	task, left := s.drive(c, 0, 0)
	if left < thereabouts/2 { // It is there, and still sees no further.
		s.held += c.Elapsed
	}
	return task
}

// drive goes along the router's line, up to a gap short of its end, which moves on at that speed. It returns how far it still has to go.
func (s *search) drive(c *context, gap, speed float64) (task mpc.Task, left float64) {
	line := c.router.line
	c.task.Goal = line[len(line)-1].At(c.Robot.Height)
	result := c.router.check(c, max(gap, thereabouts))
	if result.Blockage != "" || c.Robot.Command.Twist.Speed() < walking/4 && math.Abs(c.Robot.Command.Twist[robot.Turn]) < walking {
		s.held += c.Elapsed
	} else {
		s.held = max(0, s.held-c.Elapsed)
	}
	if diverts(&result) && halts(&result) {
		gap, speed = 0, 0
	} else if !diverts(&result) {
		result = detour.Result{Detour: line, Halt: true}
	}
	left = max(0, c.lane.layDetour(&result, line, c.Robot.Height)-gap)
	return c.lane.task(func(seconds float64) (float64, float64) { return left + float64(speed*seconds), speed }, false, result.Backward), left
}

// turn goes round on the spot, slowly enough for a camera. A car stands.
func (s *search) turn(c *context) mpc.Task {
	const rate, ahead = 0.8, 0.7 // rad/s, and rad by which the gaze may lead
	step := min(rate*c.Elapsed, max(0, ahead-float64(s.side*geom.Wrap(s.gaze-c.Robot.Yaw))))
	s.gaze, s.turned = geom.Wrap(s.gaze+float64(s.side*step)), s.turned+step
	return face(c, s.gaze)
}

func face(c *context, yaw float64) mpc.Task {
	task := c.lane.hold(c.Robot.Point())
	if c.Limits.Model.TurnRadius() == 0 {
		task.Face(yaw, &c.Robot)
	}
	return task
}

// chooseLead returns the track to show to the detector, if there is one: that which was the target's,
// or else someone who has come into view since, unless there are too many to try.
func (s *search) chooseLead(c *context, clues *Clues) (lead *world.Track) {
	const fresh, few, furthest = 0.5, 3, 6.0 // s, tracks, m
	least, candidates := furthest, 0
	for i := range clues.Tracks {
		t := &clues.Tracks[i]
		switch id := t.ID; {
		case t.Age > fresh || slices.Contains(s.shown[:], id):
		case id == s.lead || id == clues.Former:
			return t
		case s.step != pursuing && t.Watched < c.Target.Age && (t.Person || t.Legs == 2 && t.Watched > fresh):
			if candidates++; t.Center.Distance(c.Robot.Position) < least {
				lead, least = t, t.Center.Distance(c.Robot.Position)
			}
		}
	}
	if candidates > few || s.crowded {
		return nil
	}
	return lead
}

// show brings a track into the middle of a detector's view, and gives it up if that does not know it for the target.
func (s *search) show(c *context, lead *world.Track) mpc.Task {
	const (
		// A detector is given a track for so many seconds, within that angle and range. One that cannot be got there is given up later.
		enough, longest = 2.0, 8.0
		angle, near     = 0.35, 2.5 // rad, m
	)
	if id := lead.ID; id != s.lead {
		s.lead, s.faced = id, 0
	}
	at := lead.Center.Along(lead.Velocity, lead.Age)
	sight, distance := at.Sub(c.Robot.Position).Split()
	gap := max(near, c.settings.Distance())
	if s.faced += float64(c.Elapsed * enough / longest); distance < gap+thereabouts && math.Abs(geom.Wrap(sight.Angle()-c.Robot.Yaw)) < angle {
		s.faced += c.Elapsed
	}
	if s.faced > enough {
		s.shown[s.leads%len(s.shown)], s.leads, s.lead = s.lead, s.leads+1, 0
	}
	s.gaze = c.Robot.Yaw
	away := max(0, lead.Velocity.Dot(sight))
	if distance < gap && away < walking {
		return face(c, sight.Angle())
	}
	c.router.line = append(c.router.line[:0], c.Robot.Position, at)
	task, _ := s.drive(c, gap-thereabouts, away)
	return task
}
