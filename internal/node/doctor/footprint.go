package doctor

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

// isFootprint tells the robot's outline from other polygons, such as a collision monitor's zones.
func isFootprint(name string, kind *msgs.Type) bool {
	return kind == msgs.PolygonStampedType && containsAny(name, "footprint")
}

// chooseFootprint takes the robot's outline from a costmap that publishes it, unless its size was given.
func (r *Report) chooseFootprint(encoding msgs.Encoding) {
	p := &r.plan
	if p.base == nil || p.config.Zones.Radius > 0 || len(p.config.Footprint) > 0 {
		return
	}
	for _, m := range slices.Backward(r.heard) {
		var polygon msgs.PolygonStamped
		if m.kind != msgs.PolygonStampedType || encoding.Decode(&polygon, m.data) != nil {
			continue
		}
		config := p.config
		if config.Footprint = r.inBase(&polygon); config.Footprint != nil && config.Validate() == nil {
			p.config = config
			p.set("footprint", strings.ReplaceAll(fmt.Sprint(config.Footprint), " ", ","))
			p.notes = append(p.notes, fmt.Sprintf("footprint is that of %s, with any padding that it has.", m.from.name))
			return
		}
	}
}

// inBase returns the corners to the millimetre, or nil. A costmap publishes them where the robot stands in its map.
func (r *Report) inBase(polygon *msgs.PolygonStamped) (corners [][]float64) {
	bases := []string{"base_link", "base_footprint"}
	if odometry := r.plan.inputs[bridge.Odom]; odometry != nil {
		bases = append(bases, odometry.child)
	}
	for _, base := range bases {
		chain, miss := r.tree.At(polygon.Header.Frame, cmp.Or(r.plan.config.BaseFrame, base), polygon.Header.Stamp)
		if miss.Cause != tf.Found {
			continue
		}
		round := func(metres float64) float64 { return math.Round(1000*metres)/1000 + 0 } // the sum makes 0 of −0
		for _, point := range polygon.Points {
			corner := chain.Apply(r3.Vec{X: float64(point.X), Y: float64(point.Y)})
			corners = append(corners, []float64{round(corner.X), round(corner.Y)})
		}
		break
	}
	return corners
}
