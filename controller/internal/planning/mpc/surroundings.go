package mpc

import (
	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/obstacles"
)

// Surroundings are what the robot must keep clear of.
type Surroundings struct {
	Footprint *geom.Footprint
	// Map is nil without scans.
	Map *obstacles.Map
	// Movers are as of the start.
	Movers []obstacles.Disc
	// Zones are those within the plan's reach. They are grown by the robot's radius.
	Zones actuation.Zones

	// Person is the target as of the start, if it is to be kept clear of.
	Person    Person
	HasPerson bool
	// Cornered asks for more room than usual.
	Cornered bool

	points []geom.Vec
	store  [usualPoints]geom.Vec
}

// usualPoints is how many standing points are near without an allocation: 100 m of wall.
const usualPoints = 2048

// near returns the standing points within a radius. The list holds until the next call.
func (s *Surroundings) near(center geom.Vec, radius float64) []geom.Vec {
	if s.points == nil {
		s.points = s.store[:0]
	}
	s.points = s.Map.Around(s.points[:0], center, radius)
	return s.points
}

func (s *Surroundings) empty() bool {
	return s.Map == nil && !s.HasPerson && len(s.Movers)+len(s.Zones.KeepOuts)+len(s.Zones.Walls) == 0
}

// Person is the followed target, as a hazard.
type Person struct {
	Position, Velocity geom.Vec
	// Contact is the distance between centres at which the robot touches them, and Caution
	// what it keeps besides while they seem to be stopping.
	Contact, Caution float64
	// Braking is how hard they may have been braking since they were seen, Unseen seconds
	// before the start. At 0 they keep their velocity.
	Braking, Unseen float64
	// Avoided says that the plan should steer round them. Straight behind them it only brakes.
	Avoided bool
}

// swept returns a point's offset from the robot when they are nearest, within a step of
// the robot's that ends at the given offset.
func swept(offset, step geom.Vec) geom.Vec {
	return offset.Along(step, offset.Foot(geom.Vec{}, step.Scale(-1)))
}
