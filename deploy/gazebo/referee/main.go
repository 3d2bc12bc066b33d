// Command referee is the part of deploy/gazebo/run that starts ROS, Gazebo and
// wayahead, plays the target's sensor, and scores the robot against Gazebo's
// true poses. Its arguments are the harness plugin, then those for wayahead.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"text/tabwriter"
)

func main() {
	if len(os.Args) < 2 {
		fmt.Fprintln(os.Stderr, "referee: deploy/gazebo/run starts this program")
		os.Exit(2)
	}
	figures, err := run(os.Args[1], os.Args[2:])
	held := report(os.Stdout, figures)
	if err != nil {
		fmt.Fprintln(os.Stderr, "gazebo:", err)
		os.Exit(2)
	}
	if !held {
		os.Exit(1)
	}
}

// run plays every scene. The programs that it starts end with the namespace that it runs in.
func run(harness string, arguments []string) ([]figure, error) {
	interrupted, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	ctx, abort := context.WithCancelCause(interrupted)
	defer abort(nil)

	start(abort, "rosmaster", "--core")
	w, err := joinWorld(ctx)
	if err != nil {
		return nil, err
	}
	defer w.node.Close()
	start(abort, "gzserver", "--verbose", "--pause", "--seed", "1", "--server-plugin", harness, "gazebo.world")
	start(abort, "./wayahead", append([]string{"run", "--config", "gazebo.yaml"}, arguments...)...)
	return play(w)
}

// start runs a program in the background. Should it end, so does the run, with the program's output.
func start(abort context.CancelCauseFunc, program string, arguments ...string) {
	go func() {
		output, err := exec.Command(program, arguments...).CombinedOutput()
		abort(errors.Join(fmt.Errorf("%s ended early: %s", program, output), err))
	}()
}

// figure is a measurement that must not exceed its limit.
type figure struct {
	name, unit      string
	measured, limit float64
}

func report(out io.Writer, figures []figure) (held bool) {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	defer table.Flush()
	held = true
	for _, f := range figures {
		verdict := "ok"
		if !(f.measured <= f.limit) {
			verdict, held = "MISSED", false
		}
		fmt.Fprintf(table, "%s\t%.2f %s\tat most %g\t%s\n", f.name, f.measured, f.unit, f.limit, verdict)
	}
	return held
}
