package bridge

import (
	"slices"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/frames"
	"github.com/wayahead-robotics/wayahead/internal/msgs"
)

// repeat is the last sighting, to know it when it is sent again under a new stamp.
type repeat struct {
	frame string
	items []msgs.Detection
	// changes says that the sender has sent something else before. One that never does means
	// a point that goes with its frame.
	changes bool
	// sample is what came of it, if sampled is set.
	sample  controller.Sample
	sampled bool
}

// observeRepeat reports whether a sighting only repeats the last, and if so hands on the very
// same position, by which the controller knows it. Through a newer transform of a camera's
// frame, it would seem to have moved with the robot.
func (b *Bridge) observeRepeat(s *sighting, chain frames.Chain) bool {
	r := &b.targets.repeat
	same := s.frame == r.frame && slices.EqualFunc(s.items, r.items, func(a, b msgs.Detection) bool {
		return a.Pose == b.Pose && a.ID == b.ID
	})
	if !same {
		r.changes = s.frame == r.frame && len(r.items) > 0
		r.frame, r.items, r.sampled = s.frame, append(r.items[:0], s.items...), false
	}
	onRobot := !chain.Static && !isWorldFrame(s.frame)
	if !same || !r.sampled || !r.changes || !onRobot && !s.isList() {
		return false
	}
	b.targets.choice.lock.Pause(b.takenAt(s))
	r.sample.Stamp, r.sample.Received = s.stamp, b.now
	b.handSample(r.sample)
	return true
}
