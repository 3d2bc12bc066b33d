package ros1

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

// A Subscription receives the messages of one topic.
type Subscription struct {
	topic   *topic
	types   []*msgs.Type
	handler transport.Handler
}

// Subscribe declares a topic that the node reads. When several have messages waiting,
// [Node.Spin] serves them in the order of their declaration.
func (n *Node) Subscribe(name string, options transport.SubscribeOptions, handler transport.Handler) transport.Subscription {
	name = n.Resolve(name)
	// Names remapped to one topic share its connections, as rospy allows a node only one.
	order := slices.IndexFunc(n.topics, func(t *topic) bool { return t.name == name })
	if order < 0 {
		order = len(n.topics)
		n.topics = append(n.topics, &topic{node: n, name: name, order: order, newest: options.Newest, sources: map[string]*source{}})
	}
	t := n.topics[order]
	t.maxSize = max(t.maxSize, options.MaxSize)
	if t.newest != 0 && (options.Newest == 0 || options.Newest > t.newest) {
		t.newest = options.Newest
	}
	s := &Subscription{topic: t, types: options.Types, handler: handler}
	t.subscriptions = append(t.subscriptions, s)
	return s
}

// Topic returns the topic's global name.
func (s *Subscription) Topic() string { return s.topic.name }

// Trouble says why no publisher is connected, or returns nil if one is.
func (s *Subscription) Trouble() error {
	t := s.topic
	t.mu.Lock()
	defer t.mu.Unlock()
	var trouble error
	for _, src := range t.sources {
		err := src.err
		if src.inbound != nil {
			if _, err = s.match(src.inbound.header); err == nil {
				return nil
			}
		}
		// Always the same one of several, so that the answer does not flicker.
		if err != nil && (trouble == nil || err.Error() < trouble.Error()) {
			trouble = err
		}
	}
	return cmp.Or(trouble, t.node.Trouble(), fmt.Errorf("no publisher on %s", t.name))
}

// Skipped returns how many messages have been passed over for newer ones.
func (s *Subscription) Skipped() int64 { return s.topic.skipped.Load() }

// A typeError is a publisher's offer that a subscription cannot take.
type typeError struct{ error }

// match returns the type that a publisher offers. The md5sum decides, as
// one layout may go by several names.
func (s *Subscription) match(peer header) (*msgs.Type, error) {
	names := make([]string, len(s.types))
	for i, kind := range s.types {
		if kind.MD5 == peer["md5sum"] || peer["md5sum"] == anyType && kind.Name == peer["type"] {
			return kind, nil
		}
		names[i] = kind.Name
	}
	offer := fmt.Sprintf("%.100s", peer["type"])
	if slices.Contains(names, offer) {
		offer += fmt.Sprintf(" of another definition (md5sum %.32s)", peer["md5sum"])
	}
	return nil, typeError{fmt.Errorf("wrong type on %s: %.100s publishes %s, but it must be %s",
		s.topic.name, peer["callerid"], offer, strings.Join(names, " or "))}
}
