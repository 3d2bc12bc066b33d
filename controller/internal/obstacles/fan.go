package obstacles

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// bearings is how many directions a fan tells apart: 0.11° to 0.22° each.
	bearings = 2048
	// widestStep is the angle between two beams beyond which nothing is known between them.
	widestStep = 0.06 // rad
	// farNoise is the share of its range by which a cheap scanner's hit may be further off.
	farNoise = 0.015
	// longestRay is more than the window's diagonal.
	longestRay = 100.0 // m
)

// ray is a beam within a fan.
type ray struct {
	x, y, reach float32 // a unit direction, and how far it is free
	bearing     uint16
	hit         bool
	joined      bool // the next ray is near enough to tell what lies between
}

func (r *ray) direction() geom.Vec { return geom.Vec{X: float64(r.x), Y: float64(r.y)} }
func (r *ray) end() geom.Vec       { return r.direction().Scale(float64(r.reach)) }

// fan is a sweep in anticlockwise order, in which the rays about a point are found at once.
type fan struct {
	time          timing.Time
	origin        geom.Vec
	yaw           float64  // the robot's
	mount, facing geom.Vec // the origin and the mean direction in the robot's frame, to tell sensors apart
	swing         float64  // the angle by which it may be off
	level         uint8
	count         int
	rays          [bearings]ray
	last          [bearings]uint16 // the last ray at or before each bearing
}

// bearing numbers the directions anticlockwise, without trigonometry. The offset must not be zero.
func bearing(offset geom.Vec) int {
	quarters := 1 - offset.X/(math.Abs(offset.X)+math.Abs(offset.Y))
	if offset.Y < 0 {
		quarters = 4 - quarters
	}
	return int(quarters*(bearings/4)) & (bearings - 1)
}

// fill sorts a sweep by bearing. Of beams that share one, the nearest hit counts.
func (f *fan) fill(s *Sweep, heading geom.Vec, level uint8) {
	const shortest = 0.005 // m: a shorter beam is an invalid one
	clear(f.rays[:])
	for _, beam := range s.Beams {
		offset := beam.End.Sub(s.Origin)
		length := offset.Norm()
		if !(length > shortest && length <= math.MaxFloat64) {
			continue
		}
		b := bearing(offset)
		next := ray{x: float32(offset.X / length), y: float32(offset.Y / length), reach: longestRay, bearing: uint16(b)}
		if length < longestRay {
			next.reach, next.hit = float32(length), beam.Hit
		}
		if old := &f.rays[b]; old.reach == 0 || next.hit && !old.hit || next.hit == old.hit && next.reach < old.reach {
			*old = next
		}
	}
	count, sum := 0, geom.Vec{}
	for b := range f.rays {
		if r := &f.rays[b]; r.reach > 0 {
			f.rays[count], sum = *r, sum.Add(r.direction())
			count++
		}
		f.last[b] = uint16(count - 1)
	}
	if f.count = count; count == 0 {
		return
	}
	for b := range f.rays[0].bearing {
		f.last[b] = uint16(count - 1)
	}
	for i := range count {
		f.rays[i].joined = count > 1 && f.rays[i].direction().Dot(f.rays[f.after(i)].direction()) > 1-widestStep*widestStep/2
	}
	f.time, f.origin, f.yaw, f.level = s.Time, s.Origin, s.Robot.Yaw, level
	f.mount, f.facing = s.Origin.Sub(s.Robot.Position).Unturn(heading), sum.Scale(1/float64(count)).Unturn(heading)
}

func (f *fan) after(i int) int {
	if i+1 == f.count {
		return 0
	}
	return i + 1
}

func (f *fan) before(i int) int {
	if i == 0 {
		return f.count - 1
	}
	return i - 1
}

// about returns the rays to the right and to the left of an offset from the origin.
func (f *fan) about(offset geom.Vec) (right, left int) {
	b := bearing(offset)
	right = int(f.last[b])
	if r := &f.rays[right]; int(r.bearing) == b && r.direction().Cross(offset) < 0 {
		return f.before(right), right
	}
	return right, f.after(right)
}

// seesThrough reports whether the beams pass p and all that is within some slack of it.
// The slack is a length, and an angle as seen from the sensor.
func (f *fan) seesThrough(p geom.Vec, slack, angle float64) bool {
	const mostRays = 48 // on each side: enough for the slack at arm's length
	offset := p.Sub(f.origin)
	distance := offset.Norm()
	if !(distance > slack) {
		return false
	}
	right, left := f.about(offset)
	beyond, aside := float32(distance+max(slack, rangeNoise+farNoise*distance)), slack+angle*distance
	for range mostRays {
		r, l := &f.rays[right], &f.rays[left]
		if r.reach < beyond || l.reach < beyond || !r.joined || !f.rays[f.before(left)].joined {
			return false
		}
		moreRight, moreLeft := r.direction().Cross(offset) < aside, offset.Cross(l.direction()) < aside
		if !moreRight && !moreLeft {
			break
		}
		if moreRight {
			right = f.before(right)
		}
		if moreLeft {
			left = f.after(left)
		}
	}
	return true
}

// shows reports whether a beam ends at p.
func (f *fan) shows(p geom.Vec) bool {
	offset := p.Sub(f.origin)
	distance := offset.Norm()
	if !(distance > 0 && distance < longestRay) {
		return false
	}
	ends := func(r *ray) bool {
		return r.hit && r.end().Sub(offset).Norm2() < square(rangeNoise+farNoise*distance)
	}
	right, left := f.about(offset)
	return ends(&f.rays[right]) || ends(&f.rays[left])
}

// unlike measures how unlikely it is that two fans are one sensor's.
func (f *fan) unlike(other *fan) float64 {
	return f.mount.Distance(other.mount) + f.facing.Distance(other.facing)
}

// history keeps the last second or so of fans.
type history struct {
	fans   [32]fan
	newest int
}

func (h *history) clear() {
	for i := range h.fans {
		h.fans[i].count = 0
	}
}

// next returns the fan to fill. The newest is used again if it adds little to the others.
func (h *history) next() *fan {
	const (
		apart = 0.08 // s
		alike = 0.2
	)
	f := &h.fans[h.newest]
	if twin := h.aged(f, 0); f.count > 0 && (twin == nil || f.time.Sub(twin.time).Seconds() >= apart || f.unlike(twin) > alike) {
		h.newest = (h.newest + 1) % len(h.fans)
	}
	return &h.fans[h.newest]
}

// aged returns the fan of the same level that is most nearly that much older than f,
// and from the same sensor, or nil.
func (h *history) aged(f *fan, age float64) *fan {
	const oldest = 1.5 // s
	var best *fan
	least := math.Inf(1)
	for i := range h.fans {
		other := &h.fans[i]
		if older := f.time.Sub(other.time).Seconds(); other.count > 0 && other.level == f.level && older > 0 && older < oldest {
			if misfit := math.Abs(older-age) + 2*f.unlike(other); misfit < least {
				best, least = other, misfit
			}
		}
	}
	return best
}
