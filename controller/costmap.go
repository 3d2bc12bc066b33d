package controller

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/occupancy"
)

// costmap is the obstacles that the controller was told of. layer is nil until there are some.
type costmap struct {
	layer  *occupancy.Costmap
	points []geom.Vec
}

// SetObstacles replaces the obstacles that no scan needs to show, such as those of a costmap. Give points along their
// outlines, at most 5 cm apart, in the fixed frame. Those within 12 m of the center are kept, so call it again as the
// robot moves on. They add to the scans: from the first call on, the robot stands while it has none.
func (c *Controller) SetObstacles(center r3.Vec, points []r3.Vec) {
	m := &c.costmap
	if !geom.Flat(center).InRange() {
		return
	}
	if c.scans.heeded = true; m.layer == nil {
		m.layer = new(occupancy.Costmap)
	}
	m.points = m.points[:0]
	for _, point := range points {
		m.points = append(m.points, geom.Flat(point))
	}
	m.layer.Replace(geom.Flat(center), m.points)
}
