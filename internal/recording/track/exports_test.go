package track_test

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	rt "github.com/wayahead-robotics/wayahead/internal/recording/recordingtest"
	"github.com/wayahead-robotics/wayahead/internal/recording/track"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	walkRows   = 40
	walkPeriod = 100 * time.Millisecond
	epoch      = 1_700_000_000
)

// walk is the track that every export holds: 0.8 m/s along a bend, uphill.
func walk(row int) (position r3.Vec, yaw float64) {
	yaw = 0.02 * float64(row)
	return r3.Vec{X: 2 + 4*math.Sin(yaw), Y: 7 - 4*math.Cos(yaw), Z: 0.5 + yaw/10}, yaw
}

var placeholder = regexp.MustCompile(`\{(-?)([a-z]+)(?:\*([0-9e.-]+))?\}`)

// export writes the walk. In the row, {x*1e3} is x in millimetres and {-y} is y turned round.
func export(header, row string) string {
	text := header + "\n"
	for i := range walkRows {
		p, yaw := walk(i)
		elapsed := time.Duration(i) * walkPeriod
		at := time.Unix(epoch, 0).Add(elapsed).UTC()
		numbers := map[string]float64{
			"x": p.X, "y": p.Y, "z": p.Z, "yaw": yaw, "deg": yaw * 180 / math.Pi, "sin": math.Sin(yaw / 2), "cos": math.Cos(yaw / 2),
			"row": float64(i), "t": elapsed.Seconds(), "up": 84 + elapsed.Seconds(), "sec": float64(at.Unix()), "nsec": float64(at.Nanosecond()),
		}
		texts := map[string]string{
			"unix": timing.Time(at.UnixNano()).String(), "late": timing.Time(at.UnixNano() + 2e7).String(), "latens": fmt.Sprint(at.UnixNano() + 2e7),
			"ms": fmt.Sprint(at.UnixMilli()), "us": fmt.Sprint(at.UnixMicro()), "ns": fmt.Sprint(at.UnixNano()),
			"local": at.Add(30 * time.Minute).Format("2006/01/02/15:04:05.000000"), "clock": at.Format("15:04:05.000"),
		}
		text += placeholder.ReplaceAllStringFunc(row, func(name string) string {
			match := placeholder.FindStringSubmatch(name)
			value, isNumber := numbers[match[2]]
			if !isNumber {
				return texts[match[2]]
			}
			factor := 1.0
			_, _ = fmt.Sscan(match[3], &factor)
			if match[1] != "" {
				factor = -factor
			}
			return strings.TrimSuffix(strings.TrimRight(fmt.Sprintf("%.10f", value*factor), "0"), ".")
		}) + "\n"
	}
	return text
}

// differs says how samples are not the walk, in what they have of it.
func differs(samples []controller.Sample, delay time.Duration) string {
	if len(samples) != walkRows {
		return fmt.Sprint(len(samples), " samples")
	}
	for i, s := range samples {
		want, yaw := walk(i)
		if s.Position.Z == 0 {
			want.Z = 0
		}
		elapsed := s.Stamp.Sub(samples[0].Stamp) - time.Duration(i)*walkPeriod
		if r3.Norm(r3.Sub(s.Position, want)) > 1e-4 || s.HasYaw && math.Abs(s.Yaw-yaw) > 1e-5 || elapsed.Abs() > time.Microsecond || s.Received.Sub(s.Stamp) != delay {
			return fmt.Sprintf("sample %d is %+v, want %v and the yaw %v", i, s, want, yaw)
		}
	}
	return ""
}

const (
	motiveSettings = "Format Version,1.23,Take Name,walk 2,Capture Frame Rate,10.000000,Rotation Type,Quaternion,Length Units,Millimeters,Coordinate Space,Global\n\n"
	motiveRow      = "{row},{t},0,{sin},0,{cos},{x*1e3},{z*1e3},{-y*1e3}"
	viconBodies    = "Objects\n10\n,,Global Angle box:box,,,,,,Global Angle cart:cart,,,,,\nFrame,Sub Frame,RX,RY,RZ,TX,TY,TZ,RX,RY,RZ,TX,TY,TZ\n,,rad,rad,rad,mm,mm,mm,rad,rad,rad,mm,mm,mm"
	viconRow       = "{row},0,,,,,,,0,0,{yaw},{x*1e3},{y*1e3},{z*1e3}"
	twoTopics      = "__time,/odom/header/stamp,/odom/pose/pose/position/x,/odom/pose/pose/position/y,/person/header/stamp,/person/pose/position/x,/person/pose/position/y"
	twoTopicsRows  = "{unix},{unix},9,9,,,\n{late},,,,{unix},{x},{y}"
)

func motiveHeader(more ...string) string {
	more = append(more, "", "", "", "", "")
	return motiveSettings + ",Type" + strings.Repeat(",Rigid Body", 7) + more[0] + "\n,Name" + strings.Repeat(",Rigid Body 1", 7) + more[1] +
		"\n,ID" + strings.Repeat(",1", 7) + more[2] + "\n,,Rotation,Rotation,Rotation,Rotation,Position,Position,Position" + more[3] +
		"\nFrame,Time (Seconds),X,Y,Z,W,X,Y,Z" + more[4]
}

func TestExportsAreReadAsTheirWritersMeantThem(t *testing.T) {
	const late = 20 * time.Millisecond
	for name, c := range map[string]struct {
		header, row string
		layout      track.Layout
		has         string // of z and heading
		delay       time.Duration
		note        string
	}{
		"a quaternion named xyzw": {header: "t,pos_x,pos_y,pos_z,x,y,z,w", row: "{t},{x},{y},{z},0,0,{sin},{cos}", has: "z heading"},
		"roll, pitch and y":       {header: "t,px,py,pz,r,p,y", row: "{t},{x},{y},{z},0,0,{yaw}", has: "z heading"},
		"w as a turn rate":        {header: "t,x,y,z,v,w", row: "{t},{x},{y},{z},0.8,0.2", has: "z"},
		"camel case":              {header: "TimeUS,posX,posY,accX,accY", row: "{up*1e6},{x},{y},1,2"},
		"north, east and down":    {header: "t,north_cm,east_cm,down_cm,yaw", row: "{t},{y*100},{x*100},{-z*100},3", has: "z"},
		"theta":                   {header: "t,x,y,theta", row: "{t},{x},{y},{yaw}", has: "heading"},
		"theta as the pitch":      {header: "t,x,y,phi,theta,psi", row: "{t},{x},{y},1,2,3"},
		"a goal beside it":        {header: "t,goal_x,goal_y,goal_yaw,x,y", row: "{t},1,2,3,{x},{y}", note: "not from goal_x"},
		"a unit inside the name":  {header: "t,pos_mm_x,pos_mm_y", row: "{t},{x*1e3},{y*1e3}"},
		"degrees with no unit":    {header: "t,x,y,yaw", row: "{t},{x},{y},{row*9}", note: "as degrees would, and is not used"},

		"Unix milliseconds":        {header: "t,x,y", row: "{ms},{x},{y}"},
		"Unix microseconds":        {header: "timestamp,x,y", row: "{us},{x},{y}"},
		"nanoseconds since boot":   {header: "timestamp,x,y", row: "{up*1e9},{x},{y}"},
		"seconds and nanoseconds":  {header: "stamp_sec,stamp_nanosec,x,y", row: "{sec},{nsec},{x},{y}"},
		"sec and usec":             {header: "usec,sec,x,y", row: "{nsec*1e-3},{sec},{x},{y}"},
		"sec alone":                {header: "sec,x,y", row: "{t},{x},{y}"},
		"one time in two units":    {header: "time_s,time_ms,x,y", row: "{t},{t*1e3},{x},{y}"},
		"a coarse and a fine time": {header: "stamp,time,x,y", row: "{sec},{t},{x},{y}"},
		"a time of day":            {header: "date,time,x,y", row: "2023-11-14,{clock},{x},{y}"},
		"a time with a prefix":     {header: "ros_time,solve_time,x,y", row: "{unix},0.003,{x},{y}"},

		"remarks that state no unit": {header: "# yyyy-mm-dd, with a 35 mm lens\nt,x,y", row: "{t},{x},{y}"},
		"a row of units":             {header: "time,x,y,yaw\nms,mm,mm,deg", row: "{t*1e3},{x*1e3},{y*1e3},{deg}", has: "heading"},
		"a row with one unit":        {header: "time,x,y\n[ms],-,", row: "{t*1e3},{x},{y}"},
		"units in a comment":         {header: "# time x y\n# [ms] [cm] [cm]", row: "{t*1e3} {x*100} {y*100}"},

		"PlotJuggler": {
			header: "__time,/cmd_vel/linear/x,/cmd_vel/linear/y,/vel_estimator/header/stamp/nanosec,/vel_estimator/header/stamp/sec,/vel_estimator/pose/orientation/w," +
				"/vel_estimator/pose/orientation/z,/vel_estimator/pose/position/x,/vel_estimator/pose/position/y",
			row: "{unix},1,0,,,,,,\n{late},,,{nsec},{sec},{cos},{sin},{x},{y}", has: "heading", delay: late,
		},
		"PlotJuggler, one of two topics": {header: twoTopics, row: twoTopicsRows, layout: track.Layout{Columns: "x=/person/pose/position/x"}, delay: late},
		"PlotJuggler, by its topic":      {header: twoTopics, row: twoTopicsRows, layout: track.Layout{Topic: "person"}, delay: late},
		"PlotJuggler with no stamps":     {header: "time,/turtle1/pose/theta,/turtle1/pose/x,/turtle1/pose/y", row: "{unix},{yaw},{x},{y}", has: "heading"},
		"rosbag_to_csv, in its time zone": {
			header: "time,.header.seq,.header.stamp.secs,.header.stamp.nsecs,.header.frame_id,.pose.position.x,.pose.position.y,.pose.position.z",
			row:    "{local},{row},{sec},{nsec},map,{x},{y},{z}", has: "z",
		},
		"rosbag_to_csv, stamps unset": {header: "time,.header.stamp.secs,.header.stamp.nsecs,.point.x,.point.y", row: "{local},0,0,{x},{y}"},
		"the slots of rclpy": {
			header: "._header._stamp._sec,._header._stamp._nanosec,._pose._position._x,._pose._position._y,._twist._linear._x,._twist._linear._y",
			row:    "{sec},{nsec},{x},{y},0.8,0",
		},
		"bagpy": {
			header: "Time,header.seq,header.stamp.secs,header.stamp.nsecs,header.frame_id,pose.pose.position.x,pose.pose.position.y,twist.twist.linear.x,twist.twist.linear.y",
			row:    "{late},{row},{sec},{nsec},odom,{x},{y},0.8,0", delay: late,
		},
		"bag2csv": {
			header: "rosbagTimestamp,header,seq,stamp,secs,nsecs,frame_id,pose,position,x,y,z,orientation,x,y,z,w",
			row:    `{latens},,{row},,{sec},{nsec},"""map""",,,{x},{y},{z},,0,0,{sin},{cos}`, has: "z heading", delay: late,
		},
		"rostopic, of a part of a message": {header: "%time,field.x,field.y,field.theta", row: "{up*1e9},{x},{y},{yaw}", has: "heading"},

		"ros2 topic echo, a pose":   {row: "{sec},{nsec},map,{x},{y},{z},0.0,0.0,{sin},{cos}", has: "z heading"},
		"ros2 topic echo, odometry": {row: "{sec},{nsec},odom,base,{x},{y},{z},0.0,0.0,{sin},{cos}" + strings.Repeat(",0.0", 78), has: "z heading"},

		"Motive": {header: motiveHeader(), row: motiveRow, has: "z heading"},
		"Motive, with markers and gaps": {
			header: motiveHeader(",Rigid Body,Marker,Marker,Marker", ",Rigid Body 1,M1,M1,M1", ",1,2,2,2", ",Mean Marker Error,Position,Position,Position", ",,X,Y,Z"),
			row:    motiveRow + ",0.1,1,2,3,4,5,6\n{row},{t},,,,,,,,,1,2,3", has: "z heading",
		},
		"Motive, exported with z up": {header: motiveHeader(), row: "{row},{t},0,0,0,1,{x*1e3},{y*1e3},{z*1e3}", layout: track.Layout{Columns: "x=7,y=8"}, has: "z"},
		"Vicon, one of two objects":  {header: viconBodies, row: viconRow, layout: track.Layout{Columns: "x=cart:cart/TX"}, has: "z heading"},
		"Vicon, with a quaternion": {
			header: "Objects,,,,,,,,\n10,,,,,,,,\n,,Global Angle (Quaternion) a:a,,,,,,\nFrame,Sub Frame,RX,RY,RZ,RW,TX,TY,TZ\n,,,,,,mm,mm,mm",
			row:    "{row},0,0,0,{sin},{cos},{x*1e3},{y*1e3},{z*1e3}\n{row},0", has: "z heading",
		},
		"Vicon, a marker": {header: "Trajectories;;;;\n10;;;;\n;;Ann:Head;;\nFrame;Sub Frame;X;Y;Z\n;;mm;mm;mm", row: "{row};0;{x*1e3};{y*1e3};{z*1e3}", has: "z"},

		"named by the user": {
			header: "Zeit,Ort,Links,Vorn,Kurs", row: "{up*1e3},Hof,{-y*100},{x*100},{deg}",
			layout: track.Layout{Columns: "t=zeit, x=Vorn,y=-links,yaw=5", Units: "ms,cm,deg"}, has: "heading",
		},
		"numbered by the user": {row: "a {sec} {nsec} {x} {y}", layout: track.Layout{Columns: "t=2+3,x=4,y=5"}},
		"frames at a rate":     {header: "frame,x,y", row: "{row*3},{x},{y}", layout: track.Layout{Units: "30Hz"}},
		"a count at a rate":    {header: "n,x,y", row: "{row*3},{x},{y}", layout: track.Layout{Columns: "t=n", Units: "30Hz"}},
		"rows at a rate":       {header: "t,x,y", row: "{sec},{x},{y}", layout: track.Layout{Units: "10hz"}},
		"one of two objects":   {header: "t,id,x,y", row: "{t},4,0,0\n{t},7.0,{x},{y}", layout: track.Layout{Target: "7"}},
		"a counter named id":   {header: "id,t,x,y", row: "{row},{t},{x},{y}"},
	} {
		samples, notes, err := readWith(c.layout, export(c.header, c.row))
		if fault := differs(samples, c.delay); fault != "" || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: %s; notes %q, error %v", name, fault, notes, err)
		} else if last := samples[walkRows-1]; (last.Position.Z != 0) != strings.Contains(c.has, "z") || last.HasYaw != strings.Contains(c.has, "heading") {
			t.Errorf("%s: %+v should have: %s", name, last, c.has)
		}
	}
}

func TestEachRefusalNamesAFlagThatEndsIt(t *testing.T) {
	for _, c := range []struct{ header, row, cause, columns, units string }{
		{"t,x,y,pos_x,pos_y", "{t},1,2,{x},{y}", "could be the position's x: x, pos_x", "x=pos_x", ""},
		{"t,robot_x,robot_y,cart_x,cart_y", "{t},1,2,{x},{y}", "robot_x, cart_x", "x=cart_x", ""},
		{"t,x,y,z,r,p,y", "{t},{x},{y},{z},0,0,1", "columns 3 and 7 could both be y", "x=2,y=3", ""},
		{"t,cart_x,cart_y", "{t},{x},{y}", "--columns x=cart_x", "x=cart_x", ""},
		{"t,acc_x,acc_y", "{t},{x},{y}", "the table has t, acc_x, acc_y", "x=acc_x", ""},
		{"", "{t} 1 {x} 0 {y} 1.6 0 0.2", "8 columns of numbers", "t=1,x=3,y=5", ""},
		{"when,x,y", "{t},{x},{y}", "no column is named t", "t=when", ""},
		{"t,timestamp,x,y", "{row},{unix},{x},{y}", "could both be the time", "t=timestamp", ""},
		{"t,x,y", "{up*1e3},{x},{y}", "may be milliseconds or seconds", "", "ms"},
		{"timestamp,x,y", "{up*1e6},{x},{y}", "may be microseconds or milliseconds", "", "us"},
		{"t,x,y", "{t},{x*1e3},{y*1e3}", "x moves at 79", "", "mm"},
		{"Units: cm\nt,x,y", "{t},{x*100},{y*100}", "speaks of cm", "", "cm"},
		{"t,x,y (cm)", "{t},{x*100},{y*100}", "another axis is in centimetres", "", "cm"},
		{"t,x_cm,y_cm\ns,mm,mm", "{t},{x*100},{y*100}", `"cm or mm"`, "", "cm"},
		{"t,x_in,y_in", "{t},{x*39.3700787},{y*39.3700787}", "no known unit of length", "", "inch"},
		{strings.Replace(motiveHeader(), "Length Units", "Notes", 1), motiveRow, "--units", "", "mm"},
		{viconBodies, viconRow, "box:box/TX, cart:cart/TX", "x=12", ""},
		{strings.Replace(viconBodies, "10\n", "", 1), viconRow, "frame rate", "x=12", "10Hz"},
	} {
		text := export(c.header, c.row)
		_, _, err := readText(text)
		rt.WantError(t, err, c.cause)
		rt.WantError(t, err, map[bool]string{true: "--units", false: "--columns"}[c.units != ""])
		samples, _, err := readWith(track.Layout{Columns: c.columns, Units: c.units}, text)
		if fault := differs(samples, 0); fault != "" {
			t.Errorf("%s: %s, error %v", c.header, fault, err)
		}
	}
}

func TestOtherRefusalsNameTheirCause(t *testing.T) {
	for _, c := range []struct {
		text   string
		layout track.Layout
		cause  string
	}{
		{export("t,latitude,longitude", "{t},48,11"), track.Layout{}, "are degrees"},
		{export("t,lat,lon", "{t},48,11"), track.Layout{Columns: "x=lon,y=lat"}, "are degrees"},
		{export("t,id,x,y", "{t},4,0,0\n{t},7,{x},{y}"), track.Layout{}, "id is in turn 4, 7; give --set target_id"},
		{export("t,id,x,y", "{t},4,0,0\n{t},7,{x},{y}"), track.Layout{Target: "5"}, "set target_id to one of: 4, 7"},
		{export("t,id,x,y", "{t},4,0,0") + export("", "{t},7,{x},{y}"), track.Layout{}, "id is in turn 4, 7"},
		{"%time,field.people0.position.x,field.people0.position.y,field.a,field.b\n1,2,3,4,5\n2,4,5\n", track.Layout{}, "line 3: its list has another length"},
		{export("stamp_sec,stamp_nanosec,x,y", "{sec},{nsec},{x},{y}") + "Total,18000000000,1,1\n", track.Layout{}, `stamp_sec is "Total"`},
		{cleanText, track.Layout{Columns: "x=east"}, "x=east names no column; the table has t, x, y"},
		{cleanText, track.Layout{Columns: "x=4"}, "names no column"},
		{cleanText, track.Layout{Columns: "x=y"}, "without x or y"},
		{cleanText, track.Layout{Columns: "y=x"}, "one column for two axes"},
		{cleanText, track.Layout{Columns: "east=x"}, "any of t, received, x"},
		{cleanText, track.Layout{Columns: "x=1,x=2"}, "names x twice"},
		{cleanText, track.Layout{Units: "furlong"}, `--units has "furlong"`},
		{cleanText, track.Layout{Units: "0Hz"}, `--units has "0hz"`},
		{cleanText, track.Layout{Units: "mm,cm"}, "both millimetres and centimetres"},
	} {
		_, _, err := readWith(c.layout, c.text)
		rt.WantError(t, err, c.cause)
	}
}

// readsInTime has a walker seen at a rate, and reports whether the times came out right.
func readsInTime(t *testing.T, name string, hz, start, perSecond float64) bool {
	t.Helper()
	const rows = 300
	text := name + ",x,y\n"
	for i := range rows {
		text += fmt.Sprintf("%.6f,%.4f,0\n", (start+float64(i)/hz)*perSecond, float64(i)/hz)
	}
	samples, notes, err := readText(text)
	if err != nil {
		rt.WantError(t, err, "--units")
		return false
	}
	seconds := samples[rows-1].Stamp.Sub(samples[0].Stamp).Seconds()
	right := math.Abs(seconds*hz-(rows-1)) < 0.01
	// Our own t is in seconds by definition, so where that is possible at all, it gets only a note.
	if !right && (name != "t" || !strings.Contains(notes, "could be milliseconds")) {
		t.Errorf("%s at %g Hz from %g s, %g a second: lasts %g s; notes %q", name, hz, start, perSecond, seconds, notes)
	}
	return right
}

func TestAUnitOfTimeIsNeverWrongInSilence(t *testing.T) {
	for _, hz := range []float64{0.5, 1, 5, 10, 30, 100, 120, 240, 1000} {
		for _, perSecond := range []float64{1, 1e3, 1e6, 1e9} {
			for _, start := range []float64{0, 84, 3e5, epoch} {
				own, other := readsInTime(t, "t", hz, start, perSecond), readsInTime(t, "timestamp", hz, start, perSecond)
				if needsNoFlag := perSecond == 1 || perSecond == 1e9 || start == epoch; needsNoFlag && (!own || !other) {
					t.Errorf("%g Hz from %g s, %g a second, is not read", hz, start, perSecond)
				}
			}
		}
	}
}

func TestCoarseTimesAreExplained(t *testing.T) {
	_, notes, err := readText(export("timestamp,x,y", "{sec},{x},{y}"))
	if !strings.Contains(notes, "whole seconds, which is too coarse: 36 of 40 rows") {
		t.Error(notes, err)
	}
}

func TestViconsNextTableEndsTheRows(t *testing.T) {
	samples, notes, err := readWith(track.Layout{Columns: "x=12"}, export(viconBodies, viconRow)+"\nTrajectories\n10\n")
	if differs(samples, 0) != "" || !strings.Contains(notes, `"Trajectories" and what follows are not read`) {
		t.Error(len(samples), notes, err)
	}
}

func TestThePlacesOfAPath(t *testing.T) {
	for header, row := range map[string]string{
		"pos_x,pos_y,pos_z,x,y,z,w": "{x},{y},{z},0,0,{sin},{cos}",
		"x,y,yaw_deg,lap_time":      "{x},{y},{deg},{-t}",
		"north_mm,east_mm":          "{y*1e3},{x*1e3}",
		"# The way to the yard":     "{x} {y}",
		"A path":                    "{x},{y}",
	} {
		path, err := track.LoadPath(rt.Save(t, []byte(export(header, row))), nil)
		if err != nil {
			t.Errorf("%s: %v", header, err)
			continue
		}
		last, hasYaw := path.Points[walkRows-1], strings.Contains(row, "{sin}") || strings.Contains(row, "{deg}")
		if want, yaw := walk(walkRows - 1); math.Hypot(last.Position.X-want.X, last.Position.Y-want.Y) > 1e-6 || last.HasYaw != hasYaw || hasYaw && math.Abs(last.Yaw-yaw) > 1e-6 {
			t.Errorf("%s: ends at %+v", header, last)
		}
	}
}

func TestAHeaderIsNeverSkippedAsATitle(t *testing.T) {
	for header, cause := range map[string]string{
		"latitude,longitude": "degrees", "# lat lon": "degrees", "GPS fixes as lat/lon pairs": "degrees", "# first north, then east, in metres": "north",
		"u,v": "the table has u, v", "u;v": "u, v", "u,v,": "u, v", "# u,v": "u, v", "# x,y\nu,v": "u, v", "u,v\nmm,mm": "u, v", "mm,mm": "mm, mm",
		"0,1": "column 1, column 2", "1,oops": "oops", "All in mm": "speaks of mm", "x_px,y_px": "x_px",
	} {
		name := rt.Save(t, []byte(header+"\n"+strings.Repeat("48.5,11.5\n", walkRows)))
		_, err := track.LoadPath(name, &track.Layout{})
		rt.WantError(t, err, cause)
		rt.WantError(t, err, "--")
		if _, err := track.LoadPath(name, nil); err == nil || strings.Contains(err.Error(), "--") {
			t.Errorf("%s: a live node has no flags to suggest: %v", header, err)
		}
		if path, err := track.LoadPath(name, &track.Layout{Columns: "x=1,y=2", Units: "m"}); len(path.Points) != walkRows {
			t.Errorf("%s: %d points, error %v", header, len(path.Points), err)
		}
	}
}
