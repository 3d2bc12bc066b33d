//go:build linux && !ros2

package node

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/internal/settings"
)

// dynparam prepares Debian's script with Debian's Python, whichever comes first on the PATH.
func dynparam(t *testing.T, m *rostest.Master, args ...string) *exec.Cmd {
	t.Helper()
	const script = "/usr/lib/dynamic_reconfigure/dynparam"
	testenv.Need(t, script)
	cmd := m.Command("/usr/bin/python3", append([]string{script}, args...)...)
	// It would search all of /usr/share for its own package.
	cmd.Env = append(cmd.Env, "ROS_PACKAGE_PATH=/usr/share/dynamic_reconfigure", "ROS_ROOT=/usr/share/dynamic_reconfigure")
	return cmd
}

func TestDynparamChangesLimitsAndMethodWithoutAJump(t *testing.T) {
	m := rostest.StartMaster(t)
	options := optionsFor(t, m)
	options.Settings.Set = []string{"v_max=2"}
	options.Record = filepath.Join(t.TempDir(), "flight.bag")
	r := startRigWith(t, options)
	waypoints := rostest.Listen[msgs.PoseStamped](m, "/waypoint")
	velocities := rostest.Listen[msgs.TwistStamped](m, "/waypoint_velocity")
	m.Rospy("circle")
	awaitFollowing(waypoints)

	testenv.Run(t, dynparam(t, m, "set", "/wayahead", "{v_max: 0.3, method: agt, derivative: 2, tether_mu2: 0.01, offset: [0.5, -1]}"))
	if c := r.look().Config; c.VMax != 0.3 || c.Method != "agt" || c.Derivative != "2" || c.Tether.Mu2 != 0.01 || !cmp.Equal(c.Offset, []float64{0.5, -1}) {
		t.Fatalf("the settings are %+v", c)
	}
	velocities.Await("the new v_max", func(v msgs.TwistStamped) bool { return math.Abs(r3.Norm(v.Twist.Linear)-0.3) < 1e-6 })
	requireText(t, testenv.Run(t, dynparam(t, m, "get", "/wayahead")), "'v_max': 0.3", "'method': 'agt'", "'offset': '[0.5, -1]'", "'a_max': 2.5")
	r.awaitLog("v_max is now 0.3")

	stored, err := r.storedParams()
	must(t, err)
	want := map[string]any{"v_max": 0.3, "method": "agt", "derivative": "2", "tether": map[string]any{"mu2": 0.01}, "offset": "[0.5, -1]"}
	if diff := cmp.Diff(want, stored); diff != "" {
		t.Errorf("the parameter server should have the changes and no more (-want +got):\n%s", diff)
	}

	r.interrupt()
	must(t, r.ended())
	requireSmooth(t, waypoints.All(), 2)
	all := velocities.All()
	for i := 1; i < len(all); i++ {
		change, elapsed := r3.Norm(r3.Sub(all[i].Twist.Linear, all[i-1].Twist.Linear)), all[i].Header.Stamp.Sub(all[i-1].Header.Stamp)
		if change > r.config.AMax*elapsed.Seconds()+1e-6 {
			t.Fatalf("the velocity changes by %v m/s in %v", change, elapsed)
		}
	}
	requireExactReplay(t, options.Record)
}

func TestReconfigureRefusesABadRequestWhole(t *testing.T) {
	m := rostest.StartMaster(t)
	r := startRig(t, m)
	for request, cause := range map[string]string{
		"{lead: 1, v_max: -1}":                  "v_max is -1, out of range",
		"{lead: 1, a_max: .nan}":                "use a finite number",
		"{lead: 1, method: magic}":              "use one of ant,",
		"{lead: 1, tether_mu1: 3}":              "without tether.center",
		"{lead: 1, zones_keep_out: '[[1, 2]]'}": "write [x, y, radius]",
	} {
		output, err := dynparam(t, m, "set", "/wayahead", request).CombinedOutput()
		if err == nil {
			t.Errorf("%s was accepted", request)
		}
		requireText(t, string(output), cause)
		r.awaitLog(cause)
	}
	// dynparam itself stops names that are not described, but another client may not.
	for name, cause := range map[string]string{"drive": "drive cannot change while running", "metod": "method"} {
		call := m.Command("rosservice", "call", "/wayahead/set_parameters", "config: {strs: [{name: "+name+", value: diff}]}")
		output, _ := call.CombinedOutput()
		requireText(t, string(output), "responded with an error", cause)
	}
	if diff := cmp.Diff(controller.DefaultConfig(), r.look().Config); diff != "" {
		t.Errorf("(-before +after):\n%s", diff)
	}
}

func TestDynparamLoadsWhatItDumped(t *testing.T) {
	m := rostest.StartMaster(t)
	r := startRig(t, m, "_standoff:=1.5", "_reverse:=true", "_steps:=3", "_zones/keep_out:=[[1, 2, 0.5], [4, 4, 1]]")
	file := filepath.Join(t.TempDir(), "dump.yaml")
	testenv.Run(t, dynparam(t, m, "dump", "/wayahead", file))
	testenv.Run(t, dynparam(t, m, "set", "/wayahead", "{standoff: 0, reverse: false, steps: 0, zones_keep_out: []}"))
	if diff := cmp.Diff(controller.DefaultConfig(), r.look().Config, cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
	output := testenv.Run(t, dynparam(t, m, "load", "/wayahead", file))
	if diff := cmp.Diff(r.config, r.look().Config); diff != "" {
		dump, _ := os.ReadFile(file)
		t.Errorf("%s\n%s\n(-want +got):\n%s", dump, output, diff)
	}
}

func TestEveryLiveSettingIsDescribedAndSurvivesARequest(t *testing.T) {
	sources := settings.Sources{Set: []string{"zones.fence=[[-1e7, 0], [3.25, 0.1], [0, 4]]", "offset=[1e-9, 0.1, -3]", "steps=7", "reverse=true"}}
	config, err := sources.Load()
	must(t, err)
	values := requestedValues(settingValues(config))
	got, err := settings.Sources{Params: values}.Load()
	must(t, err)
	if diff := cmp.Diff(config, got); diff != "" {
		t.Errorf("(-sent +read):\n%s", diff)
	}

	description := describeSettings()
	for _, setting := range config.Settings() {
		name := settings.FlatName(setting.Key)
		for _, list := range []msgs.Config{description.Min, description.Max, description.Default} {
			if _, listed := requestedValues(list)[name]; listed != setting.Live {
				t.Errorf("%s: listed is %v, but live is %v", name, listed, setting.Live)
			}
		}
	}
	if lowest, highest := requestedValues(description.Min), requestedValues(description.Max); lowest["lead"] != 0.0 || highest["lead"] != 10.0 {
		t.Errorf("lead goes from %v to %v", lowest["lead"], highest["lead"])
	}
}
