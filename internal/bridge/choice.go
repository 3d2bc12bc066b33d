package bridge

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/lock"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

// choice is the state of picking the target out of lists.
type choice struct {
	lock       lock.Lock
	candidates []lock.Candidate
	markers    markerRounds
	// kind is the type of the last list, if there has been one. matched says that it had
	// something that target_id allows.
	kind    *msgs.Type
	matched bool
	// delay is how old the last list was when it arrived, and found is when the target last did.
	delay time.Duration
	found timing.Time
}

func (c *choice) release() {
	c.lock.Release()
	c.markers, c.kind = markerRounds{}, nil
}

// lostAt reports whether a target was chosen, and has been missing for too long.
func (c *choice) lostAt(now timing.Time) bool {
	return c.lock.State() != lock.Open && now.Sub(c.found) > c.lock.Patience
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
func (m *markerRounds) admit(c *lock.Candidate) {
	const step = 0.2 // m that it may have moved since
	m.best = min(m.best, c.Rank)
	switch {
	case m.count > 1 && !m.several:
		c.Name, c.Rank = "the only marker", 0
	case m.count == 1 || c.Rank > m.bestBefore+step:
		c.Rank = math.Inf(1)
	}
}

// shortlist returns the entries of a list that could be the target.
func (b *Bridge) shortlist(s *sighting) []msgs.Detection {
	c, id := &b.targets.choice, b.config.TargetID
	items := slices.DeleteFunc(s.items, func(item msgs.Detection) bool {
		q := item.Pose.Orientation
		return quat.IsNaN(q) || quat.IsInf(q) || id != "" && !hasID(&item, id) && !hasClass(&item, id)
	})
	c.matched = len(items) > 0 || c.matched && s.kind == msgs.MarkerType && c.kind == s.kind
	c.kind, c.lock.Patience = s.kind, timing.Seconds(b.config.Timeout)
	if len(items) == 0 && s.kind != msgs.MarkerType {
		b.targets.repeat.found = false
		c.lock.Observe(lock.List{Stamp: s.arrived.Add(-c.delay)})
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

// choose returns which entry of a list is the target.
func (b *Bridge) choose(s *sighting, chain tf.Chain, repeats bool) (index int, found bool) {
	c := &b.targets.choice
	if repeats {
		c.found = s.arrived
		c.lock.Pause(b.takenAt(s))
		return b.targets.repeat.index, true
	}
	list := lock.List{Stamp: b.takenAt(s), Candidates: c.candidates[:0]}
	c.delay = s.arrived.Sub(list.Stamp)
	// A marker that is a list of points has no ids, and is a whole list.
	alone := s.kind == msgs.MarkerType && s.items[0].ID != ""
	if alone {
		list.Continues = c.markers.take(&s.items[0], s.arrived)
	}
	for i := range s.items {
		item := &s.items[i]
		own, placed := b.locateItem(item, s, chain)
		candidate := lock.Candidate{Position: b.followed(own.Apply(item.Pose.Position)), Noise: b.noise(item, own)}
		candidate.Rank = b.rank(candidate.Position, chain)
		// The ids of markers and detections are often no more than places in the list, so
		// they are believed only where target_id vouches for them.
		switch id := b.config.TargetID; {
		case !placed:
			candidate.Position.X = math.NaN()
		case id != "" && hasID(item, id):
			candidate.Name, candidate.Rank = id, min(candidate.Rank, math.MaxFloat64)
		case s.kind == msgs.AprilTagDetectionArrayType:
			candidate.Name = item.ID
		case alone:
			c.markers.admit(&candidate)
		}
		list.Candidates = append(list.Candidates, candidate)
	}
	c.candidates = list.Candidates
	if index, found = c.lock.Observe(list); found {
		c.found = s.arrived
	}
	return index, found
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
		offset := r3.Sub(position, b.followed(b.robot.pose.Translation))
		if r3.Dot(offset, b.robot.pose.Rotate(r3.Vec{X: 1})) >= 0 {
			return r3.Norm(offset)
		}
	case !b.awaitsOdometry():
		return r3.Norm(r3.Sub(position, b.followed(list.Translation)))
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

// takenAt returns when a sighting was made, as well as can be told.
func (b *Bridge) takenAt(s *sighting) timing.Time {
	if s.stamp == 0 || !b.trustsStamps() || s.arrived.Sub(s.stamp).Abs() > timing.Seconds(b.config.Timeout) {
		return s.arrived
	}
	return s.stamp
}

// choiceReason says why lists give no target, if that is what is in the way.
func (b *Bridge) choiceReason() string {
	c, id := &b.targets.choice, b.config.TargetID
	switch state := c.lock.State(); {
	case c.kind == nil:
		return ""
	case id != "" && c.kind == msgs.PoseArrayType:
		return fmt.Sprintf("target_id is %q, but a PoseArray has no ids: unset it to follow the nearest in front", id)
	case id != "" && !c.matched:
		return fmt.Sprintf("nothing on target has the target_id %q", id)
	case state == lock.Open:
		return "no target yet: the lists on target show nothing in front of the robot"
	case c.lostAt(b.now) && !c.lock.Named():
		return "the target is lost, and no other is taken for it: call ~reset to follow the nearest in front"
	case state == lock.Searching && !c.lostAt(b.now):
		return "the target is missing from the lists, or too close to another to be told apart: braking"
	}
	return ""
}
