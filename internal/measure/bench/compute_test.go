//go:build linux

package bench

import (
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

// metrics runs a package's benchmarks, and returns a way to look up the median of what they report.
func metrics(b *testing.B, pkg string, flags ...string) func(benchmark, unit string) float64 {
	b.Helper()
	cmd := exec.Command("go", append([]string{"test", pkg, "-run=^$", "-benchmem"}, flags...)...)
	cmd.Dir = testenv.Root()
	output := testenv.Run(b, cmd)
	return func(benchmark, unit string) float64 {
		pattern := `(?m)^Benchmark` + regexp.QuoteMeta(benchmark) + `(?:-\d+)?\s.*\s(\S+) ` + regexp.QuoteMeta(unit)
		var values []float64
		for _, found := range regexp.MustCompile(pattern).FindAllStringSubmatch(output, -1) {
			value, err := strconv.ParseFloat(found[1], 64)
			must(b, err)
			values = append(values, value)
		}
		if values == nil {
			b.Fatalf("Benchmark%s reports no %s:\n%s", benchmark, unit, output)
		}
		slices.Sort(values)
		return values[len(values)/2]
	}
}

func measureCompute(b *testing.B, t *table) {
	b.Helper()
	tracker := metrics(b, "./tracking", "-bench=ANTAgainstGonum|Dimensions")
	ant, gonum := time.Duration(tracker("ANTAgainstGonum", "ant-ns")), time.Duration(tracker("ANTAgainstGonum", "gonum-ns"))
	t.add("ANT step, n = 2, tether", micros(ant), "gonum's Newton "+micros(gonum),
		fmt.Sprintf("%.0f× faster", ratio(gonum, ant)), "≥ 20×", ratio(gonum, ant) >= 20)
	for _, n := range []int{2, 20, 200} {
		name := fmt.Sprint("Dimensions/n=", n)
		ant, agt := time.Duration(tracker(name, "ant-tick-ns")), time.Duration(tracker(name, "agt-tick-ns"))
		t.note(fmt.Sprint("ANT step, n = ", n), micros(ant), "AGT "+micros(agt), ratio(ant, agt))
	}

	tick := metrics(b, "./internal/bridge", "-bench=DriveAgainstNone|Tick/(default|drive)$", "-benchtime=1000x")
	took, allocations := time.Duration(tick("DriveAgainstNone", "none-ns")), tick("Tick/default", "allocs/op")
	t.add("Whole default tick", micros(took), "", fmt.Sprint(allocations, " allocations"), "0; about 5 µs",
		allocations == 0 && took.Round(time.Microsecond) <= 5*time.Microsecond)
	driven, allocations := time.Duration(tick("DriveAgainstNone", "drive-ns")), tick("Tick/drive", "allocs/op")
	t.add("Whole tick with a drive", micros(driven), "without "+micros(took), fmt.Sprintf("%.1f×, %g allocations", ratio(driven, took), allocations),
		"≤ 10×; 0", allocations == 0 && ratio(driven, took) <= 10)
}

func measurePlanning(b *testing.B, t *table) {
	b.Helper()
	plan := metrics(b, "./controller/internal/planning/mpc", "-bench=PlanAgainstGonum", "-benchtime=1x")
	took := func(unit string) time.Duration { return time.Duration(plan("PlanAgainstGonum", unit)) }
	ours, gonum := took("tracker-ns"), took("default-ns")
	t.add("Tracking a plan", micros(ours), "gonum/optimize "+micros(gonum), fmt.Sprintf("%.0f× faster", ratio(gonum, ours)), "≥ 20×", ratio(gonum, ours) >= 20)
	t.note("  beside Newton with our Hessian", micros(ours), micros(took("newton-ns")), ratio(ours, took("newton-ns")))
	t.note("  that stops as early as ours", micros(ours), micros(took("loose-newton-ns")), ratio(ours, took("loose-newton-ns")))

	path := metrics(b, "./controller", "-bench=ResendingAPath")
	again, first := time.Duration(path("ResendingAPath", "ns/op")), time.Duration(path("ResendingAPath", "first-ns"))
	t.note("A path of 10 km, sent again", micros(again), "at first "+micros(first), ratio(again, first))
}

func measureObstacles(b *testing.B, t *table) {
	b.Helper()
	slalom := metrics(b, "./controller", "-bench=Slalom", "-benchtime=1x")
	figure := func(unit string) float64 { return slalom("Slalom", unit) }
	worst, budget := time.Duration(figure("worst-tick-ns")), time.Duration(figure("budget-ns"))
	t.atMost("Among obstacles, of a core", "", "", figure("core-%"), 2, "%")
	t.atMost("  the worst tick in 10 km", micros(worst), "budget "+micros(budget), ratio(worst, budget), 1, "×")
	t.atMost("  allocations after 100 m", "", "", figure("allocations"), 0, "")
}
