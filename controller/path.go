package controller

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Follow takes a path, which comes before any target until its end. A new path takes
// over where the robot is, and the same path sent again changes nothing. An empty
// path ends the present one, and so does an unusable one, which is also an error.
//
// Stamps that increase along the path are its schedule. They are times on the tick
// clock, unless they begin at zero, are all past or are on another clock: then they
// count from when the path is begun. Without a schedule the path is followed as fast
// as path.speed and the limits allow.
func (c *Controller) Follow(points []PathPoint, received timing.Time) error {
	received = c.arrive(received)
	if len(points) == 0 {
		c.endPath()
		return nil
	}
	c.path.points = c.path.points[:0]
	for _, point := range points {
		c.path.points = append(c.path.points, path.Point(point))
	}
	running := c.path.Running()
	changed, err := c.path.Follow(c.path.points, received)
	switch {
	case err != nil:
		c.endPath()
		return err
	case !changed:
		return nil
	case c.driver == nil:
		c.path.Ready()
	case running:
		c.driver.behavior.Replan()
	default:
		c.driver.abandon()
	}
	c.stats.Paths++
	c.stats.Blockage, c.clock.news = "", true
	return nil
}

// PlacePath says where the frame of paths lies in the fixed frame, from now on: a point
// p is at rotation.Rotate(p) + translation. Progress is kept, so a path in a map can
// move with each correction of the odometry. A placement that is not finite is ignored.
func (c *Controller) PlacePath(rotation r3.Rotation, translation r3.Vec) {
	const roughlyUnit = 1e-3
	size := math.Sqrt(float64(rotation.Real*rotation.Real) + float64(rotation.Imag*rotation.Imag) + float64(rotation.Jmag*rotation.Jmag) + float64(rotation.Kmag*rotation.Kmag))
	if geom.Usable(translation) && math.Abs(size-1) < roughlyUnit {
		c.path.Place(rotation, translation)
	}
}

// endPath drops the path. Only a sample that comes after this sets the robot going again.
func (c *Controller) endPath() {
	if c.path.Running() {
		c.target.Suspend()
		c.clock.news = true
	}
	c.path.Withdraw()
}
