package settings

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller"
)

func TestAParameterFileIsASettingsFile(t *testing.T) {
	const ours = "{ros__parameters: {v_max: 2, path: {tolerance: 0.3}, use_sim_time: false}}"
	for name, text := range map[string]string{
		"any namespace":  "/**/wayahead: " + ours,
		"any node":       "/**: " + ours,
		"a dump":         "/robot/follower: " + ours,
		"nested names":   "robot: {wayahead: " + ours + "}",
		"Nav2's file":    "amcl: {ros__parameters: {v_max: 9}}\nlocal_costmap: {local_costmap: {ros__parameters: {robot_radius: 1}}}\nwayahead: " + ours,
		"the later wins": "/**: {ros__parameters: {v_max: 9, z_max: 1, qos_overrides: {/odom: {subscription: {depth: 1}}}}}\n/r/wayahead: " + ours,
	} {
		config, err := Unmarshal([]byte(text))
		if err != nil || config.VMax != 2 || config.Path.Tolerance != 0.3 || config.Zones.Radius != 0 {
			t.Errorf("%s: v_max is %v and path.tolerance %v: %v", name, config.VMax, config.Path.Tolerance, err)
		}
	}
	for text, want := range map[string]string{
		"wayahead:\n  ros__parameters:\n    v_max: fast":              `:3: v_max is "fast"`,
		"wayahead:\n  ros__parameters:\n    colour: red":              `:3: unknown setting "colour"`,
		"wayahead:\n  ros__parameters:\n  v_max: 1":                   `:3: "v_max" is not under ros__parameters`,
		"wayahead: {ros__parameters: {FollowPath: {max_vel_x: 1}}}":   "wayahead calls it v_max",
		"/**: {ros__parameters: {max_v: 1}}":                          "did you mean v_max",
		"/a/wayahead: " + ours + "\n/b/wayahead: " + ours:             "both /a/wayahead and /b/wayahead",
		"amcl: {ros__parameters: {}}\nplanner: {ros__parameters: {}}": "no parameters for wayahead",
		"a: &a {b: *a, c: *a}":                                        "unknown setting",
	} {
		if _, err := Unmarshal([]byte(text)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestWhatAParameterFileHasBesidesIsReported(t *testing.T) {
	name := filepath.Join(t.TempDir(), "robot.yaml")
	if err := os.WriteFile(name, []byte("/**: {ros__parameters: {v_max: 1, use_sim_time: true, max_vel_x: 2}}"), 0o600); err != nil {
		t.Fatal(err)
	}
	var ignored []string
	_, err := Sources{File: name, Ignored: func(name string) { ignored = append(ignored, name) }}.Load()
	if err != nil || !slices.Equal(ignored, []string{"use_sim_time", "max_vel_x"}) {
		t.Error(ignored, err)
	}
}

func TestTheShippedParameterFilesLoad(t *testing.T) {
	names, _ := filepath.Glob("../../deploy/ros2/params/*.yaml")
	for _, name := range append(names, "../../deploy/ros2/params/robot.yaml") {
		if config, err := (Sources{File: name}).Load(); err != nil || config.Drive != "diff" {
			t.Error(name, config.Drive, err)
		}
	}
}

func TestOtherPackagesNamesGetOurs(t *testing.T) {
	for name, want := range map[string]string{
		"max_vel_x": "v_max", "desired_distance": "standoff", "enable_stamped_cmd_vel": "cmd_vel_stamped", "controller.v_angular_max": "w_max",
		"target": "target:=NAME", "odom_topic": "odom:=NAME", "autostart": "", "global_frame": "",
	} {
		if got := Advice(name); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
	config := controller.DefaultConfig()
	for key := range counterparts {
		if !slices.ContainsFunc(config.Settings(), func(s controller.Setting) bool { return s.Key == key }) {
			t.Errorf("there is no setting %s", key)
		}
	}
}

func TestAListOfListsMayBeFlat(t *testing.T) {
	config, err := Sources{Parameters: map[string]any{
		"footprint": []float64{0.3, 0.2, -0.3, 0.2, 0, -0.2}, "zones.keep_out": []int64{1, 2, 3, 4, 5, 6},
	}}.Load()
	if got := fmt.Sprint(config.Footprint, config.Zones.KeepOut); err != nil || got != "[[0.3 0.2] [-0.3 0.2] [0 -0.2]] [[1 2 3] [4 5 6]]" {
		t.Error(got, err)
	}
}
