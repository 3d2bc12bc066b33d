// Package sim closes the loop without ROS: a robot with actuator lag, a late and noisy
// sensor, and followers to set beside wayahead. Runs are seeded, so they repeat exactly.
package sim

import (
	"math"
	"math/rand/v2"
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

// A Follower is what drives the simulated robot.
type Follower interface {
	See(controller.Sample)
	Feel(controller.Odometry)
	// Command is asked at every step of the simulation. It returns the command in
	// force, and whether a path has been driven to its end.
	Command(now timing.Time) (command actuation.Command, finished bool)
}

// A Moment is the truth at one step of a run.
type Moment struct {
	Time    timing.Time
	Robot   actuation.Pose
	Target  r3.Vec
	Command actuation.Command
	// Error is the distance from where the robot should be: off the standoff, or beside the path.
	Error float64
}

// Result sums up the errors of a run, in metres, leaving out the scenario's warm-up
// and the times when a zone keeps the robot from its place.
type Result struct {
	RMS, Worst float64
	// Seconds is how long the run took, and Finished whether a path's end was reached.
	Seconds  float64
	Finished bool
}

// Run drives the scenario's robot with the follower. watch, if not nil, sees every step.
func (s *Scenario) Run(follower Follower, watch func(Moment)) Result {
	robot := body{Base: s.Base, Pose: s.Start}
	sensorNoise, odomNoise := noise{rand.New(rand.NewPCG(s.Seed, 1))}, noise{rand.New(rand.NewPCG(s.Seed, 2))}
	judge, zones := s.newJudge(), s.zones()
	var result Result
	var squares, count float64
	for i := 0; i <= steps(s.Seconds) && !result.Finished; i++ {
		t, now := float64(i)*stepSeconds, clock(i)
		if i%steps(s.Base.OdomPeriod) == 0 {
			follower.Feel(odomNoise.odometry(&robot, now))
		}
		if taken := i - steps(s.Sensor.Delay); s.Target != nil && taken >= 0 && taken%steps(s.Sensor.Period) == 0 {
			s.sense(follower, taken, now, sensorNoise)
		}
		moment := Moment{Time: now, Robot: robot.Pose}
		moment.Command, result.Finished = follower.Command(now)
		moment.Target, moment.Error = judge(t, robot.Position)
		if t >= s.WarmUp && zones.Distance(moment.Target) > s.Config.Zones.Margin+s.Config.Standoff {
			squares, count = squares+moment.Error*moment.Error, count+1
			result.Worst = max(result.Worst, moment.Error)
		}
		if watch != nil {
			watch(moment)
		}
		result.Seconds = t
		robot.move(t, moment.Command)
	}
	result.RMS = math.Sqrt(squares / count)
	return result
}

// clock is the time of a step. It begins at 1 s, as a zero stamp means "not set" in ROS.
func clock(i int) timing.Time { return timing.Time(time.Second).Add(time.Duration(i) * step) }

func (s *Scenario) sense(follower Follower, taken int, now timing.Time, random noise) {
	t := float64(taken) * stepSeconds
	position := r3.Add(s.Target(t), random.planar(s.Sensor.Noise))
	if random.Float64() < s.Sensor.Wild {
		position = r3.Add(position, random.planar(3))
	}
	if s.Sensor.Blind == nil || !s.Sensor.Blind(t) {
		follower.See(controller.Sample{Stamp: clock(taken), Received: now, Position: position})
	}
}

// newJudge returns the function that says what is to be followed at a time, and how
// far a robot is from doing so.
func (s *Scenario) newJudge() func(t float64, robot r3.Vec) (r3.Vec, float64) {
	if s.Target != nil {
		return func(t float64, robot r3.Vec) (r3.Vec, float64) {
			target := s.Target(t)
			return target, math.Abs(r3.Norm(r3.Sub(target, robot)) - s.Config.Standoff)
		}
	}
	cursor := cursor{path: s.Path}
	return func(_ float64, robot r3.Vec) (r3.Vec, float64) {
		nearest := cursor.advance(robot)
		return nearest, r3.Norm(r3.Sub(nearest, robot))
	}
}

// zones returns where the robot's center may not go, if the settings are valid.
func (s *Scenario) zones() (zones actuation.Zones) {
	for _, circle := range s.Config.Zones.KeepOut {
		center := r3.Vec{X: circle[0], Y: circle[1]}
		zones.KeepOuts = append(zones.KeepOuts, actuation.Circle{Center: center, Radius: circle[2] + s.Config.Zones.Radius})
	}
	var corners []r3.Vec
	for _, corner := range s.Config.Zones.Fence {
		corners = append(corners, r3.Vec{X: corner[0], Y: corner[1]})
	}
	// Valid settings fail here only by having no fence, and then there are no walls.
	zones.Walls, _ = actuation.Fence(corners, s.Config.Zones.Radius)
	return zones
}

type noise struct{ *rand.Rand }

func (n noise) planar(sigma float64) r3.Vec {
	return r3.Vec{X: sigma * n.NormFloat64(), Y: sigma * n.NormFloat64()}
}

func (n noise) odometry(robot *body, now timing.Time) controller.Odometry {
	sigma := robot.OdomNoise
	return controller.Odometry{
		Stamp: now, Received: now,
		Position: r3.Add(robot.Position, n.planar(sigma)), Yaw: robot.Yaw + sigma*n.NormFloat64(),
		Velocity: r3.Add(robot.Velocity, n.planar(5*sigma)), YawRate: robot.YawRate + 5*sigma*n.NormFloat64(),
	}
}
