package ros1

import (
	"net"
	"sync"
)

// An outbound is the connection to one subscriber. While that keeps up, messages go
// straight into the socket. Otherwise they queue, and drain takes over the writing.
type outbound struct {
	traffic
	conn *net.TCPConn
	fd   int
	work chan struct{}

	// These are guarded by the publisher's lock.
	backlogged bool   // drain owns the socket and current
	current    []byte // is partly sent, and so cannot be dropped
	queue      [][]byte
	queued     int
	finishing  bool
}

func newOutbound(conn *net.TCPConn, queue int) (*outbound, error) {
	// Go sets TCP_NODELAY on every connection, so a subscriber need not ask for it.
	out := &outbound{conn: conn, work: make(chan struct{}, 1), queue: make([][]byte, queue)}
	if err := conn.SetWriteBuffer(sendBuffer); err != nil {
		return nil, err
	}
	return out, withDescriptor(conn, func(fd int) error {
		out.fd = fd
		persevere(fd)
		return nil
	})
}

func withDescriptor(conn *net.TCPConn, f func(fd int) error) error {
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	if failure := raw.Control(func(fd uintptr) { err = f(int(fd)) }); failure != nil {
		return failure
	}
	return err
}

func (o *outbound) send(frame []byte) {
	o.messages.Add(1)
	o.bytes.Add(int64(len(frame)))
	if o.backlogged {
		if o.queued == len(o.queue) {
			o.pop(o.queue[0])
		}
		o.queue[o.queued] = append(o.queue[o.queued][:0], frame...)
		o.queued++
		return
	}
	if sent := writeNow(o.fd, frame); sent < len(frame) {
		o.current, o.backlogged = append(o.current[:0], frame[sent:]...), true
		signal(o.work)
	}
}

// pop takes the oldest frame out of the queue in exchange for a spare buffer.
func (o *outbound) pop(spare []byte) []byte {
	oldest := o.queue[0]
	o.queue[copy(o.queue, o.queue[1:])] = spare
	o.queued--
	return oldest
}

func (o *outbound) finish() {
	o.finishing = true
	signal(o.work)
}

// drain writes the backlog whenever there is one, and ends the stream after finish.
func (o *outbound) drain(mu *sync.Mutex) {
	for range o.work {
		mu.Lock()
		for o.backlogged {
			mu.Unlock()
			if _, err := o.conn.Write(o.current); err != nil {
				_ = o.conn.CloseRead() // lets the publisher see the end and detach
				return
			}
			mu.Lock()
			if o.backlogged = o.queued > 0; o.backlogged {
				o.current = o.pop(o.current)
			}
		}
		finishing := o.finishing
		mu.Unlock()
		if finishing {
			_ = o.conn.CloseWrite()
			return
		}
	}
}
