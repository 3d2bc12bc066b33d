package mpc

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// scene is a robot at the origin that drives along x, in a problem that has no task yet.
type scene struct {
	Problem
	world.Snapshot
	cruise Cruise
	way    path.Way
	track  Motion
}

func newScene(model robot.Model, speed float64) *scene {
	response, footprint := robot.Response{Lag: 0.15, Ramp: robot.Boundless, Gain: 1}, geom.Circle(0.25)
	limits := robot.Limits{Model: model, Speed: 1.5, Acceleration: 1.5, Jerk: robot.Boundless, TurnRate: 1.5, TurnAcceleration: 3}
	s := &scene{Problem: Problem{Limits: limits}, Snapshot: world.Snapshot{Footprint: &footprint}}
	s.Problem.Zones = &s.Snapshot.Zones
	s.World, s.Robot.Responses = &s.Snapshot, robot.Responses{Linear: response, Turn: response}
	twist := robot.Twist{robot.Forward: speed}
	s.Robot.Command.Twist, s.Robot.Ramped, s.Robot.Lagged, s.cruise = twist, twist, twist, NewCruise(&s.Problem.Limits, response.Lag)
	return s
}

func (s *scene) lay(corners ...r3.Vec) {
	s.way.Clear()
	s.way.Add(corners[0])
	for _, corner := range corners[1:] {
		s.way.Reach(corner, 0.1, math.Inf(1))
	}
	s.way.Finish(geom.Vec{X: 1})
	s.way.Profile(s.cruise.Curve, s.cruise.Braking, false)
}

func (s *scene) course(corners ...r3.Vec) *scene {
	s.lay(corners...)
	course := new(TrackWay)
	course.Set(&s.way, 0, &s.Robot, &s.cruise, func(float64) (float64, float64) { return math.Inf(1), 0 }, false)
	s.Task = course
	return s
}

func (s *scene) moving(at, velocity r3.Vec) *Motion {
	for k, seconds := range Times {
		s.track[k] = actuation.Point{Position: r3.Add(at, r3.Scale(seconds, velocity)), Velocity: velocity}
	}
	return &s.track
}

func (s *scene) spot(at, velocity r3.Vec) *scene {
	spot := new(TrackPoint)
	spot.Pursue(s.moving(at, velocity), 0.05, &s.way, &s.Robot, &s.cruise, false)
	s.Task = spot
	return s
}

func (s *scene) follow(at, velocity r3.Vec, standoff float64) *scene {
	s.lay(s.Robot.Position.At(0), at)
	follow := new(FollowTarget)
	follow.Set(&Leader{
		Motion: *s.moving(at, velocity), Standoff: standoff, Trail: &s.way, TrailLeft: s.way.Length(),
		KeepsSafeDistance: true, SafeDistance: SafeDistance{Contact: 0.45, Reaction: 0.4, Braking: 1.5, TargetBraking: 3.7, Turnaround: math.Inf(1), SureBraking: 1.5},
		Steadiness: 1, Openness: 1,
	}, &s.Robot, &s.cruise)
	s.Task = follow
	return s
}

// post shows the map a thin thing.
func (s *scene) post(at geom.Vec) *scene {
	mapper := scantest.NewMapper()
	s.Grid = mapper.Grid
	for i := range 5 {
		sweep := scan.Sweep{Time: timing.Time(i) * 1e8, Footprint: s.Footprint}
		for j := range 3 {
			sweep.Beams = append(sweep.Beams, scan.Beam{End: at.Add(geom.Vec{Y: 0.01 * float64(j-1)}), Hit: true})
		}
		for j := range 100 {
			sweep.Beams = append(sweep.Beams, scan.Beam{End: geom.Heading(0.2 + 0.061*float64(j)).Scale(9)})
		}
		mapper.Observe(&sweep)
	}
	return s
}

// solve returns a planner that has had time to converge on the scene.
func (s *scene) solve(tb testing.TB) *Planner {
	tb.Helper()
	p, err := NewPlanner(s.Problem.Limits.Model.Axes())
	if err != nil {
		tb.Fatal(err)
	}
	if err := p.Configure(tracking.Options{Method: tracking.RN}); err != nil {
		tb.Fatal(err)
	}
	for i := range 15 {
		p.Predict(timing.Time(i)*2e7, true)
		p.Correct(&s.Problem, timing.Unlimited{})
	}
	return p
}

// A trial is a scene in which one critic matters, and what it should make of the plan.
type trial struct {
	scene *scene
	holds func(*Trajectory) bool
}

func nearest(t *Trajectory, at, velocity geom.Vec) float64 {
	least := math.Inf(1)
	for seconds := 0.0; seconds <= Times[Knots]; seconds += 0.01 {
		pose, _ := t.Pose(seconds)
		least = min(least, pose.Position.Distance(at.Along(velocity, seconds)))
	}
	return least
}

func trials() map[string]trial {
	diff, straight := robot.Differential{}, []r3.Vec{{}, {X: 9}}
	with := func(s *scene, change func(*scene)) *scene { change(s); return s }
	return map[string]trial{
		"lane": {newScene(diff, 1).course(r3.Vec{Y: 0.2}, r3.Vec{X: 9, Y: 0.2}), func(t *Trajectory) bool {
			return math.Abs(t.Last().Position.Y-0.2) < 0.02 && t.Last().Position.X > 2.4
		}},
		"steering": {newScene(robot.Car{Radius: 2}, 0.5).course(r3.Vec{}, r3.Vec{X: 3, Y: 3}), func(t *Trajectory) bool {
			return t.Last().Yaw > 0.5 && !slices.ContainsFunc(t[:], func(k Knot) bool { return 2*k.Command.Twist[robot.Turn] > k.Command.Twist[robot.Forward]+0.15 })
		}},
		"spot": {newScene(robot.Holonomic{Climbs: true}, 0).spot(r3.Vec{X: 0.2, Y: -0.4, Z: 0.3}, r3.Vec{}), func(t *Trajectory) bool {
			return geom.Apart(t.Last().Position.At(t.Last().Height), r3.Vec{X: 0.2, Y: -0.4, Z: 0.3}) < 0.08
		}},
		"gap": {newScene(diff, 0.5).follow(r3.Vec{X: 1.8}, r3.Vec{X: 0.5}, 1.5), func(t *Trajectory) bool {
			return math.Abs(2.8-t.Last().Position.X-1.5) < 0.05
		}},
		"room": {newScene(diff, 1.4).follow(r3.Vec{X: 1}, r3.Vec{X: 1.4}, 1), func(t *Trajectory) bool {
			return math.Abs(3.8-t.Last().Position.X-1.4) < 0.1
		}},
		"sight": {newScene(diff, 0).follow(r3.Vec{X: 0.3, Y: 0.6}, r3.Vec{}, 1), func(t *Trajectory) bool {
			return math.Abs(t.Last().Yaw-math.Atan2(0.6, 0.3)) < 0.25 && t.Last().Position.Norm() < 0.05
		}},
		"post": {newScene(diff, 1).course(straight...).post(geom.Vec{X: 1.5, Y: 0.15}), func(t *Trajectory) bool {
			return nearest(t, geom.Vec{X: 1.5, Y: 0.15}, geom.Vec{}) > 0.28 && t.Last().Position.X > 1.7
		}},
		"mover": {with(newScene(diff, 1).course(straight...), func(s *scene) {
			s.Movers = []geom.Disc{{Center: geom.Vec{X: 1.8, Y: -1.4}, Velocity: geom.Vec{Y: 1}, Radius: 0.2}}
		}), func(t *Trajectory) bool { return nearest(t, geom.Vec{X: 1.8, Y: -1.4}, geom.Vec{Y: 1}) > 0.7 }},
		"speed limit": {with(newScene(diff, 1).course(straight...), func(s *scene) {
			s.Hazards = []world.Hazard{{Disc: geom.Disc{Center: geom.Vec{X: 2, Y: 0.7}, Radius: 0.2}, Stray: 0.7, Tolerated: world.Crawl}}
		}), func(t *Trajectory) bool { return t.Last().Command.Twist.Speed() < 0.7 && t.Last().Position.Y < -0.01 }},
		"zone": {with(newScene(diff, 1).course(straight...), func(s *scene) {
			s.Snapshot.Zones = actuation.Zones{Clearance: 0.1, Walls: []actuation.Wall{{Point: r3.Vec{X: 1.2}, Normal: r3.Vec{X: 1}}}}
		}), func(t *Trajectory) bool { return math.Abs(t.Last().Position.X-1.1) < 0.05 }},
		"tether": {with(newScene(diff, 0).course(straight...), func(s *scene) {
			s.Tether = new(Tether)
			s.Tether.Set(&objective.Tether{Center: []float64{0, 0}, Mu1: 1, Mu2: 1}, geom.Vec{}, false)
		}), func(t *Trajectory) bool { return t.Last().Position.X > 0.05 && t.Last().Position.X < 1 }},
	}
}

func TestEachCriticShapesThePlan(t *testing.T) {
	for name, c := range trials() {
		if plan := c.scene.solve(t).Plan(); !c.holds(plan) {
			t.Errorf("%s: the plan ends at %+v", name, *plan.Last())
		}
	}
}

func TestTheDerivativesAreThoseOfTheValue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for name, c := range trials() {
		p := c.scene.solve(t)
		x, now := slices.Clone(p.tracker.X()), p.cost.time
		for i := range x {
			x[i] += 0.05 * random.NormFloat64()
		}
		n := len(x)
		at, moved := objective.NewEvaluation(n), objective.NewEvaluation(n)
		at.Evaluate(&p.cost, x, now)
		const h = 1e-7
		for i := range x {
			x[i] += h
			moved.Evaluate(&p.cost, x, now)
			x[i] -= h
			if slope := (moved.Value - at.Value) / h; math.Abs(slope-at.Gradient[i]) > 0.02*floats.Norm(at.Gradient, math.Inf(1)) {
				t.Errorf("%s: gradient %d is %v, and the slope %v", name, i, at.Gradient[i], slope)
			}
		}
		moved.Evaluate(&p.cost, x, now+1e-3)
		if change := floats.SubTo(make([]float64, n), moved.Gradient, at.Gradient); floats.Distance(floats.ScaleTo(change, 1e3, change), at.Drift, 2) > 1e-6*floats.Norm(change, 2) {
			t.Errorf("%s: the drift is %v, want %v", name, at.Drift, change)
		}
		hessian := mat.NewDense(n, n, at.Hessian)
		if !mat.Equal(hessian, hessian.T()) || !new(mat.Cholesky).Factorize(mat.NewSymDense(n, at.Hessian)) {
			t.Errorf("%s: the Hessian is not symmetric and positive definite", name)
		}
	}
}
