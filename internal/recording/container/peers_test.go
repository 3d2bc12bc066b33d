package container_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	rt "github.com/wayahead-robotics/wayahead/internal/recording/recordingtest"
	"github.com/wayahead-robotics/wayahead/internal/recording/track"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func rosbag(t *testing.T, args ...string) string {
	t.Helper()
	testenv.Need(t, "rosbag", "/usr/bin/python3")
	return testenv.Run(t, exec.Command("/usr/bin/python3", append([]string{"testdata/bag.py"}, args...)...))
}

var globalModules = sync.OnceValue(func() string {
	return strings.TrimSpace(string(rt.Must(exec.Command("npm", "root", "--global").Output())))
})

func mcapCore(t *testing.T, args ...string) string {
	t.Helper()
	testenv.Need(t, "node", "npm", "lz4", "zstd")
	modules := globalModules()
	if _, err := os.Stat(filepath.Join(modules, "@mcap", "core")); err != nil {
		testenv.Missing(t, "run npm install --global @mcap/core")
	}
	node := exec.Command("node", append([]string{"testdata/mcap.cjs"}, args...)...)
	node.Env = append(os.Environ(), "NODE_PATH="+modules)
	return testenv.Run(t, node)
}

// agree checks for the same messages, and that ours are in order. Equal times have no order that readers share.
func agree(t *testing.T, ours []string, peer string) {
	t.Helper()
	if !slices.IsSortedFunc(ours, rt.ByTime) {
		t.Error("the messages are not in order of time")
	}
	theirs := strings.Split(strings.TrimSpace(peer), "\n")
	if !slices.Equal(slices.Sorted(slices.Values(ours)), slices.Sorted(slices.Values(theirs))) {
		t.Errorf("our %d messages are not the peer's %d, which start with %q", len(ours), len(theirs), theirs[0])
	}
}

func TestSharedRecordingsAgreeWithOtherReaders(t *testing.T) {
	for _, name := range []string{
		"husky-bz2.bag", "turtles-tf-lz4.bag", "drone-sim.bag", "turtlebot-paths.bag", "tf-ros1.bag", "plane-mocap.mcap", "nav2-zstd.mcap",
	} {
		t.Run(name, func(t *testing.T) {
			path, peer := testenv.Shared(t, "data/"+name), rosbag
			if filepath.Ext(name) == ".mcap" {
				peer = mcapCore
			}
			agree(t, rt.IntactListing(t, path), peer(t, "list", path))
		})
	}
}

func positionsIn(m *recording.Message, child string) (positions []r3.Vec) {
	decode := func(into msgs.Message) { rt.Must(0, new(msgs.Codec).Decode(into, m.Topic.Encoding, m.Data)) }
	switch msgs.Lookup(m.Topic.Type) {
	case nil:
		return []r3.Vec{m.Sample.Position}
	case msgs.PoseStampedType:
		var pose msgs.PoseStamped
		decode(&pose)
		return []r3.Vec{pose.Pose.Position}
	case msgs.OdometryType:
		var odometry msgs.Odometry
		decode(&odometry)
		return []r3.Vec{odometry.Pose.Position}
	case msgs.TFMessageType, msgs.OldTFMessageType:
		var tf msgs.TFMessage
		decode(&tf)
		for _, transform := range tf.Transforms {
			if transform.Child == child {
				positions = append(positions, transform.Transform.Position)
			}
		}
		return positions
	}
	return []r3.Vec{{}}
}

func TestSharedRecordingsHaveTheirPublishedContent(t *testing.T) {
	for _, c := range []struct {
		file, topic, child string
		count              int
		first              []float64
	}{
		{"husky-bz2.bag", "husky_velocity_controller/odom", "", 3952, []float64{8.25, -0.30}},
		{"turtles-tf-lz4.bag", "/tf", "turtle1", 1344, []float64{5.54, 5.54}},
		{"drone-sim.bag", "/ground_truth/pose", "", 6577, nil},
		{"turtlebot-paths.bag", "/location", "", 5273, nil},
		{"turtlebot-paths.bag", "/plan", "", 74, nil},
		{"turtlebot-paths.bag", "/local_plan", "", 1453, nil},
		{"plane-mocap.mcap", "/cub1/pose", "", 19703, []float64{5.78, -1.63, 2.31}},
		{"nav2-zstd.mcap", "/odom", "", 2639, nil},
		{"nav2-zstd.mcap", "/amcl_pose", "", 135, nil},
		{"tf-ros1.bag", "/tf", "base_footprint", 517, []float64{1.16, -2.94}},
		{"tf-ros2", "/tf", "base_footprint", 517, []float64{1.16, -2.94}},
		{"tf-ros2/tf_example.db3", "/tf", "base_footprint", 517, []float64{1.16, -2.94}},
		{"uwb-rostopic.csv", "/target", "", 2375, []float64{-2.54, -4.28, 1.22}},
		{"uwb-positions.csv", "/target", "", 2512, []float64{-2.56, -4.26, 1.28}},
		{"uwb-rtk.csv", "/target", "", 2515, []float64{-2.58, -4.27, 0}},
	} {
		t.Run(c.file+c.topic, func(t *testing.T) {
			r := rt.Must(recording.Open(testenv.Shared(t, "data/"+c.file)))
			defer r.Close()
			var positions []r3.Vec
			for m, err := range r.Messages(slices.DeleteFunc(r.Topics(), func(t *recording.Topic) bool { return t.Name != recording.TopicName(c.topic) })...) {
				positions = append(positions, positionsIn(rt.Must(m, err), c.child)...)
			}
			if len(positions) != c.count {
				t.Fatalf("%d positions, want %d", len(positions), c.count)
			}
			for i, want := range c.first {
				if got := []float64{positions[0].X, positions[0].Y, positions[0].Z}[i]; math.Abs(got-want) > 0.005 {
					t.Errorf("the first position is %v, want %v", positions[0], c.first)
				}
			}
		})
	}
	if points := rt.Must(track.LoadPath(testenv.Shared(t, "data/raceline.csv"), nil)).Points; len(points) != 1692 || points[1].Position.Y != -0.9009210 {
		t.Errorf("the raceline has %d points, the second at %v", len(points), points[1])
	}
}

func TestBagsThatRosbagWrites(t *testing.T) {
	for _, compression := range []string{"none", "bz2", "lz4"} {
		t.Run(compression, func(t *testing.T) {
			closed, crashed := rt.Save(t, nil), rt.Save(t, nil)
			rosbag(t, "write", closed, compression)
			all := rt.IntactListing(t, closed)
			agree(t, all, rosbag(t, "list", closed))

			rosbag(t, "crash", crashed, compression)
			saved, notes, err := rt.Listing(crashed)
			// A compressor holds its last chunk, of up to 40 messages, in memory.
			lost := len(all) - len(saved)
			if err != nil || !strings.Contains(notes, "cut short") || lost > 40 || lost > 0 && compression == "none" {
				t.Errorf("after a crash: %d messages lost, notes %q, error %v", lost, notes, err)
			}
			if !slices.IsSortedFunc(saved, rt.ByTime) || slices.ContainsFunc(saved, func(line string) bool { return !slices.Contains(all, line) }) {
				t.Error("after a crash, messages are changed or out of order")
			}
		})
	}
}

func TestFilesThatMCAPCoreWrites(t *testing.T) {
	for _, options := range []string{
		`{}`, `{"compression":"lz4"}`, `{"compression":"zstd"}`, `{"useChunks":false}`, `{"useMessageIndex":false}`,
		`{"useChunkIndex":false}`, `{"useStatistics":false}`, `{"repeatSchemas":false}`, `{"repeatChannels":false}`,
	} {
		t.Run(options, func(t *testing.T) {
			name := rt.Save(t, nil)
			mcapCore(t, "write", name, options)
			agree(t, rt.IntactListing(t, name), mcapCore(t, "list", name))
			r := rt.Must(recording.Open(name))
			defer r.Close()
			if got := fmt.Sprint(*r.Topics()[1]); got != "{/b std_msgs/UInt32 0 200}" {
				t.Errorf("the second topic is %s", got)
			}
		})
	}
}
