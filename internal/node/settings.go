package node

import (
	"fmt"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
)

// plainValue returns a setting as a number, a bool or a string. Lists are YAML text, as
// dynamic_reconfigure has none, and ROS 2 none of lists.
func plainValue(setting controller.Setting) any {
	switch value := setting.Value.(type) {
	case *float64:
		return *value
	case *int:
		return *value
	case *bool:
		return *value
	case *string:
		return *value
	}
	return strings.ReplaceAll(strings.TrimPrefix(fmt.Sprint(setting.Value), "&"), " ", ", ")
}

func help(setting controller.Setting) string {
	if setting.Unit == "" {
		return setting.Help
	}
	return setting.Help + " (" + setting.Unit + ")"
}

// logChanges logs the settings that differ, and returns them.
func (n *node) logChanges(before, after controller.Config) (changed []controller.Setting) {
	old := before.Settings()
	for i, setting := range after.Settings() {
		if value := plainValue(setting); value != plainValue(old[i]) {
			n.log.Info(fmt.Sprintf("%s is now %v", setting.Key, value))
			changed = append(changed, setting)
		}
	}
	return changed
}
