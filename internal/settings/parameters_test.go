package settings

import (
	"slices"
	"testing"
)

func TestOnlyWhatIsUnlikeEveryKeyIsForeign(t *testing.T) {
	for _, name := range []string{"v_max", "robot_radius", "vmax", "max_v", "V-max", "stand_off", "standof", "timeuot", "zones.keepout", "zones_margin", "robotradius"} {
		if IsForeign(name) {
			t.Errorf("%s would be ignored", name)
		}
	}
	for _, name := range []string{"robot_base_frame", "z_max", "frame_id", "odom_topic", "date", "max_range", "autostart", "FollowPath.vx_max", "transform_tolerance"} {
		if !IsForeign(name) {
			t.Errorf("%s would stop the node", name)
		}
	}
}

func TestRobotRadiusIsAnotherKeyForThatOfTheZones(t *testing.T) {
	for name, sources := range map[string]Sources{
		"--set": {Set: []string{"robot_radius=0.3"}},
		"ROS 1": {Params: map[string]any{"robot_radius": 0.3, "zones": map[string]any{"robot_radius": 0.1}}},
		"ROS 2": {Parameters: map[string]any{"robot_radius": 0.3}},
	} {
		config, given, err := sources.LoadGiven()
		if err != nil || config.Zones.Radius != 0.3 || !slices.Equal(given, []string{"zones.robot_radius"}) {
			t.Errorf("%s: %v from %v, %v", name, config.Zones.Radius, given, err)
		}
	}
	if _, err := Unmarshal([]byte("robot_radius: 1\nzones: {robot_radius: 2}")); err == nil {
		t.Error("one file may give both")
	}
}
