package flight

import (
	"path"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// SecondScan is the topic on which a ROS 2 node takes a range sensor of another type than that on scan.
const SecondScan = "scan_2"

// recordedNames gives each topic that a node reads, as it is called before remapping, its name in a record.
// inputRoles gives each of those names its role.
var recordedNames, inputRoles = func() (map[string]string, map[string]bridge.Role) {
	names, roles := map[string]string{}, map[string]bridge.Role{}
	add := func(topic string, role bridge.Role) {
		name := recording.TopicName(strings.Replace(topic, "~", "wayahead/", 1))
		names[topic], roles[name] = name, role
	}
	for _, role := range bridge.Roles {
		add(role.String(), role)
	}
	add(SecondScan, bridge.Scan)
	return names, roles
}()

// A namer keeps each name in a record to one type, since neither ROS's player can publish two on a topic.
// The first type gets the plain name. Any other has its own name added, as in /target/PointStamped.
type namer struct {
	encoding msgs.Encoding
	first    map[string]*msgs.Type
}

func (n *namer) name(topic string, kind *msgs.Type) string {
	first, known := n.first[topic]
	if !known {
		n.first[topic] = kind
	}
	// ROS 1 tells types apart by their checksums alone.
	if !known || first == kind || n.encoding == msgs.ROS1 && first.MD5 == kind.MD5 {
		return topic
	}
	return topic + "/" + path.Base(kind.Name)
}

// plainName undoes a namer's work.
func plainName(topic *recording.Topic) string {
	return strings.TrimSuffix(topic.Name, "/"+path.Base(topic.Type))
}
