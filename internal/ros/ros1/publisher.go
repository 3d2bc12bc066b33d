package ros1

import (
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

// A Publisher sends the messages of one topic. Any goroutine may use it.
type Publisher struct {
	node    *Node
	name    string
	kind    *msgs.Type
	options transport.PublishOptions

	mu       sync.Mutex // also guards the outbounds; never held across a call that can block
	outbound []*outbound
	frame    []byte // the last message, with its length
	finished bool
}

// Advertise declares a topic that the node publishes.
func (n *Node) Advertise(name string, kind *msgs.Type, options transport.PublishOptions) transport.Publisher {
	options.Queue = max(options.Queue, 1)
	p := &Publisher{node: n, name: n.Resolve(name), kind: kind, options: options}
	if n.publishers[p.name] != nil {
		n.conflict = fmt.Errorf("two outputs are both published as %s: remap %s to a topic of its own", p.name, name)
	}
	n.publishers[p.name] = p
	return p
}

// Publish sends a serialised message, and does not keep the slice. It never waits for a
// subscriber, and stops allocating once its buffers have grown to the messages' size.
func (p *Publisher) Publish(message []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.finished {
		return
	}
	p.frame = appendFrame(p.frame[:0], message)
	for _, out := range p.outbound {
		out.send(p.frame)
	}
}

// Subscribers returns how many are connected.
func (p *Publisher) Subscribers() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.outbound)
}

func (p *Publisher) traffic() (all []*traffic) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, out := range p.outbound {
		all = append(all, &out.traffic)
	}
	return all
}

// serve feeds a subscriber until it leaves, or returns the reason for refusing it.
func (p *Publisher) serve(conn *net.TCPConn, peer header) error {
	if err := checkType(p.name, p.kind.Name, p.kind.MD5, peer); err != nil {
		return err
	}
	reply := header{
		"callerid": p.node.Name(), "topic": p.name, "latching": "0",
		"type": p.kind.Name, "md5sum": p.kind.MD5, "message_definition": p.kind.Definition,
	}
	if p.options.Latch {
		reply["latching"] = "1"
	}
	out, err := newOutbound(conn, p.options.Queue)
	if err != nil {
		return err
	}
	out.id, out.peer, out.route = int(p.node.connectionIDs.Add(1)), peer["callerid"], route(conn)
	if err := reply.write(conn); err != nil {
		return err
	}
	_ = conn.SetDeadline(time.Time{})
	if !p.attach(out) {
		return nil
	}
	defer p.detach(out)
	p.node.Go(func() { out.drain(&p.mu) })
	_, _ = conn.Read(make([]byte, 1)) // a subscriber says no more, so this ends when it leaves
	return nil
}

func route(conn net.Conn) string {
	return fmt.Sprintf("TCPROS connection on %s to %s", conn.LocalAddr(), conn.RemoteAddr())
}

func (p *Publisher) attach(out *outbound) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.finished {
		return false
	}
	p.outbound = append(p.outbound, out)
	if p.options.Latch && p.frame != nil {
		out.send(p.frame)
	}
	return true
}

// detach comes before the connection is closed, so that Publish never writes to a
// descriptor that has been reused.
func (p *Publisher) detach(out *outbound) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.outbound = slices.DeleteFunc(p.outbound, func(o *outbound) bool { return o == out })
	out.finish()
}

// finish gives subscribers until the deadline to take what is queued and hang up.
func (p *Publisher) finish(deadline time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.finished = true
	for _, out := range p.outbound {
		_ = out.conn.SetDeadline(deadline)
		out.finish()
	}
}
