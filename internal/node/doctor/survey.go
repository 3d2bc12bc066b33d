package doctor

import (
	"slices"
	"strings"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A survey is what a stream's messages showed.
type survey struct {
	count       int
	first, last timing.Time
	// delays are the ages of the stamps that are not zero.
	delays       []time.Duration
	frame, child string
	// most is the length of the longest list, and ids are some of what target_id could be.
	most int
	ids  []string
}

func (s *stream) isStatic() bool {
	return bridge.TF.Accepts(s.kind) && strings.HasSuffix(s.name, "tf_static")
}

// rate is in Hz, or zero if there were too few messages to tell.
func (s *survey) rate() float64 {
	if s.count < 2 || s.last <= s.first {
		return 0
	}
	return float64(s.count-1) / s.last.Sub(s.first).Seconds()
}

// delay is the median age of the stamps. That of a single message, which may be latched, means nothing.
func (s *survey) delay() (time.Duration, bool) {
	if len(s.delays) < 2 {
		return 0, false
	}
	return slices.Sorted(slices.Values(s.delays))[len(s.delays)/2], true
}

// simulatedClock is what /clock said.
type simulatedClock struct {
	first, latest           timing.Time
	firstHeard, latestHeard timing.Time
	// inUse says that the messages are stamped by it.
	inUse bool
}

func (c *simulatedClock) hear(in bridge.Input, now timing.Time) {
	var m msgs.Clock
	if in.Encoding.Decode(&m, in.Data) != nil {
		return
	}
	if c.latest, c.latestHeard = m.Time, now; c.firstHeard == 0 {
		c.first, c.firstHeard = m.Time, now
	}
}

// arrival returns when a message came, on the clock that a node would run on.
func (r *Report) arrival(m *message) timing.Time {
	if r.clock.inUse {
		return max(m.simulated, r.clock.first)
	}
	return m.wall
}

// tree is the tf frames.
type tree struct {
	tf.Buffer
	// moving are the children on /tf, and children all of them.
	moving, children []string
}

func (r *Report) survey(encoding msgs.Encoding) {
	r.clock.inUse = r.clock.latest != 0
	d := decoder{encoding: encoding}
	for i := range r.heard {
		m := &r.heard[i]
		header, ok := d.read(m, &r.tree)
		if !ok {
			continue
		}
		s, now := &m.from.survey, r.arrival(m)
		if s.count++; s.count == 1 {
			s.first = now
		}
		if s.last = now; header.Frame != "" {
			s.frame = tf.Name(header.Frame)
		}
		if header.Stamp != 0 && (!r.clock.inUse || m.simulated != 0) {
			s.delays = append(s.delays, now.Sub(header.Stamp))
		}
	}
}

type decoder struct {
	encoding msgs.Encoding
	codec    msgs.Codec
}

// read returns a message's header, and notes what else it tells.
func (d *decoder) read(m *message, t *tree) (header msgs.Header, ok bool) {
	decode := func(into msgs.Message) bool { return d.codec.Decode(into, d.encoding, m.data) == nil }
	switch m.kind {
	case msgs.OdometryType:
		var odometry msgs.Odometry
		ok = decode(&odometry)
		header, m.from.child = odometry.Header, tf.Name(odometry.Child)
	case msgs.PathType:
		var path msgs.Path
		ok = decode(&path)
		header = path.Header
	case msgs.LaserScanType:
		var laser msgs.LaserScan
		ok = decode(&laser)
		header = laser.Header
	case msgs.PointCloud2Type:
		var cloud msgs.PointCloud2
		ok = decode(&cloud)
		header = cloud.Header
	case msgs.TFMessageType, msgs.OldTFMessageType:
		var tf msgs.TFMessage
		if ok = decode(&tf); ok {
			t.add(&tf, m)
		}
	default:
		var list msgs.Detections
		if ok = d.codec.DecodeDetections(&list, m.kind, d.encoding, m.data) == nil; ok && len(list.Items) > 0 {
			header = list.Items[0].Header
			m.from.noteList(list.Items)
		}
	}
	return header, ok
}

func (s *survey) noteList(items []msgs.Detection) {
	const mostIDs = 6
	s.most = max(s.most, len(items))
	for _, item := range items {
		id := strings.Trim(item.Class+"/"+item.ID, "/")
		if id != "" && len(s.ids) < mostIDs && !slices.Contains(s.ids, id) {
			s.ids = append(s.ids, id)
		}
	}
}

func (t *tree) add(links *msgs.TFMessage, m *message) {
	for _, link := range links.Transforms {
		child := tf.Name(link.Child)
		err := t.Set(tf.Update{
			Parent: link.Header.Frame, Child: child, Stamp: link.Header.Stamp, Received: m.wall, Static: m.from.isStatic(),
			Transform: tf.Transform{Translation: link.Transform.Position, Rotation: link.Transform.Orientation},
		})
		if err != nil || slices.Contains(t.children, child) {
			continue
		}
		if t.children = append(t.children, child); !m.from.isStatic() {
			t.moving = append(t.moving, child)
		}
	}
}

// roots returns the top of each tree.
func (t *tree) roots() (roots []string) {
	for _, child := range t.children {
		roots = append(roots, t.Root(child))
	}
	slices.Sort(roots)
	return slices.Compact(roots)
}
