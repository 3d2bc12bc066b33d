//go:build linux

package bench

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"go.uber.org/zap"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/ros1"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A contender is a process that answers each target with a waypoint.
type contender struct {
	name    string
	process *rostest.Process
	target  transport.Publisher
	times   []time.Duration

	// newest is the stamp of the last waypoint, and heard is when that came.
	newest timing.Time
	heard  time.Time
}

func (c *contender) quantile(q float64) time.Duration {
	slices.Sort(c.times)
	return c.times[int(q*float64(len(c.times)))]
}

func (c *contender) megabytes(b *testing.B) float64 {
	b.Helper()
	kilobytes, err := strconv.Atoi(rostest.Status(c.process.PID(), "VmRSS"))
	must(b, err)
	return float64(kilobytes) / 1024
}

// A driver times contenders from outside, all with the same code on one thread.
type driver struct {
	b       *testing.B
	node    *ros1.Node
	alarm   *timing.Alarm
	codec   msgs.Codec
	pose    msgs.PoseStamped
	encoded []byte
}

func newDriver(b *testing.B, m *rostest.Master, contenders ...*contender) *driver {
	b.Helper()
	args, err := ros1.ParseArgs("driver", nil, m.Getenv)
	must(b, err)
	d := &driver{b: b}
	d.node, err = ros1.NewNode(b.Context(), args, zap.NewNop())
	must(b, err)
	b.Cleanup(d.node.Close)
	d.alarm, err = timing.NewAlarm()
	must(b, err)
	b.Cleanup(func() { d.alarm.Close() })

	pose := msgs.PoseStampedType
	for _, c := range contenders {
		c.target = d.node.Advertise(c.name+"/target", pose, transport.PublishOptions{})
		d.node.Subscribe(c.name+"/waypoint", transport.SubscribeOptions{Types: []*msgs.Type{pose}, MaxSize: 1000}, func(_ *msgs.Type, data []byte) {
			c.heard = time.Now()
			must(b, d.codec.Decode(&d.pose, msgs.ROS1, data))
			c.newest = d.pose.Header.Stamp
		})
	}
	must(b, d.node.Join())
	for _, c := range contenders {
		rostest.Eventually(b, c.name+" to answer", func() bool { d.exchange(c); return c.newest != 0 })
	}
	return d
}

// exchange sends a target and returns the time until its waypoint: the first whose stamp is
// not older. One that does not come counts as a second.
func (d *driver) exchange(c *contender) time.Duration {
	now := timing.Now()
	sin, cos := math.Sincos(float64(now%1e15) / 1e9 / 8)
	d.pose = msgs.PoseStamped{
		Header: msgs.Header{Stamp: now, Frame: "odom"},
		Pose:   msgs.Pose{Position: r3.Vec{X: 2 * cos, Y: 2 * sin}, Orientation: msgs.Yaw(0)},
	}
	d.encoded = d.codec.Append(d.encoded[:0], &d.pose)

	sent := time.Now()
	c.target.Publish(d.encoded)
	for c.newest < now {
		if time.Since(sent) > time.Second {
			return time.Second
		}
		must(d.b, d.node.Spin(time.Time{}))
	}
	return c.heard.Sub(sent)
}

// measureLatency gives the contenders turns within each period, in a shuffled order, so that
// whatever else the machine does strikes them alike.
func measureLatency(b *testing.B, t *table) {
	b.Helper()
	const rate, warmUp, rounds = 200, 400, 12_000
	m := rostest.StartMaster(b)
	ours := &contender{name: "ours", process: m.Wayahead("__ns:=ours")}
	roscpp := &contender{name: "roscpp", process: m.Roscpp("relay", "__ns:=roscpp")}
	rospy := &contender{name: "rospy", process: m.Rospy("relay", "__ns:=rospy")}
	order := []*contender{ours, roscpp, rospy}
	d := newDriver(b, m, order...)

	shuffler, turn := rand.New(rand.NewPCG(1, 2)), time.Second/rate/time.Duration(len(order))
	began := time.Now()
	next := began
	for round := range warmUp + rounds {
		shuffler.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		for _, c := range order {
			if took := d.exchange(c); round >= warmUp {
				c.times = append(c.times, took)
			}
			// After a stall, no burst: each contender must have gone back to sleep.
			if next = next.Add(turn); time.Until(next) < turn/2 {
				next = time.Now().Add(turn / 2)
			}
			must(b, d.alarm.Set(next))
			must(b, d.alarm.Wait())
		}
	}

	b.Logf("%.0f targets a second each; a machine that stalls falls short of %d", (warmUp+rounds)/time.Since(began).Seconds(), rate)

	for _, row := range []struct {
		name           string
		quantile, goal float64
	}{{"median", 0.5, 1}, {"p99", 0.99, 1.25}} {
		what, us := "Target to waypoint, "+row.name, ours.quantile(row.quantile)
		cpp, py := roscpp.quantile(row.quantile), rospy.quantile(row.quantile)
		t.atMost(what, micros(us), "roscpp "+micros(cpp), ratio(us, cpp), row.goal, "×")
		t.note(what, micros(us), "rospy "+micros(py), ratio(us, py))
	}
	t.atMost("Memory after a minute", fmt.Sprintf("%.1f MB", ours.megabytes(b)),
		fmt.Sprintf("roscpp %.1f MB, rospy %.1f MB", roscpp.megabytes(b), rospy.megabytes(b)), ours.megabytes(b), 25, " MB")
}

// measureEndurance sends the real node a target as soon as it has answered the last.
func measureEndurance(b *testing.B, t *table) {
	b.Helper()
	const million = 1_000_000
	m := rostest.StartMaster(b)
	ours := &contender{name: "ours", process: m.Wayahead("__ns:=ours")}
	d := newDriver(b, m, ours)
	var resident []float64
	for range 10 {
		for range million {
			if d.exchange(ours) == time.Second && !ours.process.Running() {
				b.Fatal("the node has ended")
			}
		}
		resident = append(resident, ours.megabytes(b))
	}
	b.Logf("MB after each million ticks: %.1f", resident)
	first, last := resident[0], resident[len(resident)-1]
	t.add("Memory after 10 million ticks", fmt.Sprintf("%.1f MB", last), fmt.Sprintf("after 1 million %.1f MB", first),
		fmt.Sprintf("%+.1f MB", last-first), "≤ 25 MB, flat", last <= 25 && last-first < 1)
}
