package track

import (
	"errors"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/recording/table"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func isRostopic(columns []table.Column) bool {
	return slices.ContainsFunc(columns, func(c table.Column) bool { return strings.HasPrefix(c.Name, "field.") })
}

func nanoseconds(column int) *clock {
	return &clock{column: column, fraction: table.Missing, unit: table.Nanoseconds}
}

// planMessages reads the output of rostopic echo -p, and returns false for any other table.
// Each row becomes again the message that it was, so that its frame and twist count as they
// do in a bag.
func (t *Reader) planMessages() bool {
	if !isRostopic(t.Columns) {
		return false
	}
	var message msgs.Message
	var fill func()
	switch list := t.findList(); {
	case t.find("field.poses0.header.stamp") != table.Missing:
		t.fail(errors.New("this is an export of a path; replay the bag that it came from"))
	case t.find("field.transforms0.header.stamp") != table.Missing:
		t.Topic = "/tf"
		message, fill = t.planTransforms()
	case list != nil:
		message, fill = t.planList(list)
	case t.find("field.header.stamp") == table.Missing:
		return false
	case t.find("field.twist.twist.linear.x") != table.Missing:
		t.Topic = "/odom"
		message, fill = t.planOdometry()
	default:
		var m msgs.PoseStamped
		message, fill = &m, t.planPose(&m.Header, &m.Pose)
	}
	received := nanoseconds(t.find("time"))
	if received.column == table.Missing {
		t.fail(errors.New("the column %time is missing; export the topic again with rostopic echo -p"))
	}
	if t.err != nil {
		return true
	}
	t.useClock("arrival", received)
	t.Type = message.Type().Name
	var codec msgs.Codec
	var data []byte
	t.readRow = func(row *Row) bool {
		fill()
		data = codec.Append(data[:0], message)
		row.Received, row.Data = t.time(received, 0), data
		return true
	}
	return true
}

// header reads the one whose stamp is in that column. Its frame is in the next.
func (t *Reader) header(stamp int) msgs.Header {
	return msgs.Header{Stamp: t.time(nanoseconds(stamp), 0), Frame: t.text(stamp + 1)}
}

func (t *Reader) planPose(header *msgs.Header, pose *msgs.Pose) (fill func()) {
	stamp, frame := nanoseconds(t.find("field.header.stamp")), t.find("field.header.frame_id")
	p := t.findPosition()
	t.useClock("time", stamp)
	rotation := t.companionAxes(p, orientation, "q", axisZ, axisW)
	if rotation != nil {
		t.use("heading", "quaternion", rotation...)
	}
	return func() {
		*header = msgs.Header{Stamp: t.time(stamp, 0), Frame: t.text(frame)}
		if *pose = (msgs.Pose{Position: vector(p.axes, t.number)}); rotation != nil {
			pose.Orientation = quaternion(rotation, t.number)
		}
	}
}

func (t *Reader) planOdometry() (msgs.Message, func()) {
	var m msgs.Odometry
	fillPose, child := t.planPose(&m.Header, &m.Pose), t.find("field.child_frame_id")
	var linear, angular []quantity
	for _, axis := range []string{"x", "y", "z"} {
		linear = append(linear, quantity{t.find("field.twist.twist.linear." + axis), 1})
		angular = append(angular, quantity{t.find("field.twist.twist.angular." + axis), 1})
	}
	t.use("velocity", table.MetresPerSecond.Name, linear...)
	return &m, func() {
		fillPose()
		m.Child, m.Twist = t.text(child), msgs.Twist{Linear: vector(linear, t.number), Angular: vector(angular, t.number)}
	}
}

// run returns so many columns from the first on.
func run(first, count int) []quantity {
	axes := make([]quantity, count)
	for i := range axes {
		axes[i] = quantity{first + i, 1}
	}
	return axes
}

// planTransforms goes by position, since the header names only as many transforms as the first message had.
func (t *Reader) planTransforms() (msgs.Message, func()) {
	const stampToChild, stampToTranslation, stampToRotation, stride = 2, 3, 6, 11
	var m msgs.TFMessage
	first := t.find("field.transforms0.header.stamp")
	if t.find("field.transforms0.transform.rotation.w") != first+stampToRotation+axisW {
		t.fail(errors.New("the columns of the transforms were changed; export /tf again with rostopic echo -p"))
	}
	t.use("transforms", table.Metres.Name, run(first+stampToTranslation, 3)...)
	return &m, func() {
		m.Transforms = m.Transforms[:0]
		for at := first; cell(t.Cells(), at) != ""; at += stride {
			m.Transforms = append(m.Transforms, msgs.TransformStamped{
				Header: t.header(at), Child: t.text(at + stampToChild),
				Transform: msgs.Pose{Position: vector(run(at+stampToTranslation, 3), t.number), Orientation: quaternion(run(at+stampToRotation, 4), t.number)},
			})
		}
	}
}
