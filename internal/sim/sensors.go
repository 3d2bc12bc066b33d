package sim

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
)

// Sensor is how the target is seen. Walls and other people hide it.
type Sensor struct {
	// Period and Delay are in seconds, and Noise is each axis's standard deviation in metres.
	Period, Delay, Noise float64
	// View is a camera's angle of view about the robot's heading, in radians. 0 is all round.
	View float64
	// Wild is the share of samples that are metres off.
	Wild float64
	// Blind says when nothing is seen. Nil is never.
	Blind func(t float64) bool
}

// Laser is a level scanner at the robot's origin. It runs if the settings call for scans.
type Laser struct {
	Beams int
	// View is the angle that it sweeps about the robot's heading, in radians.
	View float64
	// Period and Delay are in seconds. Range and Noise, a standard deviation, are in metres.
	Period, Delay, Range, Noise float64
	// Speckle is the share of beams that report a hit in thin air.
	Speckle float64
}

// usualLaser is a small scanner whose view the robot's own body cuts to 270°.
var usualLaser = Laser{Beams: 540, View: 1.5 * math.Pi, Period: 0.1, Delay: 0.03, Range: 10, Noise: 0.01, Speckle: 0.0005}

// Random is a seeded source of numbers.
type Random struct{ *rand.Rand }

// NewRandom returns one of a seed's independent streams.
func NewRandom(seed, stream uint64) Random { return Random{rand.New(rand.NewPCG(seed, stream))} }

// Within returns a number between two others.
func (r Random) Within(low, high float64) float64 { return low + (high-low)*r.Float64() }

func (r Random) planar(sigma float64) r3.Vec {
	return r3.Vec{X: sigma * r.NormFloat64(), Y: sigma * r.NormFloat64()}
}

// senses turns the truth into a follower's late and noisy inputs. Each sensor has noise of its
// own, so that two followers get the same.
type senses struct {
	*Scenario
	targetNoise, odomNoise, laserNoise Random
	// poses holds the robot's at each step so far.
	poses []Pose
	beams []controller.Beam
}

func (s *Scenario) newSenses() *senses {
	return &senses{
		Scenario: s, poses: make([]Pose, 0, steps(s.Seconds)+1),
		targetNoise: NewRandom(s.Seed, 1), odomNoise: NewRandom(s.Seed, 2), laserNoise: NewRandom(s.Seed, 3),
	}
}

// deliver takes the robot's pose at the next step, and hands over whatever arrives then.
func (s *senses) deliver(robot Pose, follower Follower) {
	now := len(s.poses)
	s.poses = append(s.poses, robot)
	arrives := func(period, delay float64) (taken int, due bool) {
		taken = now - steps(delay)
		return taken, taken >= 0 && taken%max(steps(period), 1) == 0
	}
	if taken, due := arrives(s.Base.OdomPeriod, s.Base.OdomDelay); due {
		follower.Feel(s.odometry(taken, now))
	}
	if taken, due := arrives(s.Laser.Period, s.Laser.Delay); due && bridge.UsesScans(&s.Config) {
		follower.Scan(s.scan(taken, now))
	}
	if taken, due := arrives(s.Sensor.Period, s.Sensor.Delay); due && s.Target != nil && bridge.UsesTargets(&s.Config) {
		if sample, seen := s.sample(taken, now); seen {
			follower.See(sample)
		}
	}
}

func (s *senses) odometry(taken, now int) controller.Odometry {
	robot, sigma, noise := s.poses[taken], s.Base.OdomNoise, s.odomNoise
	return controller.Odometry{
		Stamp: clock(taken), Received: clock(now),
		Position: r3.Add(robot.Position, noise.planar(sigma)), Yaw: robot.Yaw + sigma*noise.NormFloat64(),
		Velocity: r3.Add(robot.Velocity, noise.planar(5*sigma)), YawRate: robot.YawRate + 5*sigma*noise.NormFloat64(),
	}
}

func (s *senses) sample(taken, now int) (sample controller.Sample, seen bool) {
	const wildNoise = 3 // m
	t, robot := float64(taken)*stepSeconds, s.poses[taken]
	target := s.Target(t)
	position := r3.Add(target, s.targetNoise.planar(s.Sensor.Noise))
	if s.targetNoise.Float64() < s.Sensor.Wild {
		position = r3.Add(position, s.targetNoise.planar(wildNoise))
	}
	local := robot.local(target)
	inView := s.Sensor.View == 0 || math.Abs(math.Atan2(local.Y, local.X)) <= s.Sensor.View/2
	seen = inView && (s.Sensor.Blind == nil || !s.Sensor.Blind(t)) && !s.World.hides(t, robot.Position, target)
	return controller.Sample{Stamp: clock(taken), Received: clock(now), Position: position}, seen
}

func (s *senses) scan(taken, now int) controller.Scan {
	t, robot, laser := float64(taken)*stepSeconds, s.poses[taken], s.Laser
	var legs World
	for _, person := range append([]Track{s.Target}, s.World.People...) {
		if person != nil && distance(person(t), robot.Position) < laser.Range {
			pair := person.legs(t)
			legs.Posts = append(legs.Posts, pair[:]...)
		}
	}
	s.beams = s.beams[:0]
	for i := range laser.Beams {
		direction := Turned(r3.Vec{X: 1}, robot.Yaw+laser.View*((float64(i)+0.5)/float64(laser.Beams)-0.5))
		reach := min(s.World.cast(robot.Position, direction), legs.cast(robot.Position, direction))
		if s.laserNoise.Float64() < laser.Speckle {
			reach = s.laserNoise.Within(0, min(reach, laser.Range))
		}
		reach = max(0, reach+laser.Noise*s.laserNoise.NormFloat64())
		end := r3.Add(robot.Position, r3.Scale(min(reach, laser.Range), direction))
		s.beams = append(s.beams, controller.Beam{End: end, Hit: reach < laser.Range})
	}
	return controller.Scan{Stamp: clock(taken), Received: clock(now), Origin: robot.Position, Beams: s.beams}
}
