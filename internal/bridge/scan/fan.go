package scan

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

const (
	// sectorCount makes sectors of about half a degree.
	sectorCount = 720
	// thickness is how far behind a sector's nearest point, in metres, others are the same thing.
	thickness = 0.1
	// recall is how far away, in metres, a thing that has sunk out of view is still reported.
	recall = 3
)

// A fan reduces rays in all directions to one beam for each sector of bearings: to the
// nearest thing in the way, or else as far as the sector was seen to be free.
//
// A low thing sinks out of a camera's view as the robot comes near, and the rays that then
// pass over it do not show that it has gone. So the fan goes on reporting it until some
// ray is low enough to tell.
type fan struct {
	sectors [sectorCount]sector
	inWay   []obstruction
	// known holds the top of each sector's nearest thing, as of the last sweep.
	known []r3.Vec
	// slices holds the sensor's pose in equal parts of the sweep's time. There are so many
	// that a robot which turns at 2 rad/s turns by 0.1° in each, at 10 sweeps a second.
	slices [128]basis
}

// A sector's positions are relative to the sensor, and its ranges are level distances from it.
type sector struct {
	seen bool
	// lowest and highest are the rays' slopes.
	lowest, highest float64

	free      r3.Vec
	freeRange float64

	hit      bool
	nearest  r3.Vec
	hitRange float64
	// top is the height of the nearest thing, and support how many points it has.
	top     float64
	support int
}

// obstruction is a point that is in the way.
type obstruction struct {
	sector           int32
	distance, height float32
}

// sectorOf numbers bearings counter-clockwise, by the way round a diamond, which is
// far cheaper than round a circle.
func sectorOf(offset r3.Vec) int {
	quarters := 1 - offset.X/(math.Abs(offset.X)+math.Abs(offset.Y))
	if offset.Y < 0 {
		quarters = 4 - quarters
	}
	return min(int(quarters*(sectorCount/4)), sectorCount-1)
}

// A basis is a pose in the form that is quickest to apply, relative to the sweep's origin.
type basis struct{ shift, x, y, z r3.Vec }

func newBasis(pose tf.Transform, origin r3.Vec) basis {
	return basis{vec3.Sub(pose.Translation, origin), pose.Rotate(r3.Vec{X: 1}), pose.Rotate(r3.Vec{Y: 1}), pose.Rotate(r3.Vec{Z: 1})}
}

func (b *basis) apply(v r3.Vec) r3.Vec {
	return vec3.Add(vec3.Add(b.shift, vec3.Scale(v.X, b.x)), vec3.Add(vec3.Scale(v.Y, b.y), vec3.Scale(v.Z, b.z)))
}

func levelRange(offset r3.Vec) float64 {
	return math.Sqrt(float64(offset.X*offset.X) + float64(offset.Y*offset.Y))
}

// reduce appends the sweep's beams to beams.
func (f *fan) reduce(beams []controller.Beam, s *Sweep, p *Placement) []controller.Beam {
	clear(f.sectors[:])
	f.inWay = f.inWay[:0]
	own := p.height(p.Origin)
	f.slices[0] = newBasis(p.First, p.Origin)
	var start, slicesPerSecond float64
	if !s.planar && s.Duration != 0 {
		start, slicesPerSecond = s.Start.Seconds(), float64(len(f.slices))/s.Duration.Seconds()
		for i := range f.slices {
			f.slices[i] = newBasis(tf.Interpolate(p.First, p.Last, (float64(i)+0.5)/float64(len(f.slices))), p.Origin)
		}
	}
	for i := range s.rays {
		switch r := &s.rays[i]; {
		case !r.informs():
		case s.planar:
			f.add(vec3.Sub(s.poseAt(float64(i), p.First, p.Last).Apply(r.end()), p.Origin), r.hit(), own, p)
		default:
			slice := min(max(int((float64(r.time)-start)*slicesPerSecond), 0), len(f.slices)-1)
			f.add(f.slices[slice].apply(r.end()), r.hit(), own, p)
		}
	}
	for _, point := range f.inWay {
		if in := &f.sectors[point.sector]; float64(point.distance) <= in.hitRange+thickness {
			in.top, in.support = max(in.top, float64(point.height)), in.support+1
		}
	}
	f.keepSunken(own, p, s.planar)
	return f.appendBeams(beams, p.Origin)
}

// add takes a ray from a sensor at the height own.
func (f *fan) add(offset r3.Vec, hit bool, own float64, p *Placement) {
	distance := levelRange(offset)
	if !(distance > 2*nothing && distance <= 2*farthest) {
		return
	}
	index, rise := sectorOf(offset), vec3.Dot(p.Up, offset)
	in, slope := &f.sectors[index], rise/distance
	switch {
	case !in.seen:
		in.seen, in.lowest, in.highest, in.top = true, slope, slope, math.Inf(-1)
	case slope < in.lowest:
		in.lowest = slope
	case slope > in.highest:
		in.highest = slope
	}
	share := 1.0 // of the ray, that says something of the robot's way
	switch height := own + rise; {
	case height > p.High && own >= p.High, height < p.Low && !hit && own <= p.Low:
		return
	case height > p.High:
		share = (p.High - own) / rise
	case height < p.Low && !hit:
		share = (p.Low - own) / rise // No echo from where the floor should be is no proof of a floor.
	case height >= p.Low && hit:
		f.inWay = append(f.inWay, obstruction{int32(index), float32(distance), float32(height)})
		if !in.hit || distance < in.hitRange {
			in.hit, in.nearest, in.hitRange = true, offset, distance
		}
		return
	}
	if share*distance > in.freeRange {
		in.free, in.freeRange = vec3.Scale(share, offset), share*distance
	}
}

// keepSunken puts back what the last sweep showed and this one cannot, and notes what this one shows.
func (f *fan) keepSunken(own float64, p *Placement, planar bool) {
	// Fewer points than this in a cloud may be speckle, which must not be kept for ever.
	solid := 3
	if planar {
		solid = 1
	}
	for _, top := range f.known {
		offset := vec3.Sub(top, p.Origin)
		distance := levelRange(offset)
		if !(distance > nothing && distance <= recall) {
			continue
		}
		in, rise := &f.sectors[sectorOf(offset)], vec3.Dot(p.Up, offset)
		if in.passesOver(distance, rise) && (!in.hit || distance < in.hitRange) {
			in.hit, in.nearest, in.hitRange, in.top, in.support = true, offset, distance, own+rise, solid
		}
	}
	f.known = f.known[:0]
	for i := range f.sectors {
		if in := &f.sectors[i]; in.hit && in.support >= solid {
			raise := in.top - own - vec3.Dot(p.Up, in.nearest)
			f.known = append(f.known, vec3.Add(p.Origin, vec3.Add(in.nearest, vec3.Scale(raise, p.Up))))
		}
	}
}

// passesOver reports whether a sector that looks down has no ray that is low enough to meet
// a thing, given its top's distance from the sensor and its height above it.
func (in *sector) passesOver(distance, rise float64) bool {
	// So much of a thing, in metres, must be in view for the rays to be sure to meet it. A
	// fan of rays that is thinner than that can be held only to its own noise.
	const grazing, noise = 0.03, 0.002
	margin := min(grazing, (in.highest-in.lowest)*distance/2) - noise
	return in.seen && in.lowest < -steepest && rise < float64(in.lowest*distance)+margin
}

// appendBeams goes round from the end of the widest gap, which is behind a camera.
func (f *fan) appendBeams(beams []controller.Beam, origin r3.Vec) []controller.Beam {
	start, widest, gap := 0, 0, 0
	for i := range 2 * sectorCount {
		if !f.sectors[i%sectorCount].seen {
			gap++
			continue
		}
		if gap > widest {
			start, widest = i, gap
		}
		gap = 0
	}
	for i := start; i < start+sectorCount; i++ {
		switch in := &f.sectors[i%sectorCount]; {
		case in.hit:
			beams = append(beams, controller.Beam{End: vec3.Add(origin, in.nearest), Hit: true})
		case in.freeRange > 0:
			beams = append(beams, controller.Beam{End: vec3.Add(origin, in.free)})
		}
	}
	return beams
}
