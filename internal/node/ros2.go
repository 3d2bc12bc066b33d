//go:build ros2

package node

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/recording/flight"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/ros2"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

const noClock = "no /clock, but use_sim_time is true: start the simulator or `ros2 bag play --clock`, or unset the parameter"

// A dialect is what the node uses of ROS 2 beyond a [transport.Node].
type dialect struct {
	*ros2.Node
	// others are the parameters that are no settings.
	others []ros2.Parameter
	// commandTypeGiven says that cmd_vel_stamped was, so that cmd_vel's subscribers have no say.
	commandTypeGiven bool
}

// Connect opens a node that does nothing yet, in the version of ROS that this build speaks.
func Connect(ctx context.Context, name string, rosArgs []string, log *zap.Logger) (transport.Node, error) {
	n, err := ros2.NewNode(ctx, name, rosArgs, log)
	if err != nil {
		return nil, err
	}
	return n, nil
}

func (n *node) connect(ctx context.Context, options Options) (err error) {
	if n.dialect.Node, err = ros2.NewNode(ctx, defaultName, options.Args, n.log); err == nil {
		n.ros = n.dialect.Node
		n.logs.level.SetLevel(n.dialect.LogLevel())
	}
	return err
}

func (d dialect) logger() string     { return d.Logger() }
func (d dialect) address() zap.Field { return zap.String("middleware", d.Middleware()) }

func (n *node) advertiseCommand(options transport.PublishOptions) (commands []commandPublisher) {
	kinds := []*msgs.Type{msgs.TwistType, msgs.TwistStampedType}
	if n.dialect.commandTypeGiven {
		kinds = []*msgs.Type{bridge.CommandType(n.config)}
	}
	const remedy = "if that is the base, start with cmd_vel_stamped set to true for TwistStamped, or to false for Twist"
	for i, publisher := range n.dialect.AdvertiseCommand(commandTopic, kinds, remedy, options) {
		commands = append(commands, commandPublisher{publisher, kinds[i]})
	}
	return commands
}

func (n *node) newRecorder(name string) (*flight.Recorder, error) {
	return flight.NewMCAPRecorder(name, n.clock.now(), n.config, func(kind *msgs.Type) (string, error) { return ros2.Definition(kind.ROS2Name()) })
}

func (n *node) declareDialect() error {
	if bridge.UsesScans(&n.config) {
		// One topic cannot carry both a laser's type and a camera's, as it can in ROS 1.
		n.listen(bridge.Scan, flight.SecondScan)
	}
	n.serveParameters()
	n.watchForOtherUsers()
	return n.serveNav2()
}

// watchForOtherUsers warns once of nodes that cannot reach this one. They may start at any time.
func (n *node) watchForOtherUsers() {
	const period = 2 * time.Second
	if note := n.dialect.TransportNote(); note != "" {
		n.log.Info(note)
	}
	n.ros.Go(func() {
		for {
			select {
			case <-n.ros.Context().Done():
				return
			case <-time.After(period):
			}
			if trouble := n.dialect.Trouble(); trouble != nil {
				n.log.Warn(trouble.Error())
				return
			}
		}
	})
}
