package ros1

import (
	"context"
	"maps"
	"slices"

	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

// Graph implements transport.Node. The master knows one type for a topic, which every endpoint is given.
func (n *Node) Graph(ctx context.Context) ([]transport.Topic, error) {
	typeList, err := n.call(ctx, n.args.Master, "getTopicTypes")
	if err != nil {
		return nil, err
	}
	published, subscribed, err := n.systemState(ctx)
	if err != nil {
		return nil, err
	}
	types := byName(typeList)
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

// systemState returns the nodes that publish and that subscribe to each topic.
func (n *Node) systemState(ctx context.Context) (published, subscribed map[string]any, err error) {
	state, err := n.call(ctx, n.args.Master, "getSystemState")
	sides := append(listOf(state), nil, nil)
	return byName(sides[0]), byName(sides[1]), err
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
