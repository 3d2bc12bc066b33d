//go:build ros2

package ros2

/*
#include <unistd.h>

#include "rcl.h"

// ring runs on a thread of the middleware's, for each message.
static void ring(const void *user_data, size_t messages) {
  bell_t *bell = (bell_t *)user_data;
  if (__atomic_fetch_add(&bell->rung, messages, __ATOMIC_SEQ_CST) == 0) {
    uint64_t one = 1;
    ssize_t ignored = write(bell->event, &one, sizeof one);
    (void)ignored;
  }
}

static rcl_ret_t hang_bell(const rcl_subscription_t *subscription, bell_t *bell) {
  return rcl_subscription_set_on_new_message_callback(subscription, bell ? ring : NULL, bell);
}
*/
import "C"

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

// pollPeriod is how often a middleware that cannot announce its messages is asked for them.
const pollPeriod = time.Millisecond

// A spinner holds what Spin reads. It does not use rcl_wait, which attaches and detaches every
// reader each time, and in which a goroutine loses its processor.
type spinner struct {
	poller  transport.Poller
	alarm   *timing.Alarm // nil unless it is open
	readers []*reader
	polling bool // some of them have no bell
	message buffer
	info    *C.rmw_message_info_t

	// Spin holds busy all along. Whoever holds turnstile gets it next.
	turnstile, busy sync.Mutex
}

func (s *spinner) open() error {
	alarm, err := timing.NewAlarm()
	if err != nil {
		return err
	}
	if err := s.poller.Open(); err != nil {
		return errors.Join(err, alarm.Close())
	}
	s.alarm, s.message, s.info = alarm, newBuffer(), inC(C.rmw_message_info_t{})
	return nil
}

func (s *spinner) close() {
	if s.alarm != nil {
		_ = s.alarm.Close()
		s.poller.Close()
		s.message.close()
		free(s.info)
	}
}

// hangBell has a reader's messages wake Spin, if the middleware can do that.
func (r *reader) hangBell() {
	r.bell = inC(C.bell_t{event: C.int(r.node.spinner.poller.Event()), rung: 1})
	if try(func() C.rcl_ret_t { return C.hang_bell(r.handle, r.bell) }) != nil {
		free(r.bell)
		r.bell = nil
	}
}

func (r *reader) close() {
	tidy(func() C.rcl_ret_t { return C.hang_bell(r.handle, nil) })
	tidy(func() C.rcl_ret_t { return C.rcl_subscription_fini(r.handle, r.node.handle) })
	free(r.handle)
	free(r.bell)
}

// announced returns how many messages have come since the last call, but no more than a
// queueful, so that a flood cannot keep the caller from its other work.
func (r *reader) announced() int {
	count := uint64(r.qos.depth)
	if r.bell != nil {
		count = min(count, atomic.SwapUint64((*uint64)(&r.bell.rung), 0))
	}
	return int(count)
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
	s.readers, s.polling = nil, false
	for _, subscription := range n.subscriptions {
		for _, r := range subscription.readers {
			s.readers, s.polling = append(s.readers, r), s.polling || r.bell == nil
		}
	}
	n.Wake() // for what a new reader has already
}

// Wake implements transport.Node.
func (n *Node) Wake() { n.spinner.poller.Wake() }

// Spin implements transport.Node.
func (n *Node) Spin(deadline time.Time) error {
	s := &n.spinner
	s.turnstile.Lock()
	s.busy.Lock()
	s.turnstile.Unlock()
	defer s.busy.Unlock()

	// A middleware may announce several messages as one. Looking for the rest was left until
	// now, when the caller has answered those that were announced.
	found := false
	for _, r := range s.readers {
		found = r.mayHoldMore && s.drain(r, int(r.qos.depth)) || found
	}
	if found {
		n.Wake()
	}
	if s.polling && (deadline.IsZero() || time.Until(deadline) > pollPeriod) {
		deadline = time.Now().Add(pollPeriod)
	}
	if !deadline.IsZero() {
		if err := s.alarm.Set(deadline); err != nil {
			return err
		}
		s.poller.Watch(s.alarm.Descriptor())
	}
	if err := s.poller.Wait(); err != nil {
		return err
	}
	for _, r := range s.readers {
		if count := r.announced(); count > 0 {
			s.drain(r, count)
		}
	}
	return nil
}

// drain handles at most so many messages, and reports whether there was any.
func (s *spinner) drain(r *reader, most int) bool {
	for taken := range most {
		if r.mayHoldMore = s.take(r); !r.mayHoldMore {
			return taken > 0
		}
		r.deliver(s.message.bytes(), s.info)
	}
	return true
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
	r.tooLarge.Store(len(message) > r.options.MaxSize)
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
