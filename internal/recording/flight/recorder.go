package flight

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/settings"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// flushPeriod is about how much of a flight a kill loses.
	flushPeriod = 200 * time.Millisecond
	// maxBacklog is how far the disk may fall behind, in bytes.
	maxBacklog   = 64 << 20
	closeTimeout = 3 * time.Second
)

// A Recorder writes a flight record. One goroutine, the control loop, tells it each call that it
// makes to the bridge. That never blocks and takes no lock; another goroutine does the writing.
// After a failure it records nothing more, since a record with a gap would replay wrongly.
// A nil Recorder records nothing.
type Recorder struct {
	// queue is nil while the control loop is adding to it.
	queue    atomic.Pointer[queue]
	encoding msgs.Encoding
	failure  atomic.Pointer[error]
	name     string

	stop, done chan struct{}
	stopOnce   sync.Once
}

type queue struct {
	events []event
	data   []byte
}

type event struct {
	topic       string
	messageType *msgs.Type
	time        timing.Time
	end         int // of its data
}

func newQueue() *queue { return &queue{events: make([]event, 0, 1024), data: make([]byte, 0, 256<<10)} }

type recordFile interface {
	io.WriterAt
	io.Closer
}

// A bagWriter is a container.BagWriter or a container.MCAPWriter.
type bagWriter interface {
	Write(topic string, messageType *msgs.Type, received timing.Time, data []byte) error
	Flush() error
	IndexSize() int
}

// A layout is one ROS's kind of bag.
type layout struct {
	encoding  msgs.Encoding
	newWriter func(io.WriterAt) bagWriter
}

var ros1Bag = layout{msgs.ROS1, func(file io.WriterAt) bagWriter { return container.NewBagWriter(file) }}

// NewRecorder starts a flight record, as a ROS 1 bag, with the settings that the bridge was made with.
// An earlier run.bag is kept as run.1.bag, or the next free number, so that a restart
// does not destroy the record of the crash.
func NewRecorder(name string, now timing.Time, config controller.Config) (*Recorder, error) {
	return ros1Bag.create(name, now, config)
}

// NewMCAPRecorder is NewRecorder for ROS 2. define returns a type's definition there, and is
// called from another goroutine.
func NewMCAPRecorder(name string, now timing.Time, config controller.Config, define func(*msgs.Type) (string, error)) (*Recorder, error) {
	return layout{msgs.CDR, func(file io.WriterAt) bagWriter { return container.NewMCAPWriter(file, define) }}.create(name, now, config)
}

func (l layout) create(name string, now timing.Time, config controller.Config) (*Recorder, error) {
	if err := moveAside(name); err != nil {
		return nil, cannotRecord(name, err)
	}
	// Opening a pipe only for writing would wait for its reader.
	file, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, cannotRecord(name, err)
	}
	return l.start(name, file, now, config), nil
}

func cannotRecord(name string, err error) error {
	return fmt.Errorf("cannot record to %w", textfile.Explain(name, err))
}

func moveAside(name string) error {
	name, err := filepath.EvalSymlinks(name)
	if info, statErr := os.Stat(name); err != nil || statErr != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil //nolint:nilerr // There is nothing to keep.
	}
	extension := filepath.Ext(name)
	for number := 1; ; number++ {
		aside := fmt.Sprintf("%s.%d%s", strings.TrimSuffix(name, extension), number, extension)
		if _, err := os.Lstat(aside); err != nil {
			return os.Rename(name, aside)
		}
	}
}

func (l layout) start(name string, file recordFile, now timing.Time, config controller.Config) *Recorder {
	r := &Recorder{name: name, encoding: l.encoding, stop: make(chan struct{}), done: make(chan struct{})}
	r.queue.Store(newQueue())
	r.addNumber(topicFormat, uint32Type, now, flightFormat)
	r.Settings(now, config)
	go r.write(file, l.newWriter(file))
	return r
}

// Settings records a Reconfigure that succeeded.
func (r *Recorder) Settings(now timing.Time, config controller.Config) {
	if r != nil {
		r.addMessage(topicSettings, now, &msgs.String{Data: string(settings.Marshal(config))})
	}
}

// PathFile records a Follow with the points of path.file.
func (r *Recorder) PathFile(received timing.Time, points []controller.PathPoint) {
	if r == nil {
		return
	}
	path := msgs.Path{Poses: make([]msgs.PoseStamped, len(points))}
	for i, point := range points {
		path.Poses[i] = msgs.PoseStamped{Header: msgs.Header{Stamp: point.Stamp}, Pose: msgs.Pose{Position: point.Position, Orientation: msgs.Yaw(point.Yaw)}}
		if point.HasYaw {
			// A quaternion would not give the yaw back to the last bit, and the frame is free.
			path.Poses[i].Header.Frame = strconv.FormatFloat(point.Yaw, 'g', -1, 64)
		}
	}
	r.addMessage(topicPathFile, received, &path)
}

// Input records a Handle of what came on its role's topic.
func (r *Recorder) Input(input bridge.Input) { r.InputOn(input.Role.String(), input) }

// InputOn records a Handle. The topic is that of the input's role, or [SecondScan].
func (r *Recorder) InputOn(topic string, input bridge.Input) {
	r.add(recordedNames[topic], input.Type, input.Received, input.Data)
}

// Enable records an Enable.
func (r *Recorder) Enable(now timing.Time, on bool) {
	var number uint32
	if on {
		number = 1
	}
	r.addNumber(topicEnable, boolType, now, number)
}

// Reset records a Reset.
func (r *Recorder) Reset(now timing.Time) { r.addNumber(topicReset, boolType, now, 1) }

// Retarget records a Retarget.
func (r *Recorder) Retarget(now timing.Time, frame string) {
	r.addMessage(topicRetarget, now, &msgs.String{Data: frame})
}

// Tick records a Tick, also one that had nothing to publish.
func (r *Recorder) Tick(now timing.Time, steps int, published bridge.Encoded) {
	if r == nil {
		return
	}
	r.addNumber(topicTick, uint32Type, now, uint32(steps))
	if published.Waypoint != nil {
		r.add(topicWaypoint, msgs.PoseStampedType, now, published.Waypoint)
		r.add(topicVelocity, msgs.TwistStampedType, now, published.Velocity)
	}
	if published.Command != nil {
		r.add(topicCommand, published.CommandType, now, published.Command)
	}
}

func (r *Recorder) addMessage(topic string, now timing.Time, m msgs.Message) {
	if r != nil {
		r.add(topic, m.Type(), now, r.encoding.Encode(m))
	}
}

func (r *Recorder) addNumber(topic string, messageType *msgs.Type, now timing.Time, number uint32) {
	if r == nil {
		return
	}
	var space [8]byte
	data := append(space[:0], numberPrefix[r.encoding]...)
	if messageType == boolType {
		data = append(data, byte(number))
	} else {
		data = binary.LittleEndian.AppendUint32(data, number)
	}
	r.add(topic, messageType, now, data)
}

func (r *Recorder) add(topic string, messageType *msgs.Type, now timing.Time, data []byte) {
	if r == nil || r.failure.Load() != nil {
		return
	}
	q := r.queue.Swap(nil)
	if len(q.data)+len(data) > maxBacklog {
		r.fail(errors.New("the disk does not keep up"))
	} else {
		q.data = append(q.data, data...)
		q.events = append(q.events, event{topic, messageType, now, len(q.data)})
	}
	r.queue.Store(q)
}

func (r *Recorder) fail(cause error) {
	err := fmt.Errorf("recording has stopped, and control goes on: %w", textfile.Explain(r.name, cause))
	r.failure.CompareAndSwap(nil, &err)
}

// Err returns why recording has stopped, if it has. Any goroutine may call it.
func (r *Recorder) Err() error {
	if r == nil || r.failure.Load() == nil {
		return nil
	}
	return *r.failure.Load()
}

// Close writes what is left, but waits only a few seconds for a disk that hangs. It returns Err.
func (r *Recorder) Close() error {
	if r == nil {
		return nil
	}
	r.stopOnce.Do(func() { close(r.stop) })
	select {
	case <-r.done:
	case <-time.After(closeTimeout):
		r.fail(errors.New("the disk does not answer"))
	}
	return r.Err()
}

func (r *Recorder) write(file recordFile, bag bagWriter) {
	defer close(r.done)
	defer func() {
		// A panic here would end the process before the robot is told to stop.
		if cause := recover(); cause != nil {
			r.fail(fmt.Errorf("%v", cause))
		}
		if err := file.Close(); err != nil {
			r.fail(err)
		}
	}()
	spare, names := newQueue(), &namer{encoding: r.encoding, first: map[string]*msgs.Type{}}
	for last := false; ; {
		if full := r.queue.Load(); full != nil && r.queue.CompareAndSwap(full, spare) {
			if err := full.drain(bag, names); err != nil {
				r.fail(err)
				return
			}
			if spare = full; last {
				return
			}
		}
		// Each flush writes the index anew, so after many hours they come less often: 1 MB of it a second.
		select {
		case <-r.stop:
			last = true
		case <-time.After(max(flushPeriod, time.Duration(bag.IndexSize())*time.Microsecond)):
		}
	}
}

func (q *queue) drain(bag bagWriter, names *namer) error {
	from := 0
	for _, e := range q.events {
		if err := bag.Write(names.name(e.topic, e.messageType), e.messageType, e.time, q.data[from:e.end]); err != nil {
			return err
		}
		from = e.end
	}
	q.events, q.data = q.events[:0], q.data[:0]
	return bag.Flush()
}
