package replay

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/frames"
	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/recording/track"
)

// Topics names what to take from a recording. An empty name is chosen from what is there,
// and "none" takes nothing.
type Topics struct {
	// Follow is a topic of poses, of paths or of tf.
	Follow string `yaml:"topic"`
	Odom   string `yaml:"odom"`
	Path   string `yaml:"path"`
}

const (
	none = "none"
	// mostListed keeps an error about topics or frames to a line that can be read.
	mostListed = 30
)

// A choice gives each role its topic's name.
type choice struct {
	names  map[bridge.Role]string
	source *recording.Recording
	topics []*recording.Topic
}

func serves(topic *recording.Topic, role bridge.Role) bool {
	if topic.Type == track.SampleType {
		return role == bridge.Target
	}
	known := msgs.Lookup(topic.Type)
	return known != nil && role.Accepts(known)
}

// choose picks the topics as a live node would get them. It sets config.TargetFrame if a
// lone tf frame is all there is to follow.
func choose(source *recording.Recording, asked Topics, config *controller.Config) (*choice, error) {
	c := &choice{names: map[bridge.Role]string{}, source: source, topics: source.Topics()}
	if err := errors.Join(c.take(bridge.Odom, "--odom", asked.Odom), c.take(bridge.Path, "--path", asked.Path)); err != nil {
		return nil, err
	}
	c.takeUsual(bridge.TF)
	c.takeUsual(bridge.TFStatic)
	drives := config.Drive != none
	if drives && asked.Odom == "" {
		if err := c.takeRobot(asked.Follow); err != nil {
			return nil, err
		}
	}
	var err error
	switch {
	case asked.Follow != "" && asked.Follow != none:
		err = c.takeFollowed(recording.TopicName(asked.Follow), config)
	case config.TargetFrame != "":
		err = c.takeFrame(config)
	case config.Path.File == "" && c.names[bridge.Path] == "":
		err = c.guessFollowed(asked, config)
	}
	if asked.Odom == "" && !drives {
		c.takeNamed(bridge.Odom, "/odom")
	}
	return c, err
}

// candidates lists the topics with messages that could serve a role and have none yet.
func (c *choice) candidates(role bridge.Role) (names []string) {
	taken := slices.Collect(maps.Values(c.names))
	for _, topic := range c.topics {
		if serves(topic, role) && topic.Count != 0 && !slices.Contains(taken, topic.Name) {
			names = append(names, topic.Name)
		}
	}
	return slices.Compact(names)
}

func (c *choice) takeNamed(role bridge.Role, name string) bool {
	found := slices.Contains(c.candidates(role), name)
	if found {
		c.names[role] = name
	}
	return found
}

// takeUsual takes the topic that a live node subscribes to, or its only namesake in a namespace.
func (c *choice) takeUsual(role bridge.Role) {
	usual := recording.TopicName(role.String())
	namesakes := slices.DeleteFunc(c.candidates(role), func(name string) bool { return !strings.HasSuffix(name, usual) })
	if !c.takeNamed(role, usual) && len(namesakes) == 1 {
		c.names[role] = namesakes[0]
	}
}

func (c *choice) take(role bridge.Role, flag, name string) error {
	if name == "" || name == none || c.takeNamed(role, recording.TopicName(name)) {
		return nil
	}
	return c.unusable(flag, recording.TopicName(name), role)
}

func (c *choice) takeRobot(followed string) error {
	names := slices.DeleteFunc(c.candidates(bridge.Odom), func(name string) bool { return name == recording.TopicName(followed) })
	switch {
	case slices.Contains(names, "/odom"):
		c.names[bridge.Odom] = "/odom"
	case len(names) == 1:
		c.names[bridge.Odom] = names[0]
	case len(names) == 0:
		return errors.New("a drive needs the robot's odometry, and the recording has none beside the target; replay with --set drive=none")
	default:
		return fmt.Errorf("a drive needs the robot's odometry; choose it with --odom: %s", c.describe(names))
	}
	return nil
}

func (c *choice) takeFollowed(name string, config *controller.Config) error {
	switch {
	case name == c.names[bridge.TF] || c.takeNamed(bridge.TF, name):
		return c.takeFrame(config)
	case name == c.names[bridge.Path] || c.takeNamed(bridge.Path, name):
		return nil
	case config.TargetFrame != "":
		return fmt.Errorf("--topic %s and the setting target_frame both say what to follow; drop one", name)
	case name == c.names[bridge.Odom]:
		return fmt.Errorf("%s cannot be both the target and the robot; drop --odom", name)
	case c.takeNamed(bridge.Target, name):
		return nil
	}
	return c.unusable("--topic", name, bridge.Target, bridge.Path, bridge.TF)
}

func (c *choice) guessFollowed(asked Topics, config *controller.Config) error {
	poses, paths := c.candidates(bridge.Target), c.candidates(bridge.Path)
	if asked.Path == none {
		paths = nil
	}
	switch {
	case c.takeNamed(bridge.Target, "/target"):
		if len(paths) > 0 {
			c.takeNamed(bridge.Path, "/path")
		}
	case slices.Equal(poses, []string{"/odom"}) && slices.Contains(paths, "/path"):
		c.names[bridge.Path] = "/path"
	case len(poses) == 1:
		c.names[bridge.Target] = poses[0]
	case len(poses) == 0 && len(paths) == 1:
		c.names[bridge.Path] = paths[0]
	case len(poses)+len(paths) > 0:
		return fmt.Errorf("several topics could be followed; choose one with --topic: %s", c.describe(append(poses, paths...)))
	case c.names[bridge.TF] != "":
		return c.takeFrame(config)
	case c.names[bridge.Odom] != "":
		return fmt.Errorf("there is nothing to follow, as %s is the robot's; to follow it, drop --odom and set drive to none", c.names[bridge.Odom])
	default:
		return fmt.Errorf("no topic has poses, odometry, paths or tf to follow; %s", c.describeAll())
	}
	return nil
}

// takeFrame checks that target_frame is in the recording, or sets it to the only frame that moves.
func (c *choice) takeFrame(config *controller.Config) error {
	wanted := frames.Name(config.TargetFrame)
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
			child := frames.Name(transform.Child)
			if wanted != "" && (wanted == child || wanted == frames.Name(transform.Header.Frame)) {
				return nil, true, nil
			}
			if m.Topic.Name == c.names[bridge.TF] && len(children) < mostKept {
				children[child] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(children)), false, nil
}

// of returns a role's topics: one, unless its publishers differed in type.
func (c *choice) of(role bridge.Role) []*recording.Topic {
	return slices.DeleteFunc(slices.Clone(c.topics), func(topic *recording.Topic) bool {
		return topic.Name != c.names[role] || !serves(topic, role)
	})
}

// unusable explains why a flag cannot have that topic.
func (c *choice) unusable(flag, name string, roles ...bridge.Role) error {
	cause := "there is no topic " + name
	for _, topic := range c.topics {
		if topic.Name == name && topic.Count == 0 {
			cause = fmt.Sprintf("the topic %s has no messages", name)
		} else if topic.Name == name {
			cause = fmt.Sprintf("the topic %s is a %s, which %s cannot take", name, topic.Type, flag)
		}
	}
	var usable []string
	for _, topic := range c.topics {
		if topic.Count != 0 && slices.ContainsFunc(roles, func(role bridge.Role) bool { return serves(topic, role) }) {
			usable = append(usable, topic.Name)
		}
	}
	if len(usable) == 0 {
		return fmt.Errorf("%s, and no other will do for %s; %s", cause, flag, c.describeAll())
	}
	return fmt.Errorf("%s; give %s one of: %s", cause, flag, c.describe(usable))
}

func (c *choice) describe(names []string) string {
	var described []string
	for _, topic := range c.topics {
		if names == nil || slices.Contains(names, topic.Name) {
			described = append(described, fmt.Sprintf("%s (%s)", topic.Name, topic.Type))
		}
	}
	return list(described)
}

func (c *choice) describeAll() string {
	if len(c.topics) == 0 {
		return "the recording has no topics"
	}
	return "the recording has " + c.describe(nil)
}

func list(items []string) string {
	if len(items) > mostListed {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:mostListed], ", "), len(items)-mostListed)
	}
	return strings.Join(items, ", ")
}
