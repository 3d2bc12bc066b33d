package ros1

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A spinner holds the connections that Spin reads.
type spinner struct {
	poller  transport.Poller
	alarm   *timing.Alarm
	inbound []*inbound // by the order of their topics

	mu       sync.Mutex
	arrivals []*inbound
	arrived  atomic.Bool // spares Spin the lock
}

func (s *spinner) open() (err error) {
	if err = s.poller.Open(); err != nil {
		return err
	}
	if s.alarm, err = timing.NewAlarm(); err != nil {
		s.poller.Close()
	}
	return err
}

// adopt takes over a connection's descriptor.
func (s *spinner) adopt(in *inbound) {
	s.mu.Lock()
	s.arrivals = append(s.arrivals, in)
	s.arrived.Store(true)
	s.mu.Unlock()
	s.poller.Wake()
}

func (s *spinner) admit() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.inbound, s.arrivals = append(s.inbound, s.arrivals...), nil
	s.arrived.Store(false)
	slices.SortStableFunc(s.inbound, func(a, b *inbound) int { return a.topic.order - b.topic.order })
}

func (s *spinner) close() {
	s.admit()
	for _, in := range s.inbound {
		closeDescriptor(in.fd)
	}
	s.inbound = nil
	s.poller.Close()
	_ = s.alarm.Close()
}

// Spin implements transport.Node. It also returns several times a second for no reason.
func (n *Node) Spin(deadline time.Time) error {
	s := &n.spinner
	if s.arrived.Load() {
		s.admit()
	}
	alarm := -1 // is never readable
	if !deadline.IsZero() {
		if err := s.alarm.Set(deadline); err != nil {
			return err
		}
		alarm = s.alarm.Descriptor()
	}
	for _, in := range s.inbound {
		s.poller.Watch(in.fd)
	}
	s.poller.Watch(alarm)
	if err := s.poller.Wait(); err != nil {
		return err
	}
	for i, polled := 0, 0; i < len(s.inbound); polled++ {
		in := s.inbound[i]
		var err error
		if s.poller.Readable(polled) {
			err = in.receive(readNow)
		} else {
			err = in.stalled()
		}
		if err == nil {
			i++
			continue
		}
		s.inbound = slices.Delete(s.inbound, i, i+1)
		closeDescriptor(in.fd)
		in.ended <- err
	}
	return nil
}

// Wake makes the current or next Spin return. Any goroutine may call it until Close.
func (n *Node) Wake() { n.spinner.poller.Wake() }
