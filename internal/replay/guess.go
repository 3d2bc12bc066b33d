package replay

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

// targets sorts the candidates into topics of one pose and of lists. The node's own markers are neither.
func (c *choice) targets() (poses, lists []string) {
	for _, name := range c.candidates(bridge.Target) {
		isList := slices.ContainsFunc(c.topics, func(topic *recording.Topic) bool {
			return topic.Name == name && slices.Contains(msgs.ListTypes, msgs.Lookup(topic.Type))
		})
		if !isList {
			poses = append(poses, name)
		} else if !strings.HasSuffix(name, "/wayahead/markers") && !strings.HasSuffix(name, "/wayahead/people") {
			lists = append(lists, name)
		}
	}
	return poses, lists
}

// guessFollowed takes a list last, since most markers are drawn for people and show no target.
func (c *choice) guessFollowed(asked Topics, config *controller.Config) error {
	poses, lists := c.targets()
	paths := c.candidates(bridge.Path)
	if asked.Path == none {
		paths = nil
	}
	switch {
	case c.takeNamed(bridge.Target, "/target"):
		if len(paths) > 0 {
			c.takeNamed(bridge.Path, "/path")
		}
		return nil
	case slices.Equal(poses, []string{"/odom"}) && slices.Contains(paths, "/path"):
		c.takeNamed(bridge.Path, "/path")
	case len(poses) == 1:
		c.takeNamed(bridge.Target, poses[0])
	case len(poses) == 0 && len(paths) == 1:
		c.takeNamed(bridge.Path, paths[0])
	case len(poses)+len(paths) > 0:
		return c.several(slices.Concat(poses, paths, lists))
	default:
		return c.guessFrameOrList(lists, config)
	}
	if len(lists) > 0 {
		c.notes = append(c.notes, "lists that --topic could follow instead: "+list(lists))
	}
	return nil
}

func (c *choice) guessFrameOrList(lists []string, config *controller.Config) error {
	// Beside the robot's odometry, a lone frame that moves is most likely the robot.
	hasRobot := c.name(bridge.Odom) != ""
	if c.name(bridge.TF) != "" && !config.Obstacles && (!hasRobot || len(lists) == 0) {
		if err := c.takeFrame(config); err == nil || len(lists) == 0 {
			return err
		}
	}
	switch {
	case len(lists) == 1:
		c.takeNamed(bridge.Target, lists[0])
	case len(lists) > 1:
		return c.several(lists)
	case config.Obstacles:
		c.notes = append(c.notes, "no topic has a target or a path, so the robot only watches; --set target_frame=NAME follows a tf frame")
	case hasRobot:
		return fmt.Errorf("there is nothing to follow, as %s is the robot's; to follow it, drop --odom and set drive to none", c.name(bridge.Odom))
	default:
		return fmt.Errorf("no topic has poses, odometry, paths or tf to follow; %s", c.describeAll())
	}
	return nil
}

func (c *choice) several(names []string) error {
	return fmt.Errorf("several topics could be followed; choose one with --topic: %s", c.describe(names))
}

// takeFrame checks that target_frame is in the recording, or sets it to the only frame that moves.
func (c *choice) takeFrame(config *controller.Config) error {
	wanted := tf.Name(config.TargetFrame)
	moving, found, err := c.scanFrames(wanted)
	switch {
	case err != nil || found:
		return err
	case wanted == "" && len(moving) == 1:
		config.TargetFrame = moving[0]
		return nil
	case len(moving) == 0:
		return fmt.Errorf("no tf frame moves in the recording; follow a topic instead; %s", c.describeAll())
	case wanted == "":
		return fmt.Errorf("several tf frames could be followed; choose one with --set target_frame=NAME: %s", list(moving))
	}
	return fmt.Errorf("there is no tf frame %q; set target_frame to one of: %s", wanted, list(moving))
}

// scanFrames lists the children on /tf, but stops as soon as it finds the wanted frame.
func (c *choice) scanFrames(wanted string) (moving []string, found bool, err error) {
	const mostKept = 1000
	var codec msgs.Codec
	var message msgs.TFMessage
	children := map[string]bool{}
	for m, err := range c.source.Messages(slices.Concat(c.of(bridge.TF), c.of(bridge.TFStatic))...) {
		if err != nil {
			return nil, false, err
		}
		if codec.Decode(&message, m.Topic.Encoding, m.Data) != nil {
			continue
		}
		for _, transform := range message.Transforms {
			child := tf.Name(transform.Child)
			if wanted != "" && (wanted == child || wanted == tf.Name(transform.Header.Frame)) {
				return nil, true, nil
			}
			if m.Topic.Name == c.name(bridge.TF) && len(children) < mostKept {
				children[child] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(children)), false, nil
}
