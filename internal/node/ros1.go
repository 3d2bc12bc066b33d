//go:build !ros2

package node

import (
	"context"
	"os"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/recording/flight"
	"github.com/wayahead-robotics/wayahead/internal/ros/ros1"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

const noClock = "no /clock, but /use_sim_time is true: start the simulator or `rosbag play --clock`, or unset the parameter"

// A dialect is what the node uses of ROS 1 beyond a [transport.Node].
type dialect struct {
	*ros1.Node
	args ros1.Args
}

// Connect opens a node that does nothing yet, in the version of ROS that this build speaks.
func Connect(ctx context.Context, name string, rosArgs []string, log *zap.Logger) (transport.Node, error) {
	d, err := openDialect(ctx, name, Options{Args: rosArgs, Getenv: os.Getenv}, log)
	if err != nil {
		return nil, err
	}
	return d.Node, nil
}

func openDialect(ctx context.Context, name string, options Options, log *zap.Logger) (d dialect, err error) {
	if d.args, err = ros1.ParseArgs(name, options.Args, options.Getenv); err == nil {
		d.Node, err = ros1.NewNode(ctx, d.args, log)
	}
	return d, err
}

func (n *node) connect(ctx context.Context, options Options) (err error) {
	n.dialect, err = openDialect(ctx, defaultName, options, n.log)
	n.ros = n.dialect.Node
	return err
}

func (d dialect) logger() string     { return d.Name() }
func (d dialect) address() zap.Field { return zap.String("uri", d.URI()) }

func (n *node) advertiseCommand(options transport.PublishOptions) []commandPublisher {
	kind := bridge.CommandType(n.config)
	return []commandPublisher{{n.ros.Advertise(commandTopic, kind, options), kind}}
}

func (n *node) newRecorder(name string) (*flight.Recorder, error) {
	return flight.NewRecorder(name, n.clock.now(), n.config)
}

func (n *node) declareDialect() error {
	n.serveReconfigure()
	return nil
}
