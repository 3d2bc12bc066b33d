// Command compare prints the tables of docs/figures.md: wayahead beside models of other
// followers, each tuned by search, and wayahead with one of its parts taken out at a time.
//
//	go run ./internal/measure/compare [peers | parts]
package main

import (
	"fmt"
	"log"
	"math"
	"os"

	"github.com/wayahead-robotics/wayahead/internal/sim"
)

func main() {
	log.SetFlags(0)
	tables, names := map[string]func() error{"peers": peers, "parts": parts}, os.Args[1:]
	if len(names) == 0 {
		names = []string{"peers", "parts"}
	}
	for _, name := range names {
		if tables[name] == nil {
			log.Fatalf("there is no table %q: choose peers or parts", name)
		}
		if err := tables[name](); err != nil {
			log.Fatal(err)
		}
		fmt.Println()
	}
}

const (
	headings   = "RMS (mm) | Worst (mm) | Closest (m) | Acceleration (m/s²) | Jerk (m/s³) | Turning (rad/s²)"
	alignments = "--:|--:|--:|--:|--:|--:"
)

func cells(r sim.Result) string {
	var closest string
	if !math.IsInf(r.Closest, 0) {
		closest = fmt.Sprintf("%.2f", r.Closest)
	}
	return fmt.Sprintf("%.1f | %.0f | %s | %.2f | %.1f | %.2f", 1000*r.RMS, 1000*r.Worst, closest, r.Acceleration, r.Jerk, r.TurnAcceleration)
}

func peers() error {
	fmt.Printf("| Scenario | Follower | %s | Settings |\n|---|---|%s|---|\n", headings, alignments)
	quick := sim.Eight()
	quick.Name, quick.Base.Lag = "eight, quick base", 0.05
	for _, s := range []*sim.Scenario{sim.Weave(), sim.Wander(), sim.Stop(), sim.Eight(), quick} {
		entries, err := s.Contest()
		if err != nil {
			return err
		}
		for _, entry := range entries {
			if s.Target == nil {
				entry.Gains += fmt.Sprintf("; takes %.1f s", entry.Seconds)
			}
			fmt.Printf("| %s | %s | %s | %s |\n", s.Name, entry.Follower, cells(entry.Result), entry.Gains)
		}
	}
	return nil
}
