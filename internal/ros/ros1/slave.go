package ros1

import (
	"fmt"
	"math"
	"net/http"
	"os"
	"slices"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/ros1/xmlrpc"
)

// The codes that open an answer.
const (
	codeError   = -1
	codeSuccess = 1
)

func (n *Node) newRPCServer() *http.Server {
	server := &http.Server{
		Handler:           xmlrpc.Handler(n.answer),
		ReadHeaderTimeout: completionTimeout,
		ReadTimeout:       completionTimeout,
		WriteTimeout:      2 * completionTimeout,
		MaxHeaderBytes:    xmlrpc.MaxHTTPHeader,
		ErrorLog:          zap.NewStdLog(n.log),
	}
	server.SetKeepAlivesEnabled(false) // idle peers would use up maxCalls
	return server
}

// answer serves ROS's node API, which it calls the slave API.
func (n *Node) answer(method string, params []any) (any, error) {
	n.reach.called.Store(true)
	var value any
	err := fmt.Errorf("%.40s failed", method)
	n.Guard(func() { value, err = n.dispatch(method, params) })
	if err != nil {
		return []any{codeError, err.Error(), 0}, nil //nolint:nilerr // ROS puts errors into the answer, not into a fault.
	}
	return []any{codeSuccess, "", value}, nil
}

func (n *Node) dispatch(method string, params []any) (any, error) {
	// The caller's name and up to two more. A missing one is nil, and of no valid type.
	var p [3]any
	copy(p[:], params)
	switch method {
	case "getPid":
		return os.Getpid(), nil
	case "getMasterUri":
		return n.args.Master, nil
	case "getPublications":
		return n.publications(), nil
	case "getSubscriptions":
		return n.subscriptions(), nil
	case "getBusInfo":
		return n.busInfo(), nil
	case "getBusStats":
		return n.busStats(), nil
	case "publisherUpdate":
		return 0, n.publisherUpdate(p[1], p[2])
	case "requestTopic":
		return n.requestTopic(p[1], p[2])
	case "paramUpdate":
		return 0, nil // the node subscribes to no parameter
	case "shutdown":
		reason, _ := p[1].(string)
		n.cancel(fmt.Errorf("%w by %.100v: %.200s", ErrShutdown, p[0], reason))
		return 0, nil
	}
	return nil, fmt.Errorf("there is no method %.40q", method)
}

func (n *Node) publisherUpdate(name, uris any) error {
	if _, ok := uris.([]any); !ok {
		return fmt.Errorf("publisherUpdate takes a list of URIs, not %T", uris)
	}
	for _, t := range n.topics {
		if name == t.name {
			t.update(uris)
			return nil
		}
	}
	return fmt.Errorf("%s does not subscribe to %.100v", n.Name(), name)
}

func (n *Node) requestTopic(name, protocols any) (any, error) {
	if topic, _ := name.(string); n.publishers[topic] == nil {
		return nil, fmt.Errorf("%s does not publish %.100v", n.Name(), name)
	}
	if !slices.ContainsFunc(listOf(protocols), isTCPROS) {
		return nil, fmt.Errorf("%s speaks only TCPROS", n.Name())
	}
	return []any{"TCPROS", n.args.Host, n.tcpListener.port()}, nil
}

func isTCPROS(protocol any) bool {
	fields := listOf(protocol)
	return len(fields) > 0 && fields[0] == "TCPROS"
}

func (n *Node) publications() (list []any) {
	for name, p := range n.publishers {
		list = append(list, []any{name, p.kind.Name})
	}
	return list
}

func (n *Node) subscriptions() (list []any) {
	for _, t := range n.topics {
		list = append(list, []any{t.name, t.typeName()})
	}
	return list
}

// traffic describes one connection of a topic.
type traffic struct {
	id                       int
	peer, route              string
	bytes, messages, dropped atomic.Int64
}

// counter wraps a count into XML-RPC's 32 bits.
func counter(count int64) int { return int(count & math.MaxInt32) }

func (n *Node) busInfo() (list []any) {
	add := func(name, direction string, connections []*traffic) {
		for _, c := range connections {
			list = append(list, []any{c.id, c.peer, direction, "TCPROS", name, true, c.route})
		}
	}
	for name, p := range n.publishers {
		add(name, "o", p.traffic())
	}
	for _, t := range n.topics {
		add(t.name, "i", t.traffic())
	}
	return list
}

func (n *Node) busStats() []any {
	var published, subscribed []any
	for name, p := range n.publishers {
		var rows []any
		var total int64
		for _, c := range p.traffic() {
			total += c.bytes.Load()
			rows = append(rows, []any{c.id, counter(c.bytes.Load()), counter(c.messages.Load()), true})
		}
		published = append(published, []any{name, counter(total), rows})
	}
	for _, t := range n.topics {
		var rows []any
		for _, c := range t.traffic() {
			rows = append(rows, []any{c.id, counter(c.bytes.Load()), counter(c.messages.Load()), counter(c.dropped.Load()), true})
		}
		subscribed = append(subscribed, []any{t.name, rows})
	}
	return []any{published, subscribed, []any{}}
}
