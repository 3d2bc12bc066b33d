package settings

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// This file reads a ROS 2 parameter file as a settings file, so that the one that the robot ran with serves a replay too.

const (
	parametersKey = "ros__parameters"
	nodeName      = "wayahead"
	// mostEntries bounds a file whose aliases refer to each other.
	mostEntries = 100_000
	deepest     = 32
)

// IsROS2Own reports whether a parameter is one that any ROS 2 node may have, and so is no setting.
func IsROS2Own(name string) bool {
	return name == "use_sim_time" || name == "start_type_description_service" || strings.HasPrefix(name, "qos_overrides.")
}

// A block is the parameters under one node's name, or under a pattern such as /**.
type block struct {
	node string
	// entries has names and values in turn, as a mapping does. The names are dotted.
	entries []*yaml.Node
}

func (b block) shared() bool { return strings.HasSuffix(b.node, "*") }

// namespace is empty if the block is for any.
func (b block) namespace() string {
	if start, _, isPattern := strings.Cut(b.node, "*"); isPattern {
		return strings.TrimSuffix(start, "/")
	}
	return path.Dir(b.node)
}

// findBlocks returns none for a plain settings file. stray is the first key that is in no block.
func findBlocks(root *yaml.Node) (blocks []block, stray *yaml.Node) {
	left := mostEntries
	var walk func(names []string, mapping *yaml.Node)
	walk = func(names []string, mapping *yaml.Node) {
		for pair := range slices.Chunk(mapping.Content, 2) {
			key, value := resolve(pair[0]), resolve(pair[1])
			names := append(slices.Clip(names), key.Value)
			if left--; left < 0 {
				return
			}
			at := slices.Index(names, parametersKey)
			if at == len(names)-1 {
				blocks = append(blocks, block{node: path.Join("/", path.Join(names[:at]...))})
			}
			switch {
			case value.Kind == yaml.MappingNode && len(names) < deepest:
				walk(names, value)
			case at >= 0 && at < len(names)-1:
				name := &yaml.Node{Kind: yaml.ScalarNode, Value: strings.Join(names[at+1:], "."), Line: key.Line}
				b := &blocks[len(blocks)-1]
				b.entries = append(b.entries, name, value)
			case stray == nil && (at < 0 || !isNull(value)):
				stray = key
			}
		}
	}
	walk(nil, root)
	return blocks, stray
}

// ourBlocks drops those of other nodes. A file for one node alone is ours under any name, as when it was renamed.
func (l *loader) ourBlocks(blocks []block) (ours []block) {
	named := slices.DeleteFunc(slices.Clone(blocks), block.shared)
	for _, b := range blocks {
		if !b.shared() && path.Base(b.node) != nodeName && len(named) > 1 {
			continue
		}
		var entries []*yaml.Node
		for pair := range slices.Chunk(b.entries, 2) {
			if name := pair[0].Value; IsROS2Own(name) || b.shared() && IsForeign(name) {
				l.passOver(name, pair[1])
			} else {
				entries = append(entries, pair...)
			}
		}
		if len(entries) > 0 || !b.shared() {
			ours = append(ours, block{b.node, entries})
		}
	}
	return ours
}

func (l *loader) passOver(name string, value *yaml.Node) {
	if on, _ := boolean(value); l.ignored != nil && (name != "use_sim_time" || on) {
		l.ignored(name)
	}
}

// loadBlocks lays later blocks over earlier ones, as ROS 2 does.
func (l *loader) loadBlocks(name string, blocks []block, place func(key string, line int) string) error {
	if blocks = l.ourBlocks(blocks); len(blocks) == 0 {
		return fmt.Errorf("%s has no parameters for wayahead: put them under '/**/%s:' and '%s:'", name, nodeName, parametersKey)
	}
	placed := slices.DeleteFunc(slices.Clone(blocks), func(b block) bool { return b.namespace() == "" })
	for _, b := range placed {
		if b.namespace() != placed[0].namespace() {
			return fmt.Errorf("%s has parameters for both %.60s and %.60s: use a copy with only one robot's", name, placed[0].node, b.node)
		}
	}
	for _, b := range blocks {
		if err := l.newLayer(place).load(&yaml.Node{Kind: yaml.MappingNode, Content: b.entries}); err != nil {
			return err
		}
	}
	return nil
}
