package bridge

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// Points of a scene are complex numbers.

var inf, nan = math.Inf(1), math.NaN()

// A thing is a wall from a to b or, with a radius, a post at a.
type thing struct {
	a, b   complex128
	radius float64
}

func walls(corners ...complex128) (things []thing) {
	for i := range corners[1:] {
		things = append(things, thing{a: corners[i], b: corners[i+1]})
	}
	return things
}

var (
	office   = walls(6+1.3i, -1.3+1.3i, -1.3-1.3i, 6-1.3i, 6+1.3i)
	corridor = walls(30+0.6i, -1+0.6i, -1-0.6i, 30-0.6i)
)

func legs(at complex128) []thing {
	return []thing{{a: at + 0.09i, radius: 0.06}, {a: at - 0.09i, radius: 0.06}}
}

// reach returns how far along a ray a thing is.
func (t thing) reach(from, way complex128) float64 {
	a, b := (t.a-from)/way, (t.b-from)/way
	distance := real(a) - math.Sqrt(t.radius*t.radius-imag(a)*imag(a))
	if t.radius == 0 && imag(a)*imag(b) <= 0 {
		distance = real(a) + real(b-a)*imag(a)/imag(a-b)
	}
	if distance > 0 {
		return distance
	}
	return inf
}

// A driver is a laser that looks all round, with the habits of its software.
type driver struct {
	rangeMin, rangeMax float64
	// tooNear and noEcho are what it sends for those.
	tooNear, noEcho float64
	// It takes sweep seconds, has up to extra more beams than 360, and stamps its scans late.
	sweep, late float64
	extra       int
	backwards   bool
	spoil       func(ranges []float64)
}

var byTheBook = driver{rangeMin: 0.1, rangeMax: 8, tooNear: -inf, noEcho: inf}

// A scene is a round robot among things. It obeys its commands, unless it has a script.
type scene struct {
	*rig
	dice   *rand.Rand
	things []thing
	laser  *driver
	// script gives the pose at a time.
	script func(seconds float64) (position complex128, yaw float64)
	// wheels turns the true pose into the odometry's.
	wheels func(msgs.Pose) msgs.Pose
	// person is followed by what detect makes of their place in the robot's frame.
	person func(seconds float64) complex128
	detect func(h msgs.Header, seen r3.Vec) msgs.Message
	// each is called with every scan.
	each func()

	steps    int
	position complex128
	yaw      float64
	// gap is the least that the laser has had between the outline and a thing, and stray how far the robot has left the x axis.
	gap, stray float64
	beams      []controller.Beam
}

const sceneRadius, sceneStep = 0.2, 0.02

func newScene(t *testing.T, laser *driver, things []thing, adjust func(*controller.Config)) *scene {
	t.Helper()
	s := &scene{dice: rand.New(rand.NewPCG(1, 2)), things: things, laser: laser, gap: inf}
	s.rig = newRig(t, func(c *controller.Config) {
		c.Drive, c.Obstacles, c.Zones.Radius, c.VMax, c.AMax, c.Rate = "diff", laser != nil, sceneRadius, 0.6, 1, 20
		if adjust != nil {
			adjust(c)
		}
	})
	s.detect = func(h msgs.Header, seen r3.Vec) msgs.Message { return &msgs.PointStamped{Header: h, Point: seen} }
	s.WatchScans(func(scan controller.Scan) { s.beams = append(s.beams[:0], scan.Beams...) })
	s.mount("laser", "camera")
	return s
}

func (s *scene) seconds() float64 { return float64(s.steps) * sceneStep }

func (s *scene) drive(length float64) { s.send(s.seconds(), Path, line("odom", s.seconds(), length)) }

// run goes on for so many seconds.
func (s *scene) run(seconds float64) {
	for end := s.steps + int(math.Round(seconds/sceneStep)); s.steps < end; s.steps++ {
		now := s.seconds()
		before, yaw := s.position, s.yaw
		if s.script != nil {
			s.position, s.yaw = s.script(now)
		} else if len(s.outputs) > 0 {
			command := s.last().Command
			s.position, s.yaw = s.position+cmplx.Rect(command.Linear.X*sceneStep, s.yaw), s.yaw+command.YawRate*sceneStep
		}
		s.stray = max(s.stray, math.Abs(imag(s.position)))
		m := odometry("odom", now, planar(real(s.position), imag(s.position), s.yaw))
		m.Twist.Linear.X, m.Twist.Angular.Z = cmplx.Abs(s.position-before)/sceneStep, (s.yaw-yaw)/sceneStep
		if s.send(now, TF, transform("odom", "base", now, m.Pose)); s.wheels != nil {
			m.Pose = s.wheels(m.Pose)
		}
		if s.send(now, Odom, m); s.steps%5 == 0 {
			s.sense(now)
		}
	}
}

func (s *scene) sense(now float64) {
	things := s.things
	if s.person != nil {
		things = slices.Concat(things, legs(s.person(now)))
		seen := (s.person(now) - s.position) / cmplx.Rect(1, s.yaw)
		s.send(now, Target, s.detect(header("camera", now), r3.Vec{X: real(seen), Y: imag(seen)}))
	}
	if s.laser != nil && now >= s.laser.late+s.laser.sweep {
		s.send(now, Scan, s.scan(now, things))
	}
	if s.each != nil {
		s.each()
	}
}

func (s *scene) scan(now float64, things []thing) *msgs.LaserScan {
	d := s.laser
	ranges := make([]float64, 360+s.dice.IntN(d.extra+1))
	step := 2 * math.Pi / float64(len(ranges))
	for i := range ranges {
		from, yaw, share := s.position, s.yaw, float64(i)/float64(len(ranges)-1)
		if d.backwards {
			share = 1 - share
		}
		if s.script != nil {
			from, yaw = s.script(now - d.late - d.sweep*(1-share))
		}
		ranges[i] = inf
		way := cmplx.Rect(1, yaw-math.Pi+float64(i)*step)
		for _, t := range things {
			ranges[i] = min(ranges[i], t.reach(from, way))
		}
		s.gap = min(s.gap, ranges[i]-sceneRadius)
		if ranges[i] += 0.005 * s.dice.NormFloat64(); ranges[i] < d.rangeMin {
			ranges[i] = d.tooNear
		} else if ranges[i] > d.rangeMax {
			ranges[i] = d.noEcho
		}
	}
	if d.spoil != nil {
		d.spoil(ranges)
	}
	m := &msgs.LaserScan{
		Header: header("laser", now-d.sweep), AngleMin: -math.Pi, AngleMax: float32(math.Pi - step), AngleIncrement: float32(step),
		TimeIncrement: float32(d.sweep / float64(len(ranges)-1)), RangeMin: float32(d.rangeMin), RangeMax: float32(d.rangeMax),
	}
	for _, distance := range ranges {
		m.Ranges = append(m.Ranges, float32(distance))
	}
	return m
}

// count returns how many of the newest beams end at a place that fits.
func (s *scene) count(hit bool, fits func(end complex128) bool) (count int) {
	for _, beam := range s.beams {
		if beam.Hit == hit && fits(complex(beam.End.X, beam.End.Y)) {
			count++
		}
	}
	return count
}

func within(distance float64, of complex128) func(complex128) bool {
	return func(end complex128) bool { return cmplx.Abs(end-of) < distance }
}

func (s *scene) expectState(want controller.State) {
	s.t.Helper()
	if got := s.last().State; got != want || s.gap < 0.02 {
		s.t.Fatalf("%v at %.2f after %.1f s, and %.2f m from a thing; want %v: %s %q", got, s.position, s.seconds(), s.gap, want, s.Reason(), s.Warnings())
	}
}

func (s *scene) expectFinding(part string) {
	s.t.Helper()
	if warnings := s.Warnings(); !strings.Contains(strings.Join(warnings, "\n"), part) {
		s.t.Errorf("the warnings are %q, want %q in them", warnings, part)
	}
}
