package main

import (
	"context"
	"os"

	"github.com/wayahead-robotics/wayahead/internal/node"
	"github.com/wayahead-robotics/wayahead/internal/ros1"
)

type runCmd struct {
	settingsFlags
	Record  string   `placeholder:"FILE" help:"Keep a flight record: a bag that 'wayahead replay' repeats exactly."`
	ROSArgs []string `arg:"" optional:"" name:"from:=to" sep:"none" help:"ROS arguments: topic:=name, _setting:=value, __name:=, __ns:=, __master:=, __ip:=."`
}

func (*runCmd) Help() string {
	return `Examples:

	wayahead run target:=/person/pose
	wayahead run --config robot.yaml --record flight.bag
	wayahead run __ns:=robot2 target:=/robot1/odom _drive:=diff _standoff:=1`
}

func (c *runCmd) Run(con console) error {
	args, err := ros1.ParseArgs("wayahead", c.ROSArgs, os.Getenv)
	if err != nil {
		return err
	}
	ctx, release := node.UntilSignalled(context.Background())
	defer release()
	return node.Run(ctx, node.Options{Args: args, Settings: c.sources(), Record: c.Record, Console: con.err})
}
