package node

import (
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func TestDiagnosticsAndMarkersGiveTheGuardsVerdict(t *testing.T) {
	var before, now snapshot
	verdict := controller.Verdict{Cause: "a bystander", Position: r3.Vec{X: 2}, Distance: 0.8, SpeedTaken: 0.03}
	now.Stats.State, now.Stats.Guarded, now.Stats.LastVerdict = controller.Tracking, 3, verdict
	if level, message := diagnose(before, now); level != msgs.DiagnosticOK || message != "tracking; the guard braked for a bystander 0.80 m away" {
		t.Errorf("level %d, %q", level, message)
	}
	if values := diagnosticValues(now); !slices.Contains(values, msgs.KeyValue{Key: "guard: last cause", Value: verdict.Cause}) {
		t.Error(values)
	}
	drawn := func() bool {
		return slices.ContainsFunc(drawMarkers(now, new(controller.View)), func(m msgs.Marker) bool {
			return m.Namespace == "guard" && m.Text == verdict.String() && m.Pose.Position.X == 2
		})
	}
	if !drawn() {
		t.Error("there is no marker")
	}
	if now.Now = now.Now.Add(time.Second); drawn() {
		t.Error("the marker is still drawn a second later")
	}
	if _, message := diagnose(now, now); message != "tracking" {
		t.Errorf("once it is over, the message is %q", message)
	}
	now.Stats.Emergencies = 1
	if level, message := diagnose(before, now); level != msgs.DiagnosticWarn || !strings.Contains(message, "emergency stop") {
		t.Errorf("level %d, %q", level, message)
	}
}
