package rostest

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/ros1"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

var probes atomic.Int32

// probe runs a node inside the test, with the topics that declare gives it.
func (m *Master) probe(declare func(*ros1.Node)) {
	m.tb.Helper()
	args, err := ros1.ParseArgs(fmt.Sprint("probe", probes.Add(1)), nil, m.Getenv)
	if err != nil {
		m.tb.Fatal(err)
	}
	node, err := ros1.NewNode(context.Background(), args, zap.NewNop())
	if err != nil {
		m.tb.Fatal(err)
	}
	declare(node)
	var spinning sync.WaitGroup
	spinning.Go(func() {
		defer node.Close()
		err := node.Join()
		for err == nil && node.Context().Err() == nil {
			err = node.Spin(time.Time{})
		}
		if err != nil {
			m.tb.Error(err)
		}
	})
	m.tb.Cleanup(func() {
		node.End(nil)
		spinning.Wait()
	})
}

// An Inbox collects the messages of a topic.
type Inbox[M any] struct {
	master   *Master
	topic    string
	mu       sync.Mutex
	messages []M
}

// Listen subscribes to a topic from inside the test: Listen[msgs.Twist](m, "/cmd_vel").
func Listen[M any, P interface {
	*M
	msgs.Message
}](m *Master, topic string) *Inbox[M] {
	m.tb.Helper()
	inbox := &Inbox[M]{master: m, topic: topic}
	options := transport.SubscribeOptions{Types: []*msgs.Type{P(new(M)).Type()}, MaxSize: msgs.MaxMessageSize}
	m.probe(func(node *ros1.Node) {
		node.Subscribe(topic, options, func(_ *msgs.Type, data []byte) {
			var message M
			if err := msgs.Decode(P(&message), data); err != nil {
				m.tb.Errorf("%s: %v", topic, err)
			}
			inbox.mu.Lock()
			defer inbox.mu.Unlock()
			inbox.messages = append(inbox.messages, message)
		})
	})
	return inbox
}

// All returns the messages so far, which the caller must not change.
func (in *Inbox[M]) All() []M {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clip(in.messages)
}

// Next waits for that many further messages and returns them.
func (in *Inbox[M]) Next(count int) []M {
	in.master.tb.Helper()
	from := len(in.All())
	Eventually(in.master.tb, fmt.Sprintf("%d messages on %s", count, in.topic), func() bool { return len(in.All()) >= from+count })
	return in.All()[from : from+count]
}

// Await waits for a message that fits, from the newest one so far on, and returns it.
func (in *Inbox[M]) Await(what string, fits func(M) bool) (found M) {
	in.master.tb.Helper()
	next := max(0, len(in.All())-1)
	Eventually(in.master.tb, what+" on "+in.topic, func() bool {
		for all := in.All(); next < len(all); next++ {
			if found = all[next]; fits(found) {
				return true
			}
		}
		return false
	})
	return found
}

// Advertise publishes a latched topic from inside the test. Give it msgs.Encode's result.
func (m *Master) Advertise(topic string, kind *msgs.Type) (publisher transport.Publisher) {
	m.tb.Helper()
	m.probe(func(node *ros1.Node) {
		publisher = node.Advertise(topic, kind, transport.PublishOptions{Latch: true, Queue: 1000})
	})
	return publisher
}
