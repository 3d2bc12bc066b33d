package bridge

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

// twistReading is how an Odometry's twist is understood.
type twistReading uint8

const (
	inChildFrame  twistReading = iota // as the message's definition says
	inHeaderFrame                     // as gazebo_ros_p3d and VINS send it
	unfilled                          // it is always zero, so the poses give the velocity
)

// twistJudge checks a stream's twists against its poses. It compares the way that they add
// up to, in which the poses' noise does not accumulate.
type twistJudge struct {
	reading twistReading
	// against counts the messages in a row that speak for another reading, and firstDrift is
	// the size of the present reading's drift at the first of them.
	against    int
	firstDrift float64

	seen  bool
	stamp timing.Time
	pose  tf.Transform
	// velocities are the last twist, and drifts the recent way that the twists fail to
	// explain, both by reading.
	velocities, drifts [2]r3.Vec
	// jitter is the mean square of what no reading explains of a step.
	jitter float64

	// moved and turned say that those parts of a twist have ever been filled in.
	moved, turned bool
	fromPoses     msgs.Twist
}

// read returns a message's twist in its header's frame.
func (j *twistJudge) read(stamp timing.Time, pose tf.Transform, twist msgs.Twist) msgs.Twist {
	const longestGap = 2 // s
	velocities := [2]r3.Vec{inChildFrame: pose.Rotate(twist.Linear), inHeaderFrame: twist.Linear}
	if !(vec3.Norm2(pose.Translation)+vec3.Norm2(twist.Linear) <= math.MaxFloat64) {
		return twist // The controller refuses it.
	}
	j.moved, j.turned = j.moved || twist.Linear != r3.Vec{}, j.turned || twist.Angular != r3.Vec{}
	if j.moved && j.reading == unfilled {
		j.reading, j.drifts = inChildFrame, [2]r3.Vec{}
	}
	if dt := stamp.Sub(j.stamp).Seconds(); !j.seen || dt != 0 {
		if j.seen && dt > 0 && dt <= longestGap {
			j.weigh(dt, pose, velocities)
		}
		j.seen, j.stamp, j.pose, j.velocities = true, stamp, pose, velocities
	}

	read := j.fromPoses
	if j.reading != unfilled {
		read.Linear = velocities[j.reading]
	}
	switch {
	case j.reading == inHeaderFrame && j.turned:
		read.Angular = twist.Angular
	case j.reading == inChildFrame || j.turned:
		read.Angular = pose.Rotate(twist.Angular)
	}
	return read
}

func (j *twistJudge) weigh(dt float64, pose tf.Transform, velocities [2]r3.Vec) {
	const (
		memory    = 2.0  // s of the way that counts
		smoothing = 0.1  // s over which velocities from poses are averaged
		plain     = 0.05 // m of drift that no rounding or delay explains
		better    = 3    // times less drift that another reading must have
		run       = 4    // messages
	)
	step := vec3.Sub(pose.Translation, j.pose.Translation)
	before, least := vec3.Norm(j.drifts[inChildFrame]), math.Inf(1)
	for i := range j.drifts {
		residual := vec3.Sub(step, vec3.Scale(dt/2, vec3.Add(velocities[i], j.velocities[i])))
		j.drifts[i] = vec3.Add(vec3.Scale(portable.Exp(-dt/memory), j.drifts[i]), residual)
		least = min(least, vec3.Norm2(residual))
	}
	j.jitter += float64((least - j.jitter) / (2 * run))

	share := 1 - portable.Exp(-dt/smoothing)
	turn := math.Remainder(pose.Yaw()-j.pose.Yaw(), 2*math.Pi)
	j.fromPoses.Linear = vec3.Add(vec3.Scale(1-share, j.fromPoses.Linear), vec3.Scale(share/dt, step))
	j.fromPoses.Angular.Z += float64(share * (turn/dt - j.fromPoses.Angular.Z))

	if j.reading == unfilled {
		return
	}
	other, drift := inHeaderFrame-j.reading, vec3.Norm(j.drifts[j.reading])
	speaks := drift > better*vec3.Norm(j.drifts[other])
	if !j.moved {
		other, speaks = unfilled, drift > before
	}
	// The drift must grow meanwhile. That of a jump in the poses is there at once.
	switch j.against++; {
	case !speaks:
		j.against = 0
	case j.against == 1:
		j.firstDrift = drift
	case j.against >= run && drift-j.firstDrift > plain+float64(3*math.Sqrt(j.jitter)):
		j.reading, j.against = other, 0
	}
}

// warnTwist says once that a topic's twists are not as they should be.
func (b *Bridge) warnTwist(role Role, reading twistReading) {
	if kind := (twistWarning{role, reading}); reading == inHeaderFrame && !b.warnings.given[kind] {
		b.warnings.add(kind, "the twist on %s fits its poses only in the header's frame, not in the child's, so it is read there", role)
	} else if reading == unfilled && !b.warnings.given[kind] {
		b.warnings.add(kind, "the twist on %s is zero while its poses move, so the velocity is taken from the poses", role)
	}
}

type twistWarning struct {
	role    Role
	reading twistReading
}
