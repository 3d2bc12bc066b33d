package bridge

import (
	"testing"

	"github.com/wayahead-robotics/wayahead/controller"
)

func TestFallingBehindNamesVMax(t *testing.T) {
	for name, c := range map[string]struct {
		drive                string
		vMax, speed, leadsBy float64
		want                 []string
	}{
		"a drive after a walker":    {"diff", 0.5, 1.2, 1.5, []string{"v_max is 0.5 m/s and the target goes at 1.2"}},
		"a waypoint after a walker": {"none", 0.5, 1.2, 1.5, []string{"v_max is 0.5 m/s and the target goes at 1.2"}},
		"fast enough":               {"diff", 1.8, 1.2, 1.5, nil},
		"flat out, and catching up": {"diff", 0.5, 0.3, 6, nil},
	} {
		t.Run(name, func(t *testing.T) {
			const period = 0.05
			r := newRig(t, func(config *controller.Config) { config.Drive, config.VMax, config.Standoff = c.drive, c.vMax, 1 })
			var x float64
			r.every(period, 0, 7, func(s float64) {
				var speed float64
				if len(r.outputs) > 0 {
					speed = r.last().Command.Linear.X
				}
				x += speed * period
				robot := odometry("odom", s, planar(x, 0, 0))
				robot.Twist.Linear.X = speed
				r.send(s, Odom, robot)
				r.send(s, Target, pose("odom", s, c.leadsBy+c.speed*s, 0))
			})
			r.expectWarnings(c.want...)
		})
	}
}
