// Package track makes samples, messages and paths of the rows of a text table.
package track

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/frames"
	"github.com/wayahead-robotics/wayahead/internal/recording/table"
	"github.com/wayahead-robotics/wayahead/timing"
)

// SampleType is the type of a topic whose messages carry a Sample.
const SampleType = "text"

// ErrNoTime is the error for a table of positions without times.
var ErrNoTime = errors.New("no column is named t, time or timestamp; name the time so, or follow these points as a path with --set path.file=FILE")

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
	readRow func(*Row)

	rows, garbledRows int
	firstGarbled      error
	first             timing.Time
	advanced          bool
	notes             []string
}

// NewReader reads up to the first row.
func NewReader(r io.Reader) (*Reader, error) {
	s, err := openSheet(r, "a ROS 1 bag, an MCAP or db3 file, or text with a header such as t,x,y", tumColumns)
	if err != nil {
		return nil, err
	}
	text := &Reader{sheet: s}
	if column, _ := table.Find(s.Columns, "field.header.stamp", "field.transforms0.header.stamp"); column != table.Missing {
		text.planExport()
	} else {
		text.planSamples()
	}
	return text, s.err
}

// planSamples reads our own CSV, TUM and EuRoC.
func (t *Reader) planSamples() {
	t.Topic, t.Type = "/target", SampleType
	stamp, received := t.findClock(stampNames...), t.findClock(receivedNames...)
	position := t.findAxes(lengthUnits, positionNames, "xyz")
	orientation := t.findAxes(noUnit, orientationNames, "xyzw")
	velocity := t.findAxes(speedUnits, velocityNames, "xyz")
	yaw := t.findQuantity(angleUnits, "yaw")
	if !stamp.exists() {
		t.fail(ErrNoTime)
	}
	var sample controller.Sample
	t.readRow = func(m *Row) {
		sample = controller.Sample{Position: t.vector(position)}
		if received.exists() {
			var err error
			if sample.Stamp, err = t.Time(stamp.column, stamp.unit); err != nil {
				t.fail(err)
				sample.Position.X = math.NaN()
			}
			sample.Received = t.time(received)
		} else {
			sample.Stamp = t.time(stamp)
			sample.Received = sample.Stamp
		}
		// A gap in a column that the sample can do without does not cost the sample.
		garbled := t.garbled
		if velocity[0].exists() && velocity[1].exists() {
			sample.Velocity = t.vector(velocity)
			sample.HasVelocity = !math.IsNaN(sample.Velocity.X + sample.Velocity.Y + sample.Velocity.Z)
		}
		if yaw.exists() {
			sample.Yaw = t.number(yaw)
			sample.HasYaw = !math.IsNaN(sample.Yaw)
		} else if orientation[2].exists() && orientation[3].exists() {
			if rotation, ok := frames.Unit(t.quaternion(orientation)); ok {
				sample.Yaw, sample.HasYaw = frames.Transform{Rotation: rotation}.Yaw(), true
			}
		}
		t.garbled, m.Received, m.Sample = garbled, sample.Received, &sample
	}
}

// Notes says what was wrong with the rows, once they have all been read.
func (t *Reader) Notes() []string { return t.notes }

// Next returns io.EOF after the last row.
func (t *Reader) Next() (row Row, err error) {
	if t.next() == nil {
		t.readRow(&row)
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

func (t *Reader) end() error {
	const fewestToJudge = 3
	switch {
	case t.rows == 0:
		return errors.New("there are no rows below the header; name a recording with samples")
	case t.rows >= fewestToJudge && !t.advanced:
		return fmt.Errorf("all %d rows have the time %s, as when a spreadsheet has rounded it; export them again with all digits", t.rows, t.first)
	case t.garbledRows > 0:
		t.notes = append(t.notes, fmt.Sprintf("%v; rows rejected like this: %d", t.firstGarbled, t.garbledRows))
	}
	return io.EOF
}
