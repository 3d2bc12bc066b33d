package replay

import (
	"encoding/binary"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// tags encodes an AprilTagDetectionArray, whose ids count from 3.
func tags(h msgs.Header, poses []msgs.Pose) []byte {
	data := msgs.Encode(&msgs.PoseArray{Header: h})
	binary.LittleEndian.PutUint32(data[len(data)-4:], uint32(len(poses)))
	for i, pose := range poses {
		data = must(binary.Append(data, binary.LittleEndian, struct {
			IDs, ID, Sizes uint32
			Size           float64
		}{1, uint32(3 + i), 1, 0.1}))
		data = append(data, msgs.Encode(&msgs.PoseWithCovarianceStamped{Header: h, Pose: pose})...)
	}
	return data
}

func markers(h msgs.Header, poses []msgs.Pose) []byte {
	var m msgs.MarkerArray
	for i, pose := range poses {
		m.Markers = append(m.Markers, msgs.Marker{Header: h, Namespace: "people", ID: int32(3 + i), Shape: msgs.MarkerCylinder, Pose: pose})
	}
	return msgs.Encode(&m)
}

func poseArray(h msgs.Header, poses []msgs.Pose) []byte {
	return msgs.Encode(&msgs.PoseArray{Header: h, Poses: poses})
}

// padded gives all rows one width, as a spreadsheet does.
func padded(text string) (rows string) {
	for row := range strings.Lines(text) {
		rows += strings.TrimSpace(row) + strings.Repeat(",", 200-strings.Count(row, ",")) + "\n"
	}
	return rows
}

// TestAnExportOfAListReplaysAsItsBagDoes has a walker who is sometimes unseen, and sometimes has a bystander.
func TestAnExportOfAListReplaysAsItsBagDoes(t *testing.T) {
	testenv.Need(t, "rostopic")
	for name, c := range map[string]struct {
		kind       *msgs.Type
		encode     func(msgs.Header, []msgs.Pose) []byte
		firstEmpty bool
		settings   string
	}{
		"poses":                 {msgs.PoseArrayType, poseArray, false, ""},
		"poses, none at first":  {msgs.PoseArrayType, poseArray, true, ""},
		"tags":                  {msgs.AprilTagDetectionArrayType, tags, false, ""},
		"tag 4, none at first":  {msgs.AprilTagDetectionArrayType, tags, true, "target_id=4"},
		"markers, the second's": {msgs.MarkerArrayType, markers, false, "target_id=4"},
	} {
		t.Run(name, func(t *testing.T) {
			file := must(os.Create(save(t, "")))
			defer file.Close()
			w := container.NewBagWriter(file)
			for i := range 40 {
				s := float64(i) / 10
				poses := []msgs.Pose{planar(2+s/2, 1), planar(9, -s)}[:1+i/10%2]
				if i%7 == 6 || i == 0 && c.firstEmpty {
					poses = nil
				}
				must(0, w.Write("/seen", c.kind, at(s+0.05), c.encode(header("map", s), poses)))
			}
			must(0, w.Flush())
			export := testenv.Run(t, exec.Command("rostopic", "echo", "-p", "-b", file.Name(), "/seen"))
			settings := set(strings.Fields(c.settings)...)
			summary, want := ticksOf(t, Job{Files: []string{file.Name()}, Settings: settings})
			for _, text := range []string{export, padded(export)} {
				_, got := ticksOf(t, Job{Files: []string{save(t, text)}, Settings: settings})
				if diff := cmp.Diff(want, got); diff != "" || summary.Samples.Accepted < 15 {
					t.Errorf("%v\n%.2000s", summary, diff)
				}
			}
		})
	}
}
