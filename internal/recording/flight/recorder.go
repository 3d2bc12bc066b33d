package flight

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	"github.com/wayahead-robotics/wayahead/internal/settings"
	"github.com/wayahead-robotics/wayahead/internal/textfile"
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
	queue       atomic.Pointer[queue]
	commandType *msgs.Type
	failure     atomic.Pointer[error]
	name        string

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

// NewRecorder starts a flight record with the settings that the bridge was made with.
// An earlier run.bag is kept as run.1.bag, or the next free number, so that a restart
// does not destroy the record of the crash.
func NewRecorder(name string, now timing.Time, config controller.Config) (*Recorder, error) {
	if err := moveAside(name); err != nil {
		return nil, cannotRecord(name, err)
	}
	// Opening a pipe only for writing would wait for its reader.
	file, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, cannotRecord(name, err)
	}
	return startRecorder(name, file, now, config), nil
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

func startRecorder(name string, file recordFile, now timing.Time, config controller.Config) *Recorder {
	r := &Recorder{name: name, commandType: bridge.CommandType(config), stop: make(chan struct{}), done: make(chan struct{})}
	r.queue.Store(newQueue())
	r.addNumber(topicFormat, now, flightFormat)
	r.Settings(now, config)
	go r.write(file)
	return r
}

// Settings records a Reconfigure that succeeded.
func (r *Recorder) Settings(now timing.Time, config controller.Config) {
	if r != nil {
		r.add(topicSettings, msgs.StringType, now, msgs.Encode(&msgs.String{Data: string(settings.Marshal(config))}))
	}
}

// PathFile records a Follow with the points of ReadPath.
func (r *Recorder) PathFile(received timing.Time, points []controller.PathPoint) {
	if r == nil {
		return
	}
	path := msgs.Path{Poses: make([]msgs.PoseStamped, len(points))}
	for i, point := range points {
		path.Poses[i] = msgs.PoseStamped{Header: msgs.Header{Stamp: point.Stamp}, Pose: msgs.Pose{Position: point.Position, Orientation: msgs.Yaw(0)}}
	}
	r.add(topicPathFile, msgs.PathType, received, msgs.Encode(&path))
}

// Input records a Handle.
func (r *Recorder) Input(input bridge.Input) {
	r.add(roleTopics[input.Role], input.Type, input.Received, input.Data)
}

// Enable records an Enable.
func (r *Recorder) Enable(now timing.Time, on bool) {
	var data [1]byte
	if on {
		data[0] = 1
	}
	r.add(topicEnable, boolType, now, data[:])
}

// Tick records a Tick, also one that had nothing to publish.
func (r *Recorder) Tick(now timing.Time, steps int, published bridge.Encoded) {
	if r == nil {
		return
	}
	r.addNumber(topicTick, now, uint32(steps))
	if published.Waypoint != nil {
		r.add(topicWaypoint, msgs.PoseStampedType, now, published.Waypoint)
		r.add(topicVelocity, msgs.TwistStampedType, now, published.Velocity)
	}
	if published.Command != nil {
		r.add(topicCommand, r.commandType, now, published.Command)
	}
}

func (r *Recorder) addNumber(topic string, now timing.Time, number uint32) {
	var data [4]byte
	binary.LittleEndian.PutUint32(data[:], number)
	r.add(topic, uint32Type, now, data[:])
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

func (r *Recorder) write(file recordFile) {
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
	bag, spare := container.NewBagWriter(file), newQueue()
	for last := false; ; {
		if full := r.queue.Load(); full != nil && r.queue.CompareAndSwap(full, spare) {
			if err := full.drain(bag); err != nil {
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

func (q *queue) drain(bag *container.BagWriter) error {
	from := 0
	for _, e := range q.events {
		if err := bag.Write(e.topic, e.messageType, e.time, q.data[from:e.end]); err != nil {
			return err
		}
		from = e.end
	}
	q.events, q.data = q.events[:0], q.data[:0]
	return bag.Flush()
}
