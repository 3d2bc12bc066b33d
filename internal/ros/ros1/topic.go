package ros1

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/ros1/hosts"
)

// A topic keeps the node connected to the publishers of one name.
type topic struct {
	node            *Node
	name            string
	order           int
	newest, maxSize int
	subscriptions   []*Subscription
	skipped         atomic.Int64

	mu      sync.Mutex
	sources map[string]*source // by the publisher's URI
	updates int
}

// A source is one publisher of a topic.
type source struct {
	listed  bool
	nudge   chan struct{}
	inbound *inbound // while connected
	err     error    // otherwise
}

func (t *topic) typeName() string {
	if types := t.subscriptions[0].types; len(types) == 1 {
		return types[0].Name
	}
	return anyType
}

func (t *topic) traffic() (all []*traffic) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, src := range t.sources {
		if src.inbound != nil {
			all = append(all, &src.inbound.traffic)
		}
	}
	return all
}

func (t *topic) updateCount() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.updates
}

func (t *topic) update(uris any) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.updates++
	t.list(uris)
}

// listUnlessUpdated takes the answer to a registration, unless an update has overtaken it.
func (t *topic) listUnlessUpdated(uris any, updates int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.updates == updates {
		t.list(uris)
	}
}

// list decides whom to dial. It ends no working connection: a restarted master has
// forgotten publishers that are alive and well.
func (t *topic) list(uris any) {
	if t.node.ctx.Err() != nil {
		return
	}
	for _, src := range t.sources {
		src.listed = false
		signal(src.nudge)
	}
	for _, item := range listOf(uris) {
		uri, _ := item.(string)
		if src := t.sources[uri]; src != nil {
			src.listed = true
			continue
		}
		if len(t.sources) >= maxPublishers {
			t.node.log.Warn("ignoring a publisher: too many on the topic", zap.String("topic", t.name), zap.Int("limit", maxPublishers))
			continue
		}
		src := &source{listed: true, nudge: make(chan struct{}, 1)}
		t.sources[uri] = src
		t.node.Go(func() { t.follow(uri, src) })
	}
}

// follow connects to a publisher again and again, for as long as the master lists it.
func (t *topic) follow(uri string, src *source) {
	for retry := firstRetry; ; retry = min(2*retry, lastRetry) {
		began := time.Now()
		err := t.receive(uri, src)
		if time.Since(began) > lastRetry {
			retry = firstRetry
		}
		t.disconnected(src, err)
		wait := retry
		if errors.As(err, new(typeError)) {
			wait = time.Hour // only a new advertisement can help, and that brings a nudge
		}
		if !t.node.sleep(wait, src.nudge) || t.forgetUnlisted(uri) {
			return
		}
	}
}

func (t *topic) disconnected(src *source, err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	isNews := src.err == nil || src.err.Error() != err.Error()
	if isNews && (errors.As(err, new(typeError)) || errors.As(err, new(streamError))) {
		t.node.log.Error("refused a publisher: " + err.Error())
	}
	src.inbound, src.err = nil, err
}

func (t *topic) forgetUnlisted(uri string) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.sources[uri].listed {
		return false
	}
	delete(t.sources, uri)
	return true
}

// receive connects, lends the connection to Spin, and returns why it ended.
func (t *topic) receive(uri string, src *source) error {
	in, err := t.connect(uri)
	if errors.As(err, new(typeError)) {
		return err
	} else if err != nil {
		return fmt.Errorf("cannot reach the publisher of %s at %.100s: %w", t.name, uri, err)
	}
	t.mu.Lock()
	src.inbound = in
	t.mu.Unlock()
	t.node.spinner.adopt(in)
	select {
	case err = <-in.ended:
	case <-t.node.ctx.Done():
		err = t.node.ctx.Err()
	}
	return fmt.Errorf("lost the publisher of %s at %.100s: %w", t.name, uri, err)
}

// A cut link is noticed within seconds. A fresh connection then resumes sooner than the
// old one's retransmissions would, and without their stale messages.
var dialer = net.Dialer{
	KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: time.Second, Interval: time.Second, Count: 3},
}

func (t *topic) connect(uri string) (*inbound, error) {
	ctx, cancel := context.WithTimeout(t.node.ctx, callTimeout)
	defer cancel()
	answer, err := t.node.call(ctx, uri, "requestTopic", t.name, []any{[]any{"TCPROS"}})
	if err != nil {
		return nil, err
	}
	protocol := listOf(answer)
	if !isTCPROS(answer) || len(protocol) != 3 {
		return nil, errors.New("it offers no TCPROS")
	}
	host, _ := protocol[1].(string)
	port, _ := protocol[2].(int)
	conn, err := hosts.Dial(ctx, dialer, net.JoinHostPort(host, strconv.Itoa(port)))
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.SetDeadline(time.Now()) })()

	in, err := t.handshake(conn)
	if err != nil {
		return nil, err
	}
	in.id, in.peer, in.route = int(t.node.connectionIDs.Add(1)), uri, route(conn)
	// A duplicate outlives conn, and is unknown to Go's own poller.
	return in, withDescriptor(conn.(*net.TCPConn), func(fd int) (err error) {
		in.fd, err = duplicate(fd)
		return err
	})
}

// handshake asks for any type, so that a wrong one can be named.
func (t *topic) handshake(conn net.Conn) (*inbound, error) {
	request := header{"callerid": t.node.Name(), "topic": t.name, "type": anyType, "md5sum": anyType, "tcp_nodelay": "1"}
	if err := request.write(conn); err != nil {
		return nil, err
	}
	peer, err := readHeader(conn)
	if err != nil {
		return nil, err
	}
	if reason, refused := peer["error"]; refused {
		return nil, fmt.Errorf("it says %.200q", reason)
	}
	delete(peer, "message_definition")
	in := &inbound{topic: t, header: peer, ended: make(chan error, 1)}
	for _, s := range t.subscriptions {
		var kind *msgs.Type
		if kind, err = s.match(peer); err == nil {
			in.readers = append(in.readers, reader{s.handler, kind})
		}
	}
	if len(in.readers) == 0 {
		return nil, err
	}
	return in, nil
}
