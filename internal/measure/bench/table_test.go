//go:build linux

package bench

import (
	"fmt"
	"testing"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/report"
)

type table struct{ report.Table }

// atMost adds a row for a figure that should not exceed its goal.
func (t *table) atMost(what, ours, beside string, figure, goal float64, unit string) {
	t.add(what, ours, beside, fmt.Sprintf("%.3g%s", figure, unit), fmt.Sprintf("≤ %g%s", goal, unit), figure <= goal)
}

func (t *table) add(what, ours, beside, result, goal string, met bool) {
	if !met {
		goal += "  MISSED"
	}
	t.Rows = append(t.Rows, []string{what, ours, beside, result, goal})
}

// note adds a row that has no goal.
func (t *table) note(what, ours, beside string, ratio float64) {
	t.add(what, ours, beside, fmt.Sprintf("%.3g×", ratio), "", true)
}

func micros(d time.Duration) string { return fmt.Sprintf("%.1f µs", d.Seconds()*1e6) }

func ratio(a, b time.Duration) float64 { return a.Seconds() / b.Seconds() }

func must(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// BenchmarkTable runs each row once: they take far longer than the time that go test asks for.
func BenchmarkTable(b *testing.B) {
	t := &table{report.Table{Header: []string{"What", "wayahead", "Beside", "Result", "Goal"}}}
	for _, row := range []struct {
		name    string
		measure func(*testing.B, *table)
	}{
		{"latency", measureLatency},
		{"timer", measureTimer},
		{"compute", measureCompute},
		{"planning", measurePlanning},
		{"obstacles", measureObstacles},
		{"endurance", measureEndurance},
	} {
		b.Run(row.name, func(b *testing.B) { row.measure(b, t) })
	}
	fmt.Printf("\n%s\n", t)
}
