package occupancy

import "github.com/wayahead-robotics/wayahead/controller/internal/geom"

// A Costmap is a layer of obstacles that somebody else has mapped, such as keep-out zones. No scan clears them, and
// they do not age.
type Costmap struct{ window }

// Replace forgets the layer's points, and takes those that are within its window round a center.
func (c *Costmap) Replace(center geom.Vec, points []geom.Vec) {
	c.clear()
	c.centerOn(center)
	for _, p := range points {
		if x, y, within := c.locate(p); within {
			i := c.index(x, y)
			c.occupied[i>>6] |= 1 << (i & 63)
			c.blend(x, y, p, 1)
		}
	}
}

// Overlay makes a layer's points count as occupied, or none if it is nil.
func (g *Grid) Overlay(costmap *Costmap) { g.costmap = costmap }
