package scan

import (
	"math"
	"math/bits"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// mostSensors, mostHits and mostCorners bound the memory. The nearest hits and corners are kept.
	mostSensors, mostHits, mostCorners = 8, 128, 16
	// hitSpacing thins the hits out. It is less than a leg is wide.
	hitSpacing = 0.05 // m
	// A person can hide behind something of hidingWidth, if there is hidingDepth of room there.
	hidingWidth, hidingDepth = 0.4, 0.5 // m
)

// Newest holds what each sensor's last scan showed beyond the occupancy grid. The guard reads it.
type Newest struct {
	sights [mostSensors]Sight
	count  int
}

// Sight is that of one sensor.
type Sight struct {
	Time timing.Time
	// Period is the time since the sensor's scan before, in seconds.
	Period float64
	Origin geom.Vec
	View   View
	// Hits are those that marked no cell, because they are on something that moves.
	Hits    []geom.Vec
	Corners []Corner

	mount, facing geom.Vec
	layer         uint8
	hits          [mostHits]geom.Vec
	corners       [mostCorners]Corner
}

// Corner is the edge of an obstacle that may hide a person.
type Corner struct {
	At geom.Vec
	// Open is the unit vector, across the line of sight, that points away from the obstacle.
	Open geom.Vec
}

// View is a set of directions in the robot's frame, with a bit for each sector.
type View uint64

func sector(direction geom.Vec) View { return 1 << (bearing(direction) * 64 / Bearings) }

// Contains reports whether a direction, which must not be zero, is in view.
func (v View) Contains(direction geom.Vec) bool { return v&sector(direction) != 0 }

// closed fills the gaps of up to two sectors, 11° at least, such as a robot's own posts leave.
func (v View) closed() View {
	turned := func(v View, by int) View { return View(bits.RotateLeft64(uint64(v), by)) }
	v |= turned(v, 1) | turned(v, -1)
	return v & turned(v, 1) & turned(v, -1)
}

// Reset forgets all sensors.
func (n *Newest) Reset() { n.count = 0 }

// Sights returns one for each sensor, however old it is.
func (n *Newest) Sights() []Sight { return n.sights[:n.count] }

// Update takes a scan, once it is known which of its hits are tracked.
func (n *Newest) Update(s *Scan, g *Segmentation) {
	sight := n.slotFor(s)
	sight.Period = math.Abs(s.Time.Sub(sight.Time).Seconds())
	sight.Time, sight.Origin, sight.mount, sight.facing, sight.layer = s.Time, s.Origin, s.mount, s.facing, s.Layer
	sight.View, sight.Hits, sight.Corners = 0, sight.hits[:0], sight.corners[:0]
	for i := range s.count {
		sight.View |= sector(s.rays[i].Direction().Unturn(s.Body.heading))
	}
	sight.View = sight.View.closed()

	last := s.Origin
	for i := range g.Hits {
		h := &g.Hits[i]
		segment := &g.Segments[h.Segment]
		if h.Tracked && segment.Hits > 1 && h.At.Distance(last) > hitSpacing {
			sight.Hits, last = keepNearest(sight.Hits, h.At, func(p geom.Vec) float64 { return p.Distance(s.Origin) }), h.At
		}
		if !h.Tracked && (h.At == segment.First || h.At == segment.Last) {
			sight.addCorner(s, h, segment)
		}
	}
}

// addCorner keeps a segment's end if the next ray passes well beyond it.
func (v *Sight) addCorner(s *Scan, h *Hit, segment *Segment) {
	ray := &s.rays[h.ray]
	next, joined, open, continues := s.after(h.ray), ray.Joined, ray.Direction().Left(), segment.occluded[0]
	if h.At != segment.Last {
		next, open, continues = s.before(h.ray), open.Scale(-1), segment.occluded[1]
		joined = s.rays[next].Joined
	}
	wide := segment.First.Distance(segment.Last) > hidingWidth || continues && segment.Hits > 1
	if wide && joined && s.rays[next].Range > ray.Range+hidingDepth {
		v.Corners = keepNearest(v.Corners, Corner{h.At, open}, func(c Corner) float64 { return c.At.Distance(s.Origin) })
	}
}

// keepNearest appends to a list or, once that is full, replaces its furthest entry.
func keepNearest[T any](list []T, entry T, distance func(T) float64) []T {
	if len(list) < cap(list) {
		return append(list, entry)
	}
	furthest, most := -1, distance(entry)
	for i := range list {
		if d := distance(list[i]); d > most {
			furthest, most = i, d
		}
	}
	if furthest >= 0 {
		list[furthest] = entry
	}
	return list
}

// slotFor returns the sight of a scan's sensor. A new sensor gets a free one, or else the oldest.
func (n *Newest) slotFor(s *Scan) *Sight {
	// The mean direction of a sensor's beams shifts by less than this as some fall silent.
	const sameMount, sameFacing = 0.1, 0.5
	oldest := &n.sights[0]
	for i := range n.count {
		sight := &n.sights[i]
		if sight.layer == s.Layer && sight.mount.Distance(s.mount) < sameMount && sight.facing.Distance(s.facing) < sameFacing {
			return sight
		}
		if sight.Time < oldest.Time {
			oldest = sight
		}
	}
	if n.count == mostSensors {
		return oldest
	}
	n.count++
	return &n.sights[n.count-1]
}
