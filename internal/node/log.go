package node

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

const (
	consoleQueue = 256 // lines
	// The same message is logged this often in repeatWindow, however often a peer provokes it.
	repeats      = 3
	repeatWindow = 10 * time.Second
)

// A logSink writes to the console and to /rosout, and never makes its caller wait:
// when nobody reads the console, lines are dropped.
type logSink struct {
	level    zap.AtomicLevel
	clock    *clock
	name     string
	rosout   transport.Publisher
	encoding msgs.Encoding

	lines            chan string
	dropped          atomic.Int64
	closing, written chan struct{}
}

func newLogSink(clock *clock) *logSink {
	return &logSink{level: zap.NewAtomicLevel(), clock: clock, lines: make(chan string, consoleQueue), closing: make(chan struct{}), written: make(chan struct{})}
}

// start is called before the node has anything to log.
func (s *logSink) start(ros transport.Node, name string, console io.Writer) {
	s.name, s.encoding = name, ros.Encoding()
	s.rosout = ros.Advertise("/rosout", msgs.LogType, transport.PublishOptions{Latch: true, Queue: 100})
	go ros.Guard(func() { s.print(console) }) // not ros.Go: it outlives the node
}

func (s *logSink) print(console io.Writer) {
	defer close(s.written)
	for {
		select {
		case line := <-s.lines:
			if dropped := s.dropped.Swap(0); dropped > 0 {
				fmt.Fprintf(console, "(%d lines were dropped)\n", dropped)
			}
			fmt.Fprintln(console, line)
		case <-s.closing:
			if len(s.lines) == 0 {
				return
			}
		}
	}
}

// close waits a little for the console.
func (s *logSink) close() {
	close(s.closing)
	closesWithin(time.Second, s.written)
}

func (s *logSink) logger() *zap.Logger {
	return zap.New(zapcore.NewSamplerWithOptions(logCore{LevelEnabler: s.level, sink: s}, repeatWindow, repeats, 0))
}

var rosLevels = map[zapcore.Level]uint8{zap.InfoLevel: msgs.LogInfo, zap.WarnLevel: msgs.LogWarn, zap.ErrorLevel: msgs.LogError}

func (s *logSink) write(entry zapcore.Entry, text string) {
	select {
	case s.lines <- fmt.Sprintf("%s %-5s %s", entry.Time.Format("15:04:05.000"), entry.Level.CapitalString(), text):
	default:
		s.dropped.Add(1)
	}
	s.rosout.Publish(s.encoding.Encode(&msgs.Log{
		Header: msgs.Header{Stamp: s.clock.now()}, Level: rosLevels[entry.Level], Node: s.name, Message: text,
	}))
}

// A logCore renders an entry as "message: error (key=value, ...)".
type logCore struct {
	zapcore.LevelEnabler
	sink   *logSink
	fields []zap.Field
}

func (c logCore) With(fields []zap.Field) zapcore.Core {
	c.fields = slices.Concat(c.fields, fields)
	return c
}

func (c logCore) Check(entry zapcore.Entry, checked *zapcore.CheckedEntry) *zapcore.CheckedEntry {
	return checked.AddCore(entry, c)
}

func (c logCore) Write(entry zapcore.Entry, fields []zap.Field) error {
	values := zapcore.NewMapObjectEncoder()
	text, stack := entry.Message, ""
	var details []string
	for _, field := range slices.Concat(c.fields, fields) {
		field.AddTo(values)
		switch value := fmt.Sprint(values.Fields[field.Key]); {
		case field.Type == zapcore.ErrorType:
			text += ": " + value
		case field.Key == transport.StackKey: // the one thing that may run over several lines
			stack = "\n" + value
		case field.Type != zapcore.SkipType:
			details = append(details, field.Key+"="+value)
		}
	}
	if details != nil {
		text += " (" + strings.Join(details, ", ") + ")"
	}
	c.sink.write(entry, textfile.Printable(text)+stack)
	return nil
}

func (logCore) Sync() error { return nil }
