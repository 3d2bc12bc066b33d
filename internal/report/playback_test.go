package report

import (
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/cli/atomicfile"
	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

// driving gives a run of a robot that drives along x at 1 m/s, with ticks at 10 Hz, and sees what view says.
func driving(seconds int, view func(x float64, dst *controller.View)) *Run {
	run := &Run{Config: controller.DefaultConfig()}
	run.Config.Drive, run.Config.Zones.Radius = "diff", 0.3
	var x float64
	run.View = func(dst *controller.View) {
		dst.Plan, dst.Obstacles, dst.Movers = dst.Plan[:0], dst.Obstacles[:0], dst.Movers[:0]
		view(x, dst)
	}
	for k := range 10*seconds + 1 {
		x = float64(k) / 10
		run.Robot(controller.Odometry{Position: r3.Vec{X: x}, Velocity: r3.Vec{X: 1}})
		if k <= 10 {
			run.Scan(controller.Scan{Beams: []controller.Beam{{End: r3.Vec{X: 7, Y: 2}, Hit: true}, {End: r3.Vec{X: 8}}}})
		}
		run.Tick(controller.Output{
			Time: at(x), State: controller.Tracking, Position: r3.Vec{X: x}, Command: actuation.Command{Linear: r3.Vec{X: 1}, YawRate: x / 10},
		})
	}
	return run
}

// postThatGoes sees a plan, a mover, and a post from the 2nd to the 4th second.
func postThatGoes(x float64, dst *controller.View) {
	dst.Plan = append(dst.Plan, r3.Vec{X: x}, r3.Vec{X: x + 2})
	dst.Movers = append(dst.Movers, controller.Mover{Position: r3.Vec{X: 9 - x, Y: 1}, Velocity: r3.Vec{X: -1}, Radius: 0.3})
	if x >= 2 && x <= 4 {
		dst.Obstacles = append(dst.Obstacles, r3.Vec{X: 5, Y: -1})
	}
}

func TestADrivenRunShowsItsCommandsAndItsView(t *testing.T) {
	driven := []string{"cmd_vel: linear", "cmd_vel: angular", ">scans<", ">obstacles<", ">movers<", ">plan<"}
	expect(t, render(t, driving(6, postThatGoes)), append(driven, `"obstacles":[5,-1,20,40],"hits":[7,2,0,14]`, `"plan":[3,0,5,0],"movers":[6,1,-1,0,0.3]`), []string{"linear.y"})
	expect(t, render(t, circling(&Run{Config: controller.DefaultConfig()}, 101)), []string{"Playback"}, driven)
}

func TestALongRunAmongObstaclesStaysSmall(t *testing.T) {
	run := driving(3000, func(x float64, dst *controller.View) {
		for i := range 2 * maxFramePoints {
			dst.Obstacles = append(dst.Obstacles, r3.Vec{X: x + float64(i%64)/8, Y: float64(i/64) / 8})
		}
		for i := range 100 {
			dst.Plan = append(dst.Plan, r3.Vec{X: x + float64(i)/50})
			dst.Movers = append(dst.Movers, controller.Mover{Position: r3.Vec{X: x + 0.11, Y: float64(i) / 7}, Radius: 0.25})
		}
		dst.Obstacles[0].X, dst.Movers[0].Radius = math.NaN(), math.Inf(1)
	})
	html, frames := render(t, run), run.film.frames
	if len(html) > 3<<20 || len(frames) > maxFrames || len(frames[1].obstacles) > maxFramePoints {
		t.Errorf("a page of %d bytes from %d frames of %d points", len(html), len(frames), len(frames[1].obstacles))
	}
	if last := frames[len(frames)-1].seconds; len(frames) < maxFrames/2 || last < 2990 {
		t.Errorf("%d frames end at %v s", len(frames), last)
	}
}

// The player must get past the page's own policy, and then draw without an error.
func TestABrowserPlaysThePage(t *testing.T) {
	testenv.Need(t, "chromium")
	page := filepath.Join(t.TempDir(), "run.html")
	if err := atomicfile.Write(page, driving(6, postThatGoes).Write); err != nil {
		t.Fatal(err)
	}
	shown := testenv.Run(t, exec.Command("chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
		"--user-data-dir="+t.TempDir(), "--dump-dom", "file://"+page+"#t=3"))
	if got, want := regexp.MustCompile(`id="readout">([^<]*)`).FindStringSubmatch(shown), "3.0 s · tracking · cmd_vel 1.00 m/s, 0.30 rad/s"; len(got) == 0 || got[1] != want {
		t.Errorf("the player shows %q, want %q", got, want)
	}
}
