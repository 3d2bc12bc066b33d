// Package world is what one tick knows: the robot, the static and dynamic obstacles, the zones and the target.
// The controller fills these types in, and behaviours, planners and the guard read them.
package world

import (
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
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

	// Sights are the sensors' newest scans, and View the directions that they cover.
	Sights []scan.Sight
	View   scan.View
	// ScanDelay is how old a scan usually is when it comes, in seconds.
	ScanDelay float64
	// SomeoneUnseen says that someone may be outside that view.
	SomeoneUnseen bool
	// Hazards are the people and the moving things that the robot must be able to stop for.
	// If HasTarget is set, the first is the target as its samples show it.
	Hazards   []Hazard
	HasTarget bool
	// AmongPeople says that what moves is taken for a person.
	AmongPeople bool
	// Turnaround is how many seconds the target takes to stop walking away and come back.
	Turnaround float64

	// Target means something while a target is followed.
	Target Target
}

// Reach returns how far the robot could get within a plan and a stop after it, in metres.
func (s *Snapshot) Reach() float64 {
	l, speed := &s.Limits, s.Robot.Command.Twist.Speed()
	speed = max(speed, min(l.Speed, speed+l.Acceleration*Horizon))
	return float64(speed*(Horizon+speed/l.Acceleration)) + path.Near
}

// SpeedInto returns how fast the robot may drive into a place, in a direction of its own frame. It needs a grid.
func (s *Snapshot) SpeedInto(place, direction geom.Vec) float64 {
	switch {
	case s.SomeoneUnseen && !s.View.Contains(direction):
		return Creep
	case !s.Grid.Seen(place):
		return Crawl
	}
	return math.Inf(1)
}

// Target is what is being followed.
type Target struct {
	Forecast
	// Coasting says that its samples have paused.
	Coasting bool
	// Optimum is where the robot should be, if a tether has a say in that.
	Optimum actuation.Point
}

// Facing is the heading setting: where a follower points.
type Facing uint8

// The choices.
const (
	AlongMotion Facing = iota
	AtTarget
	AsTarget
)
