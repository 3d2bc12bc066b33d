package replay

import (
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

func TestAReportTellsOfRecordedOdometryThatDrifts(t *testing.T) {
	for folder, drifts := range map[string]bool{"follower-real": true, "follower-sim": false} {
		job := Job{
			Files: []string{testenv.Shared(t, "data/"+folder)}, Topics: Topics{Scan: "/scan"},
			Settings: set("obstacles=true", "zones.robot_radius=0.2"), Report: filepath.Join(t.TempDir(), "run.html"),
		}
		must(Run(job))
		degrees := 0
		if said := regexp.MustCompile(`heading corrected, by (\d+)°`).FindStringSubmatch(load(job.Report)); said != nil {
			degrees = must(strconv.Atoi(said[1]))
		}
		// The real robot's long wall is seen about 40° further round at the end than at the start.
		if drifts && (degrees < 35 || degrees > 45) || !drifts && degrees != 0 {
			t.Errorf("%s: a drift of %d°", folder, degrees)
		}
	}
}
