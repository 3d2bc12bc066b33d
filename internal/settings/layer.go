package settings

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/wayahead-robotics/wayahead/controller"
)

// layer walks the tree of one source, within which a key may appear only once.
type layer struct {
	*loader
	place func(key string, line int) string
	seen  map[string]bool
}

func (l *loader) newLayer(place func(key string, line int) string) layer {
	return layer{loader: l, place: place, seen: map[string]bool{}}
}

func (l layer) load(root *yaml.Node) error {
	return l.group("", root)
}

func (l layer) group(prefix string, node *yaml.Node) error {
	for pair := range slices.Chunk(node.Content, 2) {
		name := resolve(pair[0])
		if err := l.entry(prefix+canonical(name.Value), name.Line, resolve(pair[1])); err != nil {
			return err
		}
	}
	return nil
}

func (l layer) entry(key string, line int, value *yaml.Node) error {
	place := l.place(key, line)
	key = Key(key)
	if i := slices.IndexFunc(l.settings, func(s controller.Setting) bool { return s.Key == key }); i >= 0 {
		return l.set(l.settings[i], place, value)
	}
	members := l.members(key)
	switch {
	case members == nil:
		return fmt.Errorf("%s: %w", place, unknown(l.settings, key, value))
	case value.Kind != yaml.MappingNode && !isNull(value):
		return fmt.Errorf("%s: %s is a group of settings, not %s: set %s", place, key, describe(value), strings.Join(members, ", "))
	}
	return l.group(key+".", value)
}

func (l layer) set(setting controller.Setting, place string, value *yaml.Node) error {
	if l.seen[setting.Key] {
		return fmt.Errorf("%s: %s is already set at %s: keep one of the two", place, setting.Key, l.origins[setting.Key])
	}
	l.seen[setting.Key], l.origins[setting.Key] = true, place

	err := assign(setting, value)
	if err == nil {
		err = setting.Validate()
	}
	if err != nil {
		return fmt.Errorf("%s: %w", place, err)
	}
	return nil
}

// members lists the keys below a group.
func (l layer) members(group string) (keys []string) {
	for _, setting := range l.settings {
		if strings.HasPrefix(setting.Key, group+".") {
			keys = append(keys, setting.Key)
		}
	}
	return keys
}

// aliases are other names for keys. The radius is the robot's with or without zones, and Nav2 calls it so.
var aliases = map[string]string{"robot_radius": "zones.robot_radius"}

// Key returns the key that a name stands for, whether or not there is such a setting.
func Key(name string) string { return cmp.Or(aliases[canonical(name)], canonical(name)) }

// canonical spells a key as the Config does: in lower case, and with dots where ROS has slashes.
func canonical(key string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(key)), "/", ".")
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}
