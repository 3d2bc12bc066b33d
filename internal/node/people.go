package node

import (
	"slices"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

func (n *node) publishPeople() {
	publisher := n.ros.Advertise("~people", msgs.PoseArrayType, transport.PublishOptions{Queue: 1})
	var people []controller.Person
	n.everyIf(markersPeriod, func() bool { return publisher.Subscribers() > 0 }, func(s snapshot) {
		if s.Frame != "" && n.onLoop(func() { people = n.loop.bridge.People(people[:0]) }) == nil {
			publisher.Publish(n.ros.Encoding().Encode(&msgs.PoseArray{Header: msgs.Header{Stamp: s.Now, Frame: s.Frame}, Poses: poses(people)}))
		}
	})
}

// poses lists the target first. Each points the way that its person walks.
func poses(people []controller.Person) []msgs.Pose {
	list := make([]msgs.Pose, 0, len(people))
	for _, p := range people {
		pose := msgs.Pose{Position: p.Position, Orientation: msgs.Yaw(portable.Atan2(p.Velocity.Y, p.Velocity.X))}
		if p.Followed {
			list = slices.Insert(list, 0, pose)
		} else {
			list = append(list, pose)
		}
	}
	return list
}
