// Package scan holds range scans sorted by bearing, and cuts them into segments. It compares
// each scan with earlier ones to find the hits that show motion.
//
// Units are metres, seconds and radians, in the fixed frame.
package scan

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// Bearings is how many directions a scan tells apart: 0.11° to 0.22° each.
	Bearings = 2048
	// RangeNoise is how far a hit may be from its surface.
	RangeNoise = 0.04 // m
	// relativeNoise is the share of its range by which a cheap scanner's hit may be further off.
	relativeNoise = 0.015
	// maxBeamStep is the angle between two beams beyond which nothing is known between them.
	maxBeamStep = 0.06 // rad
	// A beam shorter than minRange is invalid. maxRange is more than the grid's diagonal.
	minRange, maxRange = 0.005, 100.0 // m
)

// Beam is free up to End, where it met something if Hit is set.
type Beam struct {
	End geom.Vec
	Hit bool
}

// Sweep is a scan as it arrives, with the robot's pose at its time.
type Sweep struct {
	Time   timing.Time
	Origin geom.Vec
	// Height is the sensor's above the robot's base.
	Height    float64
	Beams     []Beam
	Robot     geom.Pose
	Footprint *geom.Footprint
}

// Ray is a beam of a Scan.
type Ray struct {
	x, y float32 // a unit direction
	// Range is how far the ray is free.
	Range   float32
	bearing uint16
	Hit     bool
	// Joined says that the next ray is near enough to tell what lies between them.
	Joined bool
}

// Direction returns the ray's unit vector.
func (r *Ray) Direction() geom.Vec { return geom.Vec{X: float64(r.x), Y: float64(r.y)} }

// End returns the offset from the scan's origin to the ray's end.
func (r *Ray) End() geom.Vec { return r.Direction().Scale(float64(r.Range)) }

// Scan is a sweep in anticlockwise order, which finds the rays beside a point in constant time.
type Scan struct {
	Time   timing.Time
	Origin geom.Vec
	// Layer is a bit that stands for the sensor's height.
	Layer uint8
	Body  Body

	mount, facing geom.Vec // the origin and the mean direction in the robot's frame, which tell sensors apart
	yawError      float64  // rad by which the whole scan may be turned
	count         int
	rays          [Bearings]Ray
	last          [Bearings]uint16 // the last ray at or before each bearing
}

// Body is the robot's outline in the fixed frame.
type Body struct {
	geom.Pose
	// Footprint may be nil.
	Footprint *geom.Footprint
	heading   geom.Vec
}

// Contains reports whether p is within a margin of the outline.
func (b *Body) Contains(p geom.Vec, margin float64) bool {
	offset := p.Sub(b.Position)
	if b.Footprint == nil || offset.Norm2() > geom.Square(b.Footprint.Outer+margin) {
		return false
	}
	gap, _ := b.Footprint.Gap(offset.Unturn(b.heading))
	return gap <= margin
}

// bearing numbers the directions anticlockwise, without trigonometry. The offset must not be zero.
func bearing(offset geom.Vec) int {
	quarters := 1 - offset.X/(math.Abs(offset.X)+math.Abs(offset.Y))
	if offset.Y < 0 {
		quarters = 4 - quarters
	}
	return int(quarters*(Bearings/4)) & (Bearings - 1)
}

// fill sorts a sweep by bearing. Of beams that share a bearing, the nearest hit counts.
func (s *Scan) fill(sweep *Sweep, layer uint8) {
	clear(s.rays[:])
	for _, beam := range sweep.Beams {
		offset := beam.End.Sub(sweep.Origin)
		length := offset.Norm()
		if !(length > minRange && length <= math.MaxFloat64) {
			continue
		}
		b := bearing(offset)
		next := Ray{x: float32(offset.X / length), y: float32(offset.Y / length), Range: maxRange, bearing: uint16(b)}
		if length < maxRange {
			next.Range, next.Hit = float32(length), beam.Hit
		}
		if old := &s.rays[b]; old.Range == 0 || next.Hit && !old.Hit || next.Hit == old.Hit && next.Range < old.Range {
			*old = next
		}
	}
	count, sum := 0, geom.Vec{}
	for b := range s.rays {
		if r := &s.rays[b]; r.Range > 0 {
			s.rays[count], sum = *r, sum.Add(r.Direction())
			count++
		}
		s.last[b] = uint16(count - 1)
	}
	if s.count = count; count == 0 {
		return
	}
	for b := range s.rays[0].bearing {
		s.last[b] = uint16(count - 1)
	}
	for i := range count {
		s.rays[i].Joined = count > 1 && s.rays[i].Direction().Dot(s.rays[s.after(i)].Direction()) > 1-maxBeamStep*maxBeamStep/2
	}
	heading := geom.Heading(sweep.Robot.Yaw)
	s.Time, s.Origin, s.Layer, s.Body = sweep.Time, sweep.Origin, layer, Body{sweep.Robot, sweep.Footprint, heading}
	s.mount, s.facing = sweep.Origin.Sub(sweep.Robot.Position).Unturn(heading), sum.Scale(1/float64(count)).Unturn(heading)
}

// Rays returns the rays in anticlockwise order. The caller must not change them.
func (s *Scan) Rays() []Ray { return s.rays[:s.count] }

func (s *Scan) after(i int) int {
	if i+1 == s.count {
		return 0
	}
	return i + 1
}

func (s *Scan) before(i int) int {
	if i == 0 {
		return s.count - 1
	}
	return i - 1
}

// Beside returns the indices of the rays to the right and to the left of an offset from the origin.
func (s *Scan) Beside(offset geom.Vec) (right, left int) {
	b := bearing(offset)
	right = int(s.last[b])
	if r := &s.rays[right]; int(r.bearing) == b && r.Direction().Cross(offset) < 0 {
		return s.before(right), right
	}
	return right, s.after(right)
}

// SeesThrough reports whether the beams pass p and everything within a margin of it.
// The margin is a length plus an angle as seen from the sensor.
func (s *Scan) SeesThrough(p geom.Vec, margin, angle float64) bool {
	const maxRays = 48 // on each side: enough for the margin at arm's length
	offset := p.Sub(s.Origin)
	distance := offset.Norm()
	if !(distance > margin) {
		return false
	}
	right, left := s.Beside(offset)
	beyond, aside := float32(distance+max(margin, RangeNoise+float64(relativeNoise*distance))), margin+float64(angle*distance)
	for range maxRays {
		r, l := &s.rays[right], &s.rays[left]
		if r.Range < beyond || l.Range < beyond || !r.Joined || !s.rays[s.before(left)].Joined {
			return false
		}
		moreRight, moreLeft := r.Direction().Cross(offset) < aside, offset.Cross(l.Direction()) < aside
		if !moreRight && !moreLeft {
			break
		}
		if moreRight {
			right = s.before(right)
		}
		if moreLeft {
			left = s.after(left)
		}
	}
	return true
}

// hits reports whether a beam ends at p.
func (s *Scan) hits(p geom.Vec) bool {
	offset := p.Sub(s.Origin)
	distance := offset.Norm()
	if !(distance > 0 && distance < maxRange) {
		return false
	}
	ends := func(r *Ray) bool {
		return r.Hit && r.End().Sub(offset).Norm2() < geom.Square(RangeNoise+float64(relativeNoise*distance))
	}
	right, left := s.Beside(offset)
	return ends(&s.rays[right]) || ends(&s.rays[left])
}

// YawTolerance returns the angle by which the scan may be misaligned with one that was taken at
// another yaw. It grows with the turn between them, because wheels slip and stamps are inexact.
func (s *Scan) YawTolerance(yaw float64) float64 {
	const atRest, slip = 0.005, 0.08 // rad, and rad for each rad turned
	return atRest + s.yawError + float64(slip*math.Abs(geom.Wrap(s.Body.Yaw-yaw)))
}
