//go:build !ros2

package main

import (
	"errors"
	"slices"
)

const (
	rosVersion = "1"
	runExample = "wayahead run target:=/person/pose --set drive=diff --set standoff=1"
	runHelp    = `Examples:

	wayahead run target:=/person/pose
	wayahead run --config robot.yaml --record flight.bag
	wayahead run __ns:=robot2 target:=/robot1/odom _drive:=diff _standoff:=1`
)

// rosFlags are the arguments of every command that joins a ROS graph.
type rosFlags struct {
	ROSArgs []string `arg:"" optional:"" name:"from:=to" sep:"none" help:"ROS arguments: topic:=name, _setting:=value, __name:=, __ns:=, __master:=, __ip:=."`
}

// markROSArgs has nothing to mark: ROS 1's arguments do not look like flags.
func markROSArgs(args []string) ([]string, error) {
	if slices.Contains(args, rosMark) {
		return nil, errors.New("--ros-args is for ROS 2, and this wayahead speaks ROS 1: " +
			"build the other with 'colcon build' in a ROS 2 workspace, and start it with 'ros2 run wayahead wayahead'")
	}
	return args, nil
}
