package scan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

// A Placement says where a sweep was taken, in the fixed frame.
type Placement struct {
	// First and Last are the poses of the sweep's frame at its first beam and at its last.
	First, Last tf.Transform
	// Origin is the sensor's position.
	Origin r3.Vec
	// Floor is a point of the floor, and Up its unit normal.
	Floor, Up r3.Vec
	// Low and High are the heights above it between which things are in the robot's way.
	Low, High float64
	// Mount is the pose of the sweep's frame in the robot's base.
	Mount tf.Transform
}

func (p *Placement) height(point r3.Vec) float64 { return vec3.Dot(p.Up, vec3.Sub(point, p.Floor)) }

// A Leveller makes beams of one sensor's sweeps. The zero value is ready to use.
type Leveller struct {
	beams   []controller.Beam
	sectors *fan // only for a sensor that is not level
}

const (
	// steepest is the tilt, in radians, up to which a laser counts as level.
	steepest = 5 * math.Pi / 180
	// A laser sees what is within slack of its own height, in metres, however low that is.
	slack = 0.03
)

// sliceHeight reports whether a cloud is one level slice, as when it is made of a laser's
// scan, and how high that is.
func (s *Sweep) sliceHeight(p *Placement) (height float64, flat bool) {
	const thin = 1e-3 // m
	if s.planar || len(s.rays) == 0 || math.Abs(vec3.Dot(p.Up, p.First.Rotate(r3.Vec{Z: 1}))) < portable.Cos(steepest) {
		return 0, false
	}
	flat = !slices.ContainsFunc(s.rays, func(r ray) bool { return math.Abs(float64(r.z-s.rays[0].z)) > thin })
	return p.height(p.First.Apply(s.rays[0].end())), flat
}

// LiesInFloor reports whether a cloud is a slice at the very floor. No camera sees one that
// flat, so it is probably a laser's scan that has lost its height, and shows nothing.
func (s *Sweep) LiesInFloor(p Placement) bool {
	height, flat := s.sliceHeight(&p)
	return flat && height <= slack && height < p.Low
}

// Level returns a sweep's beams, counter-clockwise. They are good until the next call.
func (l *Leveller) Level(s *Sweep, p Placement) []controller.Beam {
	if l.beams = l.beams[:0]; len(s.rays) == 0 {
		return l.beams
	}
	if height, flat := s.sliceHeight(&p); flat && height > slack {
		p.Low = min(p.Low, height-slack)
	}
	if s.planar {
		own := p.height(p.Origin)
		p.Low, p.High = min(p.Low, own-slack), max(p.High, own+slack)
		if upright := vec3.Dot(p.Up, p.First.Rotate(r3.Vec{Z: 1})); math.Abs(upright) >= portable.Cos(steepest) {
			l.levelLaser(s, &p, upright < 0)
			return l.beams
		}
	}
	if l.sectors == nil {
		l.sectors = new(fan)
	}
	l.beams = l.sectors.reduce(l.beams, s, &p)
	return l.beams
}

// Forget drops what the sensor can no longer see, as when the fixed frame has changed.
func (l *Leveller) Forget() {
	if l.sectors != nil {
		l.sectors.known = l.sectors.known[:0]
	}
}

func (l *Leveller) levelLaser(s *Sweep, p *Placement, upsideDown bool) {
	own := p.height(p.Origin)
	for i, r := range s.rays {
		if !r.informs() {
			continue
		}
		pose := s.poseAt(float64(i), p.First, p.Last)
		beam := controller.Beam{End: pose.Apply(r.end()), Hit: r.hit()}
		if height := p.height(beam.End); height < p.Low || height > p.High {
			share := (min(max(height, p.Low), p.High) - own) / (height - own)
			beam = controller.Beam{End: pose.Apply(vec3.Scale(share, r.end()))}
		}
		l.beams = append(l.beams, beam)
	}
	if clockwise := s.step < 0; clockwise != upsideDown {
		slices.Reverse(l.beams)
	}
}
