package replay

import (
	"fmt"
	"slices"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// clocksApart is how far /clock must be from the recorder's time to be another clock.
	// A recorder that runs on /clock lags it by one step at most.
	clocksApart = 500 * time.Millisecond
	// enoughVotes is how many inputs in a row must come with the clocks apart to settle which one stamps them.
	enoughVotes = 50
)

// A recordedClock tells when messages arrived by a simulation's /clock, as a node with use_sim_time
// would. Unless it is told otherwise, ros2 bag record notes the wall time of each.
type recordedClock struct {
	// topics is empty if the recorder's times stand.
	topics []*recording.Topic
	now    timing.Time
	codec  msgs.Codec
	tick   msgs.Clock
}

// take reports whether a message is one of /clock, and if so sets the time by it.
func (c *recordedClock) take(m *recording.Message) bool {
	if !slices.Contains(c.topics, m.Topic) {
		return false
	}
	// To ROS, a time of zero is no time yet.
	if c.codec.Decode(&c.tick, m.Topic.Encoding, m.Data) == nil && c.tick.Time != 0 {
		c.now = c.tick.Time
	}
	return true
}

// retime moves a message's arrival to this clock, if it is in use.
func (c *recordedClock) retime(m *recording.Message) {
	if len(c.topics) == 0 {
		return
	}
	if m.Received = c.now; m.Sample != nil {
		m.Sample.Received = c.now
	}
}

// chooseClock looks at the start of a recording. It takes /clock if that differs from the recorder's
// time, unless the inputs are stamped by the latter. The note says what it has found, if anything.
func chooseClock(source *recording.Recording, inputs []*recording.Topic) (clock *recordedClock, note string, err error) {
	clock = &recordedClock{topics: slices.DeleteFunc(source.Topics(), func(topic *recording.Topic) bool {
		return topic.Name != "/clock" || msgs.Lookup(topic.Type) != msgs.ClockType || topic.Count == 0
	})}
	if len(clock.topics) == 0 {
		return clock, "", nil
	}
	var first timing.Time
	var votes, forClock int
	var stamps stampReader
	for m, err := range source.Messages(slices.Concat(inputs, clock.topics)...) {
		switch {
		case err != nil:
			return nil, "", err
		case clock.take(m):
			if first == 0 {
				first = clock.now
			}
			// Only a new time says how far apart the clocks are. An old one may be that of a pause.
			if clock.now.Sub(m.Received).Abs() <= clocksApart {
				votes, forClock = 0, 0
			}
		case first != 0 && clock.now.Sub(m.Received).Abs() > clocksApart:
			stamp := stamps.read(m)
			if votes++; stamp == 0 || stamp.Sub(clock.now).Abs() < stamp.Sub(m.Received).Abs() {
				forClock++
			}
		}
		if votes == enoughVotes {
			break
		}
	}
	switch {
	case votes == 0:
		return new(recordedClock), "", nil
	case 2*forClock <= votes:
		return new(recordedClock), "/clock is not used, as the messages are not stamped by it: if they should be, set use_sim_time for their senders", nil
	}
	// What was recorded before the first /clock, such as a latched path, arrives with it.
	clock.now = first
	return clock, fmt.Sprintf("times are those of the recorded /clock, which starts at t=%v, as for a node with use_sim_time", first), nil
}

// A stampReader finds the stamp of any input.
type stampReader struct {
	codec msgs.Codec
}

// read returns zero for a message without a stamp, and for one that cannot be decoded.
func (r *stampReader) read(m *recording.Message) timing.Time {
	decodes := func(into msgs.Message) bool { return r.codec.Decode(into, m.Topic.Encoding, m.Data) == nil }
	var (
		laser msgs.LaserScan
		cloud msgs.PointCloud2
		path  msgs.Path
		links msgs.TFMessage
		list  msgs.Detections
	)
	switch kind := msgs.Lookup(m.Topic.Type); {
	case m.Sample != nil:
		return m.Sample.Stamp
	case kind == msgs.LaserScanType && decodes(&laser):
		return laser.Header.Stamp
	case kind == msgs.PointCloud2Type && decodes(&cloud):
		return cloud.Header.Stamp
	case kind == msgs.PathType && decodes(&path):
		return path.Header.Stamp
	case bridge.TF.Accepts(kind) && decodes(&links) && len(links.Transforms) > 0:
		return links.Transforms[0].Header.Stamp
	case bridge.Target.Accepts(kind) && r.codec.DecodeDetections(&list, kind, m.Topic.Encoding, m.Data) == nil && len(list.Items) > 0:
		return list.Items[0].Header.Stamp // Odometry is among these types.
	}
	return 0
}
