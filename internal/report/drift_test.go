package report

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
)

// The room's walls are this far from its middle, in metres.
const endWall, sideWall = 4, 2.5

// inARoom gives a run of 30 s in loops, beside somebody's legs, on odometry that counts each turn so many times.
func inARoom(turnGain float64) (run *Run, drift float64) {
	run = &Run{Config: controller.DefaultConfig()}
	random := rand.New(rand.NewPCG(1, 2))
	along := func(yaw, distance float64) r3.Vec {
		return r3.Vec{X: distance * math.Cos(yaw), Y: distance * math.Sin(yaw)}
	}
	var truth, odometry controller.Odometry
	for k := range 300 {
		turn := 0.06 + 0.05*math.Sin(float64(k)/20)
		truth.Yaw, odometry.Yaw = truth.Yaw+turn, odometry.Yaw+turnGain*turn
		truth.Position, odometry.Position = r3.Add(truth.Position, along(truth.Yaw, 0.02)), r3.Add(odometry.Position, along(odometry.Yaw, 0.02))
		var scan controller.Scan
		for degree := range 360 {
			bearing := float64(degree) * math.Pi / 180
			ray := along(truth.Yaw+bearing, 1)
			reach := min((math.Copysign(endWall, ray.X)-truth.Position.X)/ray.X, (math.Copysign(sideWall, ray.Y)-truth.Position.Y)/ray.Y)
			if degree < 30 {
				reach = 0.6
			}
			end := r3.Add(odometry.Position, along(odometry.Yaw+bearing, reach+0.02*random.NormFloat64()))
			scan.Beams = append(scan.Beams, controller.Beam{End: end, Hit: true})
		}
		run.Robot(odometry)
		run.Scan(scan)
		run.Tick(controller.Output{Time: at(float64(k) / 10), Position: odometry.Position})
	}
	return run, odometry.Yaw - truth.Yaw
}

func TestTheRoomStandsStillThoughTheOdometryDrifts(t *testing.T) {
	for _, gain := range []float64{0.85, 0.97, 1.08, 1.3} {
		run, drift := inARoom(gain)
		corrections := run.film.drift()
		if corrections == nil {
			t.Fatalf("gain %v: a drift of %.2f rad went unseen", gain, drift)
		}
		if found := -corrections[len(corrections)-1].turn; math.Abs(found-drift) > 0.04 {
			t.Errorf("gain %v: a drift of %.2f rad was taken for %.2f", gain, drift, found)
		}
		for i, c := range corrections {
			for _, hit := range c.apply(run.film.frames[i].hits[30:]...) {
				if off := math.Abs(max(math.Abs(hit.X)-endWall, math.Abs(hit.Y)-sideWall)); off > 0.25 {
					t.Fatalf("gain %v: frame %d has a wall %.2f m off", gain, i, off)
				}
			}
		}
		expect(t, render(t, run), []string{"The room", `"room":[`}, nil)
	}
}

func TestGoodOdometryIsDrawnAsItIs(t *testing.T) {
	run, _ := inARoom(1)
	expect(t, render(t, run), []string{">scans<"}, []string{"The room", `"room":[`})
}

func TestSomebodyWhoWalksRoundTheRobotIsNoDrift(t *testing.T) {
	run := &Run{Config: controller.DefaultConfig()}
	for k := range 200 {
		var scan controller.Scan
		for beam := range 20 {
			sin, cos := math.Sincos(0.05*float64(k) + 0.01*float64(beam))
			scan.Beams = append(scan.Beams, controller.Beam{End: r3.Vec{X: 2 * cos, Y: 2 * sin}, Hit: true})
		}
		run.Scan(scan)
		run.Tick(controller.Output{Time: at(float64(k) / 10)})
	}
	if run.film.drift() != nil {
		t.Error("the legs were held still")
	}
}
