// Package scan turns what lasers and depth cameras send into the level fan of beams that
// the controller takes.
//
// A [Sweep] is read from a message and can wait for its transform. A [Leveller] then
// places it: it takes out the robot's motion during the sweep, the floor and what is
// overhead, and orders the beams counter-clockwise. A beam never claims more free space
// than the sensor saw. Work and memory are bounded whatever the message's size, and once
// their buffers have grown neither allocates.
package scan

import (
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// MaxRanges is the size of the largest LaserScan that is read.
	MaxRanges = 32768
	// MaxBeams is the most beams that come of a sweep.
	MaxBeams = 2048

	// farthest is the range, in metres, beyond which nothing matters to a follower.
	farthest = 100
	// slowestSweep is the longest that a sweep is believed to take. Some drivers put the
	// time of a whole one into time_increment.
	slowestSweep = time.Second
)

var (
	errTooManyRanges = fmt.Errorf("it has more than %d ranges", MaxRanges)
	errAngles        = errors.New("angle_min, angle_max and angle_increment do not fit the number of ranges")
	errLimits        = errors.New("range_min and range_max leave no range")
	errNoBeam        = errors.New("it has no valid beam")
)

// A Sweep is a copy of what matters in a LaserScan or a PointCloud2, in its own frame.
type Sweep struct {
	Header msgs.Header
	// Duration is from the first beam to the last. Drivers that reverse their beams make it negative.
	Duration time.Duration

	planar bool
	rays   []ray
}

// ray is free up to its end. One that ends at a distance of [nothing] has only a direction.
type ray struct {
	x, y, z float32
	hit     bool
}

// nothing is the length, in metres, of a beam that claims nothing. It keeps its place
// among the others, so that the space between its neighbours is not taken to be seen.
const nothing = 1e-3

func (r ray) end() r3.Vec { return r3.Vec{X: float64(r.x), Y: float64(r.y), Z: float64(r.z)} }

// ReadLaser makes s the sweep of a laser, or says why the message is of no use.
func (s *Sweep) ReadLaser(m *msgs.LaserScan) error {
	s.Header, s.Duration, s.planar, s.rays = m.Header, 0, true, s.rays[:0]
	if err := checkLaser(m); err != nil {
		return err
	}
	if seconds := float64(m.TimeIncrement) * float64(len(m.Ranges)-1); math.Abs(seconds) <= slowestSweep.Seconds() {
		s.Duration = timing.Seconds(seconds)
	}
	valid := false
	group := (len(m.Ranges) + MaxBeams - 1) / MaxBeams
	for first := 0; first < len(m.Ranges); first += group {
		// The nearest reading stands for its group.
		index, length, hit := first, math.Inf(1), false
		for i := first; i < min(first+group, len(m.Ranges)); i++ {
			if distance, met, ok := reading(m, m.Ranges[i]); ok && distance < length {
				index, length, hit, valid = i, distance, met, true
			}
		}
		if math.IsInf(length, 1) {
			length = nothing
		}
		sin, cos := math.Sincos(float64(m.AngleMin) + float64(index)*float64(m.AngleIncrement))
		s.rays = append(s.rays, ray{x: float32(length * cos), y: float32(length * sin), hit: hit})
	}
	if !valid {
		return errNoBeam
	}
	return nil
}

func checkLaser(m *msgs.LaserScan) error {
	step := float64(m.AngleIncrement)
	span := step * float64(len(m.Ranges)-1)
	// Drivers differ on whether angle_max is the last beam or the one after, and round the step.
	slack := 2*math.Abs(step) + 0.01*math.Abs(span)
	switch {
	case len(m.Ranges) == 0:
		return errNoBeam
	case len(m.Ranges) > MaxRanges:
		return errTooManyRanges
	case step == 0 && len(m.Ranges) > 1, math.IsInf(step, 0),
		!(math.Abs(float64(m.AngleMin)+span-float64(m.AngleMax)) <= slack), math.Abs(span) > 2*math.Pi+min(slack, 0.1):
		return errAngles
	case !(m.RangeMax > max(m.RangeMin, 0)):
		return errLimits
	}
	return nil
}

// reading interprets a range as REP 117 says. Drivers that predate it report no echo as
// range_max or more, and an error as 0.
func reading(m *msgs.LaserScan, distance float32) (length float64, hit, ok bool) {
	switch limit := min(m.RangeMax, farthest); {
	case math.IsInf(float64(distance), -1):
		return max(float64(m.RangeMin), nothing), true, true
	case distance >= limit:
		return float64(limit), false, true
	case distance >= m.RangeMin && distance > 0:
		return float64(distance), true, true
	}
	return 0, false, false
}
