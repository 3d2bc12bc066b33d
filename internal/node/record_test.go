//go:build linux && !ros2

package node

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/timing"
)

// requireExactReplay replays a flight record, and returns how many ticks came out bit for bit the same.
func requireExactReplay(t *testing.T, record string) int {
	t.Helper()
	output, err := exec.Command(testenv.Binary(t), "replay", "--json", record).Output()
	must(t, err)
	var summary struct {
		Flight struct {
			Identical bool
			Ticks     int
		}
	}
	must(t, json.Unmarshal(output, &summary))
	if !summary.Flight.Identical {
		t.Errorf("the replay differs: %s", output)
	}
	return summary.Flight.Ticks
}

func TestALiveRunReplaysBitForBit(t *testing.T) {
	m, robot := chase(t)
	// The budget ends these corrections, so their number depends on the machine's mood.
	options := optionsFor(t, m, "_drive:=holonomic", "_method:=agt", "_gamma:=0.001", "_budget:=0.0001")
	options.Record = filepath.Join(t.TempDir(), "flight.bag")
	r := startRigWith(t, options)
	commands := rostest.Listen[msgs.Twist](m, "/cmd_vel")
	awaitDriving(t, robot)
	r.awaitSamples(10)
	m.Run("rosservice", "call", "/wayahead/enable", "false")
	m.Run("rosservice", "call", "/wayahead/enable", "true")
	changed := r.look().Config
	changed.VMax, changed.Standoff = 1.5, 0.3
	must(t, r.reconfigure(changed))
	r.awaitSamples(10)
	overruns := r.look().Stats.Overruns
	r.interrupt()
	must(t, r.ended())

	if ticks, live := requireExactReplay(t, options.Record), r.loop.pace.ticks; ticks != live || overruns == 0 {
		t.Errorf("%d ticks replayed of %d, with %d overruns", ticks, live, overruns)
	}
	// What went over the wire is what the record holds, but for the stops outside a tick.
	recorded := m.Run("/usr/bin/python3", "-c", `
import rosbag, struct, sys
for _, command, _ in rosbag.Bag(sys.argv[1]).read_messages("/cmd_vel"):
    print(struct.pack(">dd", command.linear.x, command.linear.y).hex())`, options.Record)
	for _, c := range commands.All() {
		if bits := fmt.Sprintf("%016x%016x", math.Float64bits(c.Linear.X), math.Float64bits(c.Linear.Y)); c != (msgs.Twist{}) && !strings.Contains(recorded, bits) {
			t.Fatalf("%v was sent and not recorded", c)
		}
	}
}

func TestAFlightInSimulatedTimeReplaysBitForBit(t *testing.T) {
	record := filepath.Join(t.TempDir(), "flight.bag")
	_, s, r := startSimulation(t, record, "_v_max:=3", "_start:=[0, 0]")
	for _, start := range []timing.Time{100e9, 1e9} {
		s.now = start
		s.follow(t)
	}
	r.interrupt()
	must(t, r.ended())
	if ticks := requireExactReplay(t, record); ticks != r.loop.pace.ticks {
		t.Errorf("%d ticks replayed of %d", ticks, r.loop.pace.ticks)
	}
}

func TestTheRecordOutlivesAKill(t *testing.T) {
	t.Parallel()
	m, robot := chase(t)
	record := filepath.Join(t.TempDir(), "flight.bag")
	node := m.Wayahead(append(chasing, "--record", record)...)
	awaitDriving(t, robot)
	rostest.Eventually(t, "the record to grow", func() bool {
		info, err := os.Stat(record)
		return err == nil && info.Size() > 200_000
	})
	node.Kill()
	if ticks := requireExactReplay(t, record); ticks == 0 {
		t.Error("no tick has survived")
	}
}

func TestAFullDiskCostsOnlyTheRecord(t *testing.T) {
	t.Parallel()
	m := rostest.StartMaster(t)
	m.Rospy("circle")
	waypoints := rostest.Listen[msgs.PoseStamped](m, "/waypoint")
	cutShort := filepath.Join(t.TempDir(), "flight.bag")
	for record, cause := range map[string]string{"/dev/full": "no space left", cutShort: "too large"} {
		node := m.Start("prlimit", "--fsize=60000", testenv.Binary(t), "run", "_v_max:=3", "--record", record)
		node.Await("recording has stopped, and control goes on")
		awaitFollowing(waypoints)
		if code := node.Interrupt(); code != 0 || strings.Count(node.Output(), cause) != 1 {
			t.Errorf("exit code %d; want 0, and %q once", code, cause)
		}
	}
	if ticks := requireExactReplay(t, cutShort); ticks == 0 {
		t.Error("no tick has survived")
	}
}
