package main

import (
	"context"
	"os"
	"runtime/debug"

	"github.com/wayahead-robotics/wayahead/internal/node"
)

// rosMark is what ROS 2's arguments follow.
const rosMark = "--ros-args"

// garbagePercent is half of Go's default. Ticks leave no garbage, so collections are rare all the
// same, and diagnostics and the like get 2 MB to fill and not 4.
const garbagePercent = 50

type runCmd struct {
	settingsFlags
	Record string `placeholder:"FILE" help:"Keep a flight record, which 'wayahead replay' repeats exactly."`
	rosFlags
}

func (*runCmd) Help() string { return runHelp }

func (c *runCmd) Run(con console) error {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(garbagePercent)
	}
	ctx, release := node.UntilSignalled(context.Background())
	defer release()
	return node.Run(ctx, node.Options{Args: c.ROSArgs, Getenv: os.Getenv, Settings: c.sources(), Record: c.Record, Console: con.err})
}
