//go:build !ros2

package node

import (
	"fmt"
	"math"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/settings"
)

// defaultGroup is the one group that clients insist on.
var defaultGroup = msgs.GroupState{Name: "Default", State: true}

// addValue adds a plain value to a message, and returns the name of its type.
func addValue(m *msgs.Config, name string, value any) (typeName string) {
	switch value := value.(type) {
	case float64:
		m.Doubles = append(m.Doubles, msgs.Parameter[float64]{Name: name, Value: value})
		return "double"
	case int:
		m.Ints = append(m.Ints, msgs.Parameter[int32]{Name: name, Value: int32(value)})
		return "int"
	case bool:
		m.Bools = append(m.Bools, msgs.Parameter[bool]{Name: name, Value: value})
		return "bool"
	}
	m.Strings = append(m.Strings, msgs.Parameter[string]{Name: name, Value: fmt.Sprint(value)})
	return "str"
}

func emptyValues() msgs.Config { return msgs.Config{Groups: []msgs.GroupState{defaultGroup}} }

// settingValues lists the settings that may change while running.
func settingValues(config controller.Config) msgs.Config {
	values := emptyValues()
	for _, setting := range config.Settings() {
		if setting.Live {
			addValue(&values, settings.FlatName(setting.Key), plainValue(setting))
		}
	}
	return values
}

func requestedValues(request msgs.Config) map[string]any {
	values := map[string]any{}
	collect(values, request.Bools)
	collect(values, request.Ints)
	collect(values, request.Doubles)
	collect(values, request.Strings)
	return values
}

func collect[T bool | int32 | string | float64](values map[string]any, parameters []msgs.Parameter[T]) {
	for _, parameter := range parameters {
		values[parameter.Name] = parameter.Value
	}
}

func describeSettings() *msgs.ConfigDescription {
	defaults := controller.DefaultConfig()
	description := &msgs.ConfigDescription{Min: emptyValues(), Max: emptyValues(), Default: settingValues(defaults)}
	group := msgs.Group{Name: defaultGroup.Name}
	for _, setting := range defaults.Settings() {
		if !setting.Live {
			continue
		}
		name := settings.FlatName(setting.Key)
		lowest, highest := valueRange(setting)
		addValue(&description.Min, name, lowest)
		group.Parameters = append(group.Parameters, msgs.ParamDescription{
			Name: name, Type: addValue(&description.Max, name, highest), Description: help(setting), EditMethod: editMethod(setting),
		})
	}
	description.Groups = []msgs.Group{group}
	return description
}

// valueRange returns the bounds that clients want of every setting, even of text.
func valueRange(setting controller.Setting) (lowest, highest any) {
	switch setting.Value.(type) {
	case *float64:
		return setting.Min, setting.Max
	case *int:
		return int(max(setting.Min, math.MinInt32)), int(min(setting.Max, math.MaxInt32))
	case *bool:
		return false, true
	}
	return "", ""
}

// editMethod is the Python literal from which clients make a menu of choices.
func editMethod(setting controller.Setting) string {
	if setting.Choices == nil {
		return ""
	}
	items := make([]string, len(setting.Choices))
	for i, choice := range setting.Choices {
		items[i] = fmt.Sprintf(`{"name": %[1]q, "type": "str", "value": %[1]q, "description": ""}`, choice)
	}
	return fmt.Sprintf(`{"enum": [%s], "enum_description": %q}`, strings.Join(items, ", "), setting.Help)
}
