// Package transport is what a live node needs of ROS, whichever version that is. Packages
// ros1 and ros2 provide it. Messages cross it as bytes.
package transport

import (
	"context"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// A Node is one member of a ROS graph. Its topics and services are declared before Join,
// from one goroutine. Names are written as in ROS 1: relative, /global or ~private.
type Node interface {
	// Name returns the node's global name.
	Name() string
	// Resolve returns the global name that a name stands for, after remapping.
	Resolve(name string) string
	// Encoding is that of every message, request and response.
	Encoding() msgs.Encoding
	// Graph lists the topics that anybody publishes or subscribes to, by name. It needs no Join.
	Graph(context.Context) ([]Topic, error)

	Advertise(name string, kind *msgs.Type, options PublishOptions) Publisher
	// Subscribe declares a topic that the node reads. When several have messages waiting,
	// Spin serves them in the order of their declaration.
	Subscribe(name string, options SubscribeOptions, handler Handler) Subscription
	Serve(name string, kind *msgs.Service, handler ServiceHandler)
	// Join starts serving peers, or says what was wrong with the declarations.
	Join() error

	// Spin waits until messages arrive, Wake is called, the node ends or the deadline, unless
	// that is zero, passes. It runs the handlers of those messages and returns. It may also
	// return for no reason. Only one goroutine may spin.
	Spin(deadline time.Time) error
	// Wake makes the current or next Spin return. Any goroutine may call it.
	Wake()

	// Context, Go and Guard are those of a [Life].
	Context() context.Context
	Go(f func())
	Guard(f func())
	// Close delivers what has been published and releases everything. It waits only briefly
	// for any peer. Spin must not be running.
	Close()
}

// PublishOptions says how a topic is published.
type PublishOptions struct {
	// Latch gives each new subscriber the last message. In ROS 2 it gets the whole queue.
	Latch bool
	// Queue is how many messages wait for a slow subscriber before the oldest is dropped.
	Queue int
}

// A Publisher sends the messages of one topic. Any goroutine may use it.
type Publisher interface {
	// Publish sends an encoded message, and does not keep the slice.
	Publish(message []byte)
	// Subscribers returns how many are connected.
	Subscribers() int
}

// SubscribeOptions says what a subscription takes.
type SubscribeOptions struct {
	// Types are those accepted, the most usual first.
	Types []*msgs.Type
	// Newest is how many messages are kept of a backlog. Zero keeps all, within reason.
	Newest int
	// MaxSize is the size in bytes of the largest message.
	MaxSize int
	// Latched says that a message may be sent only once, and before the node was there.
	Latched bool
}

// A Handler is given an encoded message, which it must not keep.
type Handler func(kind *msgs.Type, message []byte)

// A Subscription receives the messages of one topic. Any goroutine may ask it.
type Subscription interface {
	// Topic returns the topic's global name.
	Topic() string
	// Trouble says why no publisher is heard, or returns nil if one is.
	Trouble() error
	// Skipped returns how many messages are known to have been passed over for newer ones.
	Skipped() int64
}

// A ServiceHandler answers an encoded request. It never runs on the goroutine that spins.
type ServiceHandler func(request []byte) (response []byte, err error)

// A Topic is what the graph says of one name.
type Topic struct {
	Name                    string
	Publishers, Subscribers []Endpoint
}

// An Endpoint is a publisher or a subscriber.
type Endpoint struct {
	// Node is a global name. Type is as that version of ROS spells it; see [msgs.Lookup].
	Node, Type string
}
