package replay

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// TestWhatReleasesWroteStillOpens reads a folder for each release, whose files must never be
// written again. Each record was flown by that release's node against a ROS master, and each
// baseline is that release's replay of it.
func TestWhatReleasesWroteStillOpens(t *testing.T) {
	for name, want := range map[string]struct {
		ticks, samples, paths int
		// A drive is steered otherwise by later releases.
		same bool
	}{
		"f98a4cf/waypoint.bag.gz": {ticks: 41, samples: 25, same: true},
		"f98a4cf/drive.bag.gz":    {ticks: 33, paths: 1},
	} {
		t.Run(name, func(t *testing.T) {
			record := filepath.Join("testdata", name)
			job := Job{Files: []string{record}, Baseline: record + baselineEnding, Tolerance: 1e-6}
			s, ticks := ticksOf(t, job)
			stopped := slices.ContainsFunc(ticks, func(tick map[string]string) bool { return tick["state"] == "stopped" })
			if s.Flight.Ticks != want.ticks || s.Ticks != want.ticks || s.Samples.Read != want.samples || s.Paths != want.paths || s.Flight.Changed || !stopped {
				t.Errorf("the record is not read whole:\n%v", s)
			}
			if want.same && s.Differs() {
				t.Error(s.Check)
			}

			// Whatever the numbers, each row of the baseline meets the tick of its time, in all columns.
			job.Tolerance = 1e3
			s = must(Run(job))
			if first := s.Check.First; first != nil && first.Field != stateColumn || slices.ContainsFunc(s.Notes, isAboutTheBaseline) {
				t.Errorf("the baseline is not read whole:\n%v", s)
			}
		})
	}
}

func isAboutTheBaseline(note string) bool { return strings.Contains(note, "baseline") }
