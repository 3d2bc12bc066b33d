package controller

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

func untimed(points ...r3.Vec) (path []PathPoint) {
	for _, point := range points {
		path = append(path, PathPoint{Position: point})
	}
	return path
}

func (r *rig) followPath(now float64, path []PathPoint) {
	r.t.Helper()
	r.runUntil(at(now))
	if err := r.Follow(path, at(now)); err != nil {
		r.t.Fatalf("%v", err)
	}
}

func (r *rig) follow(now float64, points ...r3.Vec) { r.followPath(now, untimed(points...)) }

func trace(curve func(float64) r3.Vec, end float64, n int) (points []r3.Vec) {
	for i := range n + 1 {
		points = append(points, curve(end*float64(i)/float64(n)))
	}
	return points
}

func eight(u float64) r3.Vec { return r3.Vec{X: 3 * math.Sin(u), Y: 1.5 * math.Sin(2*u)} }

func offPath(points []r3.Vec, p r3.Vec) float64 {
	nearest := apart(points[0], p)
	for i, to := range points[1:] {
		edge := r3.Sub(to, points[i])
		share := max(0, min(r3.Dot(r3.Sub(p, points[i]), edge)/max(r3.Norm2(edge), 1e-30), 1))
		nearest = min(nearest, apart(geom.Between(points[i], to, share), p))
	}
	return nearest
}

func (r *rig) travelled() (distance float64) {
	for i, out := range r.outputs[1:] {
		distance += apart(out.Position, r.outputs[i].Position)
	}
	return distance
}

func TestPathsAreFollowedWholeToTheirEnd(t *testing.T) {
	var stairs []r3.Vec
	for i := range 100 {
		stairs = append(stairs, r3.Vec{X: 0.05 * float64((i+1)/2), Y: 0.05 * float64(i/2)})
	}
	for name, c := range map[string]struct {
		points                     []r3.Vec
		within, seconds, shortened float64
	}{
		"eight":        {trace(eight, 2*math.Pi, 300), 0.002, 23, 0.01},
		"two laps":     {trace(circle, 8*math.Pi, 300), 0.002, 28, 0.01},
		"square":       {[]r3.Vec{{}, {X: 2}, {X: 2}, {X: 2, Y: 2}, {Y: 2}, {}}, 0.05, 12, 0.2},
		"out and back": {[]r3.Vec{{}, {X: 2}, {}}, 0.05, 8, 0.2},
		"stairs":       {stairs, 0.03, 5.5, 1.5},
		"one point":    {[]r3.Vec{{X: 1}}, 0, 0.1, 0},
	} {
		for _, aMax := range []float64{2.5, 0} {
			r := newRig(t, func(config *Config) { config.VMax, config.AMax = 1, aMax })
			r.follow(0, c.points...)
			r.runUntil(at(c.seconds))
			off := r.worst(0, c.seconds, func(_ float64, out Output) float64 { return offPath(c.points, out.Position) })
			short := length(c.points) - r.travelled()
			if last := r.last(); last.State != Arrived || apart(last.Position, c.points[len(c.points)-1]) > 1e-3 || off > c.within || short > c.shortened {
				t.Errorf("%s, a_max %v: %v at %v, after straying %.4f m and leaving out %.3f m", name, aMax, last.State, last.Position, off, short)
			}
		}
	}
}

func TestAFreshPathIsNotJoinedWhereItCrossesTheRobot(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Start = []float64{0, 0} })
	r.follow(0, trace(func(u float64) r3.Vec { return eight(u + math.Pi/2) }, 2*math.Pi, 300)...)
	r.runUntil(at(40))
	if r.last().State != Arrived || r.travelled() < 3+18 {
		t.Errorf("%v after %.1f m, want the 3 m to the start and the whole 18.3 m", r.last().State, r.travelled())
	}
}

func TestATimedPathKeepsItsSchedule(t *testing.T) {
	pausing := func(t float64) r3.Vec { return line(0.8 * (max(0, min(t, 4)) + max(0, min(t-7, 4)))) }
	for name, c := range map[string]struct {
		firstStamp, begins float64
	}{"ahead": {2, 2}, "from zero": {since(0), 0}, "all past": {-100, 0}} {
		t.Run(name, func(t *testing.T) {
			var path []PathPoint
			for i, point := range trace(pausing, 11, 22) {
				path = append(path, PathPoint{Stamp: at(c.firstStamp).Add(at(float64(i) / 2).Sub(epoch)), Position: point})
			}
			r := newRig(t, defaults)
			r.followPath(0, path)
			r.runUntil(at(15))
			due := func(t float64) r3.Vec { return pausing(t - c.begins) }
			r.expectNear(0, 15, due, 0.15)
			r.expectNear(c.begins+2, c.begins+3.3, due, 0.003)
			r.expectNear(c.begins+5, c.begins+6.7, due, 0.003)
			expect(t, "the state", r.last().State, Arrived)
		})
	}
}

func TestStampsOfTheMomentOfPlanningAreNoSchedule(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Path.Speed = 0.5 })
	r.followPath(0, []PathPoint{{Stamp: at(0), Position: line(0)}, {Stamp: at(0.001), Position: line(5)}, {Stamp: at(0.002), Position: line(10)}})
	r.runUntil(at(5))
	if speed := r.last().Velocity.X; math.Abs(speed-0.5) > 1e-6 {
		t.Errorf("goes at %v m/s, want path.speed", speed)
	}
}

func TestNewPlansTakeOverWithoutSlowing(t *testing.T) {
	r := newRig(t, func(c *Config) { c.VMax = 1 })
	r.follow(0, line(0), line(20))
	for now := 1.0; now < 10; now++ {
		r.runUntil(at(now))
		// Plans start where the robot was a while ago, or at the very beginning.
		from := r3.Vec{X: float64(int(now)%2) * (r.last().Position.X - 0.4), Y: 0.05 * math.Sin(now)}
		r.follow(now, from, line(20))
	}
	if slowest := -r.worst(1, 9, func(_ float64, out Output) float64 { return -out.Velocity.X }); slowest < 0.9 {
		t.Errorf("slowed to %v m/s", slowest)
	}
	expect(t, "Paths", r.Stats().Paths, 10)
}

func TestALatePlanToTheSameGoalDoesNotSendTheWaypointBack(t *testing.T) {
	r := newRig(t, defaults)
	r.follow(0, line(0), line(3))
	r.follow(10, line(1), r3.Vec{Y: 1}, line(3))
	r.runUntil(at(20))
	r.expectNear(9, 20, fixed(line(3)), 0.01)
}

func TestTheSamePathAgainChangesNothing(t *testing.T) {
	r, lap := newRig(t, defaults), trace(circle, 4*math.Pi, 100)
	for now := range 20 {
		r.follow(float64(now), lap...)
	}
	states, _ := r.changes()
	expect(t, "one lap, then arrival", slices.Equal(states, []State{Tracking, Arrived}), true)
}

func TestAnEmptyOrUnusablePathStops(t *testing.T) {
	for refusal, path := range map[string][]PathPoint{
		"": nil, "point 2": untimed(line(0), line(math.NaN())), "raise that": untimed(line(0), line(1e6)),
	} {
		r := newRig(t, func(c *Config) { c.VMax = 1 })
		r.follow(0, line(0), line(20))
		r.runUntil(at(3))
		if err := r.Follow(path, at(3)); (err == nil) != (refusal == "") || err != nil && !strings.Contains(err.Error(), refusal) {
			t.Errorf("got %v, want %q", err, refusal)
		}
		r.runUntil(at(4))
		if last := r.last(); last.State != Waiting || last.Velocity != (r3.Vec{}) || last.Position.X > 3 {
			t.Errorf("%q: ended as %+v", refusal, last)
		}
	}
}

func TestThePathWaitsForTheRobot(t *testing.T) {
	for drive, within := range map[string][2]float64{"diff": {0, 0.15}, "none": {1, 2}} {
		r := newRig(t, func(c *Config) { c.Drive, c.VMax = drive, 1 })
		r.follow(0, line(0), line(20))
		for _, sample := range stream(line, 0, 10, 0.05, 0) {
			r.runUntil(sample.Received)
			r.ObserveOdometry(Odometry{Stamp: sample.Stamp, Received: sample.Received})
		}
		if got := r.last().Predicted.X; got < within[0] || got > within[1] {
			t.Errorf("drive %s: the reference is %v m ahead of a stuck robot, want %v", drive, got, within)
		}
	}
}

func TestAPathThroughAKeepOutGoesRound(t *testing.T) {
	r := newRig(t, func(c *Config) { c.VMax, c.Zones.KeepOut = 1, [][]float64{{3, 0, 1}} })
	r.follow(0, line(0), line(6))
	r.runUntil(at(20))
	expect(t, "the state", r.last().State, Arrived)
}

func TestAPlacedPathKeepsItsProgress(t *testing.T) {
	r := newRig(t, func(c *Config) { c.VMax = 1 })
	quarter := r3.NewRotation(math.Pi/2, r3.Vec{Z: 1})
	r.PlacePath(quarter, r3.Vec{X: 1})
	r.follow(0, line(0), line(6))
	r.runUntil(at(3))
	r.PlacePath(quarter, r3.Vec{X: 1.1})
	r.runUntil(at(8))
	if last := r.last(); last.State != Arrived || apart(last.Position, r3.Vec{X: 1.1, Y: 6}) > 1e-3 {
		t.Errorf("%v at %v", last.State, last.Position)
	}
}

func TestAPathComesBeforeATarget(t *testing.T) {
	r, target := newRig(t, func(c *Config) { c.Start = []float64{0, 0} }), fixed(r3.Vec{Y: 3})
	r.follow(0, line(0), line(3))
	r.feed(stream(target, 0, 10, 0.1, 0)...)
	expect(t, "the furthest x", math.Round(r.worst(0, 10, func(_ float64, out Output) float64 { return out.Position.X })), 3)
	r.expectNear(9, 10, target, 1e-3)
}
