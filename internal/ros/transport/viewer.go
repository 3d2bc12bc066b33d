package transport

import (
	"path"
	"slices"
	"strings"
)

// viewers are how the default node names of common tools begin, without a leading underscore.
var viewers = []string{
	"ros2cli", "rosbag2_", "rostopic_", "record_", "foxglove_bridge", "foxglove_nodelet", "rviz", "rqt_gui", "plotjuggler", "rosboard",
}

// IsViewer reports whether a subscriber is a tool that shows or records a topic. Such a tool takes
// whichever type it finds, and moves no robot.
func (e Endpoint) IsViewer() bool {
	name := strings.ToLower(strings.TrimPrefix(path.Base(e.Node), "_"))
	return slices.ContainsFunc(viewers, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}
