package controller

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/timing"
)

func pick[T any](t *rapid.T, label string, values ...T) T {
	return rapid.SampledFrom(values).Draw(t, label)
}

// anyLimits picks those that may change on the way.
func anyLimits(t *rapid.T) func(*Config) {
	return func(c *Config) {
		c.VMax, c.AMax, c.WMax = pick(t, "v_max", 0.5, 3, 1e-6, 1e4), pick(t, "a_max", 2.5, 0, 1e-3, 1e5), pick(t, "w_max", 2, 1e-3, 1e3)
		c.AlphaMax, c.JMax, c.WheelTrack = pick(t, "alpha_max", 3, 0, 1e-3), pick(t, "j_max", 0, 2, 1e-3), pick(t, "wheel_track", 0, 0.4)
		c.Zones.KeepOut = pick(t, "keep_out", nil, [][]float64{{0, 0, 1}, {1, 1, 1}})
		c.Zones.Fence = pick(t, "fence", nil, [][]float64{{-3, -3}, {3, -3}, {0, 4}})
	}
}

func anySettings(t *rapid.T) func(*Config) {
	return func(c *Config) {
		anyLimits(t)(c)
		c.TurnRadius, c.Zones.Radius = pick(t, "turn_radius", 0.5, 1e-3, 1e3), pick(t, "robot_radius", 0, 0.3)
		c.Method, c.Derivative = pick(t, "method", "ant", "agt", "ntt", "gtt", "hybrid", "rn", "rg"), pick(t, "derivative", "auto", "1", "2", "4")
		c.Steps, c.Gamma = pick(t, "steps", 0, 1, 3), pick(t, "gamma", 0, 0.05, 30)
		c.Stamps, c.Timeout, c.Lead = pick(t, "stamps", "auto", "header", "receive"), pick(t, "timeout", 2, 0.01, 1e6), pick(t, "lead", 0, 0.2, 10)
		c.Drive, c.Reverse, c.Rate = pick(t, "drive", "none", "holonomic", "diff", "car"), pick(t, "reverse", false, true), pick(t, "rate", 50, 0.5, 300)
		if c.Drive == driveNone {
			c.Rate, c.Dims = pick(t, "rate", c.Rate, 0), pick(t, "dims", 2, 3)
		}
		c.Heading, c.Standoff, c.Leash = pick(t, "heading", "motion", "face", "target"), pick(t, "standoff", 0, 1, 1e6), pick(t, "leash", 0, 0.01, 5)
		c.Start, c.Offset = pick(t, "start", nil, []float64{0, 0}, []float64{1e9, 2, 3}), pick(t, "offset", nil, []float64{-1, 1, 1})
		c.OffsetFrame = pick(t, "offset_frame", "world", "target")
		c.Tether = pick(t, "tether", TetherConfig{}, TetherConfig{[]float64{100, 100}, 1000, 0.005}, TetherConfig{[]float64{0, 0}, 1e12, 1e6})
	}
}

var (
	anyNumber = rapid.OneOf(
		rapid.Float64Range(-3, 3), rapid.Float64Range(-3, 3), rapid.Float64Range(-3, 3), rapid.Float64Range(-3, 3),
		rapid.Float64Range(-3, 3), rapid.Float64Range(-1e9, 1e9),
		rapid.SampledFrom([]float64{0, 0, 1, 1e9, -1e9, 1e308, math.NaN(), math.Inf(1)}))
	anyVec = rapid.Custom(func(t *rapid.T) r3.Vec {
		return r3.Vec{X: anyNumber.Draw(t, "x"), Y: anyNumber.Draw(t, "y"), Z: pick(t, "z", 0.0, 1)}
	})
	anyWait = rapid.SampledFrom([]time.Duration{
		100 * time.Millisecond, 20 * time.Millisecond, 7 * time.Millisecond, 100 * time.Millisecond, 0, 1, time.Microsecond,
		time.Second, 3 * time.Second, -time.Millisecond, -5 * time.Second, 1000 * time.Hour,
	})
)

// Whatever comes in, the rig finds every output finite and within the limits.
func TestAnyInputKeepsTheLimits(t *testing.T) {
	var tracking int
	testenv.Property(t, func(t *rapid.T) {
		r := newRig(t, anySettings(t))
		now := pick(t, "clock", epoch, 0, -epoch, math.MaxInt64-timing.Time(time.Minute))
		hasOdometry := r.config.driving() || pick(t, "odometry", false, false, true)
		for range 120 {
			wait := anyWait.Draw(t, "wait")
			if now = now.Add(wait); wait < time.Minute {
				r.runUntil(now)
			}
			if hasOdometry && pick(t, "sends", true, true, true, false) {
				r.mayJump = true
				r.ObserveOdometry(Odometry{now, now, anyVec.Draw(t, "robot"), anyVec.Draw(t, "twist"), anyNumber.Draw(t, "yaw"), anyNumber.Draw(t, "rate")})
			}
			anyEvent(t, r, now)
			if r.tick(now) && r.last().State == Tracking {
				tracking++
			}
		}
	})
	if tracking < 1000 {
		t.Errorf("only %d ticks were tracking, so the inputs test too little", tracking)
	}
}

func TestAnyInputKeepsTheLimitsAmongPeople(t *testing.T) {
	var tracking, searching int
	testenv.Property(t, func(t *rapid.T) {
		s := newStage(t, pick(t, "drive", followers...), func(c *Config) {
			c.TargetFrom, c.TargetNear = pick(t, "target_from", fromScan, fromBoth, fromTopic), pick(t, "target_near", []float64{1.5, 0}, nil)
			c.Search, c.Timeout, c.Reverse, c.Rate = pick(t, "search", 5.0, 0), pick(t, "timeout", 0.3, 0.01, 1e6), pick(t, "reverse", true, false), 10
			if pick(t, "beside", false, true) {
				c.Standoff, c.Offset, c.OffsetFrame = 0, []float64{0, 1}, offsetInTarget
			}
		}, via(0, 1.5, 0, 1, 2.5, 0, 2, 1, 0.5, 2.5, 20, 0), via(0, 2, 2, 3, 2, -2))
		s.laser.Beams, s.scenery = 180, table
		for range 30 {
			now := at(s.now)
			s.ObserveOdometry(Odometry{Stamp: now, Received: now})
			switch scan := s.scan(); rapid.IntRange(0, 15).Draw(t, "event") {
			case 15:
				s.now += anyWait.Draw(t, "wait").Seconds()
			case 14:
				s.Select(anyVec.Draw(t, "point"))
			case 13:
				pick(t, "call", s.DropTarget, s.ClearObstacles)()
			case 12:
				scan.Origin, scan.Beams[0].End = anyVec.Draw(t, "laser"), anyVec.Draw(t, "beam")
				s.ObserveScan(scan)
			case 11, 10:
				item := Detection{Position: anyVec.Draw(t, "entry"), Noise: anyNumber.Draw(t, "noise"), ID: pick(t, "id", "", "7"), Wanted: pick(t, "wanted", false, true)}
				s.ObserveDetections(Detections{Stamp: now.Add(-anyWait.Draw(t, "delay")), Received: now, Items: []Detection{item}, Repeats: pick(t, "repeats", false, true)})
			case 9:
				s.Observe(Sample{Stamp: now, Received: now, Position: anyVec.Draw(t, "target"), Noise: anyNumber.Draw(t, "noise")})
			default:
				s.ObserveScan(scan)
			}
			if s.now += 0.1; s.tick(now) && s.last().State == Tracking {
				tracking++
			} else if s.Stats().State == Searching {
				searching++
			}
			for _, p := range s.People(nil) {
				if math.IsNaN(r3.Norm(p.Position) + r3.Norm(p.Velocity)) {
					t.Fatalf("%+v", p)
				}
			}
		}
	})
	if tracking < 100 || searching < 10 {
		t.Errorf("only %d ticks were tracking and %d searching, so the inputs test too little", tracking, searching)
	}
}

func anyEvent(t *rapid.T, r *rig, now timing.Time) {
	switch rapid.IntRange(0, 21).Draw(t, "event") {
	case 21:
		r.change(anyLimits(t))
	case 20:
		if pick(t, "scans", false, false, false, true) {
			r.mayJump = true
			beams := []Beam{{anyVec.Draw(t, "beam"), true}, {anyVec.Draw(t, "beam"), true}, {anyVec.Draw(t, "beam"), false}}
			r.ObserveScan(Scan{now, now, anyVec.Draw(t, "laser"), beams})
		}
	case 19:
		r.Enable(pick(t, "enable", true, true, false))
	case 18:
		path := make([]PathPoint, rapid.IntRange(0, 4).Draw(t, "points"))
		for i := range path {
			path[i] = PathPoint{Stamp: now.Add(time.Duration(i) * anyWait.Draw(t, "schedule")), Position: r3.Scale(0.5, anyVec.Draw(t, "point"))}
			path[i].Position.X, path[i].Position.Y = math.Mod(path[i].Position.X, 5), math.Mod(path[i].Position.Y, 5)
		}
		_ = r.Follow(path, now) // A refusal is one of the outcomes under test.
	default:
		stamp := pick(t, "stamp", now, now, now.Add(-anyWait.Draw(t, "delay")), 0, math.MinInt64)
		r.Observe(Sample{
			Stamp: stamp, Received: now, Position: anyVec.Draw(t, "target"), Yaw: anyNumber.Draw(t, "yaw"),
			Velocity: anyVec.Draw(t, "velocity"), HasYaw: true, HasVelocity: true,
		})
	}
}

func TestTheWaypointNeverEntersAZone(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		within := func(label string, low, high float64) float64 { return rapid.Float64Range(low, high).Draw(t, label) }
		r := newRig(t, func(c *Config) {
			c.VMax, c.AMax, c.Rate = within("v_max", 0.3, 10), pick(t, "a_max", 2.5, 0.3, 20, 0), pick(t, "rate", 50.0, 5, 0)
			c.Start, c.Standoff, c.Method = []float64{0, -4}, pick(t, "standoff", 0.0, 1), pick(t, "method", "ant", "agt")
			c.Zones.Fence = [][]float64{{-5, -5}, {5, -5}, {within("corner", 1, 8), 5}, {-5, within("corner", 0, 5)}}
			c.Zones.Radius, c.Zones.Margin = within("radius", 0, 0.4), within("margin", 0.01, 0.5)
			for range rapid.IntRange(1, 5).Draw(t, "keep-outs") {
				c.Zones.KeepOut = append(c.Zones.KeepOut, []float64{within("x", -5, 5), within("y", -1.5, 5), within("r", 0.05, 2)})
			}
		})
		a, b, size := within("a", 0.1, 2), within("b", 0.1, 2), within("size", 2, 9)
		target := func(t float64) r3.Vec { return r3.Vec{X: size * math.Sin(a*t), Y: -size * math.Cos(b*t)} }
		r.feed(stream(target, 0, 8, 0.1, 0.1)...)
		r.feed(stream(target, 11, 18, 0.13, 0.05)...)
		r.runUntil(at(25))
		for i, out := range r.outputs[1:] {
			for _, share := range []float64{0.25, 0.5, 0.75, 1} {
				if depth := -r.zones().Distance(geom.Between(r.outputs[i].Position, out.Position, share)); depth > 0 {
					t.Fatalf("%g m inside a zone at %v s", depth, since(out.Time))
				}
			}
		}
	})
}
