// Command compare prints the table of docs/driving.md: wayahead at its defaults beside
// models of other followers, each tuned by search.
package main

import (
	"fmt"
	"log"

	"github.com/wayahead-robotics/wayahead/internal/sim"
)

func main() {
	fmt.Println("| Scenario | Base's lag | Follower | RMS | Worst | Time | wayahead ÷ it | Gains |")
	fmt.Println("|---|--:|---|--:|--:|--:|--:|---|")
	for _, scenario := range []*sim.Scenario{sim.Weave(), sim.Wander(), sim.Eight()} {
		for _, scenario.Base.Lag = range []float64{0.15, 0.05} {
			entries, err := scenario.Contest()
			if err != nil {
				log.Fatal(err)
			}
			for _, entry := range entries {
				fmt.Printf("| %s | %.0f ms | %s | %.1f mm | %.0f mm | %.1f s | %.2f | %s |\n", scenario.Name, 1000*scenario.Base.Lag,
					entry.Follower, 1000*entry.RMS, 1000*entry.Worst, entry.Seconds, entries[0].RMS/entry.RMS, entry.Gains)
			}
		}
	}
}
