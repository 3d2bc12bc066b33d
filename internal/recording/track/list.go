package track

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/recording/table"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

// A list is how rostopic lays out a message that ends with a list of things that it has seen.
// The header names as many as the first message had, and each row is as long as its own list.
type list struct {
	first, stride int
	// The rest are the columns of the first entry, or Missing.
	position, orientation    int
	stamp, id, shape, action int
}

// The lists that are known by their shape, for a header that was written when the list was empty.
var (
	poseArray = list{stride: 7, orientation: 3, stamp: table.Missing, id: table.Missing, shape: table.Missing, action: table.Missing}
	// One id, one size, a header, a pose and its covariance.
	tagArray = list{stride: 48, stamp: 3, position: 5, orientation: 8, shape: table.Missing, action: table.Missing}
)

var firstEntry = regexp.MustCompile(`^field\.[a-z_]+0\.`)

func (t *Reader) findList() *list {
	first := slices.IndexFunc(t.Columns, func(c table.Column) bool { return firstEntry.MatchString(c.Name) })
	if first == table.Missing {
		return t.guessList()
	}
	prefix := firstEntry.FindString(t.Columns[first].Name)
	if slices.ContainsFunc(t.families, func(f *family) bool { return f.mayBePosition() && f.confidence > unknown && f.axes[axisX] < first }) {
		return nil // The list is a detail of one thing, as are a marker's points.
	}
	l := &list{first: first}
	for l.first+l.stride < len(t.Columns) && strings.HasPrefix(t.Columns[l.first+l.stride].Name, prefix) {
		l.stride++
	}
	find := func(endings ...string) int {
		for _, ending := range endings {
			if at := slices.IndexFunc(t.Columns[first:first+l.stride], func(c table.Column) bool { return strings.HasSuffix(c.Name, ending) }); at >= 0 {
				return first + at
			}
		}
		return table.Missing
	}
	l.position, l.stamp = find(".position.x", ".pos.x", ".translation.x", ".point.x"), find(".header.stamp")
	l.id = find(prefix+"id", prefix+"id0", prefix+"track_id", prefix+"fiducial_id", prefix+"person_id")
	l.orientation, l.shape, l.action = find(".orientation.x", ".rotation.x"), find(prefix+"type"), find(prefix+"action")
	if l.position == table.Missing || !strings.HasSuffix(t.column(l.position+axisZ).Name, ".z") ||
		!strings.HasPrefix(t.Columns[len(t.Columns)-1].Name, strings.TrimSuffix(prefix, "0.")) {
		// It is read by the header's columns, which hold only while the list keeps its length.
		t.fixedWidth = true
		return nil
	}
	return l
}

// width leaves out the empty cells with which a spreadsheet pads a row.
func (l *list) width(row []string) int {
	width := len(row)
	for width > l.first && row[width-1] == "" && ((width-l.first)%l.stride != 0 || cell(row, width-l.stride+l.position-l.first) == "") {
		width--
	}
	return width
}

// guessList knows a list from the rows, by its length and the place of its quaternions.
func (t *Reader) guessList() *list {
	first := len(t.Columns)
	if t.Columns[first-1].Name != "field.header.frame_id" {
		return nil
	}
	for _, l := range []list{tagArray, poseArray} {
		l.first = first
		for _, column := range []*int{&l.position, &l.orientation, &l.stamp, &l.id} {
			if *column != table.Missing {
				*column += first
			}
		}
		fits := func(row []string) bool {
			norm := tf.Length(quaternion(run(l.orientation, 4), func(q quantity) float64 { return peek(row, q) }))
			return l.width(row) <= first || (l.width(row)-first)%l.stride == 0 && (norm == 0 || math.Abs(norm-1) < quaternionRounding)
		}
		// Where all rows of the preview are empty, none shows which it is.
		if slices.ContainsFunc(t.preview, func(row []string) bool { return cell(row, first) != "" }) &&
			!slices.ContainsFunc(t.preview[:len(t.preview)-1], func(row []string) bool { return !fits(row) }) {
			return &l
		}
	}
	return nil
}

// planList makes markers of the entries, as those can carry a header and an id each.
func (t *Reader) planList(l *list) (msgs.Message, func()) {
	var m msgs.MarkerArray
	stamp := t.find("field.header.stamp")
	t.use("positions of a list", table.Metres.Name, run(l.position, 3)...)
	if column := max(stamp, l.stamp); column != table.Missing {
		t.useClock("time", nanoseconds(column))
	}
	return &m, func() {
		m.Markers = m.Markers[:0]
		width := l.width(t.Cells())
		if width > l.first && (width-l.first)%l.stride != 0 {
			t.fail(t.Errorf("its list has %d fields, and each entry should have %d; replay the bag that it came from", width-l.first, l.stride))
			return
		}
		var outer msgs.Header
		if stamp != table.Missing {
			outer = t.header(stamp)
		}
		for offset := 0; l.first+offset < width; offset += l.stride {
			m.Markers = append(m.Markers, t.entry(l, offset, outer))
		}
	}
}

func (t *Reader) entry(l *list, offset int, outer msgs.Header) msgs.Marker {
	integer := func(column int, otherwise int32) int32 {
		if column == table.Missing {
			return otherwise
		}
		value, ok := table.ParseNumber(cell(t.Cells(), column+offset))
		if !ok || math.Abs(value) > math.MaxInt32 {
			return otherwise
		}
		return int32(value)
	}
	m := msgs.Marker{Header: outer, ID: integer(l.id, int32(offset/l.stride)), Shape: msgs.MarkerSphere, Scale: r3.Vec{X: 1, Y: 1, Z: 1}}
	if l.action != table.Missing {
		m.Shape, m.Action = integer(l.shape, msgs.MarkerSphere), integer(l.action, msgs.MarkerAdd)
	}
	if l.stamp != table.Missing {
		own := t.header(l.stamp + offset)
		m.Header = msgs.Header{Stamp: cmp.Or(own.Stamp, outer.Stamp), Frame: cmp.Or(own.Frame, outer.Frame)}
	}
	if m.Pose.Position = vector(run(l.position+offset, 3), t.number); l.orientation != table.Missing {
		m.Pose.Orientation = quaternion(run(l.orientation+offset, 4), t.number)
	}
	return m
}
