package track_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	rt "github.com/wayahead-robotics/wayahead/internal/recording/recordingtest"
	"github.com/wayahead-robotics/wayahead/internal/recording/track"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

const (
	cleanText = "t,x,y\n1.5,1.25,-2\n1.6,1200.5,3\n"

	odometryExport = "%time,field.header.seq,field.header.stamp,field.header.frame_id,field.child_frame_id," +
		"field.pose.pose.position.x,field.pose.pose.position.y,field.pose.pose.position.z,field.pose.pose.orientation.x," +
		"field.pose.pose.orientation.y,field.pose.pose.orientation.z,field.pose.pose.orientation.w,field.pose.covariance0," +
		"field.twist.twist.linear.x,field.twist.twist.linear.y,field.twist.twist.linear.z," +
		"field.twist.twist.angular.x,field.twist.twist.angular.y,field.twist.twist.angular.z\n" +
		"2000,7,1000,odom,base,1,2,3,0,0,0.6,0.8,9,4,5,6,0,0,7\n"

	tfExport = "%time,field.transforms0.header.seq,field.transforms0.header.stamp,field.transforms0.header.frame_id," +
		"field.transforms0.child_frame_id,field.transforms0.transform.translation.x,field.transforms0.transform.translation.y," +
		"field.transforms0.transform.translation.z,field.transforms0.transform.rotation.x,field.transforms0.transform.rotation.y," +
		"field.transforms0.transform.rotation.z,field.transforms0.transform.rotation.w\n" +
		"2000,0,1000,map,a,1,2,3,0,0,0,1,0,1001,map,b,4,5,6,0,0,1,0\n"
)

func readWith(layout track.Layout, text string) (samples []controller.Sample, notes string, err error) {
	r, err := track.NewReader(strings.NewReader(text), layout)
	for err == nil {
		var row track.Row
		if row, err = r.Next(); err == nil {
			samples = append(samples, *row.Sample)
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, "", err
	}
	return samples, strings.Join(r.Notes(), "\n"), nil
}

func readText(text string) ([]controller.Sample, string, error) {
	return readWith(track.Layout{}, text)
}

func TestTextAsPeopleSaveIt(t *testing.T) {
	want := []controller.Sample{
		{Stamp: 1.5e9, Received: 1.5e9, Position: r3.Vec{X: 1.25, Y: -2}},
		{Stamp: 1.6e9, Received: 1.6e9, Position: r3.Vec{X: 1200.5, Y: 3}},
	}
	for name, text := range map[string]string{
		"clean":                cleanText,
		"mark and CRLF":        "\ufeff" + strings.ReplaceAll(cleanText, "\n", "\r\n"),
		"UTF-16":               "\xff\xfe" + strings.Join(strings.Split(cleanText, ""), "\x00") + "\x00",
		"no last line end":     strings.TrimSpace(cleanText),
		"decimal commas":       "sep=;\nT;X;Y\n1,5;1,25;-2\n1,6;1.200,5;3\n",
		"quoted":               `"t","x","y"` + "\n" + `"1,5","1,25","−2"` + "\n" + `"1,6","1 200,5","+3"` + "\n",
		"tabs":                 "t\tx\ty\n1.5\t1.25\t-2\n1.6\t1,200.5\t3\n",
		"aligned":              "  time [s]   x (m)   y [m]\n  1.5   1.25  -2 # start\n  1.6 1200.5   3  \n",
		"title":                "Track of x and y, 2024\n\n# a comment\nt,x,y\n,,\n1.5,1.25,-2\n\n// pause\n1.6,1200.5,3 # far, away\n,,\n",
		"further columns":      ",y,note,t,x,\n0,-2,\"a, \"\"b\"\"\nc\",1.5,1.25,\n1,3,5\" wide,1.6,1200.5\n",
		"header as comment":    "# made by numpy\n# Columns: t,x,y\n1.5e0 1.25 -2\n1.6e0 1200.5 3\n",
		"a sentence":           "# t x y\n# both x and y are in metres\n1.5 1.25 -2\n1.6 1200.5 3\n",
		"TUM after a sentence": "# t in s, x and y in m\n1.5 1.25 -2 0 0 0 0 0\n1.6 1200.5 3 0 0 0 0 0\n",
		"two files joined":     "t,x,y\n1.5,1.25,-2\n\ufefft,x,y\n1.6,1200.5,3\n",
		"nanoseconds":          "timestamp,x,y\n1500000000,1.25,-2\n1.6E+09,1200.5,3\n",
		"units":                "time_ms,pos_x_mm,Pos Y (cm)\n1500,1250,-200\n1600,1200500,300\n",
		"dates":                "time,x,y\n1970-01-01 00:00:01.5,1.25,-2\n1970-01-01T01:00:01.6+01:00,1200.5,3\n",
		"TUM with no angles":   "1.5 1.25 -2 0 0 0 0 0\n1.6 1200.5 3 0 0 0 0 0\n",
	} {
		got, notes, err := readText(text)
		if diff := cmp.Diff(want, got); diff != "" || notes != "" {
			t.Errorf("%s: error %v, notes %q (-want +got):\n%s", name, err, notes, diff)
		}
	}
}

func TestTextThatCouldBeMisread(t *testing.T) {
	for text, words := range map[string]string{
		"t,x,y\n1,5,1,25,2\n":                           "line 2: 5 fields where 3",
		"t;x;y\n1.5;1;2\n1.6;1,200;3\n":                 `line 3: "1,200" has "," where line 2 has "."`,
		"t x y note\n1 2 3 a\n2 3 b\n":                  "line 3: 3 fields where 4",
		"t,x,y\n1,2\n2,3,4\n":                           "line 2: the row ends before y",
		"t,x,y\n1,2,3\nTotal,2,3\n":                     `line 3: t is "Total"`,
		"t,x,y,X\n1,2,3,4\n":                            "columns 2 and 4 could both be x",
		"t,x [yd],y [yd]\n1,2,3\n":                      `x [yd] is in "yd"`,
		"time,x,y\n0,1,1\n100,1,1\n200,1,1\n":           "the unit of time is unclear",
		"t,x,y\n" + strings.Repeat("1.73E+18,1,1\n", 3): "all 3 rows have the time",
		"1,2,3\n2,3,4\n":                                "3 columns of numbers",
		"1,2,3,4,1,0,0,0\n":                             "8 columns of numbers",
		"x,y\n1,2\n":                                    "path.file",
		"t,x\n1,2\n":                                    "x and y",
		"t,x,y\n":                                       "no rows",
		"t,x,y,n\n1,2,3,\"a\n2,3,4,b\n":                 "line 2: a quote is never closed",
		"t,x,y\n" + strings.Repeat("1", 2<<20):          "line 2 is longer",
	} {
		_, _, err := readText(text)
		rt.WantError(t, err, words)
	}
}

func TestBadRowsAreSamplesToReject(t *testing.T) {
	samples, notes, err := readText("t,x,y,received\n1,nan,0,1\n2,-Inf,0,2\n3,n/a,0,3\n4,,0,4\nnan,0,0,5\n1,0,0,1\n7,0")
	if err != nil || len(samples) != 6 || samples[5].Received != 1e9 {
		t.Fatal(samples, err)
	}
	for _, sample := range samples[:5] {
		if x := sample.Position.X; !math.IsNaN(x) && !math.IsInf(x, 0) {
			t.Errorf("%+v would be used", sample)
		}
	}
	for _, words := range []string{`line 4: x is "n/a"`, "like this: 3", "line 8: cut short"} {
		if !strings.Contains(notes, words) {
			t.Errorf("the notes %q lack %q", notes, words)
		}
	}
}

func TestTrajectoryFormats(t *testing.T) {
	const stamp = 1403636580838555648
	pose := controller.Sample{Stamp: stamp, Received: stamp, Position: r3.Vec{X: 1, Y: 2, Z: 3}, Yaw: 2 * math.Atan2(0.6, 0.8), HasYaw: true}
	moving := pose
	moving.Velocity, moving.HasVelocity = r3.Vec{X: 4, Y: 5, Z: 6}, true
	for text, want := range map[string]controller.Sample{
		"# ground truth\n# timestamp tx ty tz qx qy qz qw\n1403636580.838555648 1 2 3 0 0 0.6 0.8\n": pose,
		"1.403636580838555648e+09 1 2 3 0 0 0.6 0.8\n":                                               pose,
		"#timestamp [ns], p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z [], " +
			"v_RS_R_x [m s^-1], v_RS_R_y [m s^-1], v_RS_R_z [m s^-1], b_w_RS_S_x [rad s^-1]\n1403636580838555648,1,2,3,0.8,0,0,0.6,4,5,6,7\n": moving,
	} {
		got, _, err := readText(text)
		if diff := cmp.Diff([]controller.Sample{want}, got, cmpopts.EquateApprox(0, 1e-12)); diff != "" {
			t.Errorf("%q: error %v (-want +got):\n%s", text, err, diff)
		}
	}
}

func TestExportsOfRostopicBecomeMessagesAgain(t *testing.T) {
	for text, want := range map[string]msgs.Message{
		odometryExport: &msgs.Odometry{
			Header: msgs.Header{Stamp: 1000, Frame: "odom"}, Child: "base",
			Pose:  msgs.Pose{Position: r3.Vec{X: 1, Y: 2, Z: 3}, Orientation: quat.Number{Real: 0.8, Kmag: 0.6}},
			Twist: msgs.Twist{Linear: r3.Vec{X: 4, Y: 5, Z: 6}, Angular: r3.Vec{Z: 7}},
		},
		tfExport: &msgs.TFMessage{Transforms: []msgs.TransformStamped{
			{Header: msgs.Header{Stamp: 1000, Frame: "map"}, Child: "a", Transform: msgs.Pose{Position: r3.Vec{X: 1, Y: 2, Z: 3}, Orientation: quat.Number{Real: 1}}},
			{Header: msgs.Header{Stamp: 1001, Frame: "map"}, Child: "b", Transform: msgs.Pose{Position: r3.Vec{X: 4, Y: 5, Z: 6}, Orientation: quat.Number{Kmag: 1}}},
		}},
		"%time,field.header.seq,field.header.stamp,field.header.frame_id,field.point.x,field.point.y,field.point.z\n2000,1,1000,cam,1,2,3\n": &msgs.PoseStamped{
			Header: msgs.Header{Stamp: 1000, Frame: "cam"}, Pose: msgs.Pose{Position: r3.Vec{X: 1, Y: 2, Z: 3}},
		},
	} {
		r := rt.Must(recording.Open(rt.Save(t, []byte(text))))
		defer r.Close()
		var got []container.Message
		for m, err := range r.Messages(r.Topics()...) {
			got = append(got, rt.Must(m, err).Message)
		}
		if diff := cmp.Diff([]container.Message{{Topic: r.Topics()[0], Received: 2000, Data: msgs.Encode(want)}}, got); diff != "" || got[0].Topic.Type != want.Type().Name {
			t.Errorf("%s (-want +got):\n%s", want.Type().Name, diff)
		}
	}
}

func TestPathFiles(t *testing.T) {
	untimed := []controller.PathPoint{{Position: r3.Vec{X: 1, Y: 2}}, {Position: r3.Vec{X: 3, Y: 4.5}}}
	for text, want := range map[string][]controller.PathPoint{
		"x,y\n1,2\n3,4.5\n": untimed,
		"1 2\n3 4.5\n":      untimed,
		"# id\n# s_m; x_m; y_m; vx_mps\n0;1;2;8\n3.2;3;4.5;8\n": untimed,
		"t,x,y,z\n-7,1,2,3\n-6.5,3,4,5\n":                       {{Position: r3.Vec{X: 1, Y: 2, Z: 3}}, {Stamp: 0.5e9, Position: r3.Vec{X: 3, Y: 4, Z: 5}}},
	} {
		got, err := track.LoadPath(rt.Save(t, []byte(text)), nil)
		if diff := cmp.Diff(want, got.Points); diff != "" {
			t.Errorf("%q: error %v (-want +got):\n%s", text, err, diff)
		}
	}
	for text, words := range map[string]string{
		"x,y\n1,2\nnan,4\n":            "line 3: the position is not finite",
		"x,y\n1,2\n#N/A,4\n":           `line 3: x is "#N/A"`,
		"x,y\n1,2\n3,four\n":           `line 3: y is "four"`,
		"t,x,y\n2,0,0\n1,1,1\n":        "line 3: the time goes back",
		"t_s,x,y\n-4e9,0,0\n4e9,1,1\n": "over a century",
		"1,2,3\n":                      "3 columns of numbers",
		"x,y\n":                        "no rows",
		"x,y\n" + strings.Repeat("1,2\n", track.MaxPathPoints+1): "thin the path",
	} {
		_, err := track.LoadPath(rt.Save(t, []byte(text)), nil)
		rt.WantError(t, err, words)
	}
}

func FuzzPath(f *testing.F) {
	f.Add(cleanText)
	f.Add("1;2\n3;4,5\n")
	f.Fuzz(func(t *testing.T, text string) {
		path, err := track.ReadPathFrom(strings.NewReader(text), nil)
		points := path.Points
		if (err == nil) == (len(points) == 0) {
			t.Errorf("%d points and the error %v", len(points), err)
		}
	})
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{cleanText, odometryExport, tfExport, "1 2 3 4 0 0 0 1\n",
		motiveHeader() + "\n0,0,0,0,0,1,1,2,3\n", viconBodies + "\n1,0,0,0,0,1,2,3\n", twoTopics + "\n1,,,,1,2,3\n",
		"%time,field.header.stamp,field.header.frame_id,field.poses0.position.x,field.poses0.position.y,field.poses0.position.z\n1,1,a,1,2,3\n2,2,a\n",
		"%time,field.header.stamp,field.header.frame_id\n1,1,a\n2,2,a,1,2,3,0,0,0,1\n", "id,sec,nsec,east,north,yaw\n1,1,2,3,4,5\n",
	} {
		f.Add(seed, "", "")
		f.Add(seed, "t=1+2,x=3,y=-4,yaw=5", "10Hz,mm")
	}
	f.Fuzz(func(t *testing.T, text, columns, units string) {
		r, err := track.NewReader(strings.NewReader(text), track.Layout{Columns: columns, Units: units})
		for rows := 0; err == nil; rows++ {
			if _, err = r.Next(); rows > len(text) {
				t.Fatal("more rows than bytes")
			}
		}
	})
}

// longLines are 3 MB that are no table of positions.
func longLines() map[string]string {
	lines := func(header, cell string) string {
		row := "1,2,laser" + strings.Repeat(cell, 700) + "\n"
		return header + strings.Repeat(row, 3<<20/len(row))
	}
	return map[string]string{
		"ranges":   lines("%time,field.header.stamp,field.header.frame_id"+strings.Repeat(",field.ranges0", 700)+"\n", ",1.001000"),
		"unnamed":  lines("", ",1.001000"),
		"words":    lines("", ",max_y (m)"),
		"comments": strings.ReplaceAll(lines("#", " x(1)"), "\n", "\n#"),
	}
}

// BenchmarkRefusal gives the time to refuse long lines as a share of that to read as many bytes of samples.
func BenchmarkRefusal(b *testing.B) {
	var clean strings.Builder
	for i := 0; clean.Len() < 3<<20; i++ {
		fmt.Fprintf(&clean, "%d.%02d,1.001000,1.001000\n", i/100, i%100)
	}
	for name, text := range longLines() {
		b.Run(name, func(b *testing.B) {
			var reading, refusing time.Duration
			for b.Loop() {
				start := time.Now()
				_, _, accepted := readText("t,x,y\n" + clean.String())
				middle := time.Now()
				if _, _, refused := readText(text); accepted != nil || refused == nil {
					b.Fatal(accepted, refused)
				}
				reading, refusing = reading+middle.Sub(start), refusing+time.Since(middle)
			}
			b.ReportMetric(refusing.Seconds()/reading.Seconds(), "refusing/reading")
		})
	}
}

func TestARefusalReadsOnlyTheStartOfAFile(t *testing.T) {
	for name, text := range longLines() {
		content := strings.NewReader(text + text)
		if _, err := track.NewReader(content, track.Layout{}); err == nil || content.Len() < len(text)/2 {
			t.Errorf("%s: %d bytes are left, error %v", name, content.Len(), err)
		}
	}
}
