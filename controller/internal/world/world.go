// Package world is what one tick knows: the robot, the static and dynamic obstacles, the zones and the target.
// The controller fills these types in, and behaviours, planners and the guard read them.
package world

import (
	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Horizon is how many seconds a plan looks ahead.
const Horizon = 2

// UsualPoints is how many static obstacle points may be near without an allocation: 100 m of wall.
const UsualPoints = 2048

// Snapshot is the world at the moment when the tick's command begins to act.
type Snapshot struct {
	// Now is the tick's time. Elapsed is the time since the last command and Period the usual one, in seconds.
	Now             timing.Time
	Elapsed, Period float64

	Robot robot.Estimate
	// Limits are those that are in force.
	Limits    robot.Limits
	Footprint *geom.Footprint
	// Leash ties a waypoint that stands in for the base to the real robot.
	Leash actuation.Leash

	// Grid is nil without scans.
	Grid *Grid
	// Movers are the dynamic obstacles within reach. The followed person is not among them.
	Movers []geom.Disc
	// Zones are those within reach, grown by the robot's radius.
	Zones actuation.Zones

	// Target means something while a target is followed.
	Target Target
	// Person is the target as an obstacle, if HasPerson says that the robot must keep clear of it.
	Person    Person
	HasPerson bool
}

// Reach returns how far the robot could get within a plan and a stop after it, in metres.
func (s *Snapshot) Reach() float64 {
	l, speed := &s.Limits, s.Robot.Command.Twist.Speed()
	speed = max(speed, min(l.Speed, speed+l.Acceleration*Horizon))
	return speed*(Horizon+speed/l.Acceleration) + path.Near
}

// Target is what is being followed.
type Target struct {
	Forecast
	// Coasting says that its samples have paused.
	Coasting bool
	// Optimum is where the robot should be, if a tether has a say in that.
	Optimum actuation.Point
}

// Person is the followed target, as an obstacle.
type Person struct {
	Position, Velocity geom.Vec
	// Contact is the distance between centres at which the robot touches them, and Caution
	// what it keeps besides while they seem to be stopping.
	Contact, Caution float64
	// Braking is how hard they may have been braking since they were seen, Unseen seconds
	// ago. At 0 they keep their velocity.
	Braking, Unseen float64
}

// Facing is the heading setting: where a follower points.
type Facing uint8

// The choices.
const (
	AlongMotion Facing = iota
	AtTarget
	AsTarget
)
