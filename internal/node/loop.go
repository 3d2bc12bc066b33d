package node

import (
	"errors"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/bridge/nav2"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A loop is the state of the control loop. Only stopRobot may be called from another goroutine.
type loop struct {
	ros      transport.Node
	encoding msgs.Encoding
	log      *zap.Logger
	clock    *clock
	config   controller.Config // as at the start
	calls    chan func()

	bridge  recordedBridge
	goals   *nav2.Supervisor
	outputs *outputs
	budget  timing.Metered
	pace    pace
	clouds  cloudGate

	// settings are the user's. The bridge has them with the speed limit in force.
	settings   controller.Config
	speedLimit nav2.SpeedLimit

	codec         msgs.Codec
	clockMessage  msgs.Clock
	onceClockRuns func() error

	lastTick timing.Time       // whether or not it had an output
	output   controller.Output // of the last tick
	compute  time.Duration
	// findings are the bridge's warnings so far. They are only ever appended to.
	findings []string
}

func newLoop(n *node, record string) (*loop, error) {
	l := &loop{ros: n.ros, encoding: n.ros.Encoding(), log: n.log, clock: n.clock, config: n.config, calls: make(chan func(), 8)}
	l.bridge.clock, l.settings = n.clock, n.config
	l.pace.setRate(n.config.Rate)
	var err error
	if l.bridge.Bridge, err = bridge.New(n.config); err != nil {
		return nil, err
	}
	l.goals = nav2.NewSupervisor(&l.bridge, l.encoding)
	l.bridge.Watch(nil, l.goals.ObserveOdometry)
	if err = l.loadPathFile(); err != nil {
		return nil, err
	}
	if l.clouds.alarm, err = timing.NewAlarm(); err != nil {
		return nil, err
	}
	if record != "" {
		if l.bridge.recorder, err = n.newRecorder(record); err != nil {
			return nil, errors.Join(err, l.clouds.alarm.Close())
		}
	}
	l.outputs = n.advertiseOutputs()
	return l, nil
}

func (l *loop) close() {
	_ = l.clouds.alarm.Close()
	if known, err := l.bridge.recorder.Err(), l.bridge.recorder.Close(); err != nil && known == nil {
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
	if err := l.ros.Spin(l.pace.wake); err != nil {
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
	} else {
		l.pace.wakeAt(l.bridge.NextTick())
	}
	l.outputs.publishState(l.state().String())
	return nil
}

// state is the controller's, which learns that it is stopped only in a tick, and has none without odometry.
func (l *loop) state() controller.State {
	stats := l.bridge.Stats()
	if stats.Disabled || stats.OdometryStale || stats.ScanStale {
		return controller.Stopped
	}
	return stats.State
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
		l.bridge.recorder.Tick(now, 0, bridge.Encoded{})
		return
	}
	l.bridge.SetCommandType(l.outputs.commandType())
	encoded := l.bridge.EncodeAs(l.encoding, output)
	l.output, l.compute = output, time.Since(began)
	l.outputs.publishTick(encoded, l.bridge.BaseClockOffset())
	l.bridge.recorder.Tick(now, output.Steps, encoded)
	l.pace.ticked(began)
	l.bridge.Prepare()
}

func (l *loop) enable(on bool) {
	l.bridge.Enable(on)
	if !on {
		l.goals.Check(l.clock.now())
		l.stopRobot() // the next tick would, but simulated time may be standing still
	}
}

func (l *loop) reconfigure(config controller.Config) error {
	if err := l.bridge.Reconfigure(l.speedLimit.Apply(config)); err != nil {
		return err
	}
	l.settings = config
	l.pace.setRate(config.Rate)
	return nil
}

func (l *loop) stopRobot() { l.outputs.stop(l.clock.now()) }
