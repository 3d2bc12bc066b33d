package controller

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/identity"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Detections is everybody whom a detector saw at one time, in the fixed frame.
type Detections struct {
	// Stamp and Received are as in a [Sample].
	Stamp, Received timing.Time
	// Origin is the sensor's position. Without odometry, the first target is the one nearest to it.
	Origin r3.Vec
	// Items may be empty. The caller may reuse the slice.
	Items []Detection
	// Continues says that this is a further part of the list before. Repeats says that it is
	// the list before, sent again under a new stamp.
	Continues, Repeats bool
}

// Detection is one entry of [Detections].
type Detection struct {
	// Position, Yaw, HasYaw and Noise are as in a [Sample].
	Position r3.Vec
	Yaw      float64
	HasYaw   bool
	Noise    float64
	// ID, unless it is empty, says beyond doubt who this is, as a tag's number does.
	ID string
	// The first target is the nearest in front of the robot. One that is Wanted may also be
	// behind it, and one that is Unwanted is never chosen.
	Wanted, Unwanted bool
}

// Identity says how sure the controller is which of several people is the target.
type Identity uint8

// The identities. Later releases may add more.
const (
	// NobodyChosen: no target has been chosen yet, or there is nothing to choose from.
	NobodyChosen Identity = iota
	// Identified: the target is in view.
	Identified
	// Uncertain: it is missing, or cannot be told from another.
	Uncertain
	// Gone: it has been missing for longer than the time-out. Only its ID brings it back.
	Gone
)

// lists is the state of choosing the target from lists of detections.
type lists struct {
	lock       identity.Lock
	candidates []identity.Candidate
	// index is the target's in the last list, or -1. found is when a list last had it.
	index int
	found timing.Time
}

func (l *lists) release() {
	l.lock.Release()
	l.index = -1
}

func (l *lists) identity(now timing.Time) Identity {
	switch state := l.lock.State(); {
	case state == identity.Open:
		return NobodyChosen
	case state == identity.Lost || now.Sub(l.found) > l.lock.Patience:
		return Gone
	case state == identity.Searching:
		return Uncertain
	}
	return Identified
}

// ObserveDetections takes a detector's list, in place of Observe. It tracks everybody in the
// lists, and stays with one of them until DropTarget. It returns the target's index in the list
// and what became of that sample, or -1 if the target is missing or cannot be told from another.
func (c *Controller) ObserveDetections(list Detections) (index int, rejection Rejection) {
	l := &c.lists
	list.Received = c.arrive(list.Received)
	l.lock.Patience = timing.Seconds(c.config.Timeout)
	if list.Repeats && l.index >= 0 && l.index < len(list.Items) {
		l.lock.Pause(c.takenAt(&list))
	} else {
		l.index = c.findTarget(&list)
	}
	if l.index < 0 {
		return -1, Accepted
	}
	l.found = list.Received
	item := &list.Items[l.index]
	return l.index, c.Observe(Sample{Stamp: list.Stamp, Received: list.Received, Position: item.Position, Yaw: item.Yaw, HasYaw: item.HasYaw, Noise: item.Noise})
}

func (c *Controller) findTarget(list *Detections) (index int) {
	l := &c.lists
	l.candidates = l.candidates[:0]
	for i := range list.Items {
		item := &list.Items[i]
		l.candidates = append(l.candidates, identity.Candidate{
			Position: c.flatten(item.Position), Noise: item.Noise, Name: item.ID, Rank: c.rank(item, list.Origin),
		})
	}
	if index, found := l.lock.Observe(identity.List{Stamp: c.takenAt(list), Candidates: l.candidates, Continues: list.Continues}); found {
		return index
	}
	return -1
}

// rank orders detections for the first choice: by distance, and +Inf for one that may not be chosen.
func (c *Controller) rank(item *Detection, origin r3.Vec) float64 {
	rank := math.Inf(1)
	switch position := c.flatten(item.Position); {
	case item.Unwanted:
		return rank
	case c.robot.known:
		if offset := r3.Sub(position, c.robot.Position); geom.Flat(offset).Dot(geom.Heading(c.robot.Yaw)) >= 0 {
			rank = r3.Norm(offset)
		}
	case !c.config.needsOdometry():
		rank = r3.Norm(r3.Sub(position, c.flatten(origin)))
	}
	if item.Wanted {
		return min(rank, math.MaxFloat64)
	}
	return rank
}

// flatten drops z where heights are not followed.
func (c *Controller) flatten(v r3.Vec) r3.Vec {
	if c.config.Dims == 2 {
		v.Z = 0
	}
	return v
}

// takenAt returns when a list was made, as well as can be told.
func (c *Controller) takenAt(list *Detections) timing.Time {
	trusted := c.config.Stamps == stampsHeader || c.config.Stamps == auto && !c.target.StampsTooCoarse()
	if list.Stamp == 0 || !trusted || list.Received.Sub(list.Stamp).Abs() > timing.Seconds(c.config.Timeout) {
		return list.Received
	}
	return list.Stamp
}
