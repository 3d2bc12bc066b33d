package bridge

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func cheap(noEcho float64) *driver {
	return &driver{rangeMin: 0.12, rangeMax: 3.5, tooNear: noEcho, noEcho: noEcho}
}

func noEchoIs(meaning string) func(*controller.Config) {
	return func(c *controller.Config) { c.Scan.NoEcho = meaning }
}

func TestAWallWithinRangeMinStillStands(t *testing.T) {
	for _, tooNear := range []float64{inf, -inf, nan, 0, 0.7} {
		t.Run(fmt.Sprint(tooNear), func(t *testing.T) {
			laser := &driver{rangeMin: 0.7, rangeMax: 8, tooNear: tooNear, noEcho: inf}
			s := newScene(t, laser, slices.Concat(office, walls(1.5-1.3i, 1.5+1.3i)), nil)
			s.drive(3)
			s.run(6)
			s.expectState(controller.Blocked)
			s.expectFinding("range_min")
			s.Reset()
			s.run(3)
			s.expectState(controller.Blocked)
			// A door that opens shows the wall behind it.
			s.things = office
			s.run(7)
			s.expectState(controller.Arrived)
		})
	}
}

func TestWhatIsWithinRangeMinIsRemembered(t *testing.T) {
	approach := func(s float64) (complex128, float64) { return complex(min(0.5*s, 1.1), 0), 0.3 * math.Sin(2*s) }
	laser := driver{rangeMin: 0.9, rangeMax: 8, tooNear: inf, noEcho: inf}
	t.Run("a thin post", func(t *testing.T) {
		s := newScene(t, &laser, append(slices.Clone(office), thing{a: 1.5 + 0.1i, radius: 0.012}), nil)
		s.script = approach
		if s.run(5); s.count(true, within(0.04, 1.5+0.1i)) == 0 {
			t.Error("it has gone")
		}
	})
	t.Run("a low box that a cloud's scan looks over", func(t *testing.T) {
		s := newScene(t, &driver{rangeMin: 0.9, rangeMax: 8, tooNear: 4}, slices.Concat(office, walls(1.5-0.2i, 1.5+0.2i)), nil)
		s.script = approach
		if s.run(5); s.count(true, within(0.21, 1.5)) < 10 {
			t.Errorf("%d hits", s.count(true, within(0.21, 1.5)))
		}
	})
	t.Run("walls that were there from the start", func(t *testing.T) {
		s := newScene(t, &laser, corridor, nil)
		if s.run(1); s.count(true, within(0.1, 0.6i)) < 10 || s.count(true, within(0.1, -0.6i)) < 10 {
			t.Error("they are missing")
		}
	})
	for _, speed := range []float64{0.5, 0.9, 1.2, 1.7} {
		t.Run(fmt.Sprint("someone who walks up at ", speed), func(t *testing.T) {
			s := newScene(t, &laser, office, nil)
			s.each = func() { s.things = slices.Concat(office, legs(complex(max(1.6-speed*s.seconds(), 0.5), 0))) }
			if s.run(3); s.count(true, within(0.45, 0)) == 0 {
				t.Error("they have gone")
			}
			s.each, s.things = nil, office
			if s.run(0.3); s.count(true, within(1.2, 0)) > 0 {
				t.Error("they are still there")
			}
		})
	}
}

func TestACoveredOrDeadLaserStopsTheRobot(t *testing.T) {
	all := func(value float64) func([]float64) {
		return func(ranges []float64) {
			for i := range ranges {
				ranges[i] = value
			}
		}
	}
	for name, c := range map[string]struct {
		laser driver
		spoil func([]float64)
	}{
		"-Inf":                  {byTheBook, all(-inf)},
		"-Inf beyond the robot": {driver{rangeMin: 0.45, rangeMax: 8, noEcho: inf}, all(-inf)},
		"range_min":             {byTheBook, all(0.1)},
		"a lid":                 {byTheBook, all(0.13)},
		"zero":                  {*cheap(0), all(0)},
		"NaN but for the mast":  {*cheap(nan), func(r []float64) { all(nan)(r); all(0.15)(r[:12]) }},
		"the front half":        {driver{rangeMin: 0.1, rangeMax: 12}, func(r []float64) { all(nan)(r[90:270]) }},
	} {
		for _, from := range []float64{0, 1.5} {
			t.Run(fmt.Sprint(name, " from ", from), func(t *testing.T) {
				laser := c.laser
				s := newScene(t, &laser, office, nil)
				s.drive(4)
				s.run(from)
				laser.spoil = c.spoil
				before := s.position
				s.run(2)
				s.expectState(controller.Stopped)
				s.expectReason("cover")
				s.expectFinding("cover")
				if moved := cmplx.Abs(s.position - before); moved > from/3 {
					t.Errorf("it has driven %.2f m blind", moved)
				}
				laser.spoil = nil
				s.run(1)
				s.expectState(controller.Tracking)
			})
		}
	}
	t.Run("+Inf at once", func(t *testing.T) {
		laser := byTheBook
		s := newScene(t, &laser, office, nil)
		s.drive(4)
		s.run(1)
		laser.spoil = all(inf)
		s.run(1)
		s.expectReason("stopped at once")
		s.Reset()
		s.run(0.5)
		s.expectState(controller.Tracking)
	})
}

func TestTheWayClearsForALaserThatSaysNoEchoWithZeroOrNaN(t *testing.T) {
	porch := walls(1.2+0.5i, 1.2+1i, -1+1i, -1-1i, 1.2-1i, 1.2-0.5i)
	for name, c := range map[string]struct {
		laser          *driver
		stays, removed []thing
	}{
		"someone leaves a corridor": {cheap(0), corridor, []thing{{a: 1.2, radius: 0.3}}},
		"a door opens on a hall":    {cheap(nan), porch, walls(1.2+0.5i, 1.2-0.5i)},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScene(t, c.laser, slices.Concat(c.stays, c.removed), nil)
			s.drive(6) // That ends where nothing is in range.
			s.run(4)
			s.expectState(controller.Blocked)
			s.things = c.stays
			s.run(14)
			s.expectState(controller.Arrived)
			s.expectFinding("set scan.no_echo to free")
		})
	}
}

func TestWhenZeroCountsAsFree(t *testing.T) {
	darkPatch := func(ranges []float64) { clear(ranges[175:185]) }
	for name, c := range map[string]struct {
		laser   *driver
		things  []thing
		setting string
		free    bool
	}{
		"nothing in range":                  {cheap(0), nil, "auto", false},
		"nothing in range, and the setting": {cheap(0), nil, "free", true},
		"only legs in range":                {cheap(0), legs(1.5 + 0.3i), "auto", true},
		"only a long wall behind":           {cheap(0), walls(-1-9i, -1+9i), "auto", true},
		"a corridor, and the setting":       {cheap(0), corridor, "unknown", false},
		"a driver that also sends +Inf":     {&driver{rangeMax: 3.5, noEcho: inf, spoil: darkPatch}, corridor, "auto", false},
		"a dark patch on a near wall":       {&driver{rangeMax: 8, spoil: darkPatch}, slices.Concat(office, walls(1-1.3i, 1+1.3i)), "auto", false},
	} {
		s := newScene(t, c.laser, c.things, noEchoIs(c.setting))
		s.run(1)
		if free := s.count(false, within(0.1, complex(c.laser.rangeMax, 0))) > 0; free != c.free {
			t.Errorf("%s: straight ahead is free: %v", name, free)
		}
	}
}

func TestResetClearsTheMap(t *testing.T) {
	laser := driver{rangeMin: 0.7, rangeMax: 1.2, tooNear: inf, noEcho: inf}
	s := newScene(t, &laser, append(slices.Clone(corridor), walls(1.2-0.6i, 1.2+0.6i)...), nil)
	s.drive(2)
	s.run(4)
	// With no echo from behind it, nothing shows that the door has opened.
	s.things = corridor
	s.run(2)
	s.expectState(controller.Blocked)
	s.Reset()
	s.run(9)
	s.expectState(controller.Arrived)
}

func TestTheRobotsOwnPostsAreNoObstacle(t *testing.T) {
	doorway := walls(1.5+1.3i, 1.5+0.42i, 2+0.42i)
	for name, c := range map[string]struct {
		distance, noise float64
		beams, extra    int
	}{"wide": {0.19, 0.02, 9, 0}, "thin and noisy": {0.19, 0.03, 2, 0}, "on the outline, between beams": {0.2, 0.01, 4, 30}} {
		t.Run(name, func(t *testing.T) {
			laser := byTheBook
			s := newScene(t, &laser, slices.Concat(office, doorway), nil)
			laser.extra, laser.spoil = c.extra, func(ranges []float64) {
				for i := range 4 * c.beams {
					ranges[len(ranges)*(1+i%4*2)/8+i/4] = c.distance + c.noise*s.dice.NormFloat64()
				}
			}
			leaks := 0
			s.each = func() { leaks += s.count(true, within(0.33, s.position)) }
			s.drive(3)
			s.run(12)
			s.expectState(controller.Arrived)
			s.expectFinding("robot_radius")
			// A foot beside a post, 5 cm from the outline, is seen at once.
			foot := s.position + cmplx.Rect(0.3, s.yaw+0.4)
			s.each, s.things = nil, append(s.things, thing{a: foot, radius: 0.05})
			if s.run(0.1); leaks > 0 || s.count(true, within(0.07, foot)) < 10 {
				t.Errorf("%d hits on the posts, and %d on the foot", leaks, s.count(true, within(0.07, foot)))
			}
		})
	}
}

func TestSunSpecksAreNoObstacle(t *testing.T) {
	for _, c := range []struct {
		width, count, spread int
		farthest             float64
		walls                int
	}{{2, 8, 360, 3, 4}, {3, 3, 360, 1.2, 4}, {3, 2, 60, 2, 4}, {5, 1, 90, 2, 4}, {3, 4, 120, 2, 0}, {3, 10, 360, 1.5, 4}, {3, 2, 40, 1, 4}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			laser := byTheBook
			s := newScene(t, &laser, append(slices.Clone(office[:c.walls]), thing{a: 2 + 0.7i, radius: 0.02}), nil)
			laser.spoil = func(ranges []float64) {
				for range c.count {
					first, distance := 180-c.spread/2+s.dice.IntN(c.spread-c.width), 0.3+(c.farthest-0.3)*s.dice.Float64()
					for i := first; i < first+c.width; i++ {
						ranges[i] = min(ranges[i], distance)
					}
				}
			}
			s.drive(3)
			s.run(12)
			s.expectState(controller.Arrived)
			s.expectFinding("sun")
			// Things that are as narrow still count: a post, and the ankles of someone who runs past.
			post, ankles, runner := 0, 0, complex128(0)
			s.each = func() {
				post, ankles = post+min(s.count(true, within(0.04, 2+0.7i)), 1), ankles+min(s.count(true, within(0.06, runner)), 1)
				runner = complex(4.4, 2*math.Mod(s.seconds()-12, 1)-1)
				s.things = append(s.things[:c.walls+1], thing{a: runner, radius: 0.04})
			}
			// Specks hide the runner by chance, so one pass would say little.
			if s.run(5); post < 40 || ankles < 25 {
				t.Errorf("of 50 scans, %d show the post and %d the runner", post, ankles)
			}
		})
	}
}

// offTheWalls counts the newest hits that are not on the office's walls.
func (s *scene) offTheWalls() int {
	return s.count(true, func(end complex128) bool {
		return min(math.Abs(real(end)-6), math.Abs(real(end)+1.3), math.Abs(math.Abs(imag(end))-1.3)) > 0.04
	})
}

func TestALasersTimingIsFoundOut(t *testing.T) {
	sway := func(s float64) (complex128, float64) { return 0, 0.8 * math.Sin(1.6*s) }
	spin := func(s float64) (complex128, float64) { return 0, s }
	for name, c := range map[string]struct {
		laser    driver
		order    string
		script   func(float64) (complex128, float64)
		settles  float64
		warnings []string
	}{
		"as stated":             {driver{extra: 24}, "auto", sway, 0.5, nil},
		"as stated, spinning":   {driver{}, "auto", spin, 0.5, nil},
		"late, varying":         {driver{late: 0.16, extra: 24}, "auto", sway, 6, []string{"before their stamps"}},
		"backwards":             {driver{backwards: true}, "auto", sway, 6, []string{"set scan.order to reverse"}},
		"backwards, spinning":   {driver{backwards: true}, "auto", spin, 6, []string{"set scan.order to reverse"}},
		"backwards, and told":   {driver{backwards: true}, "reverse", sway, 0.5, nil},
		"backwards, late, both": {driver{backwards: true, late: 0.08, extra: 24}, "auto", sway, 6, []string{"", ""}},
	} {
		t.Run(name, func(t *testing.T) {
			c.laser.rangeMax, c.laser.sweep = 8, 0.1
			s := newScene(t, &c.laser, office, func(config *controller.Config) { config.Scan.Order = c.order })
			s.script = c.script
			s.run(c.settles)
			s.each = func() {
				if off := s.offTheWalls(); off > 0 || len(s.beams) < 360 {
					t.Fatalf("%d of %d hits are off the walls at %.1f s: %q", off, len(s.beams), s.seconds(), s.Warnings())
				}
			}
			s.run(4)
			s.expectWarnings(c.warnings...)
		})
	}
}

func TestAnEmptyCloudStopsTheRobotOnlyIfNothingElseLooksAhead(t *testing.T) {
	s := newScene(t, &byTheBook, office, nil)
	points := 640 * 480 / 64
	s.each = func() {
		cloud := cloudOf("camera", points, func(i int) r3.Vec { return room(i%80*8 + i/80*8*640) })
		cloud.Header.Stamp = at(s.seconds())
		s.send(s.seconds(), Scan, cloud)
	}
	s.drive(4)
	s.run(1)
	points = 0
	s.run(1.5)
	s.expectState(controller.Tracking)
	s.expectWarnings("relies on the other sensors")
	s.laser = nil
	s.run(1.5)
	s.Reset()
	s.run(1)
	s.expectState(controller.Stopped)
	s.expectReason("tilt the camera")
}

func TestASpinningLidarsCloudIsDeskewed(t *testing.T) {
	const points = 36000 // enough to be thinned
	for name, c := range map[string]struct {
		field msgs.PointField
		// stamped is where in the sweep its stamp lies, and value makes a field of a time.
		stamped float64
		value   func(after, stamp float64) uint64
	}{
		"Velodyne": {msgs.PointField{Name: "time", Datatype: 7}, 0.1, func(t, _ float64) uint64 { return uint64(math.Float32bits(float32(t))) }},
		"Ouster":   {msgs.PointField{Name: "t", Datatype: 6}, 0, func(t, _ float64) uint64 { return uint64(t * 1e9) }},
		"Livox":    {msgs.PointField{Name: "timestamp", Datatype: 8}, 0, func(t, stamp float64) uint64 { return math.Float64bits(float64(at(stamp + t))) }},
		"seconds":  {msgs.PointField{Name: "timestamp", Datatype: 8}, 0.1, func(t, stamp float64) uint64 { return math.Float64bits(float64(at(stamp+t)) / 1e9) }},
	} {
		s := newScene(t, nil, office, func(c *controller.Config) { c.Obstacles = true })
		s.script = func(s float64) (complex128, float64) { return complex(s, 0), 2 * s }
		s.run(0.32)
		taken := func(i int) float64 { return 0.2 + 0.1*float64(i)/points }
		cloud := cloudOf("laser", points, func(i int) r3.Vec {
			from, yaw := s.script(taken(i))
			bearing, distance := -2*math.Pi*float64(i)/points, inf
			for _, wall := range office {
				distance = min(distance, wall.reach(from, cmplx.Rect(1, yaw+bearing)))
			}
			return r3.Vec{X: distance * math.Cos(bearing), Y: distance * math.Sin(bearing), Z: float64(i%4) / 10}
		})
		c.field.Offset = 16
		cloud.Header.Stamp, cloud.Fields = at(0.2+c.stamped), append(cloud.Fields, c.field)
		for i := range points {
			binary.LittleEndian.PutUint64(cloud.Data[32*i+16:], c.value(taken(i)-0.2-c.stamped, 0.2+c.stamped))
		}
		in := Input{Role: Scan, Type: cloud.Type(), Data: msgs.Encode(cloud), Received: at(0.31)}
		s.Handle(in)
		whole := slices.Clone(s.beams)
		if s.Handle(s.Thin(in)); s.offTheWalls() > 0 || len(whole) < 600 || s.Stats().Scans != 2 || !slices.Equal(whole, s.beams) {
			t.Errorf("%s: %d of %d beams are off the walls, or the recorded cloud differs", name, s.offTheWalls(), len(whole))
		}
	}
}
