package settings

import (
	"fmt"
	"slices"
	"strings"
)

// counterparts gives each setting the names that Nav2's controllers and its following server have for it.
var counterparts = map[string]string{
	"v_max":           "max_vel_x max_speed_xy vx_max desired_linear_vel max_linear_vel v_linear_max max_vel_trans",
	"w_max":           "max_vel_theta wz_max max_angular_vel v_angular_max",
	"a_max":           "acc_lim_x ax_max max_linear_accel deceleration_max",
	"alpha_max":       "acc_lim_theta az_max max_angular_accel rotate_to_heading_max_angular_accel",
	"standoff":        "desired_distance",
	"timeout":         "detection_timeout",
	"rate":            "controller_frequency",
	"frame":           "fixed_frame",
	"cmd_vel_stamped": "enable_stamped_cmd_vel",
	"drive":           "motion_model",
	"turn_radius":     "min_turning_r",
	"reverse":         "allow_reversing",
	"obstacles":       "use_collision_detection",
	"path.tolerance":  "xy_goal_tolerance",
}

// topics are those that people try to set as parameters.
var topics = []string{"target", "odom", "scan", "path", "costmap", "cmd_vel"}

// Counterpart returns the key of the setting that another package's parameter stands for, or nothing.
// The name may be in a group, as in FollowPath.max_vel_x.
func Counterpart(name string) string {
	name = canonical(name)
	for key, theirs := range counterparts {
		if slices.Contains(strings.Fields(theirs), name[strings.LastIndex(name, ".")+1:]) {
			return key
		}
	}
	return ""
}

// Advice says what to write in place of a name that is no setting, or nothing if that is not known.
func Advice(name string) string {
	if key := Counterpart(name); key != "" {
		return "wayahead calls it " + key
	}
	if topic := strings.TrimSuffix(canonical(name), "_topic"); slices.Contains(topics, topic) {
		return fmt.Sprintf("%s is a topic, so remap it with %s:=NAME, which in ROS 2 goes after -r and not -p", topic, topic)
	}
	return ""
}
