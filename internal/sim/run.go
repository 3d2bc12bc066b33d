// Package sim closes the loop without ROS: a robot with a real base's faults, late and noisy
// sensors, walls and people, and followers to set beside wayahead. Runs are seeded, so they
// repeat exactly. [Scenario.Drive] runs one and measures it.
package sim

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	step        = 5 * time.Millisecond
	stepSeconds = float64(step) / float64(time.Second)
)

func steps(seconds float64) int { return int(math.Round(seconds / stepSeconds)) }

// clock is the time of a step. It begins at 1 s, as a zero stamp means "not set" in ROS.
func clock(i int) timing.Time { return timing.Time(time.Second).Add(time.Duration(i) * step) }

// Since returns the seconds from the start of a run to a time on its clock.
func Since(t timing.Time) float64 { return t.Sub(clock(0)).Seconds() }

// A Scenario is a robot with a target to follow or else a path to drive.
type Scenario struct {
	Name, About string
	Config      controller.Config
	Base        Base
	Start       Pose

	Target Track
	Sensor Sensor
	Path   []r3.Vec

	World World
	Laser Laser

	// Changed, if set, replaces Config after ChangeAt seconds.
	Changed  *controller.Config
	ChangeAt float64

	// The run lasts Seconds, or until the robot has come to rest at the path's end. Errors
	// and smoothness count after WarmUp.
	Seconds, WarmUp float64
	Seed            uint64
}

// ConfigAt returns the settings in force at a time.
func (s *Scenario) ConfigAt(t float64) *controller.Config {
	if s.Changed != nil && steps(t) >= steps(s.ChangeAt) {
		return s.Changed
	}
	return &s.Config
}

// A Follower is what drives the simulated robot.
type Follower interface {
	See(controller.Sample)
	Feel(controller.Odometry)
	Scan(controller.Scan)
	// Command is asked at every step of the simulation. It returns the command in
	// force, and whether a path has been driven to its end.
	Command(now timing.Time) (command actuation.Command, finished bool)
}

// Run drives the scenario's robot with the follower. watch, if not nil, sees every step.
func (s *Scenario) Run(follower Follower, watch func(Moment)) Result {
	const resting = 0.001 // m/s and rad/s
	robot, senses, judge := body{Base: s.Base, Pose: s.Start, config: &s.Config}, s.newSenses(), s.newJudge()
	for i := range steps(s.Seconds) + 1 {
		senses.deliver(robot.Pose, follower)
		command, finished := follower.Command(clock(i))
		if moment := judge.observe(i, &robot, command, finished); watch != nil {
			watch(moment)
		}
		if finished && norm(robot.Velocity)+math.Abs(robot.YawRate) < resting {
			break
		}
		robot.move(float64(i)*stepSeconds, command)
	}
	return judge.sum()
}

// A Trip is everything that happened in a run of wayahead.
type Trip struct {
	Result
	Moments []Moment
	Ticks   []controller.Output
}

// Drive runs wayahead with the scenario's settings.
func (s *Scenario) Drive() (*Trip, error) {
	follower, err := s.NewWayahead(s.Config)
	if err != nil {
		return nil, err
	}
	trip := &Trip{Moments: make([]Moment, 0, steps(s.Seconds)+1)}
	follower.OnTick = func(out controller.Output) { trip.Ticks = append(trip.Ticks, out) }
	trip.Result = s.Run(follower, func(m Moment) { trip.Moments = append(trip.Moments, m) })
	return trip, follower.err
}

// At returns the moment at a time, or the nearest that there was.
func (t *Trip) At(seconds float64) Moment {
	return t.Moments[max(0, min(steps(seconds), len(t.Moments)-1))]
}

// End returns the last moment.
func (t *Trip) End() Moment { return t.Moments[len(t.Moments)-1] }

// Motion returns how many metres the robot went between two times, and how many radians it turned.
func (t *Trip) Motion(from, to float64) (moved, turned float64) {
	for _, m := range t.Moments {
		if at := Since(m.Time); at >= from && at < to {
			moved, turned = moved+norm(m.Robot.Velocity)*stepSeconds, turned+math.Abs(m.Robot.YawRate)*stepSeconds
		}
	}
	return moved, turned
}
