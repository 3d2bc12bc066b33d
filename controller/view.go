package controller

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// View is what the controller sees and intends, for drawing. All is in the fixed frame.
type View struct {
	// Plan is where a driven robot means to be over the next seconds.
	Plan []r3.Vec
	// Obstacles are the remembered points that stand still.
	Obstacles []r3.Vec
	Movers    []Mover
	// People are those of [Controller.People].
	People []Person
}

// Mover is an obstacle that moves, as a disc.
type Mover struct {
	Position, Velocity r3.Vec
	Radius             float64
}

// View overwrites dst with the view as of the last tick, and reuses its slices.
func (c *Controller) View(dst *View) {
	dst.People = c.People(dst.People[:0])
	if dst.Plan, dst.Obstacles, dst.Movers = dst.Plan[:0], dst.Obstacles[:0], dst.Movers[:0]; c.driver == nil {
		return
	}
	up := c.waypoint.Height()
	here := vec3.Add(c.waypoint.Position, r3.Vec{Z: up})
	if planner := c.driver.planner; planner.Running() {
		for _, knot := range planner.Plan() {
			dst.Plan = append(dst.Plan, knot.Position.At(knot.Height+up))
		}
	}
	if c.perception.grid == nil {
		return
	}
	const radius = 12 // m
	c.work.points, c.work.movers = c.perception.grid.Around(c.work.points[:0], geom.Flat(here), radius), c.perception.movers(c.work.movers[:0], c.clock.now)
	for _, point := range c.work.points {
		dst.Obstacles = append(dst.Obstacles, point.At(here.Z))
	}
	for _, disc := range c.work.movers {
		dst.Movers = append(dst.Movers, Mover{disc.Center.At(here.Z), disc.Velocity.At(0), disc.Radius})
	}
}
