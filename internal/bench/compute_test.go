//go:build linux

package bench

import (
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/testenv"
)

// metrics runs a package's benchmarks, and returns a way to look up what they report.
func metrics(b *testing.B, pkg, pattern string) func(benchmark, unit string) float64 {
	b.Helper()
	cmd := exec.Command("go", "test", pkg, "-run", "^$", "-bench", pattern, "-benchmem")
	cmd.Dir = testenv.Root()
	output := testenv.Run(b, cmd)
	return func(benchmark, unit string) float64 {
		line := regexp.MustCompile(`(?m)^Benchmark` + regexp.QuoteMeta(benchmark) + `(-\d+)?\s.*`).FindString(output)
		fields := strings.Fields(line)
		at := slices.Index(fields, unit)
		if at < 1 {
			b.Fatalf("Benchmark%s reports no %s:\n%s", benchmark, unit, output)
		}
		value, err := strconv.ParseFloat(fields[at-1], 64)
		must(b, err)
		return value
	}
}

func measureCompute(b *testing.B, t *table) {
	b.Helper()
	tracker := metrics(b, "./tracking", "ANTAgainstGonum|Dimensions")
	ant, gonum := time.Duration(tracker("ANTAgainstGonum", "ant-ns")), time.Duration(tracker("ANTAgainstGonum", "gonum-ns"))
	t.add("ANT step, n = 2, tether", micros(ant), "gonum's Newton "+micros(gonum),
		fmt.Sprintf("%.0f× faster", ratio(gonum, ant)), "≥ 20×", ratio(gonum, ant) >= 20)
	for _, n := range []int{2, 20, 200} {
		name := fmt.Sprint("Dimensions/n=", n)
		ant, agt := time.Duration(tracker(name, "ant-tick-ns")), time.Duration(tracker(name, "agt-tick-ns"))
		t.note(fmt.Sprint("ANT step, n = ", n), micros(ant), "AGT "+micros(agt), ratio(ant, agt))
	}

	tick := metrics(b, "./internal/bridge", "Tick/default")
	took, allocations := time.Duration(tick("Tick/default", "ns/op")), tick("Tick/default", "allocs/op")
	t.add("Whole default tick", micros(took), "", fmt.Sprint(allocations, " allocations"), "0; about 5 µs",
		allocations == 0 && took.Round(time.Microsecond) <= 5*time.Microsecond)
}
