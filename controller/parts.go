package controller

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/behavior"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/guard"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/waypoint"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// parts are the settings as each part of the controller takes them.
type parts struct {
	target   target.Settings
	path     path.Settings
	waypoint waypoint.Settings
	driver   driverSettings
}

// The choices that the controller tells apart by name.
const (
	auto           = "auto"
	driveNone      = "none"
	driveDiff      = "diff"
	driveCar       = "car"
	offsetInTarget = "target"
	stampsHeader   = "header"
	stampsReceive  = "receive"
)

func (c *Config) driving() bool       { return c.Drive != driveNone }
func (c *Config) needsOdometry() bool { return c.driving() || c.Leash > 0 || c.Obstacles }
func (c *Config) predicts() bool      { return c.Method != "rn" && c.Method != "rg" }

func (c *Config) facing() world.Facing {
	switch c.Heading {
	case "face":
		return world.AtTarget
	case "target":
		return world.AsTarget
	}
	return world.AlongMotion
}

func (c *Config) parts() (p parts, err error) {
	footprint, err := c.footprint()
	if err != nil {
		return p, err
	}
	zones, err := c.Zones.build(cmp.Or(c.Zones.Radius, footprint.Outer))
	if err != nil {
		return p, err
	}
	options, err := c.options()
	if err != nil {
		return p, err
	}
	var tether *objective.Tether
	if center := geom.Vector(c.Tether.Center); c.Tether.Mu1 > 0 {
		tether = &objective.Tether{Center: []float64{center.X, center.Y, center.Z}, Mu1: c.Tether.Mu1, Mu2: c.Tether.Mu2}
	}
	offset, turns := geom.Vector(c.Offset), c.OffsetFrame == offsetInTarget
	if c.Dims == 2 {
		offset.Z = 0
	}
	limits := actuation.Limits{Speed: min(c.VMax, robot.Boundless), Acceleration: min(c.AMax, robot.Boundless), TurnRate: min(c.WMax, robot.Boundless)}
	needsVelocity, driven := c.Method == "ntt" || c.Method == "gtt", c.baseLimits()

	p.target = target.Settings{
		Flat: c.Dims == 2, Stamps: c.Stamps, Timeout: timing.Seconds(c.Timeout), Lead: c.Lead, Order: options.Order,
		Predicts: c.predicts(), UsesVelocity: needsVelocity || c.Method == "hybrid", NeedsVelocity: needsVelocity,
		NeedsYaw: c.facing() == world.AsTarget || turns && len(c.Offset) > 0, Offset: offset, OffsetTurns: turns,
	}
	p.path = path.Settings{
		Flat: c.Dims == 2, Driven: c.driving() || c.Obstacles, Limits: limits,
		Speed: c.Path.Speed, Tolerance: c.Path.Tolerance, TurnRadius: driven.Model.TurnRadius(), FinalHeading: c.Path.FinalHeading,
	}
	p.waypoint = waypoint.Settings{
		Dims: c.Dims, Limits: limits, Options: options, Zones: zones, Margin: c.Zones.Margin, Tether: tether,
		Leash: c.Leash, Trailing: c.Lead + c.OdomTimeout,
	}
	p.driver = driverSettings{limits: driven, footprint: footprint, options: options}
	p.driver.behavior = behavior.Settings{
		Zones: zones, Tether: tether,
		Standoff: c.Standoff, TimeGap: c.TimeGap, TargetBraking: c.TargetBraking, Lead: c.Lead, Offset: offset, OffsetTurns: turns,
		KeepsTrail: c.Course == "trail", Heading: c.facing(), PathSpeed: c.Path.Speed, Tolerance: c.Path.Tolerance,
	}
	p.driver.people = guard.Assumptions{
		PeopleSpeed: c.PeopleSpeed, TargetBraking: c.TargetBraking, BlindCorners: c.BlindCorners,
		Distance: p.driver.behavior.Distance(), Beside: offset != r3.Vec{}, Flies: c.Dims == 3,
	}
	return p, nil
}

func (c *Config) options() (tracking.Options, error) {
	method, err := tracking.ParseMethod(c.Method)
	options := tracking.Options{Method: method, Steps: c.Steps, Gamma: c.Gamma}
	if c.Derivative != auto {
		options.Order = int(c.Derivative[0] - '0')
	}
	if c.Refine.Steps > 0 {
		options.Refine = tracking.Refinement{Corrector: tracking.Gradient, Steps: c.Refine.Steps}
		if c.Refine.With == "newton" {
			options.Refine.Corrector = tracking.Newton
		}
	}
	return options, err
}

// baseLimits returns those of the base, or of a waypoint as if it were one.
func (c *Config) baseLimits() robot.Limits {
	// No limit on an acceleration is planned as one that reaches full speed in this many seconds.
	const instant = 0.05
	bounded := func(limit, otherwise float64) float64 { return min(cmp.Or(limit, otherwise), robot.Boundless) }
	l := robot.Limits{
		Model: robot.Holonomic{Climbs: c.Dims == 3}, Speed: bounded(c.VMax, 0), TurnRate: bounded(c.WMax, 0),
		Acceleration: bounded(c.AMax, c.VMax/instant), TurnAcceleration: bounded(c.AlphaMax, c.WMax/instant), Jerk: bounded(c.JMax, math.Inf(1)),
	}
	if c.driving() {
		l.WheelTrack = c.WheelTrack
	}
	switch c.Drive {
	case driveDiff:
		l.Model = robot.Differential{Reverse: c.Reverse}
	case driveCar:
		l.Model = robot.Car{Differential: robot.Differential{Reverse: c.Reverse}, Radius: c.TurnRadius}
	}
	return l
}

// footprint returns the robot's outline, which is a point if no size was given.
func (c *Config) footprint() (geom.Footprint, error) {
	// mostCorners bounds the work for each obstacle, and largest keeps the map's window useful, in metres.
	const mostCorners, largest = 32, 10
	if len(c.Footprint) == 0 {
		if c.followsTrack() && c.driving() && !c.Obstacles && c.Zones.Radius == 0 {
			return geom.Footprint{}, errors.New("a drive keeps clear of what scans show, but the robot has no size: set robot_radius, or footprint as [[x, y], ...]")
		}
		if c.Obstacles && c.Zones.Radius == 0 {
			return geom.Footprint{}, errors.New("obstacles is set, but the robot has no size: set robot_radius, or footprint as [[x, y], ...]")
		}
		return geom.Circle(c.Zones.Radius), nil
	}
	if len(c.Footprint) > mostCorners {
		return geom.Footprint{}, fmt.Errorf("footprint has %d corners: use at most %d", len(c.Footprint), mostCorners)
	}
	corners := make([]geom.Vec, len(c.Footprint))
	for i, corner := range c.Footprint {
		if corners[i] = geom.Flat(geom.Vector(corner)); len(corner) != 2 || corners[i].Norm() > largest {
			return geom.Footprint{}, fmt.Errorf("footprint corner %d is %v: write [x, y] in metres, within %d m of the base", i+1, corner, largest)
		}
	}
	footprint, err := geom.Polygon(corners)
	if err != nil {
		return footprint, fmt.Errorf("footprint is unusable: %w", err)
	}
	return footprint, nil
}
