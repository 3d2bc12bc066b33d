package paper

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// waypoints gives a robot problem to the built command as a file of samples, with the
// settings that the manual calls the paper's. It returns each tick's x and y, and the summary.
func waypoints(t *testing.T, p problem, options tracking.Options, h float64) ([][]float64, string) {
	t.Helper()
	dir := t.TempDir()
	samples, target := []byte("t,x,y\n"), make([]float64, 2)
	for now := 0.0; now <= p.end; now += h {
		lissajous(target, make([]float64, 2), now)
		samples = fmt.Appendf(samples, "%.9f,%v,%v\n", now, target[0], target[1])
	}
	if err := os.WriteFile(filepath.Join(dir, "target.csv"), samples, 0o600); err != nil {
		t.Fatal(err)
	}
	tether := p.cost().(objective.Sum)[1].(*objective.Tether)
	command := exec.Command(testenv.Binary(t), "replay", "target.csv", "--out", "ticks.csv")
	for key, value := range map[string]any{
		"method": options.Method, "steps": options.Steps, "derivative": max(options.Order, 1), "rate": 0, "a_max": 0,
		"gamma": p.gamma, "v_max": p.vMax, "start": fmt.Sprintf("[%v, %v]", p.start[0], p.start[1]),
		"tether.center": "[100, 100]", "tether.mu1": tether.Mu1, "tether.mu2": tether.Mu2,
	} {
		command.Args = append(command.Args, "--set", fmt.Sprintf("%s=%v", key, value))
	}
	command.Dir = dir
	summary := testenv.Run(t, command)

	rows := must(csv.NewReader(bytes.NewReader(must(os.ReadFile(filepath.Join(dir, "ticks.csv")))(t))).ReadAll())(t)
	var ticks [][]float64
	for k, row := range rows[1:] {
		column := func(name string) float64 { return must(strconv.ParseFloat(row[slices.Index(rows[0], name)], 64))(t) }
		if column("t") != float64(k)*h {
			t.Fatalf("tick %d is at %g s, want one for each sample", k, column("t"))
		}
		ticks = append(ticks, []float64{column("x"), column("y")})
	}
	if want := int(p.end/h) + 1; len(ticks) != want {
		t.Fatalf("%d ticks, want %d", len(ticks), want)
	}
	return ticks, summary
}

// replay is problem.measure through the built command.
func replay(t *testing.T, p problem, options tracking.Options, h float64) outcome {
	t.Helper()
	ticks, summary := waypoints(t, p, options, h)
	solver, o := must(p.solver())(t), outcome{gammaUnstable: strings.Contains(summary, "gamma")}
	for k, x := range ticks {
		if now := float64(k) * h; now > p.settled {
			solver.Step(now)
			o.worst = max(o.worst, floats.Distance(x, solver.X(), 2))
		}
	}
	return o
}

// The speed limit binds for the first half minute, so this covers the clamp too.
func TestReplayIsThePapersAlgorithmAtEveryTick(t *testing.T) {
	p := inferredRobot()
	p.end = 200
	for _, v := range robotVariants() {
		ticks, _ := waypoints(t, p, v.options, 1)
		var worst float64
		err := p.simulate(v.options, 1, 0, p.end, func(now tick) { worst = max(worst, floats.Distance(now.x, ticks[now.k], 2)) })
		if err != nil || worst > 1e-9 {
			t.Errorf("%s: up to %g m from the library's iterate (%v)", v.name, worst, err)
		}
	}
}

func TestReplayGivesTheReferenceValues(t *testing.T) {
	for _, ref := range robotReferences() {
		for _, row := range ref.rows {
			for i, h := range ref.periods {
				if got := replay(t, ref.problem, tracking.Options{Method: row.method, Steps: row.steps}, h); !got.agrees(row.worst[i], h) {
					t.Errorf("%s, %v, τ = %d, h = %g: got %#v, want %g", ref.name, row.method, row.steps, h, got, row.worst[i])
				}
			}
		}
	}
}

func TestReplayGainsFromHigherDerivatives(t *testing.T) {
	p := inferredRobot()
	for _, c := range []struct {
		order int
		h     float64
	}{{2, 0.5}, {2, 1}, {3, 1}} {
		options := tracking.Options{Steps: 1, Order: c.order}
		if got, want := replay(t, p, options, c.h), must(p.measure(options, c.h))(t); !got.agrees(want.worst, c.h) {
			t.Errorf("derivative %d, h = %g: got %g, and the library %g", c.order, c.h, got.worst, want.worst)
		}
	}
}

func TestReplayComesHomeFromAKilometre(t *testing.T) {
	p := printedRobot()
	p.start, p.settled, p.end = []float64{100, -900}, 260, 300
	for _, v := range robotVariants() {
		if got := replay(t, p, v.options, 1); !(got.worst < 1) {
			t.Errorf("%s is still %g m away", v.name, got.worst)
		}
	}
}
