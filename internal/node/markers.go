package node

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros1"
)

const (
	markersPeriod = 100 * time.Millisecond
	// markerLifetime clears what is no longer drawn: a lost target, a deleted zone, a dead node.
	markerLifetime = time.Second
)

var (
	targetColor     = msgs.Color{R: 1, G: 0.6, B: 0.1, A: 1}
	predictionColor = msgs.Color{R: 0.2, G: 0.85, B: 0.4, A: 0.8}
	optimumColor    = msgs.Color{R: 0.3, G: 0.65, B: 1, A: 0.4}
	keepOutColor    = msgs.Color{R: 0.9, G: 0.2, B: 0.2, A: 0.5}
	fenceColor      = msgs.Color{R: 0.9, G: 0.2, B: 0.2, A: 1}
)

func (n *node) publishMarkers() {
	publisher := n.ros.Advertise("~markers", ros1.Type(*msgs.MarkerArrayType), ros1.PublishOptions{Queue: 1})
	n.every(markersPeriod, func(s snapshot) {
		// RViz can place nothing that has no frame.
		if publisher.Subscribers() > 0 && s.Frame != "" {
			publisher.Publish(msgs.Encode(&msgs.MarkerArray{Markers: drawMarkers(s)}))
		}
	})
}

func drawMarkers(s snapshot) []msgs.Marker {
	markers := zoneMarkers(s.Config.Zones)
	if s.Output.HasTarget {
		// They often coincide, so each is larger and fainter than the one before.
		markers = append(markers,
			sphere("target", s.Output.Newest, 0.12, targetColor),
			sphere("prediction", s.Output.Predicted, 0.18, predictionColor),
			sphere("optimum", s.Output.Optimum, 0.26, optimumColor),
		)
	}
	for i := range markers {
		// The stamp stays zero, which lets RViz use its newest transform.
		m := &markers[i]
		m.Header.Frame, m.Action, m.Lifetime, m.Pose.Orientation = s.Frame, msgs.MarkerAdd, markerLifetime, msgs.Yaw(0)
	}
	return markers
}

func sphere(namespace string, center r3.Vec, diameter float64, color msgs.Color) msgs.Marker {
	return msgs.Marker{
		Namespace: namespace, Shape: msgs.MarkerSphere, Color: color,
		Pose: msgs.Pose{Position: center}, Scale: r3.Vec{X: diameter, Y: diameter, Z: diameter},
	}
}

// zoneMarkers draws zones as they are set: the robot's outline keeps to them, not its center.
func zoneMarkers(zones controller.ZonesConfig) (markers []msgs.Marker) {
	const thickness = 0.04 // m
	for i, circle := range zones.KeepOut {
		diameter := 2 * circle[2]
		markers = append(markers, msgs.Marker{
			Namespace: "keep_out", ID: int32(i), Shape: msgs.MarkerCylinder, Color: keepOutColor,
			Pose: msgs.Pose{Position: r3.Vec{X: circle[0], Y: circle[1]}}, Scale: r3.Vec{X: diameter, Y: diameter, Z: thickness},
		})
	}
	if len(zones.Fence) == 0 {
		return markers
	}
	fence := msgs.Marker{Namespace: "fence", Shape: msgs.MarkerLineStrip, Color: fenceColor, Scale: r3.Vec{X: thickness}}
	for i := range len(zones.Fence) + 1 {
		corner := zones.Fence[i%len(zones.Fence)]
		fence.Points = append(fence.Points, r3.Vec{X: corner[0], Y: corner[1]})
	}
	return append(markers, fence)
}
