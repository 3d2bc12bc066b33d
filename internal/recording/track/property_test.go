package track_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/recording/track"
)

// A column is a cell of the header, of the row of units, and of a row for export.
type column struct{ name, unit, cell string }

type chooser struct{ *rand.Rand }

func (c chooser) of(items ...string) string { return items[c.IntN(len(items))] }

// family names a column for each axis. The names are those of positions, of other things and of nothing.
func (c chooser) family(patterns []string, axes string, unit string, cells ...string) (columns []column) {
	pattern := c.of(patterns...)
	for i, axis := range strings.Split(axes, "") {
		columns = append(columns, column{strings.Replace(pattern, "?", axis, 1), unit, cells[i]})
	}
	return columns
}

var (
	positionPatterns = strings.Fields(`? ? ? p? t? pos_? pos? ?_pos position.? pose.position.? /person/pose/position/? .point.? robot_? target_pos_?
		gt_? ?_world translation_? loc_? cart_? ?1`)
	otherPatterns = strings.Fields(`v? vel_? a? acc_? gyro_? ?_std sigma_? pos_err_? ?_dot d? r? twist.linear.? /imu/angular_velocity/? force_?
		scale.? bbox_? cmd_? mag_? ?_min`)
	quaternionPatterns = strings.Fields("? q? q_? quat_? orientation.? rot_?")
)

func (c chooser) time() []column {
	name := c.of("t", "time", "Time", "timestamp", "stamp", "time_stamp", "ros_time", "header.stamp", "elapsed", "when")
	units := []column{
		{name, "s", "{t}"}, {name, "s", "{up}"}, {name, "sec", "{unix}"}, {name, "ms", "{t*1e3}"}, {name, "ms", "{up*1e3}"}, {name, "msec", "{ms}"},
		{name, "us", "{up*1e6}"}, {name, "usec", "{us}"}, {name, "ns", "{up*1e9}"}, {name, "ns", "{ns}"}, {name, "", "{local}"}, {"sec", "", "{t}"},
	}
	if i := c.IntN(len(units) + 2); i < len(units) {
		return units[i : i+1]
	}
	stem := c.of("", "stamp_", "header.stamp.", "time_")
	return []column{{stem + c.of("sec", "secs"), "", "{sec}"}, {stem + c.of("nsec", "nsecs", "nanosec"), "", "{nsec}"}}
}

func (c chooser) columns() []column {
	unit, factor, _ := strings.Cut(c.of("m:1", "m:1", "mm:1e3", "cm:100", "km:1e-3"), ":")
	columns := c.time()
	x := len(columns)
	axes := c.of("xy", "xyz")
	columns = append(columns, c.family(positionPatterns, axes, unit, "{x*"+factor+"}", "{y*"+factor+"}", "{z*"+factor+"}")...)
	for range c.IntN(4) {
		var extra []column
		switch c.IntN(6) {
		case 0, 1:
			extra = c.family(otherPatterns, c.of("xy", "xyz"), "", "{sin}", "{-deg}", "9.81")
		case 2:
			extra = c.family(quaternionPatterns, "xyzw", "", "0", "0", "{sin}", "{cos}")
		case 3:
			extra = c.family([]string{"?"}, "rpy", "", "0", "0", "{yaw}")
		case 4:
			extra = []column{{c.of("id", "seq", "frame", "s", "w", "ms", "dt", "lap_time", "t", "x", "y"), "", c.of("{row}", "0.25")}}
		default:
			extra = []column{{c.of("note", "frame_id", "status", "ns"), "", "ok"}}
		}
		// One stray column must not be all that a table has by the name of its time or its position.
		stray := len(extra) == 1 && (extra[0].name == "t" || extra[0].name == "ms" || extra[0].name == "x")
		if !stray || columns[0].name == "timestamp" && columns[0].cell == "{unix}" && strings.HasPrefix(columns[x].name, "p") {
			columns = append(columns, extra...)
		}
	}
	return columns
}

// write states the units in one of the usual ways, or leaves out those that a reader can be expected to doubt.
func (c chooser) write(columns []column) string {
	style, delimiter := c.IntN(5), c.of(",", ", ", ";", "\t")
	var names, units, cells []string
	for _, col := range columns {
		name := col.name
		switch {
		case col.unit == "":
		case style == 0:
			name += "_" + col.unit
		case style == 1 || style == 4 && (col.unit == "cm" || col.unit == "km"):
			name += " [" + col.unit + "]"
		case style == 2:
			name += " (" + col.unit + ")"
		}
		names, units, cells = append(names, name), append(units, col.unit), append(cells, col.cell)
	}
	header := strings.Join(names, delimiter)
	if c.IntN(4) == 0 {
		header = strings.ToUpper(header)
	}
	if style == 3 {
		header += "\n" + strings.Join(units, delimiter)
	}
	return export(c.of("", "", "# ", "Run 3\n", "# by a logger\n\n")+header, strings.Join(cells, delimiter))
}

func TestAnyLayoutGivesTheCleanTrackOrARefusal(t *testing.T) {
	const trials = 3000
	read := 0
	for seed := range uint64(trials) {
		c := chooser{rand.New(rand.NewPCG(seed, 16))}
		columns := c.columns()
		c.Shuffle(len(columns), func(i, j int) { columns[i], columns[j] = columns[j], columns[i] })
		text := c.write(columns)
		samples, _, err := readWith(track.Layout{}, text)
		if err != nil {
			if !strings.Contains(err.Error(), "--columns") && !strings.Contains(err.Error(), "--units") {
				t.Errorf("seed %d: the refusal suggests no flag: %v\n%.300s", seed, err, text)
			}
			continue
		}
		hasZ := slices.ContainsFunc(columns, func(col column) bool { return strings.HasPrefix(col.cell, "{z") })
		if fault := differs(samples, 0); fault != "" || hasZ != (samples[0].Position.Z != 0) {
			t.Errorf("seed %d: %s\n%.300s", seed, fault, text)
		}
		read++
	}
	if t.Logf("%d of %d were read", read, trials); read < trials/2 {
		t.Error("too many are refused")
	}
}
