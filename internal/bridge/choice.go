package bridge

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

// choice is the state of handing lists to the controller, which picks the target.
type choice struct {
	items   []controller.Detection
	markers markerRounds
	// kind is the type of the last list, if there has been one. matched says that it had
	// something that target_id allows, and named that the target has an id.
	kind           *msgs.Type
	matched, named bool
	// delay is how old the last list was when it arrived. An empty one has no stamp of its own.
	delay time.Duration
}

func (c *choice) release() { c.markers, c.kind, c.named = markerRounds{}, nil, false }

// targetGone reports whether a target was chosen, and has been missing for too long.
func (b *Bridge) targetGone() bool {
	// Without inputs or ticks, the controller's clock may be behind ours.
	stats := b.controller.Stats()
	return stats.Identity == controller.Gone ||
		stats.Identity != controller.NobodyChosen && stats.SampleStamp != 0 && b.now.Sub(stats.SampleStamp)-b.targets.choice.delay > timing.Seconds(b.config.Timeout)
}

// markerRounds puts together the lists of a detector that sends each Marker by itself.
type markerRounds struct {
	count int
	began timing.Time
	// first is the first marker, and several says that there has been another.
	first   msgs.Detection
	several bool
	// best is the lowest rank of this round, and bestBefore of the one before.
	best, bestBefore float64
}

// take notes a marker, and reports whether it belongs to the same list as the one before.
func (m *markerRounds) take(marker *msgs.Detection, arrived timing.Time) (continues bool) {
	const burst = 20 * time.Millisecond
	if m.count == 0 {
		m.first, m.best = *marker, math.Inf(1)
	}
	m.several = m.several || marker.ID != m.first.ID || marker.Class != m.first.Class
	if continues = m.count > 0 && arrived.Sub(m.began) < burst; !continues {
		m.count, m.began, m.best, m.bestBefore = m.count+1, arrived, math.Inf(1), m.best
	}
	return continues
}

// admit lets a marker be chosen only when a whole list has shown which is nearest. A topic
// with only one marker is a target like any other, wherever that is.
func (m *markerRounds) admit(d *controller.Detection, rank float64) {
	const step = 0.2 // m that it may have moved since
	m.best = min(m.best, rank)
	switch {
	case m.count > 1 && !m.several:
		d.ID, d.Wanted, d.Unwanted = "the only marker", true, false
	case m.count == 1 || rank > m.bestBefore+step:
		d.Unwanted = true
	}
}

// shortlist returns the entries of a list that could be the target.
func (b *Bridge) shortlist(s *sighting) []msgs.Detection {
	c, id := &b.targets.choice, b.config.TargetID
	items := slices.DeleteFunc(s.items, func(item msgs.Detection) bool {
		q := item.Pose.Orientation
		return quat.IsNaN(q) || quat.IsInf(q) || b.lacksDepth(&item) || id != "" && !hasID(&item, id) && !hasClass(&item, id)
	})
	c.matched = len(items) > 0 || c.matched && s.kind == msgs.MarkerType && c.kind == s.kind
	c.kind = s.kind
	if len(items) == 0 && s.kind != msgs.MarkerType {
		b.targets.repeat.found = false
		b.controller.ObserveDetections(controller.Detections{Stamp: s.arrived.Add(-c.delay), Received: b.now})
	}
	return items
}

// hasID reports whether target_id names this very thing: by its id, by one of a bundle's,
// or as namespace/id.
func hasID(item *msgs.Detection, id string) bool {
	if rest, ok := strings.CutPrefix(id, item.Class); ok && len(rest) > 1 && rest[0] == '/' && rest[1:] == item.ID {
		return true
	}
	for own := range strings.SplitSeq(item.ID, ",") {
		if own == id {
			return true
		}
	}
	return false
}

// hasClass reports whether target_id names its kind. Where there are ids, a number is one.
func hasClass(item *msgs.Detection, id string) bool {
	return item.Class == id && (item.ID == "" || strings.Trim(id, "0123456789") != "")
}

// observeList hands the controller a list whose first entry's frame has the pose that chain gives.
func (b *Bridge) observeList(s *sighting, chain tf.Chain, repeats bool) {
	c, last := &b.targets.choice, &b.targets.repeat
	list := controller.Detections{Stamp: s.stamp, Received: b.now, Origin: chain.Translation, Items: c.items[:0], Repeats: repeats}
	if c.delay = s.arrived.Sub(s.stamp); c.delay.Abs() > timing.Seconds(b.config.Timeout) {
		c.delay = 0
	}
	// A marker that is a list of points has no ids, and is a whole list.
	alone := s.kind == msgs.MarkerType && s.items[0].ID != "" && !repeats
	if alone {
		list.Continues = c.markers.take(&s.items[0], s.arrived)
	}
	for i := range s.items {
		list.Items = append(list.Items, b.detection(&s.items[i], s, chain, alone))
	}
	if c.items = list.Items; repeats && !isWorldFrame(s.frame) {
		list.Items[last.index].Position = last.position
	}
	gated := b.gateList(s, &list)
	index, rejection := b.controller.ObserveDetections(list)
	if index < 0 {
		return
	}
	d := &list.Items[index]
	if index != gated {
		b.targets.depth.begin(d.Position, b.seenAt(s))
	}
	last.index, last.position, last.found, c.named = index, d.Position, true, d.ID != "" || repeats && c.named
	b.report(controller.Sample{Stamp: s.stamp, Received: b.now, Position: d.Position, Yaw: d.Yaw, HasYaw: d.HasYaw, Noise: d.Noise}, rejection)
}

// detection brings an entry of a list into the fixed frame. alone says that it is a marker that came by itself.
func (b *Bridge) detection(item *msgs.Detection, s *sighting, first tf.Chain, alone bool) controller.Detection {
	chain, placed := b.locateItem(item, s, first)
	rotation, oriented := tf.Unit(item.Pose.Orientation)
	pose := chain.Compose(tf.Transform{Translation: item.Pose.Position, Rotation: rotation})
	rank := b.rank(b.followed(pose.Translation), first)
	d := controller.Detection{Position: pose.Translation, Noise: b.noise(item, chain), Unwanted: math.IsInf(rank, 1)}
	if oriented {
		d.Yaw, d.HasYaw = pose.Yaw(), true
	}
	// The ids of markers and detections are often no more than places in the list, so
	// they are believed only where target_id vouches for them.
	switch id := b.config.TargetID; {
	case !placed:
		d.Position.X = math.NaN()
	case id != "" && hasID(item, id):
		d.ID, d.Wanted, d.Unwanted = id, true, false
	case s.kind == msgs.AprilTagDetectionArrayType:
		d.ID = item.ID
	case alone:
		b.targets.choice.markers.admit(&d, rank)
	}
	return d
}

// locateItem returns the pose of an entry's frame, given that of the list's first.
func (b *Bridge) locateItem(item *msgs.Detection, s *sighting, first tf.Chain) (tf.Chain, bool) {
	frame := tf.Name(item.Header.Frame)
	if frame == s.frame {
		return first, true
	}
	chain, miss, _ := b.locate(frame, item.Header.Stamp)
	return chain, miss.Cause == tf.Found
}

// rank is a position's distance from the robot, or +Inf if it is not in front. Without
// odometry, it is the distance from the frame of the list, which is usually the sensor's.
func (b *Bridge) rank(position r3.Vec, list tf.Chain) float64 {
	switch {
	case b.robot.known:
		offset := vec3.Sub(position, b.followed(b.robot.pose.Translation))
		if vec3.Dot(offset, b.robot.pose.Rotate(r3.Vec{X: 1})) >= 0 {
			return vec3.Norm(offset)
		}
	case !b.awaitsOdometry():
		return vec3.Norm(vec3.Sub(position, b.followed(list.Translation)))
	}
	return math.Inf(1)
}

// followed drops z where that is left alone.
func (b *Bridge) followed(v r3.Vec) r3.Vec {
	if b.config.Dims == 2 {
		v.Z = 0
	}
	return v
}

// choiceReason says why lists give no target, if that is what is in the way.
func (b *Bridge) choiceReason() string {
	c, id := &b.targets.choice, b.config.TargetID
	switch identity := b.controller.Stats().Identity; {
	case c.kind == nil:
		return ""
	case id != "" && c.kind == msgs.PoseArrayType:
		return fmt.Sprintf("target_id is %q, but a PoseArray has no ids: unset it to follow the nearest in front", id)
	case id != "" && !c.matched:
		return fmt.Sprintf("nothing on target has the target_id %q", id)
	case identity == controller.NobodyChosen:
		return "no target yet: the lists on target show nothing in front of the robot"
	case b.targetGone() && !c.named:
		return "the target is lost, and no other is taken for it: call ~reset to follow the nearest in front"
	case identity == controller.Uncertain:
		return "the target is missing from the lists, or too close to another to be told apart: braking"
	}
	return ""
}
