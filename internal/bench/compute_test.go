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

	"github.com/wayahead-robotics/wayahead/internal/testenv"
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

	// Many short runs, as the mean of a long one includes the time that others had the processor.
	tick := metrics(b, "./internal/bridge", "-bench=Tick/default", "-benchtime=1000x", "-count=101")
	took, allocations := time.Duration(tick("Tick/default", "ns/op")), tick("Tick/default", "allocs/op")
	t.add("Whole default tick", micros(took), "", fmt.Sprint(allocations, " allocations"), "0; about 5 µs",
		allocations == 0 && took.Round(time.Microsecond) <= 5*time.Microsecond)
}
