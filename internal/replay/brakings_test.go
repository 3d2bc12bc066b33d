package replay

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// The recorded robot drives at someone who stands, whatever it is told.
func TestTheSummaryAndTheReportSayWhatTheGuardBrakedFor(t *testing.T) {
	bag := writeBag(filepath.Join(t.TempDir(), "run.bag"), 80, 0.05, func(s float64, send func(string, msgs.Message)) {
		send("/odom", &msgs.Odometry{Header: header("odom", s), Child: "base_link", Pose: planar(s, 0)})
		send("/target", &msgs.PoseStamped{Header: header("odom", s), Pose: planar(4, 0)})
	})
	page := filepath.Join(t.TempDir(), "run.html")
	summary := must(Run(Job{Files: []string{bag}, Report: page, Settings: set("drive=diff", "standoff=1", "v_max=1")}))
	if guard := summary.Guard; guard.Count == 0 || guard.Brakings[0].Cause != "the target" || guard.Brakings[0].Nearest > 1.5 {
		t.Fatalf("%+v", guard)
	}
	wantWords(t, summary, "guard", "for the target", "m away, at t=10")
	wantWords(t, string(must(os.ReadFile(page))), "The guard braked in", "guard: the target", `"guard":"`)
}
