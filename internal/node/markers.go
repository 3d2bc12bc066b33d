package node

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

const (
	markersPeriod = 100 * time.Millisecond
	// markerLifetime clears what is no longer drawn: a lost target, a deleted zone, a dead node.
	markerLifetime = time.Second
	// thickness is that of lines, points and discs, in metres.
	thickness = 0.04
)

var (
	targetColor     = msgs.Color{R: 1, G: 0.6, B: 0.1, A: 1}
	predictionColor = msgs.Color{R: 0.2, G: 0.85, B: 0.4, A: 0.8}
	optimumColor    = msgs.Color{R: 0.3, G: 0.65, B: 1, A: 0.4}
	keepOutColor    = msgs.Color{R: 0.9, G: 0.2, B: 0.2, A: 0.5}
	planColor       = msgs.Color{R: 0.3, G: 0.65, B: 1, A: 1}
	obstacleColor   = msgs.Color{R: 0.9, G: 0.9, B: 0.9, A: 1}
	moverColor      = msgs.Color{R: 0.8, G: 0.4, B: 0.9, A: 0.8}
	personColor     = msgs.Color{R: 0.6, G: 0.6, B: 0.6, A: 0.6}
	guardColor      = msgs.Color{R: 1, G: 0.25, B: 0.1, A: 0.9}
	fenceColor      = msgs.Color{R: 0.9, G: 0.2, B: 0.2, A: 1}
)

func (n *node) publishMarkers() {
	publisher := n.ros.Advertise("~markers", msgs.MarkerArrayType, transport.PublishOptions{Queue: 1})
	var view controller.View
	n.everyIf(markersPeriod, func() bool { return publisher.Subscribers() > 0 }, func(s snapshot) {
		// RViz can place nothing that has no frame.
		if s.Frame != "" && n.onLoop(func() { n.loop.bridge.View(&view) }) == nil {
			publisher.Publish(n.ros.Encoding().Encode(&msgs.MarkerArray{Markers: drawMarkers(s, &view)}))
		}
	})
}

func drawMarkers(s snapshot, view *controller.View) []msgs.Marker {
	markers := append(zoneMarkers(s.Config.Zones), viewMarkers(view)...)
	if s.Output.HasTarget {
		// They often coincide, so each is larger and fainter than the one before.
		markers = append(markers,
			sphere("target", s.Output.Newest, 0.12, targetColor),
			sphere("prediction", s.Output.Predicted, 0.18, predictionColor),
			sphere("optimum", s.Output.Optimum, 0.26, optimumColor),
		)
	}
	// A braking may be over between two drawings, so it is shown for a while.
	if verdict := s.Stats.LastVerdict; verdict.Cause != "" && s.Now.Sub(s.Stats.GuardedAt) < 2*markersPeriod {
		label := sphere("guard", r3.Add(verdict.Position, r3.Vec{Z: 0.4}), 0.15, guardColor)
		label.ID, label.Shape, label.Text = 1, markerText, verdict.String()
		markers = append(markers, sphere("guard", verdict.Position, 0.2, guardColor), label)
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

func disc(namespace string, id int, center r3.Vec, radius float64, color msgs.Color) msgs.Marker {
	return msgs.Marker{
		Namespace: namespace, ID: int32(id), Shape: msgs.MarkerCylinder, Color: color,
		Pose: msgs.Pose{Position: center}, Scale: r3.Vec{X: 2 * radius, Y: 2 * radius, Z: thickness},
	}
}

// More shapes of a Marker.
const (
	markerLineList int32 = 5
	markerPoints   int32 = 8
	markerText     int32 = 9
)

// viewMarkers draws the plan and the obstacles. A mover's line ends where it will be in a second.
func viewMarkers(view *controller.View) (markers []msgs.Marker) {
	draw := func(namespace string, shape int32, points []r3.Vec, color msgs.Color) {
		marker := msgs.Marker{Namespace: namespace, Shape: shape, Points: points, Color: color, Scale: r3.Vec{X: thickness}}
		if shape == markerPoints {
			marker.Scale.Y = thickness
		}
		// RViz complains of a list that makes no line or point.
		if len(points) > 1 || len(points) == 1 && shape == markerPoints {
			markers = append(markers, marker)
		}
	}
	draw("plan", msgs.MarkerLineStrip, view.Plan, planColor)
	draw("obstacles", markerPoints, view.Obstacles, obstacleColor)
	var courses []r3.Vec
	for i, mover := range view.Movers {
		markers = append(markers, disc("movers", i+1, mover.Position, mover.Radius, moverColor))
		courses = append(courses, mover.Position, r3.Add(mover.Position, mover.Velocity))
	}
	draw("movers", markerLineList, courses, moverColor)
	for i, person := range view.People {
		// A column of about a body's width and a leg's height, which is easy to click on.
		const radius, height = 0.2, 0.8
		color := personColor
		if person.Followed {
			color = targetColor
		}
		column := disc("people", i, r3.Add(person.Position, r3.Vec{Z: height / 2}), radius, color)
		column.Scale.Z = height
		markers = append(markers, column)
	}
	return markers
}

// zoneMarkers draws zones as they are set: the robot's outline keeps to them, not its center.
func zoneMarkers(zones controller.ZonesConfig) (markers []msgs.Marker) {
	for i, circle := range zones.KeepOut {
		markers = append(markers, disc("keep_out", i, r3.Vec{X: circle[0], Y: circle[1]}, circle[2], keepOutColor))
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
