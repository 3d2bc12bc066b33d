package replay

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// TestWhatReleasesWroteStillOpens reads a folder for each release, whose files must never be
// written again. Each record was flown by that release's node in real ROS (.bag: 1, .mcap: 2), and each
// baseline is that release's replay of it.
func TestWhatReleasesWroteStillOpens(t *testing.T) {
	for name, want := range map[string]struct {
		ticks, samples, paths, scans int
		// A drive is steered otherwise by later releases.
		same bool
	}{
		"f98a4cf/waypoint.bag.gz": {ticks: 41, samples: 25, same: true},
		"f98a4cf/drive.bag.gz":    {ticks: 33, paths: 1},

		"7d30b84/waypoint.bag.gz":  {ticks: 33, samples: 15, same: true},
		"7d30b84/waypoint.mcap.gz": {ticks: 48, samples: 24, same: true},
		"7d30b84/drive.bag.gz":     {ticks: 34, samples: 16, scans: 16},
		// This has a laser and a cloud under one name, and Twist where TwistStamped was sent.
		"7d30b84/drive.mcap.gz": {ticks: 35, samples: 16, scans: 32},
	} {
		t.Run(name, func(t *testing.T) {
			record := filepath.Join("testdata", name)
			job := Job{Files: []string{record}, Baseline: record + baselineEnding, Tolerance: 1e-6}
			s, ticks := ticksOf(t, job)
			stopped := slices.ContainsFunc(ticks, func(tick map[string]string) bool { return tick["state"] == "stopped" })
			if s.Flight.Ticks != want.ticks || s.Ticks != want.ticks || s.Samples.Read != want.samples || s.Paths != want.paths ||
				s.Scans.Used+s.Scans.Dropped != want.scans || s.Flight.Changed || !stopped {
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
