package recording

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/frames"
	"github.com/wayahead-robotics/wayahead/internal/recording/table"
)

// TextType is the type of a topic whose messages carry a Sample.
const TextType = "text"

var errNoTime = errors.New("no column is named t, time or timestamp; name the time so, or follow these points as a path with --set path.file=FILE")

// WhyNot says why a file is some other kind than a recording. It is empty for a recording, even a bad one.
func WhyNot(path string) string {
	if info, err := os.Stat(path); err == nil && !info.IsDir() && (info.Size() == 0 || !info.Mode().IsRegular()) {
		return "empty"
	}
	r, err := Open(path)
	switch {
	case err == nil:
		r.Close()
	case errors.Is(err, errNoTime):
		return "a table without times"
	case errors.Is(err, errNoPositions) || errors.Is(err, table.ErrLongLine) || errors.Is(err, errArchive):
		return "not a recording"
	}
	return ""
}

// A textReader turns rows into messages.
type textReader struct {
	*sheet
	topic   Topic
	readRow func(*Message)
}

func openText(f *file) error {
	text, err := newTextReader(f.section(0, f.size))
	if err != nil {
		return err
	}
	f.channels[0] = f.recording.topic(text.topic)
	f.channels[0].Count++
	return nil
}

func newTextReader(r io.Reader) (*textReader, error) {
	s, err := openSheet(r, "a ROS 1 bag, an MCAP or db3 file, or text with a header such as t,x,y", tumColumns)
	if err != nil {
		return nil, err
	}
	text := &textReader{sheet: s}
	if column, _ := table.Find(s.Columns, "field.header.stamp", "field.transforms0.header.stamp"); column != table.Missing {
		text.planExport()
	} else {
		text.planSamples()
	}
	return text, s.err
}

// planSamples reads our own CSV, TUM and EuRoC.
func (t *textReader) planSamples() {
	t.topic = Topic{Name: "/target", Type: TextType}
	stamp, received := t.findClock(stampNames...), t.findClock(receivedNames...)
	position := t.findAxes(lengthUnits, positionNames, "xyz")
	orientation := t.findAxes(noUnit, orientationNames, "xyzw")
	velocity := t.findAxes(speedUnits, velocityNames, "xyz")
	yaw := t.findQuantity(angleUnits, "yaw")
	if !stamp.exists() {
		t.fail(errNoTime)
	}
	var sample controller.Sample
	t.readRow = func(m *Message) {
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

func (f *file) streamText() (stream, error) {
	content := f.section(0, f.size)
	text, err := newTextReader(content)
	if err != nil {
		return nil, err
	}
	run := &textRun{file: f, text: text, content: content}
	return run.next, nil
}

// A textRun is one pass over a text file.
type textRun struct {
	file    *file
	text    *textReader
	content *io.SectionReader

	rows, garbledRows int
	firstGarbled      error
	first             Message
	advanced          bool
}

func (r *textRun) next(m *Message) error {
	text := r.text
	*m = Message{Topic: r.file.channels[0]}
	if text.next() == nil {
		text.readRow(m)
	}
	switch fault := errors.Join(text.err, text.garbled); {
	case errors.Is(text.err, io.EOF):
		return r.end()
	case fault != nil && text.Unclosed() && r.rows > 0:
		r.file.damage = text.Errorf("%w", errCutShort)
		return r.end()
	case text.err != nil:
		return text.err
	case text.garbled != nil:
		if r.garbledRows++; r.garbledRows == 1 {
			r.firstGarbled = text.garbled
		}
	}
	if r.rows++; r.rows == 1 {
		r.first = *m
	}
	r.advanced = r.advanced || m.Received != r.first.Received
	read, _ := r.content.Seek(0, io.SeekCurrent)
	r.file.progress = float64(read) / float64(r.file.size)
	return nil
}

func (r *textRun) end() error {
	const fewestToJudge = 3
	switch {
	case r.rows == 0:
		return errors.New("there are no rows below the header; name a recording with samples")
	case r.rows >= fewestToJudge && !r.advanced:
		return fmt.Errorf("all %d rows have the time %s, as when a spreadsheet has rounded it; export them again with all digits", r.rows, r.first.Received)
	case r.garbledRows > 0:
		r.file.note = fmt.Sprintf("%v; rows rejected like this: %d", r.firstGarbled, r.garbledRows)
	}
	return io.EOF
}
