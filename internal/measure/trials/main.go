// Command trials drives seeded random robots through random scenes, and says which fell short.
//
//	go run ./internal/measure/trials                         # the table of docs/figures.md
//	go run ./internal/measure/trials -seeds 50 follow path   # some kinds, and fewer seeds
//	go run ./internal/measure/trials -seed 17 follow         # one trial, with its report
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/cli/atomicfile"
	"github.com/wayahead-robotics/wayahead/internal/sim"
)

// A kind is a family of trials.
type kind struct {
	name string
	// stream keeps the kinds' robots apart, and from the streams of the sensors' noise.
	stream uint64
	make   func(sim.Random) trial
}

// A trial is a scene, and what must hold in it beside the limits and the zones.
type trial struct {
	*sim.Scenario
	judge func(*sim.Trip, *faults)
}

var kinds = []kind{
	{"follow", 10, follow}, {"path", 11, path}, {"zones", 12, zones},
	{"rooms", 13, rooms}, {"clutter", 14, clutter}, {"crowd", 15, crowd},
}

func (k kind) trial(seed uint64) trial {
	t := k.make(sim.NewRandom(seed, k.stream))
	t.Seed, t.Name = seed, fmt.Sprintf("%s %d", k.name, seed)
	t.About = fmt.Sprintf("%s\n%s", describe(t.Scenario), t.About)
	return t
}

func (t trial) run() (*sim.Trip, faults, error) {
	trip, err := t.Drive()
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", t.Name, err)
	}
	var found faults
	checkLimits(t.Scenario, trip, &found)
	checkClearance(trip, &found)
	t.judge(trip, &found)
	return trip, found, nil
}

// faults are what a trial found, in words.
type faults []string

func (f *faults) unless(holds bool, format string, args ...any) {
	if !holds {
		*f = append(*f, fmt.Sprintf(format, args...))
	}
}

func (f faults) String() string { return strings.Join(f, "; ") }

func main() {
	seeds := flag.Uint64("seeds", 60, "how many trials of each kind")
	seed := flag.Int64("seed", -1, "run only this trial, and write its report")
	page := flag.String("report", "trial.html", "where -seed writes the report")
	flag.Parse()
	log.SetFlags(0)
	chosen, err := choose(flag.Args())
	switch {
	case err != nil:
	case *seed < 0:
		err = tabulate(chosen, *seeds)
	case len(chosen) == 1:
		err = show(chosen[0].trial(uint64(*seed)), *page)
	default:
		log.Fatal("-seed needs one kind of trial")
	}
	if err != nil {
		log.Fatal(err)
	}
}

func choose(names []string) (chosen []kind, err error) {
	if len(names) == 0 {
		return kinds, nil
	}
	for _, name := range names {
		i := slices.IndexFunc(kinds, func(k kind) bool { return k.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no kind of trial %q: docs/figures.md lists them", name)
		}
		chosen = append(chosen, kinds[i])
	}
	return chosen, nil
}

func show(t trial, page string) error {
	_, found, err := t.run()
	if err != nil {
		return err
	}
	demo, err := t.Demo()
	if err != nil {
		return err
	}
	demo.Report.Failure = found.String()
	fmt.Printf("%s\nFaults: %d %v\nReport: %s\n", demo.Summary, len(found), found, page)
	return atomicfile.Write(page, demo.Report.Write)
}

// tabulate prints a row for each kind, and names each trial that fell short on standard error.
func tabulate(kinds []kind, seeds uint64) error {
	fmt.Println("| Kind | Held | RMS error | Closest | Clearance | Acceleration | Jerk | Turning |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|")
	for _, k := range kinds {
		var held int
		var results []sim.Result
		for seed := range seeds {
			t := k.trial(seed)
			trip, found, err := t.run()
			if err != nil {
				return err
			}
			if results = append(results, trip.Result); len(found) == 0 {
				held++
			} else {
				fmt.Fprintf(os.Stderr, "%s (%s, %.1f m/s): %v\n", t.Name, t.Config.Drive, t.Config.VMax, found)
			}
		}
		cell := func(format string, quantile float64, of func(sim.Result) float64) string {
			return quantileOf(results, quantile, of, format)
		}
		fmt.Printf("| %s | %d of %d | %s | %s | %s | %s | %s | %s |\n", k.name, held, seeds,
			cell("%.3f m", 0.5, func(r sim.Result) float64 { return r.RMS }),
			cell("%.2f m", 0, func(r sim.Result) float64 { return r.Closest }),
			cell("%.2f m", 0, func(r sim.Result) float64 { return r.Clearance }),
			cell("%.2f m/s²", 0.5, func(r sim.Result) float64 { return r.Acceleration }),
			cell("%.1f m/s³", 0.5, func(r sim.Result) float64 { return r.Jerk }),
			cell("%.2f rad/s²", 0.5, func(r sim.Result) float64 { return r.TurnAcceleration }))
	}
	return nil
}

// quantileOf formats a quantile of the finite values, or nothing if there are none.
func quantileOf(results []sim.Result, quantile float64, of func(sim.Result) float64, format string) string {
	var values []float64
	for _, result := range results {
		if value := of(result); value < math.Inf(1) {
			values = append(values, value)
		}
	}
	if len(values) == 0 {
		return ""
	}
	slices.Sort(values)
	return fmt.Sprintf(format, values[int(quantile*float64(len(values)))])
}
