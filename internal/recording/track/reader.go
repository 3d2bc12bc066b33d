// Package track makes samples, messages and paths of the rows of a text table.
//
// It goes by the header, by what is known of the program that wrote it, and by the first rows.
// Where these allow two readings it refuses, and a [Layout] lets the user say.
package track

import (
	"errors"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/recording/table"
	"github.com/wayahead-robotics/wayahead/timing"
)

// SampleType is the type of a topic whose rows carry a Sample.
const SampleType = "text"

// ErrNoTime is wrapped by the error for a table of positions without times.
var ErrNoTime = errors.New("no column is named t, time or timestamp")

// A Row is valid until the next one is read. It has Data or a Sample.
type Row struct {
	Received timing.Time
	Data     []byte
	Sample   *controller.Sample
}

// A Reader is one pass over a text file.
type Reader struct {
	// Topic and Type are those of the messages that the rows stand for.
	Topic, Type string

	*sheet
	// readRow returns false for a row that stands for nothing.
	readRow  func(*Row) bool
	idFilter *idFilter

	rows, garbledRows int
	firstGarbled      error
	first             timing.Time
	advanced          bool
	repeats           repeats
}

// NewReader reads up to the first row.
func NewReader(r io.Reader, layout Layout) (*Reader, error) {
	w, err := layout.parse()
	if err != nil {
		return nil, err
	}
	s, err := openSheet(r, w, "a ROS 1 bag, an MCAP or db3 file, or text with a header such as t,x,y", unnamedPoses)
	if err != nil {
		return nil, err
	}
	t := &Reader{sheet: s, Topic: "/target"}
	if layout.IsSet() || !t.planMessages() {
		t.planSamples()
	}
	return t, s.err
}

func (t *Reader) planSamples() {
	t.Type, t.idFilter = SampleType, t.findIDFilter()
	p := t.findPosition()
	if t.err != nil {
		return
	}
	if t.isOnTopic(p.axes[axisX].column) {
		t.Topic = "/" + t.topic
	}
	finder := clockFinder{sheet: t.sheet, points: t.previewPositions(p)}
	stamp, received := finder.findClocks(p)
	if stamp == nil {
		t.refuse(fmt.Errorf("%w: the table has %s", ErrNoTime, t.describeColumns()),
			"--columns t=NAME, or the rows' rate as in --units 30Hz", "follow these points as a path with --set path.file=FILE")
	}
	finder.checkSpeed(p, stamp)
	heading, velocity := t.findHeading(p), t.findVelocity(p)
	var sample controller.Sample
	number := -1
	t.readRow = func(row *Row) bool {
		if !t.idFilter.keeps(t.sheet, t.Cells()) {
			return false
		}
		if number++; t.skipsRow(p) {
			return false
		}
		sample = controller.Sample{Position: vector(p.axes, t.number)}
		t.setTimes(&sample, stamp, received, number)
		if velocity != nil {
			sample.Velocity = vector(velocity, t.optional)
			sample.HasVelocity = !math.IsNaN(sample.Velocity.X + sample.Velocity.Y + sample.Velocity.Z)
		}
		sample.Yaw, sample.HasYaw = heading()
		row.Received, row.Sample = sample.Received, &sample
		t.idFilter.checkOrder(t.sheet, sample.Received)
		t.repeats.add(&sample)
		return true
	}
}

func (t *Reader) setTimes(sample *controller.Sample, stamp, received *clock, row int) {
	if received == nil {
		sample.Stamp = t.time(stamp, row)
		sample.Received = sample.Stamp
		return
	}
	var err error
	if sample.Stamp, err = stamp.read(t.Table, row); err != nil {
		t.fail(err)
		sample.Position.X = math.NaN()
	}
	sample.Received = t.time(received, row)
}

// Uses says which columns are read, and in what units.
func (t *Reader) Uses() []Use { return t.uses }

// Notes says what is doubtful, and what was wrong with the rows once they have all been read.
func (t *Reader) Notes() []string { return t.notes }

// Next returns io.EOF after the last row.
func (t *Reader) Next() (row Row, err error) {
	for t.next() == nil && !t.startsTable() && !t.readRow(&row) && t.err == nil {
		continue
	}
	switch fault := errors.Join(t.err, t.garbled); {
	case errors.Is(t.err, io.EOF):
		return row, t.end()
	case fault != nil && t.Unclosed() && t.rows > 0:
		t.notes = append(t.notes, t.Errorf("cut short; read up to there").Error())
		return row, t.end()
	case t.err != nil:
		return row, t.err
	case t.garbled != nil:
		if t.garbledRows++; t.garbledRows == 1 {
			t.firstGarbled = t.garbled
		}
	}
	if t.rows++; t.rows == 1 {
		t.first = row.Received
	}
	t.advanced = t.advanced || row.Received != t.first
	return row, nil
}

// startsTable ends the rows at the title of the next table, where an export has several.
func (t *Reader) startsTable() bool {
	cells := t.Cells()
	if !t.framed || table.IsNumber(cells[0]) || cell(cells, 1) != "" {
		return false
	}
	t.notes, t.err = append(t.notes, t.Errorf("the table %.40q and what follows are not read", cells[0]).Error()), io.EOF
	return true
}

func (t *Reader) end() error {
	const fewestAlike = 3
	const rate = "the rows' rate, as in --units 10Hz"
	switch {
	case t.rows == 0 && t.idFilter != nil && len(t.idFilter.seen) > 0 && t.target != "":
		return fmt.Errorf("no row with a position has the id %q; set target_id to one of: %s", t.target, brief(t.idFilter.seen))
	case t.rows == 0:
		return errors.New("there are no rows with a position below the header; name a recording with samples")
	case t.rows >= fewestAlike && !t.advanced:
		return t.advise(fmt.Errorf("all %d rows have the time %s, as when a spreadsheet has rounded it", t.rows, t.first), rate, "export them again with all digits")
	case t.garbledRows > 0:
		t.notes = append(t.notes, fmt.Sprintf("%v; rows rejected like this: %d", t.firstGarbled, t.garbledRows))
	}
	if cause := t.repeats.explain(t.rows); cause != "" {
		t.doubt(cause, rate, "export them again with all digits")
	}
	return io.EOF
}

// repeats counts the samples that are lost to a coarse clock: another position at the same time.
type repeats struct {
	count     int
	fractions bool

	started         bool
	stamp, received timing.Time
	position        r3.Vec
}

func (r *repeats) add(s *controller.Sample) {
	if r.started && s.Stamp == r.stamp && s.Received == r.received && s.Position != r.position {
		r.count++
	}
	r.fractions = r.fractions || s.Stamp%1e9 != 0
	r.started, r.stamp, r.received, r.position = true, s.Stamp, s.Received, s.Position
}

func (r *repeats) explain(rows int) string {
	const noticeable = 20 // one row in so many
	if r.count*noticeable < rows || r.count == 0 {
		return ""
	}
	cause := "the times are too coarse, or the rows are those of several objects"
	if !r.fractions {
		cause = "the times are whole seconds, which is too coarse"
	}
	return fmt.Sprintf("%s: %d of %d rows have the time of the row before, and are lost", cause, r.count, rows)
}
