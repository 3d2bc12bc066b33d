package replay

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func TestNotesSayWhyTheRobotHalted(t *testing.T) {
	for name, c := range map[string]struct {
		// These are missing from 2 s to 6 s.
		person, odometry bool
		want             []string
	}{
		"nothing is missing": {},
		"from a list":        {person: true, want: []string{"lost for ", "first at t=10", "the target is", "timeout"}},
		"the odometry":       {odometry: true, want: []string{"stopped for 3.", "first at t=102.", "no odometry"}},
	} {
		t.Run(name, func(t *testing.T) {
			bag := writeBag(filepath.Join(t.TempDir(), "run.bag"), 80, 0.1, func(s float64, send func(string, msgs.Message)) {
				gap := s > 2 && s < 6
				if !gap || !c.odometry {
					send("/odom", &msgs.Odometry{Header: header("odom", s), Child: "base_link", Pose: planar(0, 0)})
				}
				list := &msgs.PoseArray{Header: header("odom", s)}
				if !gap || !c.person {
					list.Poses = append(list.Poses, planar(1+s/100, 0))
				}
				send("/target", list)
			})
			summary := must(Run(Job{Files: []string{bag}, Settings: set("leash=5")}))
			halts := slices.DeleteFunc(summary.Notes, func(note string) bool { return !strings.Contains(note, "first at t=") })
			if wantWords(t, halts, c.want...); c.want == nil && len(halts) > 0 {
				t.Error(halts)
			}
		})
	}
}

func TestANoteNamesTheLimitOfACloudsSize(t *testing.T) {
	bag := writeBag(filepath.Join(t.TempDir(), "run.bag"), 5, 0.1, func(s float64, send func(string, msgs.Message)) {
		send("/odom", &msgs.Odometry{Header: header("odom", s), Child: "base_link", Pose: planar(0, 0)})
		send("/target", &msgs.PoseStamped{Header: header("odom", s), Pose: planar(2, 0)})
		if s == 0 {
			send("/points", &msgs.PointCloud2{Header: header("base_link", s), Data: make([]byte, msgs.MaxMessageSize)})
		}
	})
	summary := must(Run(Job{Files: []string{bag}, Settings: set("obstacles=true", "robot_radius=0.2")}))
	wantWords(t, summary, "messages on /points that were too large (over 16 MiB)", "voxel filter")
	if summary.Scans.Dropped != 1 || strings.Contains(summary.String(), "last field") {
		t.Error(summary)
	}
}
