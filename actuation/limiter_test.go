package actuation

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

func drawVec(t *rapid.T, label string, size float64) r3.Vec {
	within := rapid.Float64Range(-size, size)
	return r3.Vec{X: within.Draw(t, label+".x"), Y: within.Draw(t, label+".y")}
}

func TestAStandingGoalIsReachedWithoutOvershoot(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		const period = 0.02
		limiter := Limiter{Settle: period / 2, Limits: Limits{
			Speed: rapid.Float64Range(0.5, 10).Draw(t, "v"), Acceleration: rapid.Float64Range(0.5, 20).Draw(t, "a"),
		}}
		goal, ticks := Point{Position: drawVec(t, "goal", 10)}, rapid.SliceOfN(rapid.Float64Range(1e-6, period), 1, 5).Draw(t, "ticks")
		ticks = append(ticks, period)
		distance := norm(goal.Position)
		allowed := distance/limiter.Limits.Speed + 1.2*limiter.Limits.Speed/limiter.Limits.Acceleration + 1
		var at Point
		for i, elapsed := 0, 0.0; elapsed < allowed; i++ {
			at, _ = limiter.Pursue(at, goal, ticks[i%len(ticks)])
			elapsed += ticks[i%len(ticks)]
			if norm(at.Position) > distance+1e-9 {
				t.Fatalf("overshoots by %g m", norm(at.Position)-distance)
			}
		}
		if miss := norm(r3.Sub(at.Position, goal.Position)); miss > 1e-6 || norm(at.Velocity) > 1e-4 {
			t.Fatalf("%g m off at %g m/s after %.1f s", miss, norm(at.Velocity), allowed)
		}
	})
}

func TestAnAcceleratingGoalIsNotTrailed(t *testing.T) {
	limiter := Limiter{Limits: Limits{Speed: 2, Acceleration: 2}, Settle: 0.01}
	var at, goal Point
	for i := 1; i <= 500; i++ {
		sin, cos := math.Sincos(float64(i) * 0.02)
		goal = Point{r3.Vec{X: cos, Y: sin}, r3.Vec{X: -sin, Y: cos}}
		at, _ = limiter.Pursue(at, goal, 0.02)
	}
	if miss := norm(r3.Sub(at.Position, goal.Position)); miss > 1e-5 {
		t.Errorf("%g m behind a goal on a circle", miss)
	}
}

func TestBrakingTakesItsExactDistanceHoweverLongTheTick(t *testing.T) {
	limiter := Limiter{Limits: Limits{Speed: 2, Acceleration: 2}}
	for _, dt := range []float64{0.013, 0.7, 100} {
		at := Point{Velocity: r3.Vec{X: 2}}
		for range 100 {
			at = limiter.Brake(at, dt)
		}
		if math.Abs(at.Position.X-1) > 1e-12 || at.Velocity.X != 0 {
			t.Errorf("ticks of %v s: ends as %+v, want at rest after 1 m", dt, at)
		}
	}
}

func TestTurnTakesTheShortWayAcrossPi(t *testing.T) {
	yaw, rate := Limits{TurnRate: 1}.Turn(3.1, -3, 0.1)
	if want := 3.2 - 2*math.Pi; math.Abs(yaw-want) > 1e-12 || rate != 1 {
		t.Errorf("got %v at %v rad/s, want %v at 1", yaw, rate, want)
	}
}

func TestTheWaypointGetsOutOfOverlappingKeepOuts(t *testing.T) {
	limiter := Limiter{Limits: Limits{Speed: 1, Acceleration: 2}, Settle: 0.01, Zones: Zones{
		KeepOuts: []Circle{{r3.Vec{X: -0.5}, 1}, {r3.Vec{X: 0.5}, 1}}, Clearance: 0.1,
	}}
	var at Point
	for range 150 {
		at, _ = limiter.Pursue(at, Point{}, 0.02)
	}
	if limiter.Zones.Distance(at.Position) < 0 {
		t.Errorf("still inside, at %v", at.Position)
	}
}

func TestADetourTakesTheSideThatIsOpen(t *testing.T) {
	walls, err := Fence([]r3.Vec{{X: -9, Y: -9}, {X: 9, Y: -9}, {X: 9, Y: 0.9}, {X: -9, Y: 0.9}}, 0)
	if err != nil {
		t.Fatal(err)
	}
	limiter := Limiter{Limits: Limits{Speed: 1, Acceleration: 2}, Settle: 0.01, Zones: Zones{[]Circle{{Radius: 1}}, walls, 0.1}}
	at, goal := Point{Position: r3.Vec{X: -3, Y: 0.3}}, Point{Position: r3.Vec{X: 3, Y: 0.3}}
	for range 600 {
		at, _ = limiter.Pursue(at, goal, 0.02)
	}
	if norm(r3.Sub(at.Position, goal.Position)) > 1e-3 {
		t.Errorf("stuck at %v", at.Position)
	}
}

func TestFence(t *testing.T) {
	square := []r3.Vec{{}, {X: 2}, {X: 2, Y: 2}, {Y: 2}}
	for name, c := range map[string]struct {
		corners []r3.Vec
		inset   float64
		refusal string
	}{
		"anticlockwise": {square, 0.25, ""},
		"clockwise":     {[]r3.Vec{square[3], square[2], square[1], square[0]}, 0.25, ""},
		"closed":        {[]r3.Vec{{}, {X: 1}, {X: 2}, {X: 2}, {X: 2, Y: 2}, {Y: 2}, {}}, 0.25, ""},
		"two corners":   {square[:2], 0, "three"},
		"a line":        {[]r3.Vec{{}, {X: 1}, {X: 2}}, 0, "no space"},
		"crossed":       {[]r3.Vec{square[0], square[2], square[1], square[3]}, 0, "not convex"},
		"dented":        {[]r3.Vec{{}, {X: 2}, {X: 0.5, Y: 0.5}, {Y: 2}}, 0, "not convex"},
		"too small":     {square, 1.01, "no space"},
	} {
		walls, err := Fence(c.corners, c.inset)
		zones := Zones{Walls: walls}
		switch distance := zones.Distance(r3.Vec{X: 1, Y: 1}); {
		case c.refusal != "" && (err == nil || !strings.Contains(err.Error(), c.refusal)):
			t.Errorf("%s: got %v, want a refusal with %q", name, err, c.refusal)
		case c.refusal == "" && (err != nil || distance != 0.75):
			t.Errorf("%s: the middle is %v from the walls (error %v), want 0.75", name, distance, err)
		}
	}
}
