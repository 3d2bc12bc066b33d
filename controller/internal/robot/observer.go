package robot

import (
	"math"
	"time"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// turnScale is how many rad/s go with one m/s: the turn of a base whose wheels are 0.4 m apart, roughly halved.
const turnScale = 2

// An Observer compares commands with odometry. It learns how the base obeys, and says
// where the commands that are on their way will take it. It reads only poses, since
// twists come late, in the wrong frame or not at all.
type Observer struct {
	sent         history
	linear, turn identifier

	// state is the base at stamp, if known.
	state State
	stamp timing.Time
	known bool
	// slip is the velocity that the response does not explain, as of a deadband or a
	// slope. It is smoothed twice.
	rawSlip, slip Twist
	// speed is the one that odometry shows, and owed the one that was foretold. Both are smoothed.
	speed, owed float64
	// overspeed is the first less the second, smoothed only briefly.
	overspeed float64

	// The candidates have got to steppedTo. Since windowStart the base has moved by
	// measured, where the response foretold expected.
	steppedTo, windowStart timing.Time
	measured, expected     Twist
}

// NewObserver returns an observer of a usual base.
func NewObserver() *Observer {
	o := new(Observer)
	o.linear.init(1)
	o.turn.init(turnScale)
	return o
}

// Forget drops the commands and the pose, but not what was learnt.
func (o *Observer) Forget() { o.sent.count, o.known = 0, false }

// Responses returns what has been learnt. Both have the linear dead time: the turn's
// lag makes up the difference.
func (o *Observer) Responses() Responses {
	r := Responses{o.linear.Response, o.turn.Response}
	r.Turn.DeadTime, r.Turn.Lag = r.Linear.DeadTime, max(lags[0], r.Turn.Lag+r.Turn.DeadTime-r.Linear.DeadTime)
	return r
}

// Slip returns the velocity to add to what the responses foretell.
func (o *Observer) Slip() Twist { return o.slip }

// Held reports whether the base does less than half of what it should, and its speed.
func (o *Observer) Held() (speed float64, held bool) {
	const crawl = 0.1 // m/s
	return o.speed, o.owed > crawl+2*o.speed
}

// Sent notes a command.
func (o *Observer) Sent(at timing.Time, command Twist) { o.sent.add(at, command) }

// Observe takes a pose from odometry.
func (o *Observer) Observe(stamp timing.Time, pose geom.Pose, height float64) {
	// After a longer silence, the commands of that time are no longer at hand.
	const longestGap = time.Second
	if elapsed := stamp.Sub(o.stamp); !o.known || elapsed > longestGap || elapsed < 0 {
		o.state, o.rawSlip, o.slip, o.speed, o.owed, o.overspeed = State{}, Twist{}, Twist{}, 0, 0, 0
		o.steppedTo = stamp
		o.learn(stamp, false)
	} else if elapsed > 0 {
		turned := geom.Wrap(pose.Yaw - o.state.Yaw)
		moved := pose.Position.Sub(o.state.Position).Unturn(geom.Heading(o.state.Yaw + float64(turned/2)))
		measured := Twist{Forward: moved.X, Turn: turned, Left: moved.Y, Up: height - o.state.Height}
		o.compare(stamp, measured, o.play(&o.state, stamp))
	}
	o.state.Pose, o.state.Height, o.stamp, o.known = pose, height, stamp, true
}

func (o *Observer) compare(stamp timing.Time, measured, expected Twist) {
	const (
		// A window is long enough for a step of the encoders to be small in it.
		window = 95 * time.Millisecond
		// Slip is learnt over slipTime, in seconds, up to the widest deadband, in m/s.
		slipTime, widestDeadband = 0.6, 0.2
		// A pose that is further off than this many m/s explain has jumped.
		jump = 1
	)
	dt := stamp.Sub(o.stamp).Seconds()
	// What a base that is stuck falls short by is no deadband, and will be gone when it comes free.
	_, held := o.Held()
	stuck := held && o.owed > 2*widestDeadband
	for axis := range measured {
		scale := 1.0
		if axis == Turn {
			scale = 2 * turnScale
		}
		surprise := geom.Clamp((measured[axis]-expected[axis])/dt, jump*scale)
		if stuck {
			surprise = 0
		}
		o.rawSlip[axis] = geom.Clamp(o.rawSlip[axis]+(surprise-o.rawSlip[axis])*dt/(slipTime+dt), widestDeadband*scale)
		o.slip[axis] += (o.rawSlip[axis] - o.slip[axis]) * dt / (slipTime/4 + dt)
	}
	o.speed += (min(measured.Speed()/dt, o.owed+jump) - o.speed) * dt / (slipTime + dt)
	o.overspeed += (geom.Clamp((measured.Speed()-expected.Speed())/dt, jump) - o.overspeed) * dt / (slipTime/4 + dt)
	o.owed += (expected.Speed()/dt - o.owed) * dt / (slipTime + dt)
	o.measured, o.expected = o.measured.Along(measured, 1), o.expected.Along(expected, 1)
	if stamp.Sub(o.windowStart) >= window {
		o.learn(stamp, true)
	}
}

// learn closes a window.
func (o *Observer) learn(stamp timing.Time, whole bool) {
	for step := timing.Seconds(candidateStep); o.steppedTo < stamp; o.steppedTo = o.steppedTo.Add(step) {
		command := o.sent.mean(o.steppedTo, o.steppedTo.Add(step))
		o.linear.step(command[Forward])
		o.turn.step(command[Turn])
	}
	duration, early := 1.0, o.steppedTo.Sub(stamp).Seconds()
	if whole {
		duration = stamp.Sub(o.windowStart).Seconds()
	}
	for axis, id := range [...]*identifier{Forward: &o.linear, Turn: &o.turn} {
		id.compare(o.measured[axis], o.expected[axis], duration, early, whole && telling(o.measured[axis]/duration/id.scale, o.expected[axis]/duration/id.scale))
	}
	o.windowStart, o.measured, o.expected = stamp, Twist{}, Twist{}
}

// telling reports whether a window says anything of the response. A base that is
// held, pushed, in its deadband or driven by someone else does not.
func telling(measured, expected float64) bool {
	const (
		crawl = 0.02 // m/s
		// apart is the ratio beyond which two speeds have nothing to do with each other.
		apart = 5
	)
	small, large := min(math.Abs(measured), math.Abs(expected)), max(math.Abs(measured), math.Abs(expected))
	return large > crawl && large < apart*small
}

// Predict returns the base at a time near that of the newest odometry.
func (o *Observer) Predict(at timing.Time) State {
	state := o.state
	if at > o.stamp {
		o.play(&state, at)
		state.Move(Twist{}.Along(o.slip, at.Sub(o.stamp).Seconds()))
	} else {
		responses := o.Responses()
		state.Move(Twist{}.Along(state.Velocity(&responses), at.Sub(o.stamp).Seconds()))
	}
	return state
}

// play moves a state on from the newest odometry, and returns the sum of its steps.
func (o *Observer) play(state *State, until timing.Time) (moved Twist) {
	const longestStep, mostSteps = 0.04, 16 // s
	responses, span := o.Responses(), until.Sub(o.stamp)
	steps := min(int(span.Seconds()/longestStep)+1, mostSteps)
	step, from := span/time.Duration(steps), o.stamp.Add(-timing.Seconds(responses.Linear.DeadTime))
	for range steps {
		moved = moved.Along(state.Advance(&responses, o.sent.mean(from, from.Add(step)), step.Seconds()), 1)
		from = from.Add(step)
	}
	return moved
}
