package replay

import (
	"bytes"
	"path/filepath"
	"slices"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func TestACostmapAndItsUpdatesReplay(t *testing.T) {
	// After a second, an update closes a ring round the robot.
	const side = 12
	ring := bytes.Repeat([]byte{msgs.Lethal}, side*side)
	for y := 1; y < side-1; y++ {
		clear(ring[y*side+1:][:side-2])
	}
	bag := writeBag(filepath.Join(t.TempDir(), "run.bag"), 60, 0.1, func(s float64, send func(string, msgs.Message)) {
		send("/odom", &msgs.Odometry{Header: header("odom", s), Child: "base_link", Pose: planar(0, 0)})
		send("/tf", &msgs.TFMessage{Transforms: []msgs.TransformStamped{{Header: header("odom", s), Child: "base_link", Transform: planar(0, 0)}}})
		send("/target", &msgs.PoseStamped{Header: header("odom", s), Pose: planar(3+s/100, 0)})
		send("/scan", &msgs.LaserScan{
			Header: header("base_link", s), AngleMin: -3, AngleMax: 3, AngleIncrement: 0.1, RangeMax: 9, Ranges: slices.Repeat([]float32{8}, 61),
		})
		switch s {
		case 0:
			send("/zones/costmap", &msgs.OccupancyGrid{
				Header: header("odom", s), Resolution: 0.05, Width: side, Height: side, Origin: planar(-0.3, -0.3), Data: make([]byte, side*side),
			})
		case 1:
			send("/zones/costmap_updates", &msgs.OccupancyGridUpdate{Header: header("odom", s), Width: side, Height: side, Data: ring})
		}
	})
	job := Job{Files: []string{bag}, Settings: set("drive=diff", "obstacles=true", "robot_radius=0.2")}
	summary := must(Run(job))
	if wantWords(t, summary.Notes, "--costmap names one: /zones/costmap"); summary.States["blocked"] > 0 {
		t.Error(summary)
	}
	job.Topics.Costmap = "/zones/costmap"
	if summary = must(Run(job)); summary.States["blocked"] == 0 {
		t.Error(summary)
	}
	job.Topics.Costmap = "/odom"
	_, err := Run(job)
	wantWords(t, err, "give --costmap one of: /zones/costmap")
}
