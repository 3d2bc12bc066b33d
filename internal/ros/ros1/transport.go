package ros1

import (
	"context"
	"maps"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A Transport is a Node as a [transport.Node].
type Transport struct {
	*Node
	alarm *timing.Alarm
}

// NewTransport is [NewNode] for a Transport.
func NewTransport(ctx context.Context, args Args, log *zap.Logger) (*Transport, error) {
	alarm, err := timing.NewAlarm()
	if err != nil {
		return nil, err
	}
	node, err := NewNode(ctx, args, log)
	if err != nil {
		_ = alarm.Close()
		return nil, err
	}
	return &Transport{node, alarm}, nil
}

// Encoding implements transport.Node.
func (*Transport) Encoding() msgs.Encoding { return msgs.ROS1 }

// Advertise implements transport.Node.
func (t *Transport) Advertise(name string, kind *msgs.Type, options transport.PublishOptions) transport.Publisher {
	return t.Node.Advertise(name, Type(*kind), PublishOptions{Latch: options.Latch, Queue: options.Queue})
}

// Subscribe implements transport.Node.
func (t *Transport) Subscribe(name string, options transport.SubscribeOptions, handler transport.Handler) transport.Subscription {
	own := SubscribeOptions{Newest: options.Newest, MaxSize: options.MaxSize}
	for _, kind := range options.Types {
		own.Types = append(own.Types, Type(*kind))
	}
	return t.Node.Subscribe(name, own, func(kind int, message []byte) { handler(options.Types[kind], message) })
}

// Serve implements transport.Node.
func (t *Transport) Serve(name string, kind *msgs.Service, handler transport.ServiceHandler) {
	t.Node.Serve(name, Type{Name: kind.Name, MD5: kind.MD5}, ServiceHandler(handler))
}

// Spin implements transport.Node.
func (t *Transport) Spin(deadline time.Time) error {
	if deadline.IsZero() {
		return t.Node.Spin(NoAlarm)
	}
	if err := t.alarm.Set(deadline); err != nil {
		return err
	}
	return t.Node.Spin(t.alarm.Descriptor())
}

// Close implements transport.Node.
func (t *Transport) Close() {
	t.Node.Close()
	_ = t.alarm.Close()
}

// Graph implements transport.Node. The master knows one type for a topic, which every endpoint is given.
func (t *Transport) Graph(ctx context.Context) ([]transport.Topic, error) {
	typeList, err := t.call(ctx, t.args.Master, "getTopicTypes")
	if err != nil {
		return nil, err
	}
	state, err := t.call(ctx, t.args.Master, "getSystemState")
	if err != nil {
		return nil, err
	}
	const publishers, subscribers = 0, 1
	sides := append(listOf(state), nil, nil)
	types, published, subscribed := byName(typeList), byName(sides[publishers]), byName(sides[subscribers])
	endpoints := func(topic string, nodes any) (all []transport.Endpoint) {
		kind, _ := types[topic].(string)
		for _, node := range listOf(nodes) {
			name, _ := node.(string)
			all = append(all, transport.Endpoint{Node: name, Type: kind})
		}
		return all
	}
	names := slices.AppendSeq(slices.Collect(maps.Keys(published)), maps.Keys(subscribed))
	slices.Sort(names)
	var topics []transport.Topic
	for _, name := range slices.Compact(names) {
		topics = append(topics, transport.Topic{
			Name: name, Publishers: endpoints(name, published[name]), Subscribers: endpoints(name, subscribed[name]),
		})
	}
	return topics, nil
}

func listOf(value any) []any {
	list, _ := value.([]any)
	return list
}

// byName reads a list of [name, value].
func byName(pairs any) map[string]any {
	values := map[string]any{}
	for _, item := range listOf(pairs) {
		if pair := listOf(item); len(pair) == 2 {
			name, _ := pair[0].(string)
			values[name] = pair[1]
		}
	}
	return values
}
