// Package scan turns what lasers and depth cameras send into the level fan of beams that
// the controller takes.
//
// A [Sweep] is read from a message and can wait for its transform. A [Timing] learns when
// its rays were really taken. A [Filter] decides what each ray means: it removes the robot's
// own body and specks, restores what has come too near to measure, reads ranges that may
// mean "no echo", and judges whether the sensor still shows the way ahead. A [Leveller] then
// takes out the robot's motion during the sweep, the floor and what is overhead, and orders
// the beams counter-clockwise.
//
// A beam never claims more free space than the sensor saw, and one that says nothing is left
// out. Work and memory are bounded whatever the message's size, and once the buffers have
// grown nothing allocates.
package scan

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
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
	errNoBeam        = errors.New("it has no ranges")
)

// A Sweep is a copy of what matters in a LaserScan or a PointCloud2, in its own frame.
type Sweep struct {
	Header msgs.Header
	// Start is from the stamp to the first ray, and Duration from the first ray to the last.
	// A driver that reverses its ranges and says so makes Duration negative.
	Start, Duration time.Duration

	rays []ray
	// planar says that it is a laser's. Its rays then begin at firstAngle and are step apart.
	planar             bool
	firstAngle, step   float64
	rangeMin, rangeMax float64
	// statesNoEcho says that some range is +Inf, or another value that can only mean "no echo".
	statesNoEcho bool
	// times is storage for a cloud's times, in the sender's unit.
	times []float64
}

// A reading is what a ray says.
type reading uint8

const (
	unknown reading = iota // nothing
	echo                   // free up to its end, where it met something
	noEcho                 // free up to its end
	// The [Filter] turns the next two into one of the others.
	void    // 0 or NaN: an error by REP 117, but "no echo" for many drivers
	tooNear // something is nearer than range_min
	// Only the Filter makes this one.
	shadowed // nothing, because a remembered obstacle within range_min blocks it
)

// A ray that claims no free space has the length [nothing], and so only a direction.
type ray struct {
	x, y, z float32
	// time is in seconds after the stamp. Only a cloud's points have one.
	time float32
	says reading
}

// nothing is the length, in metres, of a ray that claims nothing.
const nothing = 1e-3

func (r *ray) end() r3.Vec     { return r3.Vec{X: float64(r.x), Y: float64(r.y), Z: float64(r.z)} }
func (r *ray) length() float64 { return math.Sqrt(vec3.Norm2(r.end())) }
func (r *ray) hit() bool       { return r.says == echo }

// informs reports whether a ray becomes a beam.
func (r *ray) informs() bool { return r.says == echo || r.says == noEcho }

// become changes what a ray says, and keeps its direction.
func (r *ray) become(says reading, length float64) {
	scale := float32(length / r.length())
	r.x, r.y, r.z, r.says = r.x*scale, r.y*scale, r.z*scale, says
}

// IsCloud reports whether the sweep was read from a PointCloud2.
func (s *Sweep) IsCloud() bool { return !s.planar }

// ReadLaser makes s the sweep of a laser, or says why the message is of no use.
func (s *Sweep) ReadLaser(m *msgs.LaserScan) error {
	*s = Sweep{Header: m.Header, planar: true, rays: s.rays[:0], times: s.times}
	if err := checkLaser(m); err != nil {
		return err
	}
	if seconds := float64(m.TimeIncrement) * float64(len(m.Ranges)-1); math.Abs(seconds) <= slowestSweep.Seconds() {
		s.Duration = timing.Seconds(seconds)
	}
	group := (len(m.Ranges) + MaxBeams - 1) / MaxBeams
	s.step = float64(m.AngleIncrement) * float64(group)
	s.firstAngle = float64(m.AngleMin) + float64(float64(m.AngleIncrement)*float64(group-1)/2)
	s.rangeMin, s.rangeMax = max(float64(m.RangeMin), 0), min(float64(m.RangeMax), farthest)
	s.statesNoEcho = statesNoEcho(m)
	for first := 0; first < len(m.Ranges); first += group {
		// The nearest reading stands for its group.
		index, length, says := first, math.Inf(1), void
		for i := first; i < min(first+group, len(m.Ranges)); i++ {
			if distance, meaning := interpret(m, m.Ranges[i]); distance < length || says == void && meaning == unknown {
				index, length, says = i, distance, meaning
			}
		}
		if math.IsInf(length, 1) {
			length = nothing
		}
		sin, cos := portable.Sincos(float64(m.AngleMin) + float64(float64(index)*float64(m.AngleIncrement)))
		s.rays = append(s.rays, ray{x: float32(length * cos), y: float32(length * sin), says: says})
	}
	return nil
}

func checkLaser(m *msgs.LaserScan) error {
	step := float64(m.AngleIncrement)
	span := float64(step * float64(len(m.Ranges)-1))
	// Drivers differ on whether angle_max is the last beam or the one after, and round the step.
	slack := 2*math.Abs(step) + float64(0.01*math.Abs(span))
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

// interpret reads a range as REP 117 says. Drivers that predate it report no echo as range_max
// or more, and clamp what is too near to range_min. Without a length it returns +Inf.
func interpret(m *msgs.LaserScan, distance float32) (length float64, says reading) {
	switch limit := min(m.RangeMax, farthest); {
	case math.IsInf(float64(distance), -1), distance == m.RangeMin && distance > 0:
		return max(float64(m.RangeMin), nothing), tooNear
	case distance >= limit:
		return max(float64(limit), nothing), noEcho
	case distance > m.RangeMin && distance > nothing:
		return float64(distance), echo
	case distance > 0:
		return math.Inf(1), unknown
	}
	return math.Inf(1), void
}

// statesNoEcho looks for +Inf, or for a stretch of one value at or beyond range_max. A range
// that merely exceeds range_max proves nothing: some lasers measure further than they promise.
func statesNoEcho(m *msgs.LaserScan) bool {
	const stretch = 8 // equal ranges in a row, which no noisy measurement gives
	equal := 0
	for i, distance := range m.Ranges {
		if equal++; i == 0 || distance != m.Ranges[i-1] {
			equal = 1
		}
		if distance > math.MaxFloat32 || distance >= m.RangeMax && equal >= stretch {
			return true
		}
	}
	return false
}

// allRound reports whether a laser's last ray is next to its first.
func (s *Sweep) allRound() bool { return math.Abs(s.step)*float64(len(s.rays)+2) >= 2*math.Pi }

// at returns the ray with an index that may lie beyond either end, or nil if the laser does not look there.
func (s *Sweep) at(index int) *ray {
	n := len(s.rays)
	switch {
	case index >= 0 && index < n:
		return &s.rays[index]
	case s.allRound():
		return &s.rays[s.wrap(index)]
	}
	return nil
}

func (s *Sweep) wrap(index int) int { return (index%len(s.rays) + len(s.rays)) % len(s.rays) }

// A silence is a run of a laser's rays without an echo. Its indices may pass the sweep's end.
type silence struct{ first, count int }

func (s *Sweep) eachSilence(visit func(silence)) {
	// A run must not be cut at the ends of a full circle, so the walk begins at an echo.
	start := 0
	if s.allRound() {
		start = max(slices.IndexFunc(s.rays, func(r ray) bool { return r.hit() }), 0)
	}
	for i := start; i < start+len(s.rays); i++ {
		first := i
		for i < start+len(s.rays) && !s.at(i).hit() {
			i++
		}
		if i > first {
			visit(silence{first, i - first})
		}
	}
}

// indexOf returns where among a laser's rays a point of its frame lies. The result has a
// fraction, and is beyond the ends if the laser does not look there.
func (s *Sweep) indexOf(point r3.Vec) float64 {
	if s.step == 0 {
		return -1
	}
	middle := float64(float64(len(s.rays)-1) / 2)
	return middle + math.Remainder(portable.Atan2(point.Y, point.X)-s.firstAngle-float64(middle*s.step), 2*math.Pi)/s.step
}

// poseAt returns where a laser was when it took a ray, given its poses at the first and the last.
func (s *Sweep) poseAt(index float64, first, last tf.Transform) tf.Transform {
	if s.Duration == 0 || len(s.rays) < 2 {
		return first
	}
	return tf.Interpolate(first, last, min(max(index/float64(len(s.rays)-1), 0), 1))
}

// locate returns a point of the fixed frame as a laser saw it, and where among its rays.
func (s *Sweep) locate(point r3.Vec, first, last tf.Transform) (seen r3.Vec, index float64) {
	seen = first.Inverse().Apply(point)
	if s.Duration != 0 {
		seen = s.poseAt(s.indexOf(seen), first, last).Inverse().Apply(point)
	}
	return seen, s.indexOf(seen)
}
