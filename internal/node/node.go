// Package node is wayahead as a live ROS 1 node: package ros1, a bridge and a clock.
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
	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros1"
	"github.com/wayahead-robotics/wayahead/internal/settings"
)

// Options is what the command line says.
type Options struct {
	Args ros1.Args
	// Settings are completed with the node's private parameters.
	Settings settings.Sources
	// Record names the flight record, if there is to be one.
	Record  string
	Console io.Writer
}

type node struct {
	ros    *ros1.Node
	logs   *logSink
	log    *zap.Logger
	clock  *clock
	config controller.Config // as at the start; a snapshot has the current one

	loop          *loop
	subscriptions map[bridge.Role]*ros1.Subscription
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
	if n.ros, err = ros1.NewNode(ctx, options.Args, n.log); err != nil {
		return nil, err
	}
	n.logs.start(n.ros, options.Console)
	return n, nil
}

func (n *node) start(options Options) (err error) {
	if n.config, err = n.configure(options); err != nil {
		return err
	}
	if n.loop, err = newLoop(n, options.Record); err != nil {
		return err
	}
	n.declare()
	if err := n.ros.Join(); err != nil {
		n.loop.close()
		return err
	}
	n.log.Info("started "+n.ros.Name(), zap.String("target", n.subscriptions[bridge.Target].Topic()),
		zap.String("drive", n.config.Drive), zap.Float64("v_max", n.config.VMax), zap.String("uri", n.ros.URI()))
	return nil
}

// declare sets up what the node offers beside the control loop's own outputs.
func (n *node) declare() {
	n.subscribe()
	n.ros.Serve("~enable", ros1.Type{Name: msgs.SetBoolService.Name, MD5: msgs.SetBoolService.MD5}, n.serveEnable)
	n.every(watchPeriod, (&watcher{node: n}).look)
	n.publishDiagnostics()
	n.publishMarkers()
	n.serveReconfigure()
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
	if crash, ok := errors.AsType[*ros1.PanicError](cause); ok {
		return crash
	}
	if err != nil {
		return err
	}
	skipped := zap.Int64("skipped_targets", n.subscriptions[bridge.Target].Skipped())
	n.log.Info("stopped", append(n.loop.pace.summary(), skipped, zap.Error(cause))...)
	return nil
}

func (n *node) serveEnable(data []byte) ([]byte, error) {
	var request msgs.SetBoolRequest
	if err := msgs.Decode(&request, data); err != nil {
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
	return msgs.Encode(&response), nil
}
