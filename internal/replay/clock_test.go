package replay

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func TestARecordedClock(t *testing.T) {
	const length = 10.0 // s by the recorder's time
	for name, c := range map[string]struct {
		// The simulation's time is start plus pace times the recorder's.
		start, pace   float64
		stampedByWall bool
		seconds       float64
		note          string
	}{
		"a slow simulation":                {start: -90, pace: 0.4, seconds: 4, note: "times are those of the recorded /clock"},
		"a fast one":                       {start: 5000, pace: 3, seconds: 30, note: "times are those of the recorded /clock"},
		"one that starts at the wall time": {pace: 0.4, seconds: 4, note: "times are those of the recorded /clock"},
		"a recorder on the same clock":     {pace: 1, seconds: length},
		"a clock that nothing goes by":     {start: -90, pace: 0.4, stampedByWall: true, seconds: length, note: "/clock is not used"},
	} {
		t.Run(name, func(t *testing.T) {
			bag := writeBag(filepath.Join(t.TempDir(), "run.bag"), length*100, 0.01, func(s float64, send func(string, msgs.Message)) {
				now := c.start + c.pace*s
				if s > 0 { // The first target comes before any clock.
					send("/clock", &msgs.Clock{Time: at(now)})
				}
				if c.stampedByWall {
					now = s
				}
				if int(s*100+0.5)%5 == 0 {
					send("/target", &msgs.PoseStamped{Header: header("odom", now), Pose: planar(0.3*now, 0)})
				}
			})
			summary, ticks := ticksOf(t, Job{Files: []string{bag}, Settings: set("frame=odom")})
			wantNear(t, "the duration", summary.Seconds, c.seconds, 0.2)
			wantNear(t, "the last speed", number(ticks[len(ticks)-1]["vx"]), 0.3, 0.01)
			if notes := strings.Join(summary.Notes, "\n"); !strings.Contains(notes, c.note) || len(summary.Notes) > min(len(c.note), 1) {
				t.Errorf("the notes are %q, want %q", notes, c.note)
			}
		})
	}
}
