package main

import (
	"context"
	"os"

	"github.com/wayahead-robotics/wayahead/internal/node"
)

// rosMark is what ROS 2's arguments follow.
const rosMark = "--ros-args"

type runCmd struct {
	settingsFlags
	Record string `placeholder:"FILE" help:"Keep a flight record, which 'wayahead replay' repeats exactly."`
	rosFlags
}

func (*runCmd) Help() string { return runHelp }

func (c *runCmd) Run(con console) error {
	ctx, release := node.UntilSignalled(context.Background())
	defer release()
	return node.Run(ctx, node.Options{Args: c.ROSArgs, Getenv: os.Getenv, Settings: c.sources(), Record: c.Record, Console: con.err})
}
