package bridge

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

const noDepthReason = "the detector sends (0, 0, 0) in a frame on the robot, which is taken for no depth and dropped: " +
	"check that the target is within the camera's range"

// ridesOnRobot reports whether a frame is that of a sensor on the robot: fixed to the base, or
// on a head that turns. A frame that tf moves about further off is a thing's that has been detected.
func (b *Bridge) ridesOnRobot(frame string) bool {
	const head = 0.5 // m from the base, seen from above
	if b.inFixedFrame(frame) {
		return false
	}
	chain, miss := b.tf.Newest(frame, b.base, math.MinInt64)
	onGround := chain.Top == b.fixed.name || isWorldFrame(chain.Top)
	return miss.Cause == tf.Found && !onGround && (chain.Static || portable.Hypot(chain.Translation.X, chain.Translation.Y) < head)
}

// lacksDepth reports whether a detection is at the very origin of the robot's own sensor, where nobody can be.
func (b *Bridge) lacksDepth(item *msgs.Detection) bool {
	if item.Pose.Position != (r3.Vec{}) || !b.ridesOnRobot(tf.Name(item.Header.Frame)) {
		return false
	}
	b.warnings.add("no depth", noDepthReason)
	return true
}

// A depthGate drops the samples in which a depth camera has measured the background instead of
// the target. They lie on the right line of sight, and always too far. There may be so many that
// the estimator's own gate would take them for noise.
type depthGate struct {
	// position is the last that passed, in the fixed frame, and speed how fast it receded.
	position r3.Vec
	stamp    timing.Time
	speed    float64
	// seen counts the samples since the target was chosen, and support says how well they bear position out.
	seen, support int
	// escape is the speed that the last dropped sample implies, and escapes counts those in a row that agree on it.
	escape  float64
	escapes int
	// flickers counts the times that the target was still there after a dropped sample.
	flickers int
}

// begin takes a sample that is known to be the target.
func (g *depthGate) begin(position r3.Vec, stamp timing.Time) {
	*g = depthGate{position: position, stamp: stamp, seen: g.seen + 1, support: 1, flickers: g.flickers}
}

// aside returns how far a point is from the line of sight to another. Both are relative to the sensor.
func aside(point, sight r3.Vec) float64 {
	if vec3.Dot(point, sight) <= 0 {
		return math.Inf(1)
	}
	return vec3.Norm(vec3.Cross(point, vec3.Unit(sight)))
}

// judge takes a sample and the sensor's position. It reports whether the sample is the
// background, or else whether the first samples were.
func (g *depthGate) judge(position, sensor r3.Vec, stamp timing.Time) (background, misled bool) {
	const (
		patience = 1.0 // s after which a target that stays further off is believed
		// A range is good to so many metres, plus this share of it.
		noise, relativeNoise = 0.2, 0.1
		// The target may change its speed by this many m/s, and cross the view at that many.
		surge, crossing = 1.0, 3.0
		// So many samples show a steady speed, and that many a target beyond doubt.
		steady, settled = 3, 6
	)
	dt, now, before := stamp.Sub(g.stamp).Seconds(), vec3.Sub(position, sensor), vec3.Sub(g.position, sensor)
	further, slack := vec3.Norm(now)-vec3.Norm(before), noise+float64(relativeNoise*vec3.Norm(before))
	g.seen++
	switch expected, gate := float64(g.speed*dt), slack+surge*dt; {
	case g.seen == 1 || dt <= 0 || aside(before, now) > slack+float64(crossing*dt):
		g.speed, g.support = 0, 0
	case further > max(expected, 0)+gate:
		// What really recedes fast does so steadily.
		if g.escapes++; math.Abs(further-float64(g.escape*dt)) > slack {
			g.escapes = 1
		}
		if g.escape = further / dt; g.escapes < steady && dt < patience {
			return true, false
		}
		g.speed, g.support = g.escape, 0
	case further < min(expected, 0)-gate:
		// Someone may be passing in between. If that goes on, it is the nearer one that is real.
		if g.support -= 2; g.support > 0 {
			return false, false
		}
		g.speed, g.support, misled = 0, 0, g.seen <= settled
	default:
		if g.speed += (further - expected) / (dt + patience/2); g.escapes > 0 {
			g.flickers++
		}
	}
	g.position, g.stamp, g.support, g.escapes = position, stamp, min(g.support+1, settled), 0
	return false, misled
}

func (b *Bridge) seenAt(s *sighting) timing.Time {
	if s.stamp == 0 || !b.trustsStamps() {
		return s.arrived
	}
	return s.stamp
}

// isBackground applies the gate to a sample of the robot's own sensor. A sample that repeats
// the one before shares its fate.
func (b *Bridge) isBackground(s *sighting, position, sensor r3.Vec, repeats bool) bool {
	const habit = 5 // flickers
	gate := &b.targets.depth
	switch {
	case !b.ridesOnRobot(s.frame) || b.targets.choice.markers.several || !(vec3.Norm2(position) <= math.MaxFloat64):
		return false
	case repeats:
		return gate.escapes > 0
	}
	background, misled := gate.judge(position, sensor, b.seenAt(s))
	if misled {
		b.controller.DropTarget()
	}
	if gate.flickers == habit {
		b.warnings.add("flicker", "the target's depth flickers to the background, and those samples are dropped: "+
			"have the detector take the depth from the middle of its box")
	}
	return background
}

// gateList applies the gate to the entry of a list that continues the target's line of sight,
// and returns its index, or -1.
func (b *Bridge) gateList(s *sighting, list *controller.Detections) (index int) {
	const shoulders = 0.3 // m
	gate, index, nearest := &b.targets.depth, -1, math.Inf(1)
	for i := 0; i < len(list.Items) && gate.seen > 0; i++ {
		position := list.Items[i].Position
		distance := vec3.Norm(vec3.Sub(position, gate.position))
		if distance < nearest && aside(vec3.Sub(gate.position, list.Origin), vec3.Sub(position, list.Origin)) < shoulders {
			index, nearest = i, distance
		}
	}
	if index >= 0 && b.isBackground(s, list.Items[index].Position, list.Origin, list.Repeats) {
		list.Items[index].Position.X = math.NaN()
	}
	return index
}
