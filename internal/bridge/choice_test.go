package bridge

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func poseArray(frame string, seconds float64, positions ...r3.Vec) *msgs.PoseArray {
	m := &msgs.PoseArray{Header: header(frame, seconds)}
	for _, position := range positions {
		m.Poses = append(m.Poses, msgs.Pose{Position: position})
	}
	return m
}

func marker(seconds float64, namespace string, id int32, position r3.Vec) *msgs.Marker {
	return &msgs.Marker{Header: header("odom", seconds), Namespace: namespace, ID: id, Shape: msgs.MarkerCylinder, Pose: msgs.Pose{Position: position}}
}

// watchSamples returns the newest sample that has reached the controller.
func (r *rig) watchSamples() *controller.Sample {
	newest := new(controller.Sample)
	r.Watch(func(sample controller.Sample, _ controller.Rejection) { *newest = sample }, nil)
	return newest
}

// show has a robot at the origin, facing along x, hear messages at 10 Hz.
func (r *rig) show(from, to float64, messages func(seconds float64) []msgs.Message) {
	r.t.Helper()
	r.every(0.1, from, to, func(s float64) {
		r.send(s, Odom, odometry("odom", s, planar(0, 0, 0)))
		for _, m := range messages(s) {
			r.send(s, Target, m)
		}
	})
}

func (r *rig) showPoses(from, to float64, positions ...r3.Vec) {
	r.t.Helper()
	r.show(from, to, func(s float64) []msgs.Message { return []msgs.Message{poseArray("odom", s, positions...)} })
}

func TestTheLockHoldsInCrossings(t *testing.T) {
	const crossings, apart, noise = 200, 0.5, 0.05
	held := 0
	for seed := range uint64(crossings) {
		random, r := rand.New(rand.NewPCG(seed, 0)), newRig(t, func(c *controller.Config) { c.Rate = 0 })
		own, speed, heading := 0.5+random.Float64(), 0.5+random.Float64(), 0.3+(2*math.Pi-0.6)*random.Float64()
		velocity := r3.Vec{X: speed * math.Cos(heading), Y: speed * math.Sin(heading)}
		across := r3.Unit(r3.Vec{X: -velocity.Y, Y: velocity.X - own})
		meeting := r3.Vec{X: 0.5 + 4*own}
		var target r3.Vec
		swapped := false
		r.Watch(func(sample controller.Sample, _ controller.Rejection) {
			swapped = swapped || r3.Norm(r3.Sub(sample.Position, target)) > 0.7*apart
		}, nil)
		r.show(0, 8, func(s float64) []msgs.Message {
			target = r3.Vec{X: 0.5 + own*s}
			people := []r3.Vec{target, r3.Add(r3.Add(meeting, r3.Scale(apart, across)), r3.Scale(s-4, velocity))}
			for i := range people {
				people[i] = r3.Add(people[i], r3.Vec{X: noise * random.NormFloat64(), Y: noise * random.NormFloat64()})
			}
			if s == 0 { // The other may start nearer.
				people = people[:1]
			}
			random.Shuffle(len(people), func(i, j int) { people[i], people[j] = people[j], people[i] })
			return []msgs.Message{poseArray("odom", s, people...)}
		})
		if !swapped && r.last().State == controller.Tracking && r3.Norm(r3.Sub(r.last().Newest, target)) < 0.7*apart {
			held++
		}
	}
	if t.Logf("held in %d of %d", held, crossings); held < crossings*98/100 {
		t.Fail()
	}
}

func TestTheNearestInFrontIsKeptUntilAReset(t *testing.T) {
	behind, near, far, nearer := r3.Vec{X: -1}, r3.Vec{X: 2, Y: 1}, r3.Vec{X: 5}, r3.Vec{X: 0.5, Y: -1}
	r := newRig(t, nil)
	r.showPoses(0, 1, behind)
	r.expectReason("nothing in front of the robot")
	r.showPoses(1.1, 2, far, behind, near)
	r.expectTarget("odom", 2, 1)
	r.showPoses(2.1, 8, nearer, near, far)
	r.expectTarget("odom", 2, 1)
	r.showPoses(8.1, 9, nearer, far)
	r.expectReason("the target is missing from the lists")
	r.showPoses(9.1, 12, nearer, far)
	r.expectReason("call ~reset")
	r.Reset()
	r.showPoses(12.1, 13, far, nearer)
	r.expectTarget("odom", 0.5, -1)

	r.Enable(false)
	r.showPoses(13.1, 16, far)
	r.Enable(true)
	r.showPoses(16.1, 17, far)
	r.expectTarget("odom", 5, 0)
}

func TestNothingIsChosenBeforeItIsKnownWhatIsInFront(t *testing.T) {
	r := newRig(t, inFrame("odom"))
	r.every(0.1, 0, 1, func(s float64) {
		if s > 0.25 {
			r.send(s, Odom, odometry("odom", s, planar(0, 0, math.Pi)))
		}
		r.send(s, Target, poseArray("odom", s, r3.Vec{X: 1}, r3.Vec{X: -3}))
	})
	r.expectTarget("odom", -3, 0)
}

func TestTargetIDPicksFromMarkers(t *testing.T) {
	for id, want := range map[string]float64{"": 1, "7": 3, "people": 2, "people/1": 2, "chairs/1": 1} {
		for _, oneByOne := range []bool{false, true} {
			r := newRig(t, func(c *controller.Config) { c.TargetID = id })
			r.show(0, 1, func(s float64) []msgs.Message {
				label, gone := marker(s, "people", 7, r3.Vec{X: 0.3}), marker(s, "people", 7, r3.Vec{X: 0.6})
				label.Shape, gone.Action = 9, msgs.MarkerDelete
				all := []*msgs.Marker{
					label, gone, marker(s, "people", 7, r3.Vec{X: 3}), marker(s, "people", 1, r3.Vec{X: 2}), marker(s, "chairs", 1, r3.Vec{X: 1}),
				}
				array, each := new(msgs.MarkerArray), []msgs.Message{}
				for _, m := range all {
					array.Markers, each = append(array.Markers, *m), append(each, m)
				}
				if oneByOne {
					return each
				}
				return []msgs.Message{array}
			})
			r.expectTarget("odom", want, 0)
		}
	}
}

func TestATargetIDThatNothingHasIsNamed(t *testing.T) {
	r := newRig(t, func(c *controller.Config) { c.TargetID = "3" })
	r.showPoses(0, 1, r3.Vec{X: 1})
	r.expectReason("a PoseArray has no ids")
	markers := func(s float64) []msgs.Message { return []msgs.Message{marker(s, "", 4, r3.Vec{X: 2})} }
	r.show(1.1, 2, markers)
	r.expectReason(`nothing on target has the target_id "3"`)
	config := r.Config()
	config.TargetID = "4"
	if err := r.Reconfigure(config); err != nil {
		t.Fatal(err)
	}
	r.show(2.1, 3, markers)
	r.expectTarget("odom", 2, 0)
}

func TestIdsThatArePlacesInTheListDoNotMislead(t *testing.T) {
	r := newRig(t, nil)
	r.show(0, 3, func(s float64) []msgs.Message {
		first, second := r3.Vec{X: 1 + 0.01*s}, r3.Vec{X: 1, Y: 1}
		if s > 1 {
			first, second = second, first
		}
		return []msgs.Message{&msgs.MarkerArray{Markers: []msgs.Marker{*marker(s, "", 0, first), *marker(s, "", 1, second)}}}
	})
	r.expectTarget("odom", 1.03, 0)
}

func TestTheOnlyMarkerIsATargetLikeAnyOther(t *testing.T) {
	r := newRig(t, nil)
	r.show(0, 1, func(s float64) []msgs.Message { return []msgs.Message{marker(s, "", 0, r3.Vec{X: -2})} })
	r.expectTarget("odom", -2, 0)
	r.show(9, 10, func(s float64) []msgs.Message { return []msgs.Message{marker(s, "", 0, r3.Vec{Y: 6})} })
	r.expectTarget("odom", 0, 6)
	r.show(10.1, 12, func(s float64) []msgs.Message {
		return []msgs.Message{marker(s, "", 1, r3.Vec{X: 1}), marker(s, "", 0, r3.Vec{Y: 6})}
	})
	r.expectTarget("odom", 0, 6)
}

func TestAFixThatIsSentAgainStaysWhereItWasSeen(t *testing.T) {
	for name, message := range map[string]func(float64, r3.Vec) msgs.Message{
		"pose": func(s float64, seen r3.Vec) msgs.Message { return pose("base", s, seen.X, seen.Y) },
		"list": func(s float64, seen r3.Vec) msgs.Message { return poseArray("base", s, r3.Vec{X: 9, Y: 9}, seen) },
	} {
		r := newRig(t, inFrame("odom"))
		newest := r.watchSamples()
		r.every(0.05, 0, 12, func(s float64) {
			fixed := min(math.Floor(s+1e-9), 6) // Then the detector hangs.
			r.send(s, TF, transform("odom", "base", s, planar(0.5*s, 0, 0)))
			r.send(s, Target, message(s, r3.Vec{X: 2 + fixed - 0.5*fixed}))
			if s >= 1 {
				r.expectNear(name, newest.Position, r3.Vec{X: 2 + fixed}, 1e-9)
			}
		})
	}
}

func TestAPointThatNeverChangesGoesWithItsFrame(t *testing.T) {
	r := newRig(t, inFrame("odom"))
	r.every(0.1, 0, 2, func(s float64) {
		r.send(s, TF, transform("odom", "base", s, planar(s, 0, 0)))
		r.send(s, Target, pose("base", s, 2, 0))
	})
	r.expectTarget("odom", 4, 0)
}

func TestACovarianceGivesTheNoise(t *testing.T) {
	optical := msgs.Pose{Orientation: quat.Number{Real: 0.5, Imag: -0.5, Jmag: 0.5, Kmag: -0.5}}
	for _, c := range []struct {
		frame     string
		dims      int
		variances [3]float64
		want      float64
	}{
		{"odom", 2, [3]float64{0.01, 0.07, 1e6}, 0.2},
		{"optical", 2, [3]float64{0.01, 1e6, 0.07}, 0.2},
		{"odom", 3, [3]float64{0.01, 0.01, 0.25}, 0.3},
		{"odom", 2, [3]float64{-1, 0, 0}, 0},
		{"odom", 2, [3]float64{math.NaN(), 1, 1}, 0},
		{"odom", 2, [3]float64{math.Inf(1), 1, 1}, 0},
	} {
		r := newRig(t, func(config *controller.Config) { config.Frame, config.Dims = "odom", c.dims })
		newest := r.watchSamples()
		r.send(0, TFStatic, transform("odom", "optical", 0, optical))
		data := msgs.Encode(&msgs.PoseWithCovarianceStamped{Header: header(c.frame, 0)})
		for axis, variance := range c.variances {
			binary.LittleEndian.PutUint64(data[len(data)-8*(36-7*axis):], math.Float64bits(variance))
		}
		r.Handle(Input{Role: Target, Type: msgs.PoseWithCovarianceStampedType, Data: data, Received: at(0)})
		if r.Stats().Accepted != 1 || math.Abs(newest.Noise-c.want) > 1e-9 {
			t.Errorf("%+v: the noise is %v", c, newest.Noise)
		}
	}
}
