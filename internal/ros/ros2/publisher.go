//go:build ros2

package ros2

/*
#include "rcl.h"

static rcl_ret_t publish_bytes(const rcl_publisher_t *publisher, bool wanted, uint8_t *data, size_t size) {
  size_t subscribers;
  if (!wanted && rcl_publisher_get_subscription_count(publisher, &subscribers) == RCL_RET_OK && subscribers == 0) {
    return RCL_RET_OK;  // the middleware would do most of its work all the same
  }
  rmw_serialized_message_t message = borrow(data, size);
  return rcl_publish_serialized_message(publisher, &message, NULL);
}
*/
import "C"

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

// A publisher is a topic that the node publishes, with one of its types at a time.
type publisher struct {
	node        *Node
	name, topic string // as declared, and global
	kinds       []string
	qos         qos
	latest      notice
	// isCommand and remedy are set by AdvertiseCommand.
	isCommand bool
	remedy    string
	// heard says that the graph last showed a subscriber, which spares each message the question.
	heard atomic.Bool
	// onlyViewers says that it showed some, and that all of them are viewers.
	onlyViewers atomic.Bool

	mu     sync.RWMutex
	handle *C.rcl_publisher_t // nil while there is none
	kind   string
}

// A Publisher sends a topic's messages of one type, while the topic has that type.
type Publisher struct {
	*publisher
	as string
}

// Advertise implements transport.Node. A topic whose package is not installed costs a warning.
func (n *Node) Advertise(name string, kind *msgs.Type, options transport.PublishOptions) transport.Publisher {
	return Publisher{n.advertise(name, []string{kind.ROS2Name()}, options), kind.ROS2Name()}
}

// AdvertiseCommand declares a topic that somebody must act on. It takes whichever of the types its
// subscribers have, and the first until there is one. It returns a Publisher for each. The remedy
// tells the user what to do about a subscriber that has another type.
func (n *Node) AdvertiseCommand(name string, kinds []*msgs.Type, remedy string, options transport.PublishOptions) []Publisher {
	names := ros2Names(kinds)
	p, each := n.advertise(name, names, options), make([]Publisher, len(kinds))
	p.isCommand, p.remedy = true, ": "+remedy
	for i := range each {
		each[i] = Publisher{p, names[i]}
	}
	return each
}

func ros2Names(kinds []*msgs.Type) []string {
	names := make([]string, len(kinds))
	for i, kind := range kinds {
		names[i] = kind.ROS2Name()
	}
	return names
}

func (n *Node) advertise(name string, kinds []string, options transport.PublishOptions) *publisher {
	p := &publisher{node: n, name: ownSpelling(name), topic: n.Resolve(name), kinds: kinds}
	p.qos = n.qos.apply(newQoS(options.Queue, true, options.Latch), p.topic, "publisher")
	if slices.ContainsFunc(n.publishers, func(other *publisher) bool { return other.topic == p.topic }) {
		n.refuse(fmt.Errorf("two outputs are both published as %s: remap %s to a topic of its own", p.topic, p.name))
		return p
	}
	n.publishers = append(n.publishers, p)
	switch err := p.open(kinds[0]); {
	case isMissing(err):
		n.log.Warn("going on without "+p.topic, zap.Error(err))
	case err != nil:
		n.refuse(fmt.Errorf("cannot publish %s: %w", p.topic, err))
	}
	return p
}

func (p *publisher) open(kind string) error {
	support, err := messageSupport(kind)
	if err != nil {
		return err
	}
	options, handle := inC(C.rcl_publisher_get_default_options()), inC(C.rcl_get_zero_initialized_publisher())
	defer free(options)
	options.qos = C.rmw_qos_profile_t(p.qos)
	err = tryNamed(p.name, func(name *C.char) C.rcl_ret_t {
		return C.rcl_publisher_init(handle, p.node.handle, support, name, options)
	})
	if err != nil {
		free(handle)
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.handle, p.kind = handle, kind
	return nil
}

// finish gives subscribers until the deadline to acknowledge what has been sent.
func (p *publisher) finish(deadline time.Time) {
	p.mu.Lock()
	handle := p.handle
	p.handle, p.kind = nil, ""
	p.mu.Unlock()
	if handle == nil {
		return
	}
	patience := C.rcl_duration_value_t(max(time.Until(deadline), 0))
	tidy(func() C.rcl_ret_t { return C.rcl_publisher_wait_for_all_acked(handle, patience) })
	tidy(func() C.rcl_ret_t { return C.rcl_publisher_fini(handle, p.node.handle) })
	free(handle)
}

// Publish implements transport.Publisher.
func (p Publisher) Publish(message []byte) {
	p.mu.RLock()
	var err error
	if p.kind == p.as {
		err = try(func() C.rcl_ret_t {
			return C.publish_bytes(p.handle, C.bool(p.qos.latched() || p.heard.Load()), bytePointer(message), C.size_t(len(message)))
		})
	}
	p.mu.RUnlock()
	if err != nil && p.as != msgs.LogType.ROS2Name() {
		p.node.log.Warn("cannot publish on "+p.topic, zap.Error(err))
	}
}

// publishFields publishes a struct, field by field.
func (p *publisher) publishFields(fields any) {
	kind, err := findLayout(p.kinds[0])
	if err == nil {
		err = kind.with(func(m message) error {
			p.mu.RLock()
			defer p.mu.RUnlock()
			if err := m.store(fields); err != nil || p.handle == nil {
				return err
			}
			return try(func() C.rcl_ret_t { return C.rcl_publish(p.handle, m.at, nil) })
		})
	}
	if err != nil {
		p.node.log.Warn("cannot publish on "+p.topic, zap.Error(err))
	}
}

// Subscribers implements transport.Publisher. On a topic of [Node.AdvertiseCommand], viewers alone count as none.
func (p Publisher) Subscribers() int {
	if p.isCommand && p.onlyViewers.Load() {
		return 0
	}
	p.mu.RLock()
	defer p.mu.RUnlock()
	var count C.size_t
	if p.kind != p.as || try(func() C.rcl_ret_t { return C.rcl_publisher_get_subscription_count(p.handle, &count) }) != nil {
		return 0
	}
	return int(count)
}

// Active reports whether the topic has this Publisher's type at present.
func (p Publisher) Active() bool {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.kind == p.as
}

// Mismatch says why one of the topic's subscribers cannot hear it, if there is such a one.
func (p Publisher) Mismatch() string { return p.latest.String() }

// fit keeps the type for as long as somebody listens to it: a base that was cut off for a
// newcomer's sake might go on with its last command. Viewers take any type, and so have no say.
func (p *publisher) fit() {
	peers, err := p.node.endpoints(p.topic, subscribers)
	if err != nil {
		return
	}
	p.heard.Store(len(peers) > 0)
	peers = slices.DeleteFunc(peers, func(peer endpoint) bool { return transport.Endpoint{Node: peer.node}.IsViewer() })
	p.onlyViewers.Store(p.heard.Load() && len(peers) == 0)
	if !slices.ContainsFunc(peers, func(peer endpoint) bool { return peer.kind == p.kind }) && len(p.kinds) > 1 {
		if i := slices.IndexFunc(peers, func(peer endpoint) bool { return slices.Contains(p.kinds, peer.kind) }); i >= 0 {
			p.finish(time.Now())
			if err := p.open(peers[i].kind); err != nil {
				p.latest.warn(p.node.log, fmt.Sprintf("cannot publish %s: %v", p.topic, err))
				return
			}
			p.node.log.Info(fmt.Sprintf("%s is now %s, for %s", p.topic, p.kind, peers[i].node))
		}
	}
	var mismatches []string
	for _, peer := range peers {
		if peer.kind != p.kind && p.kind != "" {
			mismatches = append(mismatches, fmt.Sprintf("wrong type on %s: %s subscribes to %s, but it is %s%s", p.topic, peer.node, peer.kind, p.kind, p.remedy))
		} else if lack := p.qos.lacks(peer.qos); lack != "" {
			mismatches = append(mismatches, fmt.Sprintf("%s cannot hear %s, as it asks for %s: see %s%[2]s.publisher", peer.node, p.topic, lack, QoSPrefix))
		}
	}
	p.latest.warn(p.node.log, first(mismatches))
}
