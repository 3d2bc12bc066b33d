//go:build ros2

package ros2

// #include "rcl.h"
import "C"

import (
	"errors"
	"sync"
	"time"
	"unsafe"

	"go.uber.org/zap"
)

// A spinner holds what Spin reads.
type spinner struct {
	waiter
	readers []*reader // one for each of the waiter's subscriptions
	message buffer
	info    *C.rmw_message_info_t

	// Spin holds busy all along. Whoever holds turnstile gets it next.
	turnstile, busy sync.Mutex
}

// betweenSpins runs a change of the readers, which must be brief.
func (n *Node) betweenSpins(change func()) {
	s := &n.spinner
	s.turnstile.Lock()
	defer s.turnstile.Unlock()
	n.Wake()
	s.busy.Lock()
	defer s.busy.Unlock()
	change()

	n.mu.Lock()
	defer n.mu.Unlock()
	s.readers, s.subscriptions = nil, nil
	for _, subscription := range n.subscriptions {
		for _, r := range subscription.readers {
			s.readers, s.subscriptions = append(s.readers, r), append(s.subscriptions, r.handle)
		}
	}
}

// Wake implements transport.Node.
func (n *Node) Wake() { n.spinner.wake.trigger() }

// Spin implements transport.Node.
func (n *Node) Spin(deadline time.Time) error {
	s := &n.spinner
	s.turnstile.Lock()
	s.busy.Lock()
	s.turnstile.Unlock()
	defer s.busy.Unlock()

	timeout := forever
	if !deadline.IsZero() {
		timeout = max(time.Until(deadline), 0)
	}
	if err := s.wait(timeout); err != nil {
		return err
	}
	for i, r := range s.readers {
		// No more than a queueful, so that a flood cannot keep the caller from its other work.
		for left := r.qos.depth; left > 0 && s.hasMessage(i) && s.take(r); left-- {
			r.deliver(s.message.bytes(), s.info)
		}
	}
	return nil
}

func (s *spinner) take(r *reader) bool {
	err := try(func() C.rcl_ret_t {
		return C.rcl_take_serialized_message(r.handle, s.message.serialized, s.info, nil)
	})
	if err != nil && !errors.Is(err, errNothing) {
		r.node.log.Warn("dropped a message on "+r.topic, zap.Error(err))
	}
	return err == nil
}

// A delivery is the last message of one publisher that was handled.
type delivery struct {
	sent C.rmw_time_point_value_t
	by   *reader
}

// maxSenders bounds what is remembered of publishers that come and go.
const maxSenders = 256

func (r *reader) deliver(message []byte, info *C.rmw_message_info_t) {
	r.heard.Store(int64(time.Since(r.node.opened)))
	// Two readers may each bring a message. Where all of a backlog counts, the order does not.
	sender := *(*gid)(unsafe.Pointer(&info.publisher_gid.data))
	last, known := r.senders[sender]
	switch {
	case r.closed.Load():
	case known && last.by != r && (info.source_timestamp == last.sent || info.source_timestamp < last.sent && r.options.Newest > 0):
	case len(message) > r.options.MaxSize:
		r.warnOversized(len(message))
	default:
		if !known && len(r.senders) == maxSenders {
			clear(r.senders)
		}
		r.senders[sender] = delivery{info.source_timestamp, r}
		r.handler(r.kind, message)
	}
}
