//go:build ros2

package ros2

// #include "rcl.h"
import "C"

import (
	"cmp"
	"context"
	"path"
	"slices"
	"time"
	"unsafe"

	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

const (
	// graphPeriod is how often the graph is looked at after a change, and while a publisher is not
	// heard, to notice silence. graphCalm is how often otherwise.
	graphPeriod = 250 * time.Millisecond
	graphCalm   = 2 * time.Second
	// graphRest bounds the work that a graph which never stops changing can cause.
	graphRest = 10 * time.Millisecond
	// discovery is how long a new node takes to hear of the others.
	discovery = 2 * time.Second
)

// A gid tells publishers apart. Releases differ in how much padding follows it.
type gid [16]byte

// An endpoint is a publisher or a subscriber in the graph.
type endpoint struct {
	id         gid
	node, kind string
	qos        qos
}

type side bool

const (
	publishers  side = false
	subscribers side = true
)

func (n *Node) endpoints(topic string, of side) ([]endpoint, error) {
	found := inC(C.rmw_get_zero_initialized_topic_endpoint_info_array())
	defer free(found)
	err := tryNamed(topic, func(topic *C.char) C.rcl_ret_t {
		if of == subscribers {
			return C.rcl_get_subscriptions_info_by_topic(n.handle, &allocator, topic, false, found)
		}
		return C.rcl_get_publishers_info_by_topic(n.handle, &allocator, topic, false, found)
	})
	if err != nil {
		return nil, err
	}
	defer tidy(func() C.rcl_ret_t { return C.rmw_topic_endpoint_info_array_fini(found, &allocator) })
	return listOf(found.info_array, found.size, func(info C.rmw_topic_endpoint_info_t) endpoint {
		node := path.Join(C.GoString(info.node_namespace), C.GoString(info.node_name))
		if !path.IsAbs(node) {
			node = "a nameless peer" // one that speaks plain DDS, or has yet to say
		}
		return endpoint{id: *(*gid)(unsafe.Pointer(&info.endpoint_gid)), node: node, kind: C.GoString(info.topic_type), qos: qos(info.qos_profile)}
	}), nil
}

// watchGraph waits with no time-out, since each return from C that is soon followed by
// another wait sets the runtime's monitor thread spinning.
func (n *Node) watchGraph() {
	for n.Context().Err() == nil {
		if err := n.keeper.wait(forever); err != nil {
			n.fail(err)
		}
		n.refit()
	}
}

func (n *Node) refit() {
	select {
	case n.changed <- struct{}{}:
	default:
	}
}

// followGraph fits the types and QoS of the node's topics to those of its peers, until it ends.
func (n *Node) followGraph() {
	for changed := time.Now(); n.Context().Err() == nil; {
		period := graphPeriod
		if time.Since(changed) > handover+graphPeriod {
			period = graphCalm
		}
		n.mu.Lock()
		subscriptions := slices.Clone(n.subscriptions)
		n.mu.Unlock()
		for _, s := range subscriptions {
			if s.fit(time.Now()); s.unheard.String() != "" {
				period = graphPeriod
			}
		}
		for _, p := range n.publishers {
			p.fit()
		}
		time.Sleep(graphRest)
		select {
		case <-n.changed:
			changed = time.Now()
		case <-n.Context().Done():
		case <-time.After(period):
		}
	}
}

// Graph implements transport.Node. A new node first waits to hear of the others.
func (n *Node) Graph(ctx context.Context) ([]transport.Topic, error) {
	select {
	case <-time.After(discovery - time.Since(n.opened)):
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	found := inC(C.rmw_get_zero_initialized_names_and_types())
	defer free(found)
	if err := try(func() C.rcl_ret_t { return C.rcl_get_topic_names_and_types(n.handle, &allocator, false, found) }); err != nil {
		return nil, err
	}
	defer tidy(func() C.rcl_ret_t { return C.rcl_names_and_types_fini(found) })
	var topics []transport.Topic
	for _, name := range listOf(found.names.data, found.names.size, goString) {
		topic := transport.Topic{Name: name}
		for of, list := range map[side]*[]transport.Endpoint{publishers: &topic.Publishers, subscribers: &topic.Subscribers} {
			peers, err := n.endpoints(name, of)
			if err != nil {
				return nil, err
			}
			for _, peer := range peers {
				*list = append(*list, transport.Endpoint{Node: peer.node, Type: peer.kind})
			}
		}
		topics = append(topics, topic)
	}
	slices.SortFunc(topics, func(a, b transport.Topic) int { return cmp.Compare(a.Name, b.Name) })
	return topics, nil
}
