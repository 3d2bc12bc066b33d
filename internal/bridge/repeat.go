package bridge

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// repeat is the last sighting, to know it when it is sent again under a new stamp.
type repeat struct {
	frame string
	items []msgs.Detection
	// changes says that the sender has sent something else before. One that never does means
	// a point that goes with its frame.
	changes bool
	// index is that of its target, and position where that was placed, if found is set.
	index    int
	position r3.Vec
	found    bool
}

// note takes a sighting, and reports whether it only repeats one that showed the target.
func (r *repeat) note(s *sighting) bool {
	same := s.frame == r.frame && slices.EqualFunc(s.items, r.items, func(a, b msgs.Detection) bool {
		return a.Pose == b.Pose && a.ID == b.ID
	})
	if !same {
		r.changes = s.frame == r.frame && len(r.items) > 0
		r.frame, r.items, r.found = s.frame, append(r.items[:0], s.items...), false
	}
	return r.found
}
