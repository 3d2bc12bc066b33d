package node

import (
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/internal/recording/flight"
	"github.com/wayahead-robotics/wayahead/internal/ros1"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A loop is the state of the control loop. Only stopRobot may be called from another goroutine.
type loop struct {
	ros    *ros1.Node
	log    *zap.Logger
	clock  *clock
	config controller.Config // as at the start
	calls  chan func()

	bridge   *bridge.Bridge
	recorder *flight.Recorder // is told of every call that changes the bridge
	budget   timing.Metered
	pace     *pace

	waypoint, velocity *ros1.Publisher
	command            *ros1.Publisher // nil without a drive

	codec         msgs.Codec
	clockMessage  msgs.Clock
	onceClockRuns func() error

	lastTick timing.Time       // whether or not it had an output
	output   controller.Output // of the last tick
	compute  time.Duration
}

func newLoop(n *node, record string) (*loop, error) {
	l := &loop{ros: n.ros, log: n.log, clock: n.clock, config: n.config, calls: make(chan func(), 8)}
	var err error
	if l.bridge, err = bridge.New(n.config); err != nil {
		return nil, err
	}
	if err = l.loadPathFile(); err != nil {
		return nil, err
	}
	if l.pace, err = newPace(n.config.Rate); err != nil {
		return nil, err
	}
	if record != "" {
		if l.recorder, err = flight.NewRecorder(record, n.clock.now(), n.config); err != nil {
			l.pace.close()
			return nil, err
		}
	}
	// A short queue: to a subscriber that has fallen behind, an old command is of no use.
	options := ros1.PublishOptions{Queue: 4}
	l.waypoint = n.ros.Advertise("waypoint", ros1.Type(*msgs.PoseStampedType), options)
	l.velocity = n.ros.Advertise("waypoint_velocity", ros1.Type(*msgs.TwistStampedType), options)
	if n.config.Drive != "none" {
		l.command = n.ros.Advertise("cmd_vel", ros1.Type(*bridge.CommandType(n.config)), options)
	}
	return l, nil
}

func (l *loop) close() {
	l.pace.close()
	if known, err := l.recorder.Err(), l.recorder.Close(); err != nil && known == nil {
		l.log.Error(err.Error())
	}
}

// run runs until the node ends. It does not lock its thread unless it must: a locked
// goroutine that the runtime preempts has to wait for another thread to hand it back.
func (l *loop) run() (err error) {
	requestRealtime(l.config.Realtime, l.log)
	l.ros.Guard(func() {
		for ctx := l.ros.Context(); err == nil && ctx.Err() == nil; {
			err = l.turn()
		}
	})
	return err
}

// turn waits for something to happen and deals with it.
func (l *loop) turn() error {
	if err := l.ros.Spin(l.pace.alarm.Descriptor()); err != nil {
		return err
	}
	l.tickIfDue()
	for range len(l.calls) {
		(<-l.calls)()
	}
	if deferred := l.onceClockRuns; deferred != nil && l.clock.now() != 0 {
		l.onceClockRuns = nil
		if err := deferred(); err != nil {
			return err
		}
	}
	if l.clock.simulated.Load() {
		l.tickIfDue() // no alarm will bring a tick that those calls made due
		return nil
	}
	due, scheduled := l.bridge.NextTick()
	return l.pace.wakeAt(due, scheduled)
}

func (l *loop) tickIfDue() {
	now := l.clock.now()
	due, scheduled := l.bridge.NextTick()
	// The controller learns the time, at first and after a jump back, only by being told.
	isNewClock := l.lastTick == 0 || now < l.lastTick
	if now == 0 || !isNewClock && (!scheduled || now < due) {
		return
	}
	l.lastTick = now
	began := time.Now()
	l.budget.Start(l.bridge.Allowance())
	output, ok := l.bridge.Tick(now, &l.budget)
	if !ok {
		l.recorder.Tick(now, 0, bridge.Encoded{})
		return
	}
	encoded := l.bridge.Encode(output)
	l.output, l.compute = output, time.Since(began)
	if l.command != nil {
		l.command.Publish(encoded.Command)
	}
	l.waypoint.Publish(encoded.Waypoint)
	l.velocity.Publish(encoded.Velocity)
	l.recorder.Tick(now, output.Steps, encoded)
	l.pace.ticked(began)
	l.bridge.Prepare()
}

func (l *loop) enable(on bool) {
	l.bridge.Enable(on)
	l.recorder.Enable(l.clock.now(), on)
	if !on {
		l.stopRobot() // the next tick would, but simulated time may be standing still
	}
}

func (l *loop) reconfigure(config controller.Config) error {
	if err := l.bridge.Reconfigure(config); err != nil {
		return err
	}
	l.recorder.Settings(l.clock.now(), config)
	l.pace.setRate(config.Rate)
	return nil
}

// stopRobot uses nothing that a panic may have left broken.
func (l *loop) stopRobot() {
	if l.command != nil {
		l.command.Publish(bridge.StopCommand(l.config, l.clock.now()))
	}
}
