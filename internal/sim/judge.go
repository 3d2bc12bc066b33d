package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A Moment is the truth at one step of a run.
type Moment struct {
	Time    timing.Time
	Robot   Pose
	Command actuation.Command
	// Target is the target, or the path's nearest point, and Gap the distance to it.
	Target r3.Vec
	Gap    float64
	// Error is the distance from where the robot should be: off the standoff, or beside the path.
	Error float64
	// Clearance is the room between the robot's outline and the nearest wall or post, and
	// Passing that to the nearest of the other people. They are infinite where there is none.
	Clearance, Passing float64
}

// Result sums up a run. Lengths are in metres.
type Result struct {
	// RMS and Worst are those of the error, and Gap is the mean gap. They leave out the warm-up
	// and the times when a zone keeps the robot from its place.
	RMS, Worst, Gap float64
	// Closest is the least gap to a target, and Clearance and Passing are the least of theirs.
	Closest, Clearance, Passing float64
	// Bumps counts the times that the robot drove into one of the other people. Being walked
	// into is none.
	Bumps int
	// Trespass is how far the robot went into a zone.
	Trespass float64
	// Acceleration, Jerk and TurnAcceleration are the RMS of the commands' differences from
	// one tick period to the next, after the warm-up, in m/s², m/s³ and rad/s².
	Acceleration, Jerk, TurnAcceleration float64
	// Finished says whether a path's end was reached, and Seconds when. Else it is the run's length.
	Finished bool
	Seconds  float64
}

// mean is an average that is built up.
type mean struct{ sum, count float64 }

func (m *mean) add(x float64) { m.sum, m.count = m.sum+x, m.count+1 }
func (m mean) value() float64 { return m.sum / m.count }
func (m mean) root() float64  { return math.Sqrt(m.value()) }

// A judge measures a run from the truth.
type judge struct {
	*Scenario
	result Result
	path   cursor

	gap, squaredError                    mean
	acceleration, jerk, turnAcceleration mean // squared
	lastCommand                          actuation.Command
	lastAcceleration                     r3.Vec
	touching                             []bool
}

func (s *Scenario) newJudge() *judge {
	far := math.Inf(1)
	return &judge{
		Scenario: s, result: Result{Closest: far, Clearance: far, Passing: far},
		path: cursor{path: s.Path}, touching: make([]bool, len(s.World.People)),
	}
}

func (j *judge) observe(i int, robot *body, command actuation.Command, finished bool) Moment {
	t, r := float64(i)*stepSeconds, &j.result
	config, shape := j.ConfigAt(t), robot.outline()
	m := Moment{Time: clock(i), Robot: robot.Pose, Command: command, Clearance: j.World.clearance(shape), Passing: j.pass(t, robot, shape)}
	if j.Target != nil {
		m.Target = j.Target(t)
		m.Gap = distance(m.Target, robot.Position)
		m.Error, r.Closest = math.Abs(m.Gap-config.Standoff), min(r.Closest, m.Gap)
	} else {
		m.Target = j.path.advance(robot.Position)
		m.Gap = distance(m.Target, robot.Position)
		m.Error = m.Gap
	}
	r.Clearance, r.Passing = min(r.Clearance, m.Clearance), min(r.Passing, m.Passing)
	r.Trespass = max(r.Trespass, -ZoneDistance(&config.Zones, robot.Position))
	if r.Finished {
		return m
	}
	r.Finished, r.Seconds = finished, t
	if t >= j.WarmUp && ZoneDistance(&config.Zones, m.Target) > config.Zones.Margin+config.Standoff {
		j.squaredError.add(m.Error * m.Error)
		j.gap.add(m.Gap)
		r.Worst = max(r.Worst, m.Error)
	}
	if period := max(steps(1/config.Rate), 1); i%period == 0 {
		j.difference(command, float64(period)*stepSeconds, t >= j.WarmUp)
	}
	return m
}

// pass returns the room to the nearest of the other people, and counts the bumps.
func (j *judge) pass(t float64, robot *body, shape outline) float64 {
	const creeping = 0.1 // m/s, towards the person
	least := math.Inf(1)
	for i, person := range j.World.People {
		at := person(t)
		room := shape.toPost(Post{at, BodyRadius})
		if room == 0 && !j.touching[i] && r3.Dot(robot.Velocity, r3.Unit(r3.Sub(at, robot.Position))) > creeping {
			j.result.Bumps++
		}
		least, j.touching[i] = min(least, room), room == 0
	}
	return least
}

func (j *judge) difference(command actuation.Command, period float64, counts bool) {
	acceleration := r3.Scale(1/period, r3.Sub(command.Linear, j.lastCommand.Linear))
	if turning := (command.YawRate - j.lastCommand.YawRate) / period; counts {
		j.acceleration.add(r3.Norm2(acceleration))
		j.jerk.add(r3.Norm2(r3.Sub(acceleration, j.lastAcceleration)) / (period * period))
		j.turnAcceleration.add(turning * turning)
	}
	j.lastCommand, j.lastAcceleration = command, acceleration
}

func (j *judge) sum() Result {
	r := j.result
	r.RMS, r.Gap = j.squaredError.root(), j.gap.value()
	r.Acceleration, r.Jerk, r.TurnAcceleration = j.acceleration.root(), j.jerk.root(), j.turnAcceleration.root()
	return r
}

// ZoneDistance returns how far a robot at p is from entering a zone. It is negative inside
// one, and infinite without any.
func ZoneDistance(zones *controller.ZonesConfig, p r3.Vec) float64 {
	least := math.Inf(1)
	for _, circle := range zones.KeepOut {
		least = min(least, distance(p, r3.Vec{X: circle[0], Y: circle[1]})-circle[2])
	}
	if len(zones.Fence) > 0 {
		least = min(least, -polygonOf(zones.Fence, r3.Vec{}, 0).distance(p))
	}
	return least - zones.Radius
}
