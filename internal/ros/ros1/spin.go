package ros1

import (
	"slices"
	"sync"
	"sync/atomic"
)

// A spinner holds the connections that Spin reads.
type spinner struct {
	poller  poller
	inbound []*inbound // by the order of their topics

	mu       sync.Mutex
	arrivals []*inbound
	arrived  atomic.Bool // spares Spin the lock
}

func (s *spinner) open() error { return s.poller.open() }

// adopt takes over a connection's descriptor.
func (s *spinner) adopt(in *inbound) {
	s.mu.Lock()
	s.arrivals = append(s.arrivals, in)
	s.arrived.Store(true)
	s.mu.Unlock()
	s.poller.wake()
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
	s.poller.close()
}

// NoAlarm is the alarm of a Spin that waits only for messages and Wake.
const NoAlarm = -1

// Spin waits until messages arrive, Wake is called, the node ends or the descriptor alarm
// is readable. It runs the handlers of those messages and returns. It also returns
// several times a second for no reason. Only one goroutine may spin.
func (n *Node) Spin(alarm int) error {
	s := &n.spinner
	if s.arrived.Load() {
		s.admit()
	}
	if err := s.poller.wait(s.inbound, alarm); err != nil {
		return err
	}
	for i, polled := 0, 0; i < len(s.inbound); polled++ {
		in := s.inbound[i]
		var err error
		if s.poller.readable(polled) {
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
func (n *Node) Wake() { n.spinner.poller.wake() }
