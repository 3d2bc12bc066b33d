package report

import (
	"math"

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
	// Config supplies the limits, the robot's outline, the zones and the tether.
	Config controller.Config
	// Settings is the text of the settings in force.
	Settings string
	// ErrorCaption says what the errors are measured against.
	ErrorCaption string
	// Failure says why a check against a baseline failed.
	Failure string
	// Other names the follower that is set beside wayahead. Empty is "without prediction".
	Other string
	// View, if set, is asked at some ticks for the plan and the obstacles.
	View func(*controller.View)
	// Scenery is a simulation's static obstacles, and BodyRadius the size of its people.
	Scenery    []Series
	BodyRadius float64

	origin    timing.Time
	hasOrigin bool
	duration  float64

	tickClock, errorClock, gapClock, baselineClock, differenceClock runClock

	waypoint, accepted, rejected, target, robot, other, baseline trail

	speed, baselineSpeed, difference Envelope
	err, otherErr                    Envelope
	gap, otherGap                    Envelope
	commanded, measured              twists
	height, targetHeight             Envelope

	film film
	// These are the latest that were given, for the film's next frame.
	odometry                   controller.Odometry
	trueTarget                 r3.Vec
	hits, people               []r3.Vec
	hasOdometry, hasTrueTarget bool
	// scanned says that there has been a scan since the last frame, the newest at scannedAt seconds.
	scanned   bool
	scannedAt float64

	brakings           brakings
	states, rejections timeline
	state              controller.State
	stateSeconds       [maxLanes]float64
	rejectionCounts    [maxLanes]int
}

const maxLanes = 32

// twists are velocities over time, in the robot's frame.
type twists struct{ forward, sideways, turn Envelope }

func (t *twists) add(now float64, linear r3.Vec, yawRate float64) {
	t.forward.Add(now, linear.X)
	t.sideways.Add(now, linear.Y)
	t.turn.Add(now, yawRate)
}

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
		r.brakings.add(out.Guard, before.last, now)
	}
	r.state = out.State
	r.states.mark(int(r.state), now, now)
	r.waypoint.add(out.Position.X, out.Position.Y)
	r.speed.Add(now, r3.Norm(out.Velocity))
	if drives(&r.Config) {
		r.commanded.add(now, out.Command.Linear, out.Command.YawRate)
	}
	if r.film.due(now) {
		r.addFrame(now, out)
	}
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

// Error adds the error at a time, in metres, beside the other follower's. One that
// is unknown is NaN.
func (r *Run) Error(t timing.Time, ours, other float64) {
	now := r.advance(&r.errorClock, t)
	r.err.Add(now, ours)
	r.otherErr.Add(now, other)
}

// Gap adds the true distance to the target at a time, beside the other follower's.
func (r *Run) Gap(t timing.Time, ours, other float64) {
	now := r.advance(&r.gapClock, t)
	r.gap.Add(now, ours)
	r.otherGap.Add(now, other)
}

// Truth says where the target and the other people now are, which only a simulation knows.
func (r *Run) Truth(target r3.Vec, people []r3.Vec) {
	r.trueTarget, r.hasTrueTarget, r.people = target, true, append(r.people[:0], people...)
}

// Target adds the next point of the target's true way, or of the path to follow.
func (r *Run) Target(position r3.Vec) { r.target.add(position.X, position.Y) }

// Robot adds the robot's next state. One that is not finite is left out.
func (r *Run) Robot(odometry controller.Odometry) {
	if !(math.Abs(odometry.Position.X)+math.Abs(odometry.Position.Y)+math.Abs(odometry.Yaw) < largestShown) {
		return
	}
	r.odometry, r.hasOdometry = odometry, true
	r.robot.add(odometry.Position.X, odometry.Position.Y)
	// At the last tick's time, so that odometry never moves the time axis.
	if r.tickClock.started && drives(&r.Config) {
		r.measured.add(r.tickClock.last, r3.Rotate(odometry.Velocity, -odometry.Yaw, r3.Vec{Z: 1}), odometry.YawRate)
	}
}

// Scan adds a scan. A frame shows those since the frame before, as far as it has room.
func (r *Run) Scan(scan controller.Scan) {
	stride := len(scan.Beams)/(maxFramePoints/2) + 1
	if !r.scanned || len(r.hits)+len(scan.Beams)/stride >= maxFramePoints {
		r.hits = r.hits[:0]
	}
	r.scanned, r.scannedAt = true, r.tickClock.last
	for i := 0; i < len(scan.Beams); i += stride {
		if scan.Beams[i].Hit {
			r.hits = append(r.hits, scan.Beams[i].End)
		}
	}
}

// OtherPosition adds the next position of the other follower.
func (r *Run) OtherPosition(position r3.Vec) { r.other.add(position.X, position.Y) }

// Baseline adds a tick of the run that this one is checked against.
func (r *Run) Baseline(t timing.Time, position, velocity r3.Vec) {
	r.baseline.add(position.X, position.Y)
	r.baselineSpeed.Add(r.advance(&r.baselineClock, t), r3.Norm(velocity))
}

// Difference adds the distance between the waypoint and the baseline's, in metres.
func (r *Run) Difference(t timing.Time, metres float64) {
	r.difference.Add(r.advance(&r.differenceClock, t), metres)
}
