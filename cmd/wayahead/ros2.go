//go:build ros2

package main

import (
	"fmt"
	"slices"
	"strings"
)

const (
	rosVersion = "2"
	runExample = "wayahead run --ros-args -r target:=/person/pose -p drive:=diff -p standoff:=1"
	runHelp    = `Examples:

	wayahead run --ros-args -r target:=/person/pose
	wayahead run --record flight.mcap --ros-args --params-file robot.yaml
	wayahead run --ros-args -r __ns:=/robot2 -r target:=/robot1/odom -p drive:=diff -p standoff:=1`
)

// rosFlags are the arguments of every command that joins a ROS graph.
type rosFlags struct {
	ROSArgs rosArgs `arg:"" optional:"" name:"--ros-args" sep:"none" help:"ROS arguments, up to the end or to --: -r topic:=name, -p setting:=value, --params-file FILE, -r __node:=, -r __ns:=."`
}

type rosArgs []string

// Validate is called by kong. rcl would pass over what does not follow --ros-args.
func (a rosArgs) Validate() error {
	if len(a) > 0 && a[0] != rosMark {
		return fmt.Errorf("%q is not an argument: this wayahead speaks ROS 2, so write %s -r topic:=name -p setting:=value", a[0], rosMark)
	}
	return nil
}

// markROSArgs moves ROS's arguments behind a --, where they are not taken for flags of ours.
// Launch files and `ros2 run` give them with no command, which then is run.
func markROSArgs(args []string) ([]string, error) {
	var own, ros []string
	inROS := false
	for _, arg := range args {
		switch inROS = inROS || arg == rosMark; {
		case !inROS:
			own = append(own, arg)
		case arg == "--":
			inROS = false
		default:
			ros = append(ros, arg)
		}
	}
	if ros == nil {
		return own, nil
	}
	if own == nil || strings.HasPrefix(own[0], "-") {
		own = slices.Insert(own, 0, "run")
	}
	return slices.Concat(own, []string{"--"}, ros), nil
}
