// Command compare prints the table of docs/driving.md: wayahead at its defaults beside
// models of other followers, each tuned by search.
package main

import (
	"fmt"
	"log"

	"github.com/wayahead-robotics/wayahead/internal/sim"
)

func main() {
	fmt.Println("| Scenario | Follower | RMS | Worst | Time | wayahead's RMS over it | Gains |")
	fmt.Println("|---|---|--:|--:|--:|--:|---|")
	for _, scenario := range []*sim.Scenario{sim.Weave(), sim.Eight()} {
		entries, err := scenario.Contest()
		if err != nil {
			log.Fatal(err)
		}
		for _, entry := range entries {
			fmt.Printf("| %s | %s | %.1f mm | %.0f mm | %.1f s | %.2f | %s |\n", scenario.Name, entry.Follower,
				1000*entry.RMS, 1000*entry.Worst, entry.Seconds, entries[0].RMS/entry.RMS, entry.Gains)
		}
	}
}
