package replay

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/recording/track"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

const (
	none = "none"
	// mostListed keeps an error about topics or frames to a line that can be read.
	mostListed = 30
)

// A choice gives each role its topics' names. Only scans come from more than one.
type choice struct {
	names  map[bridge.Role][]string
	source *recording.Recording
	topics []*recording.Topic
	notes  []string
}

// name returns a role's first topic, or nothing.
func (c *choice) name(role bridge.Role) string {
	if len(c.names[role]) == 0 {
		return ""
	}
	return c.names[role][0]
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
	c := &choice{names: map[bridge.Role][]string{}, source: source, topics: source.Topics()}
	if err := cmp.Or(c.take(bridge.Odom, "--odom", asked.Odom), c.take(bridge.Path, "--path", asked.Path), c.takeScans(asked.Scan, config)); err != nil {
		return nil, err
	}
	if err := c.takeCostmap(asked.Costmap, config); err != nil {
		return nil, err
	}
	c.takeUsual(bridge.TF)
	c.takeUsual(bridge.TFStatic)
	c.takeNamed(bridge.Select, "/wayahead/select")
	needsRobot := config.Drive != none || config.Obstacles
	if needsRobot && asked.Odom == "" {
		if err := c.takeRobot(asked.Follow, config); err != nil {
			return nil, err
		}
	}
	var err error
	switch {
	case !bridge.UsesTargets(config) && asked.Follow != "" && asked.Follow != none:
		err = errors.New("--topic has no effect with target_from=scan; drop it, or use --set target_from=both")
	case !bridge.UsesTargets(config):
	case asked.Follow != "" && asked.Follow != none:
		err = c.takeFollowed(recording.TopicName(asked.Follow), config)
	case config.TargetFrame != "":
		err = c.takeFrame(config)
	case config.Path.File == "" && c.name(bridge.Path) == "" && asked.Follow != none:
		err = c.guessFollowed(asked, config)
	}
	if asked.Odom == "" && !needsRobot {
		c.takeNamed(bridge.Odom, "/odom")
	}
	return c, err
}

// candidates lists the topics with messages that could serve a role and have none yet.
func (c *choice) candidates(role bridge.Role) (names []string) {
	taken := slices.Concat(slices.Collect(maps.Values(c.names))...)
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
		c.names[role] = []string{name}
	}
	return found
}

// takeUsual takes the topic that a live node subscribes to, or its only namesake in a namespace.
func (c *choice) takeUsual(role bridge.Role) bool {
	usual := recording.TopicName(role.String())
	namesakes := slices.DeleteFunc(c.candidates(role), func(name string) bool { return !strings.HasSuffix(name, usual) })
	return c.takeNamed(role, usual) || len(namesakes) == 1 && c.takeNamed(role, namesakes[0])
}

func (c *choice) take(role bridge.Role, flag, name string) error {
	if name == "" || name == none || c.takeNamed(role, recording.TopicName(name)) {
		return nil
	}
	return c.unusable(flag, recording.TopicName(name), role)
}

func (c *choice) takeScans(asked List, config *controller.Config) error {
	all, needs, without := c.candidates(bridge.Scan), "obstacles", "obstacles=false"
	if bridge.FollowsByLaser(config) {
		needs, without = "target_from="+config.TargetFrom, "target_from=topic"
	}
	switch {
	case asked == none && bridge.FollowsByLaser(config):
		return fmt.Errorf("target_from=%s needs scans; drop --scan none", config.TargetFrom)
	case asked == none || asked == "" && !bridge.UsesScans(config):
		return nil
	case !bridge.UsesScans(config):
		return errors.New("--scan has no effect while obstacles is off; add --set obstacles=true")
	case asked != "":
		for _, name := range asked.items() {
			if name = recording.TopicName(name); !slices.Contains(all, name) {
				return c.unusable("--scan", name, bridge.Scan)
			}
			c.names[bridge.Scan] = append(c.names[bridge.Scan], name)
		}
		return nil
	case len(all) == 0:
		return fmt.Errorf("%s needs scans, and %s; replay with --set %s", needs, c.describeAll(), without)
	case !c.takeUsual(bridge.Scan) && (len(all) > 1 || !c.takeNamed(bridge.Scan, all[0])):
		return fmt.Errorf("%s needs scans; choose one topic or several with --scan: %s", needs, c.describe(all))
	}
	if others := c.candidates(bridge.Scan); len(others) > 0 {
		c.notes = append(c.notes, "scans that are not used unless --scan names them: "+list(others))
	}
	return nil
}

// takeCostmap takes no namesake of /costmap, as Nav2's own are in most recordings whether or not the node read them.
func (c *choice) takeCostmap(asked string, config *controller.Config) error {
	switch {
	case asked == none || asked == "" && !bridge.UsesScans(config):
		return nil
	case !bridge.UsesScans(config):
		return errors.New("--costmap has no effect while obstacles is off; add --set obstacles=true")
	}
	name := recording.TopicName(cmp.Or(asked, bridge.Costmap.String()))
	switch {
	case c.takeNamed(bridge.Costmap, name):
		c.takeNamed(bridge.CostmapUpdate, name+bridge.UpdatesSuffix)
	case asked != "":
		return c.unusable("--costmap", name, bridge.Costmap)
	case len(c.candidates(bridge.Costmap)) > 0:
		c.notes = append(c.notes, "no costmap is used unless --costmap names one: "+list(c.candidates(bridge.Costmap)))
	}
	return nil
}

func (c *choice) takeRobot(followed string, config *controller.Config) error {
	needs, without := "a drive needs the robot's odometry", "drive=none"
	if config.Drive == none {
		needs, without = "obstacles needs the robot's odometry", "obstacles=false"
	}
	names := slices.DeleteFunc(c.candidates(bridge.Odom), func(name string) bool { return name == recording.TopicName(followed) })
	switch {
	case slices.Contains(names, "/odom"):
		c.takeNamed(bridge.Odom, "/odom")
	case len(names) == 1:
		c.takeNamed(bridge.Odom, names[0])
	case len(names) == 0:
		return fmt.Errorf("%s, and the recording has none beside the target; replay with --set %s", needs, without)
	default:
		return fmt.Errorf("%s; choose it with --odom: %s", needs, c.describe(names))
	}
	return nil
}

func (c *choice) takeFollowed(name string, config *controller.Config) error {
	switch {
	case name == c.name(bridge.TF) || c.takeNamed(bridge.TF, name):
		return c.takeFrame(config)
	case name == c.name(bridge.Path) || c.takeNamed(bridge.Path, name):
		return nil
	case config.TargetFrame != "":
		return fmt.Errorf("--topic %s and the setting target_frame both say what to follow; drop one", name)
	case name == c.name(bridge.Odom):
		return fmt.Errorf("%s cannot be both the target and the robot; drop --odom", name)
	case c.takeNamed(bridge.Target, name):
		return nil
	}
	return c.unusable("--topic", name, bridge.Target, bridge.Path, bridge.TF)
}

// of returns a role's topics. A name has several if its publishers differed in type.
func (c *choice) of(role bridge.Role) []*recording.Topic {
	return slices.DeleteFunc(slices.Clone(c.topics), func(topic *recording.Topic) bool {
		return !slices.Contains(c.names[role], topic.Name) || !serves(topic, role)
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
			empty := map[bool]string{true: ", with no messages"}[topic.Count == 0]
			described = append(described, fmt.Sprintf("%s (%s%s)", topic.Name, topic.Type, empty))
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
