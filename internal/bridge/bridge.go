package bridge

import (
	"cmp"
	"math"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge/scan"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

// clockSlack is how far time may seem to go back, as when two connections are read
// at once, before the clock is taken to have jumped. The controller allows the same.
const clockSlack = 500 * time.Millisecond

// A Bridge is a controller that speaks ROS messages.
type Bridge struct {
	config     controller.Config
	controller *controller.Controller
	now        timing.Time
	// started is the first time that the bridge was told.
	started timing.Time
	enabled bool

	tf    tf.Buffer
	fixed fixedFrame
	base  string // the robot's own frame
	robot robot

	targets targets
	// followedFrame is the tf frame that is followed in place of the target topic, if any.
	followedFrame string
	watched       watchedFrame
	route         route
	scans         scans
	costmap       costmap
	people        []controller.Person

	codec msgs.Codec
	in    incoming
	out   outgoing

	chase    chase
	faults   faults
	warnings warnings

	onSample   func(controller.Sample, controller.Rejection)
	onOdometry func(controller.Odometry)
	onScan     func(controller.Scan)
}

// Stats adds the bridge's counters to the controller's.
type Stats struct {
	controller.Stats
	// Undecodable counts messages of any role that could not be read.
	Undecodable int
	// BadTransforms counts the transforms that the tf buffer refused.
	BadTransforms int
	// Sensors counts the range sensors that are relied on.
	Sensors int
}

// New returns a bridge, or what is wrong with the settings.
func New(config controller.Config) (*Bridge, error) {
	c, err := controller.New(config)
	if err != nil {
		return nil, err
	}
	name := tf.Name(config.Frame)
	return &Bridge{
		config: config, controller: c, now: math.MinInt64, started: math.MinInt64, enabled: !config.StartDisabled,
		fixed:         fixedFrame{name: name, final: name != ""},
		base:          cmp.Or(tf.Name(config.BaseFrame), defaultBase),
		followedFrame: config.TargetFrame,
		scans:         scans{outline: scan.NewOutline(config.Footprint, config.Zones.Radius)},
		faults:        faults{lastPlaced: math.MinInt64},
	}, nil
}

// Config returns the settings in force. The caller must not change their lists.
func (b *Bridge) Config() controller.Config { return b.config }

// Reconfigure changes the settings, or refuses and changes nothing.
func (b *Bridge) Reconfigure(config controller.Config) error {
	if err := b.controller.Reconfigure(config); err != nil {
		return err
	}
	if config.Gamma != b.config.Gamma {
		delete(b.warnings.given, "gamma") // The new value may deserve a warning of its own.
	}
	if config.TargetID != b.config.TargetID {
		b.forgetTarget()
	}
	b.config, b.scans.outline = config, scan.NewOutline(config.Footprint, config.Zones.Radius)
	return nil
}

// Enable lets the robot move, or stops it at once. Whoever enables it means it to follow,
// so a target that has been lost from a list is then chosen anew.
func (b *Bridge) Enable(enabled bool) {
	if enabled && !b.enabled && b.targetGone() {
		b.forgetTarget()
	}
	b.enabled = enabled
	b.permit()
}

// permit lets the controller move unless it is disabled, one of its sensors has failed, or its costmap cannot be placed.
func (b *Bridge) permit() {
	b.controller.Enable(b.enabled && b.scans.failed == "" && b.costmap.miss.Cause == tf.Found)
}

// Observe takes a sample that is already in the fixed frame.
func (b *Bridge) Observe(sample controller.Sample) controller.Rejection {
	b.advance(sample.Received)
	return b.handSample(sample)
}

// ObserveOdometry takes odometry that is already in the fixed frame.
func (b *Bridge) ObserveOdometry(odometry controller.Odometry) {
	b.advance(odometry.Received)
	b.handOdometry(odometry)
}

// ObserveScan takes a scan that is already in the fixed frame.
func (b *Bridge) ObserveScan(scan controller.Scan) {
	b.advance(scan.Received)
	b.handScan(scan)
}

// View overwrites dst with what the controller sees and intends.
func (b *Bridge) View(dst *controller.View) { b.controller.View(dst) }

// Reset forgets the target, so that the next list is chosen from anew. It clears the map, and
// goes on without the range sensors that have fallen silent.
func (b *Bridge) Reset() {
	b.forgetTarget()
	b.controller.ClearObstacles()
	b.scans.forgetSeen()
	b.dismissSilentSensors()
}

// NextTick returns when Tick should next be called, if ever before the next input.
func (b *Bridge) NextTick() (timing.Time, bool) {
	due, ok := b.controller.NextTick()
	switch {
	case b.fixed.candidate != "" && (!ok || b.fixed.deadline < due):
		return b.fixed.deadline, true
	case !ok && len(b.targets.held) > 0:
		// No output comes of it, but the missing transform gets named.
		return b.targets.held[0].deadline(), true
	case !ok && b.route.state == routeWaiting && b.route.leftOver && b.now.Sub(b.started) < odometryGrace:
		return b.started.Add(odometryGrace), true
	case !ok && b.route.state == routeWaiting:
		return b.route.deadline, true
	}
	return due, ok
}

// Allowance returns how long the next tick may compute.
func (b *Bridge) Allowance() time.Duration { return b.controller.Allowance() }

// Tick runs the controller. It returns false if there is nothing to publish.
func (b *Bridge) Tick(now timing.Time, budget timing.Budget) (controller.Output, bool) {
	b.advance(now)
	if b.watched.static {
		b.sampleWatchedFrame()
	}
	b.placeCostmap()
	out, published := b.controller.Tick(now, budget)
	if published {
		b.watchGap(&out)
	}
	return out, published
}

// Prepare does the work that can wait until a tick's output has been published.
func (b *Bridge) Prepare() { b.controller.Prepare() }

// Flush ends the wait of whatever still lacks a transform, so that it is counted and
// named. It is for the end of a recording.
func (b *Bridge) Flush() {
	b.expire(math.MaxInt64)
	if b.followedFrame != "" {
		b.warnMiss(b.faults.target)
	}
}

// Stats returns the counters as of now.
func (b *Bridge) Stats() Stats {
	stats := Stats{b.controller.Stats(), b.faults.undecodable, b.faults.badTransforms, b.scans.relied()}
	stats.Disabled, stats.ScanStale = !b.enabled, stats.ScanStale || b.scans.failed != ""
	stats.BadScans += b.scans.bad
	stats.BadOdometry += b.faults.badOdometry
	stats.StampProblem = cmp.Or(stats.StampProblem, b.faults.stampProblem)
	return stats
}

// advance moves time on, and acts on the deadlines that it passes.
func (b *Bridge) advance(now timing.Time) {
	if b.started == math.MinInt64 || b.started == 0 { // Simulated time is zero until /clock is heard.
		b.started = now
	}
	if b.now.Sub(now) > clockSlack {
		b.forgetThePast()
		b.now = now
	}
	if b.fixed.candidate != "" && b.fixed.deadline <= now {
		b.now = max(b.now, b.fixed.deadline)
		b.adoptCandidate()
	}
	b.now = max(b.now, now)
	b.expire(b.now)
	b.checkSensors()
}

func (b *Bridge) expire(now timing.Time) {
	b.expireTargets(now)
	b.expireRoute(now)
	b.expireScans(now)
}

// forgetThePast drops what was timed on a clock that has since jumped back.
func (b *Bridge) forgetThePast() {
	b.tf.Reset()
	b.robot.localiser = localiser{}
	for range b.targets.held {
		b.reject(controller.NoTransform)
	}
	b.targets.forget()
	b.scans.forget()
	b.watched.stamp, b.faults.lastPlaced = 0, math.MinInt64
	b.fixed.candidate = ""
}

// retry places what has been waiting for a transform or for the fixed frame.
func (b *Bridge) retry() {
	b.releaseTargets()
	b.sampleWatchedFrame()
	b.placeRoute()
	b.releaseScans()
}
