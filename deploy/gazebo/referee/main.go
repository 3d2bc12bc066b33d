// Command referee is the part of deploy/gazebo/run that starts ROS, Gazebo and
// wayahead, plays the target's sensor, and scores the robot against Gazebo's
// true poses. Its arguments are the scenes to play, then those for wayahead.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"text/tabwriter"
)

func main() {
	harness := os.Getenv("HARNESS")
	if harness == "" {
		fmt.Fprintln(os.Stderr, "referee: deploy/gazebo/run starts this program")
		os.Exit(2)
	}
	figures, err := run(harness, os.Args[1:])
	held := report(os.Stdout, figures)
	if err != nil {
		fmt.Fprintln(os.Stderr, "gazebo:", err)
		os.Exit(2)
	}
	if !held {
		os.Exit(1)
	}
}

// A scene plays one or more trials, and scores them.
type scene func(context.Context, stage) ([]figure, error)

func run(harness string, arguments []string) (figures []figure, err error) {
	scenes, arguments, err := parseScenes(arguments)
	if err != nil {
		return nil, err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	for _, play := range scenes {
		more, err := play(ctx, stage{harness, arguments})
		if figures = append(figures, more...); err != nil {
			return figures, err
		}
	}
	return figures, nil
}

// parseScenes takes the names of scenes from the front of the arguments.
func parseScenes(arguments []string) (scenes []scene, rest []string, err error) {
	count := slices.IndexFunc(arguments, func(a string) bool { return strings.HasPrefix(a, "-") || strings.Contains(a, ":=") })
	if count < 0 {
		count = len(arguments)
	}
	names := arguments[:count]
	if count == 0 {
		names = []string{"launch", "standoff", "stop", "door"}
	}
	for _, name := range names {
		play := map[string]scene{"launch": asLaunched, "standoff": inTheOpen, "stop": deadStops, "door": throughDoor}[name]
		if kind, numbers, _ := strings.Cut(name, ":"); kind == "barn" {
			if play, err = barn(barnFile, numbers); err != nil {
				return nil, nil, err
			}
		}
		if play == nil {
			return nil, nil, fmt.Errorf("there is no scene %q: choose from launch, standoff, stop, door and barn", name)
		}
		scenes = append(scenes, play)
	}
	return scenes, arguments[count:], nil
}

// figure is a measurement and the limit that it must keep.
type figure struct {
	name, unit string
	measured   float64
	limit
}

// A limit is an upper bound, unless lower is set.
type limit struct {
	bound float64
	lower bool
}

func atMost(bound float64) limit  { return limit{bound, false} }
func atLeast(bound float64) limit { return limit{bound, true} }

func report(out io.Writer, figures []figure) (held bool) {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	defer table.Flush()
	held = true
	for _, f := range figures {
		side, holds := "most", f.measured <= f.bound
		if f.lower {
			side, holds = "least", f.measured >= f.bound
		}
		verdict := "ok"
		if !holds {
			verdict, held = "MISSED", false
		}
		fmt.Fprintf(table, "%s\t%.3f %s\tat %s %.3g\t%s\n", f.name, f.measured, f.unit, side, f.bound, verdict)
	}
	return held
}
