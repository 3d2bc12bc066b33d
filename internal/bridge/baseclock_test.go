package bridge

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func TestCmdVelIsStampedByTheBasesClock(t *testing.T) {
	apart := func(offset float64) func(float64) float64 { return func(s float64) float64 { return s + offset } }
	stepping := func(before, after float64) func(float64) float64 {
		return func(s float64) float64 {
			if s < 3 {
				return s + before
			}
			return s + after
		}
	}
	for name, c := range map[string]struct {
		// odometry is the stamp of a message that is sent at a time of ours, and base is the base's clock, if that differs.
		odometry, base func(float64) float64
		stamps         string
		within         float64 // s
		warning        string
	}{
		"the same clock":       {odometry: apart(0)},
		"a little late":        {odometry: apart(-0.1), base: apart(0)},
		"late, and said to be": {odometry: apart(-0.3), base: apart(0), stamps: "header"},
		"a constant stamp":     {odometry: func(float64) float64 { return -5000 }, base: apart(0)},
		"hours behind":         {odometry: apart(-7200), within: 0.04, warning: "s behind ours"},
		"since it booted":      {odometry: apart(-1699999000), within: 0.04, warning: "s behind ours"},
		"seconds ahead":        {odometry: apart(2), stamps: "receive", within: 0.04, warning: "2.00 s ahead of ours"},
		"set back":             {odometry: stepping(5, 0), within: 0.04, warning: "s ahead of ours"},
		"set forward":          {odometry: stepping(0, 5), within: 0.04, warning: "s ahead of ours"},
		"whole seconds":        {odometry: func(s float64) float64 { return math.Floor(s) + 60 }, base: apart(60), within: 0.06, warning: "ahead"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, func(config *controller.Config) {
				if config.Drive, config.CmdVelStamped = "diff", true; c.stamps != "" {
					config.Stamps = c.stamps
				}
			})
			if c.base == nil {
				c.base = c.odometry
			}
			dice := rand.New(rand.NewPCG(1, 2))
			r.every(0.05, 0, 6, func(s float64) {
				now := s + 0.03*dice.Float64()
				r.send(now, Odom, odometry("odom", c.odometry(s), planar(0, 0, 0)))
				var command msgs.TwistStamped
				if err := msgs.Decode(&command, r.Encode(controller.Output{Time: at(now), State: controller.Tracking}).Command); err != nil {
					t.Fatal(err)
				}
				if early := command.Header.Stamp.Sub(at(c.base(now))).Seconds(); s > 1 && (early > 1e-6 || early < -c.within-1e-6) {
					t.Fatalf("at %.2f s the stamp is %.3f s ahead of the base's clock", s, early)
				}
			})
			if warning := baseClockWarning(r); !strings.Contains(warning, c.warning) || (warning == "") != (c.warning == "") {
				t.Errorf("the warning is %q, want %q in it", warning, c.warning)
			}
		})
	}
}

func baseClockWarning(r *rig) string {
	return strings.Join(slices.DeleteFunc(r.Warnings(), func(warning string) bool { return !strings.Contains(warning, "stamped by the base's") }), "\n")
}

func TestABacklogOfOdometryIsNoOtherClock(t *testing.T) {
	r := newRig(t, func(config *controller.Config) { config.Drive, config.CmdVelStamped = "diff", true })
	r.every(0.05, 0, 8, func(s float64) {
		arrival := s
		if s > 2 && s < 5 {
			arrival = 5
		}
		r.send(arrival, Odom, odometry("odom", s, planar(0, 0, 0)))
	})
	if warning := baseClockWarning(r); warning != "" || r.BaseClockOffset() != 0 {
		t.Errorf("the offset is %v: %s", r.BaseClockOffset(), warning)
	}
}

func TestTheBasesClockIsMentionedOnlyForStampedCommands(t *testing.T) {
	r := newRig(t, withDrive)
	send := func(s float64) { r.send(s, Odom, odometry("odom", s-7200, planar(0, 0, 0))) }
	if r.every(0.05, 0, 2, send); baseClockWarning(r) != "" {
		t.Error("a Twist has no stamp, but there is a warning")
	}
	r.SetCommandType(msgs.TwistStampedType)
	if r.every(0.05, 2.05, 3, send); baseClockWarning(r) == "" {
		t.Error("there is no warning")
	}
}
