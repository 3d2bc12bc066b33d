// Package node is wayahead as a live node: a transport, a bridge and a clock. It speaks ROS 1, or with the
// build tag ros2, ROS 2. The files named after those hold all that differs.
//
// One goroutine, the control loop, reads every input, ticks and publishes. It owns the bridge
// and waits for nothing but its next input or tick. Everything else (services, logs,
// diagnostics, the flight record) runs beside it and reaches the bridge through onLoop.
package node

import (
	"context"
	"errors"
	"io"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/internal/settings"
)

// Options is what the command line says.
type Options struct {
	// Args are the ROS arguments, and Getenv reads ROS 1's environment variables.
	Args   []string
	Getenv func(string) string
	// Settings are completed with the node's parameters.
	Settings settings.Sources
	// Record names the flight record, if there is to be one.
	Record  string
	Console io.Writer
}

// defaultName is the node's, unless the arguments give another.
const defaultName = "wayahead"

type node struct {
	ros     transport.Node
	dialect dialect
	logs    *logSink
	log     *zap.Logger
	clock   *clock
	config  controller.Config // as at the start; a snapshot has the current one

	loop          *loop
	subscriptions map[bridge.Role]transport.Subscription
}

// Run runs the node until ctx ends, ROS shuts it down or something fails. In each case a
// robot's last command is to stop.
func Run(ctx context.Context, options Options) error {
	n, err := open(ctx, options)
	if err != nil {
		return err
	}
	defer n.logs.close()
	if err := n.start(options); err != nil {
		interrupted := n.ros.Context().Err() != nil // while it waited for the master
		n.ros.Close()
		if interrupted {
			return nil
		}
		return err
	}
	return n.run()
}

func open(ctx context.Context, options Options) (n *node, err error) {
	n = &node{clock: &clock{}}
	n.logs = newLogSink(n.clock)
	n.log = n.logs.logger()
	if err = n.connect(ctx, options); err != nil {
		return nil, err
	}
	n.logs.start(n.ros, n.dialect.logger(), options.Console)
	return n, nil
}

func (n *node) start(options Options) (err error) {
	if n.config, err = n.configure(options.Settings); err != nil {
		return err
	}
	if n.loop, err = newLoop(n, options.Record); err != nil {
		return err
	}
	if err = n.declare(); err == nil {
		err = n.ros.Join()
	}
	if err != nil {
		n.loop.close()
		return err
	}
	n.log.Info("started "+n.ros.Name(), zap.String("target", n.targets().Topic()),
		zap.String("drive", n.config.Drive), zap.Float64("v_max", n.config.VMax), n.dialect.address())
	return nil
}

// declare sets up what the node offers beside the control loop's own outputs.
func (n *node) declare() error {
	n.subscribe()
	n.ros.Serve("~enable", msgs.SetBoolService, n.serveEnable)
	n.ros.Serve("~reset", msgs.TriggerService, n.serveReset)
	n.every(watchPeriod, (&watcher{node: n}).look)
	n.publishDiagnostics()
	n.publishMarkers()
	n.publishPeople()
	return n.declareDialect()
}

// How long a shutdown waits for the control loop before it stops the robot anyway, and
// before it gives the loop up.
const (
	stopGrace = 100 * time.Millisecond
	exitGrace = 5 * time.Second
)

func (n *node) run() error {
	var err error
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		err = n.loop.run()
	}()
	select {
	case <-ended:
	case <-n.ros.Context().Done():
	}
	if !closesWithin(stopGrace, ended) {
		n.loop.stopRobot()
		if !closesWithin(exitGrace, ended) {
			return errors.New("the control loop hangs; the robot was told to stop")
		}
	}
	n.loop.stopRobot()
	notifyStopping()
	err = n.reportEnd(err)
	n.ros.Close()
	n.loop.close()
	return err
}

func closesWithin(patience time.Duration, c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	case <-time.After(patience):
		return false
	}
}

// reportEnd logs why the node stops, and returns that if it is a failure.
func (n *node) reportEnd(err error) error {
	cause := context.Cause(n.ros.Context())
	if crash, ok := errors.AsType[*transport.PanicError](cause); ok {
		return crash
	}
	if err != nil {
		return err
	}
	skipped := zap.Int64("skipped_targets", n.targets().Skipped())
	n.log.Info("stopped", append(n.loop.pace.summary(), skipped, zap.Error(cause))...)
	return nil
}

func (n *node) serveEnable(data []byte) ([]byte, error) {
	var request msgs.SetBoolRequest
	if err := n.ros.Encoding().Decode(&request, data); err != nil {
		return nil, err
	}
	if err := n.onLoop(func() { n.loop.enable(request.Data) }); err != nil {
		return nil, err
	}
	response := msgs.SetBoolResponse{Success: true, Message: "disabled"}
	if request.Data {
		response.Message = "enabled"
	}
	n.log.Info(response.Message)
	return n.ros.Encoding().Encode(&response), nil
}

func (n *node) serveReset([]byte) ([]byte, error) {
	if err := n.onLoop(n.loop.bridge.Reset); err != nil {
		return nil, err
	}
	response := msgs.SetBoolResponse{Success: true, Message: "the target will be chosen anew"}
	n.log.Info(response.Message)
	return n.ros.Encoding().Encode(&response), nil
}
