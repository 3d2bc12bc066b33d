package report

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A Run collects what happened in one run of the controller, in memory that does not
// grow with its length. Set the fields, call the methods as things happen, then
// Write. What was never given is left off the page.
type Run struct {
	Title, Subtitle string
	// Facts are the headline figures, in order.
	Facts []Fact
	// Config supplies the speed limit, the zones and the tether.
	Config controller.Config
	// Settings is the text of the settings in force.
	Settings string
	// ErrorCaption says what the errors are measured against.
	ErrorCaption string
	// Failure says why a check against a baseline failed.
	Failure string

	origin    timing.Time
	hasOrigin bool
	duration  float64

	tickClock, errorClock, baselineClock, differenceClock runClock

	waypoint, accepted, rejected, target, robot, unpredicted, baseline trail

	speed, baselineSpeed, difference Envelope
	err, errUnpredicted              Envelope
	height, targetHeight             Envelope

	states, rejections timeline
	state              controller.State
	stateSeconds       [maxLanes]float64
	rejectionCounts    [maxLanes]int
}

const maxLanes = 32

// A runClock turns instants into seconds since the run began. Where the clock jumps
// back, it carries on from where it was.
type runClock struct {
	last, carried float64
	started       bool
}

func (r *Run) sinceOrigin(t timing.Time) float64 {
	if !r.hasOrigin {
		r.origin, r.hasOrigin = t, true
	}
	return t.Sub(r.origin).Seconds()
}

func (r *Run) advance(clock *runClock, t timing.Time) float64 {
	now := r.sinceOrigin(t) + clock.carried
	if clock.started && now < clock.last {
		clock.carried, now = clock.carried+clock.last-now, clock.last
	}
	clock.last, clock.started, r.duration = now, true, max(r.duration, now)
	return now
}

// Tick adds the output of a tick.
func (r *Run) Tick(out controller.Output) {
	before := r.tickClock
	now := r.advance(&r.tickClock, out.Time)
	if before.started {
		r.states.mark(int(r.state), before.last, now)
		r.stateSeconds[r.state] += now - before.last
	}
	r.state = out.State
	r.states.mark(int(r.state), now, now)
	r.waypoint.add(out.Position.X, out.Position.Y)
	r.speed.Add(now, r3.Norm(out.Velocity))
	if r.Config.Dims == 3 {
		r.height.Add(now, out.Position.Z)
		if out.HasTarget {
			r.targetHeight.Add(now, out.Newest.Z)
		}
	}
}

// Sample adds a sighting of the target, in its turn among the ticks. A position that
// is unknown is NaN.
func (r *Run) Sample(received timing.Time, position r3.Vec, verdict controller.Rejection) {
	if verdict == controller.Accepted {
		r.accepted.add(position.X, position.Y)
		return
	}
	now := max(r.sinceOrigin(received)+r.tickClock.carried, r.tickClock.last)
	r.duration = max(r.duration, now)
	r.rejected.add(position.X, position.Y)
	r.rejections.mark(int(verdict), now, now)
	r.rejectionCounts[verdict]++
}

// Error adds the error at a time, in metres, beside that of a follower without
// prediction. One that is unknown is NaN.
func (r *Run) Error(t timing.Time, withPrediction, without float64) {
	now := r.advance(&r.errorClock, t)
	r.err.Add(now, withPrediction)
	r.errUnpredicted.Add(now, without)
}

// Target adds the next point of the target's true way, or of the path to follow.
func (r *Run) Target(position r3.Vec) { r.target.add(position.X, position.Y) }

// Robot adds the robot's next position.
func (r *Run) Robot(position r3.Vec) { r.robot.add(position.X, position.Y) }

// Unpredicted adds the next position of a follower without prediction.
func (r *Run) Unpredicted(position r3.Vec) { r.unpredicted.add(position.X, position.Y) }

// Baseline adds a tick of the run that this one is checked against.
func (r *Run) Baseline(t timing.Time, position, velocity r3.Vec) {
	r.baseline.add(position.X, position.Y)
	r.baselineSpeed.Add(r.advance(&r.baselineClock, t), r3.Norm(velocity))
}

// Difference adds the distance between the waypoint and the baseline's, in metres.
func (r *Run) Difference(t timing.Time, metres float64) {
	r.difference.Add(r.advance(&r.differenceClock, t), metres)
}
