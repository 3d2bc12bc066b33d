// Package doctor listens to a live ROS graph, and says what wayahead could do there and what
// is in the way. It publishes no command.
//
// What is wrong with the messages is not judged here: they are put through a bridge, as they
// would be in the node, and its warnings are passed on.
package doctor

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// maxStreams and maxKept bound the load on the network and the memory, in bytes.
	maxStreams = 64
	maxKept    = 256 << 20
)

// A Report is what an examination found.
type Report struct {
	ros2     bool
	listened time.Duration
	graph    []transport.Topic
	streams  []*stream
	// heard holds the messages in the order of their arrival.
	heard []message
	kept  int
	// isolation is why other nodes cannot reach this one, if they cannot.
	isolation error

	clock    simulatedClock
	tree     tree
	plan     plan
	problems []string
}

// A stream is a topic that could be an input.
type stream struct {
	name string
	kind *msgs.Type
	// trouble is why no publisher was connected at the end.
	trouble error
	survey
}

type message struct {
	from *stream
	kind *msgs.Type
	data []byte
	// wall and simulated are when it arrived on those clocks. The second is zero without one.
	wall, simulated timing.Time
}

// Examine listens for that long, with a node that has not yet joined. The settings and the
// node's remappings are taken as decided, and the rest is suggested.
func Examine(ctx context.Context, node transport.Node, config controller.Config, listen time.Duration) (*Report, error) {
	r := &Report{ros2: node.Encoding() == msgs.CDR, listened: listen}
	if err := r.discover(ctx, node); err != nil {
		return nil, err
	}
	if err := r.listen(node, config); err != nil {
		return nil, err
	}
	r.analyse(node.Encoding(), node.Resolve, config)
	return r, nil
}

// discover reads the graph. ROS 2 has nobody to ask, so there it waits until no more turns up.
func (r *Report) discover(ctx context.Context, node transport.Node) (err error) {
	// A peer whose first greeting was lost announces itself again after 3 s, and quiet outlasts that.
	const step, quiet, longest = 250 * time.Millisecond, 3500 * time.Millisecond, 12 * time.Second
	began, changed, known := time.Now(), time.Now(), 0
	for {
		if r.graph, err = node.Graph(ctx); err != nil {
			return fmt.Errorf("cannot read the graph; is roscore running, and ROS_MASTER_URI right? %w", err)
		}
		endpoints := 0
		for _, topic := range r.graph {
			endpoints += len(topic.Publishers) + len(topic.Subscribers)
		}
		if endpoints != known {
			changed, known = time.Now(), endpoints
		}
		if !r.ros2 || known > 0 && time.Since(changed) > quiet || time.Since(began) > longest {
			return nil
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(step):
		}
	}
}

// findStreams lists the topics that could be inputs. In a huge graph, those that are most needed come first.
func (r *Report) findStreams(resolve func(string) string) {
	for _, topic := range r.graph {
		for _, publisher := range topic.Publishers {
			kind := msgs.Lookup(publisher.Type)
			isInput := slices.ContainsFunc(bridge.Roles, func(role bridge.Role) bool {
				// A map is large, and only the user knows whether it is to count.
				return role.Accepts(kind) && role != bridge.CostmapUpdate && (role != bridge.Costmap || topic.Name == resolve(role.String()))
			})
			if isInput || kind == msgs.ClockType || isFootprint(topic.Name, kind) {
				r.streams = append(r.streams, &stream{name: topic.Name, kind: kind})
				break
			}
		}
	}
	urgency := func(s *stream) int {
		named := slices.ContainsFunc(bridge.Roles, func(role bridge.Role) bool { return resolve(role.String()) == s.name })
		if named || s.kind == msgs.ClockType || s.kind == msgs.OdometryType {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(r.streams, func(a, b *stream) int { return urgency(a) - urgency(b) })
	r.streams = r.streams[:min(len(r.streams), maxStreams)]
}

func (r *Report) listen(node transport.Node, config controller.Config) error {
	thinner, err := bridge.New(config)
	if err != nil {
		return err
	}
	r.findStreams(node.Resolve)
	subscriptions := make([]transport.Subscription, len(r.streams))
	for i, s := range r.streams {
		options := transport.SubscribeOptions{
			Types: []*msgs.Type{s.kind}, Newest: 256, MaxSize: msgs.MaxMessageSize, Latched: s.kind == msgs.PathType || s.kind == msgs.OccupancyGridType || s.isStatic(),
		}
		if bridge.Scan.Accepts(s.kind) {
			options.Newest = 4
		}
		subscriptions[i] = node.Subscribe(s.name, options, func(kind *msgs.Type, data []byte) {
			r.keep(s, thinner.Thin(bridge.Input{Role: bridge.Scan, Type: kind, Encoding: node.Encoding(), Data: data}))
		})
	}
	reach, canTell := node.(interface{ Trouble() error })
	if canTell && !r.ros2 { // rosout calls every publisher of this, which shows whether anybody can.
		node.Advertise("/rosout", msgs.LogType, transport.PublishOptions{Queue: 1})
	}
	if err := node.Join(); err != nil {
		return err
	}
	for end := time.Now().Add(r.listened); time.Now().Before(end); {
		if err := cmp.Or(node.Spin(end), context.Cause(node.Context())); err != nil {
			return err
		}
	}
	for i, s := range r.streams {
		s.trouble = subscriptions[i].Trouble()
	}
	if canTell {
		r.isolation = reach.Trouble()
	}
	return nil
}

func (r *Report) keep(from *stream, in bridge.Input) {
	now := timing.Now()
	if in.Type == msgs.ClockType {
		r.clock.hear(in, now)
	} else if r.kept+len(in.Data) <= maxKept {
		r.kept += len(in.Data)
		r.heard = append(r.heard, message{from, in.Type, slices.Clone(in.Data), now, r.clock.latest})
	}
}

func (r *Report) analyse(encoding msgs.Encoding, resolve func(string) string, config controller.Config) {
	slices.SortFunc(r.streams, func(a, b *stream) int { return cmp.Compare(a.name, b.name) })
	r.survey(encoding)
	r.choose(encoding, resolve, config)
	r.diagnose(resolve)
	r.rehearse(encoding)
}

// Problems returns how many things are wrong.
func (r *Report) Problems() int { return len(r.problems) }
