package controller

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/track"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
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
	// Gone: it has been missing for longer than the time-out. Nobody else is taken for it.
	Gone
	// Confused: it has met someone else so closely that either may be it. The robot stands
	// until a detector or [Controller.Select] says which.
	Confused
)

// ObserveDetections takes a detector's list, in place of Observe. It tracks everybody in the
// lists, and stays with one of them until DropTarget. It returns the target's index in the list
// and what became of that sample, or -1 if the target is missing or cannot be told from another.
// With target_from set to both, the lists feed the same tracks as the scans.
func (c *Controller) ObserveDetections(list Detections) (index int, rejection Rejection) {
	p := &c.people
	list.Received = c.arrive(list.Received)
	switch {
	case c.config.TargetFrom == fromScan:
		c.Reject(NotUsed)
		return -1, NotUsed
	case list.Repeats && p.index >= 0 && p.index < len(list.Items):
		c.perception.tracker.Repeat(c.takenAt(&list))
	default:
		p.index = c.findTarget(&list)
	}
	if p.index < 0 {
		return -1, Accepted
	}
	if c.config.TargetFrom == fromBoth {
		c.followTrack()
		return p.index, Accepted
	}
	p.found = list.Received
	item := &list.Items[p.index]
	return p.index, c.Observe(Sample{Stamp: list.Stamp, Received: list.Received, Position: item.Position, Yaw: item.Yaw, HasYaw: item.HasYaw, Noise: item.Noise})
}

func (c *Controller) findTarget(list *Detections) (index int) {
	p, tracker := &c.people, &c.perception.tracker
	p.entries = p.entries[:0]
	for i := range list.Items {
		item := &list.Items[i]
		entry := track.Entry{Position: c.flatten(item.Position), Noise: item.Noise, Name: item.ID, Rank: c.rank(item, list.Origin)}
		if item.Wanted && item.ID != "" && tracker.Fuse {
			p.lock.Name(tracker, item.ID)
		}
		p.entries = append(p.entries, entry)
	}
	index = p.lock.ObserveList(tracker, track.List{Stamp: c.takenAt(list), Entries: p.entries, Continues: list.Continues})
	p.begun = p.begun || p.lock.ID() != 0
	return index
}

// observeWho takes a sample that only says which track is the target.
func (c *Controller) observeWho(sample Sample) Rejection {
	list := Detections{Stamp: sample.Stamp, Received: sample.Received}
	rejection := Accepted
	switch age := sample.Received.Sub(sample.Stamp); {
	case !geom.Usable(sample.Position):
		rejection = NotFinite
	case c.config.Stamps != stampsReceive && sample.Stamp != 0 && age > timing.Seconds(c.config.Timeout) && age <= target.OtherClock:
		rejection = Stale
	default:
		c.people.sample[0] = Detection{Position: sample.Position, Noise: sample.Noise, ID: "the target", Wanted: true}
		list.Items = c.people.sample[:]
		c.findTarget(&list)
		c.followTrack()
	}
	c.Reject(rejection)
	return rejection
}

// rank orders detections for the first choice: by distance, and +Inf for one that may not be chosen.
func (c *Controller) rank(item *Detection, origin r3.Vec) float64 {
	rank := math.Inf(1)
	switch position := c.flatten(item.Position); {
	case item.Unwanted:
		return rank
	case c.awaitsPlace():
		if apart := geom.Flat(position).Distance(geom.Flat(geom.Vector(c.config.TargetNear))); apart < pointingError {
			rank = apart
		}
	case c.robot.known:
		if offset := vec3.Sub(position, c.robot.Position); geom.Flat(offset).Dot(geom.Heading(c.robot.Yaw)) >= 0 {
			rank = vec3.Norm(offset)
		}
	case !c.config.needsOdometry():
		rank = vec3.Norm(vec3.Sub(position, c.flatten(origin)))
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
	return min(list.Stamp, list.Received)
}
