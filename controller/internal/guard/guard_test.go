package guard

import (
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// scene is a robot at the origin that drives along x.
func scene(model robot.Model, speed float64) *world.Snapshot {
	response, footprint := robot.Response{Lag: 0.15, Ramp: robot.Boundless, Gain: 1}, geom.Circle(0.25)
	w := &world.Snapshot{
		Elapsed: 0.02, Period: 0.02, Footprint: &footprint,
		Limits: robot.Limits{Model: model, Speed: 1.5, Acceleration: 1.5, Jerk: robot.Boundless, TurnRate: 1.5, TurnAcceleration: 3},
	}
	r, twist := &w.Robot, robot.Twist{robot.Forward: speed}
	r.Responses, r.Command.Twist, r.Ramped, r.Lagged = robot.Responses{Linear: response, Turn: response}, twist, twist, twist
	return w
}

// The wanted command here is that of a solver gone wrong: full ahead, whatever is there.
func TestStopsShortAndLetsTheRobotLeave(t *testing.T) {
	for name, c := range map[string]struct {
		place func(*world.Snapshot)
		// The robot's centre must stop short of this x.
		short float64
	}{
		"keep-out": {func(w *world.Snapshot) { w.Zones.KeepOuts = []actuation.Circle{{Center: r3.Vec{X: 4}, Radius: 1}} }, 3},
		"fence":    {func(w *world.Snapshot) { w.Zones.Walls = []actuation.Wall{{Point: r3.Vec{X: 3}, Normal: r3.Vec{X: 1}}} }, 3},
		"mover":    {func(w *world.Snapshot) { w.Movers = []geom.Disc{{Center: geom.Vec{X: 3}, Radius: 0.2}} }, 2.55},
		"person": {func(w *world.Snapshot) {
			w.Person, w.HasPerson = world.Person{Position: geom.Vec{X: 3}, Contact: 0.5}, true
		}, 2.5},
	} {
		for _, jerk := range []float64{robot.Boundless, 2} {
			w := scene(robot.Differential{Reverse: true}, 0)
			w.Limits.Jerk = jerk
			c.place(w)
			g, r := New(w.Limits), &w.Robot
			drive := func(speed float64) (furthest float64) {
				for range 400 {
					r.Command, _ = g.Filter(robot.Twist{robot.Forward: speed}, w)
					r.Advance(&r.Responses, r.Command.Twist, w.Period)
					furthest = max(furthest, r.Position.X)
				}
				return furthest
			}
			if furthest := drive(9); furthest > c.short+1e-3 || furthest < c.short-0.15 {
				t.Errorf("%s, jerk %g: stops at %.3f, want just short of %v", name, jerk, furthest, c.short)
			}
			if drive(-1); r.Position.X > 0 {
				t.Errorf("%s, jerk %g: backs off to %.2f only", name, jerk, r.Position.X)
			}
		}
	}
}

func TestBrakingForAPasserByKeepsThePlansSwerve(t *testing.T) {
	w := scene(robot.Differential{}, 1.2)
	w.Robot.Command.Twist[robot.Turn] = 0.6
	w.Movers = []geom.Disc{{Center: geom.Vec{X: 1.2, Y: -0.3}, Velocity: geom.Vec{X: -1.2}, Radius: 0.2}}
	g := New(w.Limits)
	command, verdict := g.Filter(robot.Twist{robot.Forward: 1.2, robot.Turn: 0.65}, w)
	if !verdict.Braked || command.Twist[robot.Forward] >= 1.2 || command.Twist[robot.Turn] < 0.65-1e-9 {
		t.Errorf("the verdict is %+v, with %v", verdict, command.Twist)
	}
}

func TestSomeoneAheadMayStop(t *testing.T) {
	w := scene(robot.Differential{}, 1.2)
	w.Movers = []geom.Disc{{Center: geom.Vec{X: 0.8}, Velocity: geom.Vec{X: 1.2}, Radius: 0.2}}
	g := New(w.Limits)
	if _, verdict := g.Filter(w.Robot.Command.Twist, w); !verdict.Braked {
		t.Error("the robot keeps its speed 0.35 m behind someone who walks as fast")
	}
}
