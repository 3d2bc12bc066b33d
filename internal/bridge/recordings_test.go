package bridge

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// play hands the rig a recording's odometry and tf, and one more topic.
func (r *rig) play(path, topic string, role Role) {
	r.t.Helper()
	source, err := recording.Open(testenv.Shared(r.t, path))
	if err != nil {
		r.t.Fatal(err)
	}
	defer source.Close()
	roles := map[string]Role{"/odom": Odom, "/tf": TF, "/tf_static": TFStatic, topic: role}
	for m, err := range source.Messages(source.Topics()...) {
		if err != nil {
			r.t.Fatal(err)
		}
		if role, ok := roles[m.Topic.Name]; ok {
			r.runUntil(m.Received.Sub(at(0)).Seconds())
			r.Handle(Input{Role: role, Type: msgs.Lookup(m.Topic.Type), Encoding: m.Topic.Encoding, Data: m.Data, Received: m.Received})
		}
	}
}

func medianOf(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// shift is the median distance from each of some points to the nearest of others.
func shift(points, others []r3.Vec) float64 {
	var distances []float64
	for _, point := range points {
		nearest := math.Inf(1)
		for _, other := range others {
			nearest = min(nearest, math.Hypot(point.X-other.X, point.Y-other.Y))
		}
		distances = append(distances, nearest)
	}
	return medianOf(distances)
}

func TestRecordedWallsStandStillWhileTheRobotTurns(t *testing.T) {
	// The real robot's heading drifts by about 40° in this run, which no placing of scans can undo.
	for folder, limit := range map[string]float64{"follower-real": 0.1, "follower-sim": 0.02} {
		for _, topic := range []string{"/scan", "/projected_stable_scan"} {
			r := newRig(t, seeing)
			var scans [][]r3.Vec
			var yaws []float64
			r.WatchScans(func(scan controller.Scan) {
				scans, yaws = append(scans, hitsOf(scan)), append(yaws, r.robot.pose.Yaw())
			})
			r.play("data/"+folder, topic, Scan)
			// Scans a second apart, between which the robot has turned by over 10°.
			var shifts []float64
			for i := 5; i < len(scans); i++ {
				if math.Abs(math.Remainder(yaws[i]-yaws[i-5], 2*math.Pi)) > math.Pi/18 && len(scans[i]) > 0 {
					shifts = append(shifts, shift(scans[i], scans[i-5]))
				}
			}
			if len(scans) < 175 || len(shifts) < 20 {
				t.Errorf("%s %s: %d scans, %d in turns: %q", folder, topic, len(scans), len(shifts), r.Warnings())
				continue
			}
			median, ninth := medianOf(shifts), shifts[len(shifts)*9/10]
			t.Logf("%s %s: %.1f cm at the median and %.1f at 90%% of %d turns; %q", folder, topic, 100*median, 100*ninth, len(shifts), r.Warnings())
			if median > limit {
				t.Errorf("want a median of at most %v m", limit)
			}
		}
	}
}

func TestRealLasersIndoorsAreNotTakenForSpeckledOrBlind(t *testing.T) {
	for _, c := range []struct{ path, topic, frame string }{
		{"data/follower-real", "/scan", ""}, {"legs/neato-steady.bag.gz", "/scan", ""}, {"data/follower-sim", "/scan", ""},
		{"legs/hall.bag.gz", "/scan", "laser"}, {"legs/corridor.bag.gz", "/right_scan", "right_laser"},
	} {
		r := newRig(t, func(config *controller.Config) {
			config.Obstacles, config.Zones.Radius, config.Frame = true, 0.17, c.frame
			if c.frame != "" {
				config.Stamps = "receive"
			}
		})
		scans, speckled := 0, 0
		r.WatchScans(func(controller.Scan) {
			if scans++; r.scans.sensors[0].filter.Quirks.Specks {
				speckled++
			}
		})
		r.play(c.path, c.topic, Scan)
		if scans < 100 || speckled > 0 || r.scans.bad > 5 {
			t.Errorf("%s: of %d scans, %d are speckled and %d dropped: %q", c.path, scans, speckled, r.scans.bad, r.Warnings())
		}
	}
}

func TestARecordedMarkerIsFollowed(t *testing.T) {
	r := newRig(t, nil)
	r.play("data/follower-sim", "/detected_object", Target)
	if stats := r.Stats(); stats.Accepted < 130 || stats.Undecodable != 0 || r.Frame() != "odom" {
		t.Fatalf("%d of 151 markers were used, in %q: %s", stats.Accepted, r.Frame(), r.Reason())
	}
	var errors []float64
	for _, output := range r.outputs {
		if output.State == controller.Tracking {
			errors = append(errors, r3.Norm(r3.Sub(output.Position, output.Newest)))
		}
	}
	if len(errors) < 1000 || medianOf(errors) > 0.15 {
		t.Errorf("%d ticks were tracking, at a median of %.2f m from the newest marker", len(errors), medianOf(errors))
	}
}
