//go:build linux && !ros2

package node

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
)

// noisyTarget stands at 20 Hz with 5 cm of noise. Every tenth message is not finite.
const noisyTarget = `
import itertools, math, random, rospy
from geometry_msgs.msg import PointStamped
rospy.init_node("noisy")
target, rate = rospy.Publisher("target", PointStamped, queue_size=10), rospy.Rate(20)
random.seed(1)
for i in itertools.count(1):
    message = PointStamped()
    message.header.stamp, message.header.frame_id = rospy.Time.now(), "odom"
    message.point.x, message.point.y = random.gauss(0, 0.05), random.gauss(0, 0.05) if i % 10 else math.nan
    target.publish(message)
    rate.sleep()
`

func diagnosticNumber(status msgs.DiagnosticStatus, key string) float64 {
	for _, pair := range status.Values {
		if number, err := strconv.ParseFloat(pair.Value, 64); pair.Key == key && err == nil {
			return number
		}
	}
	return math.NaN()
}

func TestDiagnosticsFollowTheTarget(t *testing.T) {
	m := rostest.StartMaster(t)
	startRig(t, m, "__ns:=/left")
	reports := rostest.Listen[msgs.DiagnosticArray](m, "/diagnostics")
	await := func(level uint8, message string, fits func(msgs.DiagnosticStatus) bool) {
		t.Helper()
		reports.Await(message, func(report msgs.DiagnosticArray) bool {
			status := report.Status[0]
			return status.Level == level && strings.Contains(status.Message, message) && (fits == nil || fits(status))
		})
	}
	await(msgs.DiagnosticWarn, "no publisher", nil)

	target := m.Python(noisyTarget, "target:=/left/target")
	await(msgs.DiagnosticOK, "tracking", func(status msgs.DiagnosticStatus) bool {
		within := func(key string, low, high float64) bool {
			value := diagnosticNumber(status, key)
			return value > low && value < high
		}
		return within("sample rate (Hz)", 18, 22) && within("sample age (s)", 0, 0.5) && within("noise (m)", 0.03, 0.08) &&
			within("budget use (%)", 0, 100) && within("samples rejected: not finite", 2, math.Inf(1))
	})
	requireText(t, m.Run("rostopic", "echo", "-n", "1", "/diagnostics"), `name: "left/wayahead: control"`, `key: "state"`)

	target.Kill()
	await(msgs.DiagnosticError, "lost", func(status msgs.DiagnosticStatus) bool { return diagnosticNumber(status, "sample age (s)") > 2 })
}

func TestDiagnosisConcernsOnlyTheLastPeriod(t *testing.T) {
	tracking := func(ticks, overruns, failures, accepted, rejected int) snapshot {
		c, err := controller.New(controller.DefaultConfig())
		must(t, err)
		for range rejected {
			c.Reject(controller.Outlier)
		}
		s := c.Stats()
		s.State, s.Ticks, s.Overruns, s.Failures, s.Accepted = controller.Tracking, ticks, overruns, failures, accepted
		return snapshot{Stats: bridge.Stats{Stats: s}}
	}
	stopped := func(stats controller.Stats, reason string) snapshot {
		return snapshot{Stats: bridge.Stats{Stats: stats}, Reason: reason}
	}
	before := tracking(100, 100, 5, 0, 100)
	for _, c := range []struct {
		now     snapshot
		level   uint8
		message string
	}{
		{tracking(150, 110, 5, 9, 101), msgs.DiagnosticOK, "tracking"},
		{tracking(150, 140, 5, 9, 101), msgs.DiagnosticWarn, "out of budget"},
		{tracking(150, 110, 5, 4, 106), msgs.DiagnosticWarn, "rejected"},
		{tracking(150, 110, 6, 9, 101), msgs.DiagnosticError, "no finite optimum"},
		{snapshot{Stats: tracking(150, 110, 5, 9, 101).Stats, Mismatch: "wrong type"}, msgs.DiagnosticWarn, "wrong type"},
		{stopped(controller.Stats{OdometryStale: true}, "no odometry"), msgs.DiagnosticError, "no odometry"},
		{stopped(controller.Stats{OdometryStale: true, Disabled: true}, "disabled"), msgs.DiagnosticWarn, "disabled"},
	} {
		if level, message := diagnose(before, c.now); level != c.level || !strings.Contains(message, c.message) {
			t.Errorf("level %d, %q; want %d, %q", level, message, c.level, c.message)
		}
	}
}

func TestRoswtfFindsNothingWrong(t *testing.T) {
	testenv.Need(t, "roswtf")
	m := rostest.StartMaster(t)
	r := startRig(t, m)
	m.Rospy("circle")
	r.awaitState(controller.Tracking)
	// roswtf warns of every subscription without a publisher, however optional.
	for _, role := range []bridge.Role{bridge.Odom, bridge.Path, bridge.TF, bridge.TFStatic, bridge.Select} {
		m.Advertise(strings.Replace(role.String(), "~", "/wayahead/", 1), role.Types()[0])
		rostest.Eventually(t, "a connection on "+role.String(), func() bool { return r.subscriptions[role].Trouble() == nil })
	}
	wtf := m.Command("roswtf")
	wtf.Dir = t.TempDir()
	// The checks before these are of the installation, and Debian's own does not pass them.
	_, online, _ := strings.Cut(testenv.Run(t, wtf), "Online checks summary")
	requireText(t, online, "No errors or warnings")
}
