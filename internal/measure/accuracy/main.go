// Command accuracy measures how closely the controller's waypoint follows a
// target, beside other followers, and prints the tables of docs/figures.md.
//
//	go run ./internal/measure/accuracy [--seed N] [FOLDER]
//
// In a folder, NAME.csv is a true track with the columns t, x and y. A pair NAME-truth.csv and
// NAME-measured.csv is a real sensor with its reference, and is only delayed.
//
// The settings are the defaults, but a_max is 0 and v_max is twice the target's top speed plus
// 1 m/s. Errors count from the fifth second on. Wild samples are about 14 m off, and wandering
// noise has a correlation of 0.8 between samples.
package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/alecthomas/kong"
	"gonum.org/v1/gonum/stat"
)

type command struct {
	Folder string `arg:"" optional:"" help:"Folder of tracks to use in place of the built-in ones: NAME.csv is a true track, and NAME-measured.csv is what a real sensor made of NAME-truth.csv."`
	Seed   uint64 `default:"1" help:"Seed of the noise and of the built-in tracks."`
}

func main() {
	var c command
	kong.Parse(&c, kong.Name("accuracy"), kong.Description("Measures how closely the waypoint follows a target."))
	if err := c.run(os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "accuracy:", err)
		os.Exit(2)
	}
}

func (c command) run(out io.Writer) error {
	random := rand.New(rand.NewPCG(c.Seed, 0))
	subjects, err := c.subjects(random)
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "| Target | Sensor | No prediction | `derivative: 1` | Best Kalman | wayahead | Ratio |")
	fmt.Fprintln(out, "|---|---|--:|--:|--:|--:|--:|")
	ratios := map[string][]float64{}
	var order []string
	for _, s := range subjects {
		trials := s.trials(random)
		if len(trials) == 0 {
			return fmt.Errorf("%s is too sparse: a track needs a position at least every second", s.name)
		}
		for _, tr := range trials {
			e, err := tr.measure()
			if err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
			sensor := tr.describeSensor()
			fmt.Fprintf(out, "| %s | %s | %.1f | %.1f | %.1f | %.1f | %.2f |\n",
				s.name, sensor, 100*e.hold, 100*e.difference, 100*e.kalman, 100*e.wayahead, e.ratio())
			if ratios[sensor] == nil {
				order = append(order, sensor)
			}
			ratios[sensor] = append(ratios[sensor], e.ratio())
		}
	}
	fmt.Fprint(out, "\nErrors are RMS, in cm. The ratio is wayahead's error over the best Kalman filter's.\n\n")
	fmt.Fprintln(out, "| Sensor | Mean ratio | Worst |\n|---|--:|--:|")
	for _, sensor := range order {
		fmt.Fprintf(out, "| %s | %.2f | %.2f |\n", sensor, stat.GeometricMean(ratios[sensor], nil), slices.Max(ratios[sensor]))
	}
	return nil
}

func (c command) subjects(random *rand.Rand) ([]subject, error) {
	if c.Folder == "" {
		return syntheticSubjects(random), nil
	}
	return readSubjects(c.Folder)
}
