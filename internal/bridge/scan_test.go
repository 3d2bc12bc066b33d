package bridge

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

func seeing(c *controller.Config) { c.Drive, c.Obstacles, c.Zones.Radius = "diff", true, 0.3 }

// wallScan is a full turn of a laser at the origin, with a wall at x = 4. It takes that long,
// and yaw gives the laser's heading at a time.
func wallScan(frame string, seconds, duration float64, yaw func(float64) float64) *msgs.LaserScan {
	const beams = 720
	m := &msgs.LaserScan{
		Header: header(frame, seconds), AngleMin: -math.Pi, AngleMax: math.Pi, AngleIncrement: 2 * math.Pi / beams,
		TimeIncrement: float32(duration / beams), RangeMax: 10,
	}
	for i := range beams {
		bearing := yaw(seconds+duration*float64(i)/beams) - math.Pi + 2*math.Pi*float64(i)/beams
		m.Ranges = append(m.Ranges, float32(4/max(0, math.Cos(bearing))))
	}
	return m
}

func still(float64) float64 { return 0 }

func cloudOf(frame string, count int, point func(i int) r3.Vec) *msgs.PointCloud2 {
	const step = 32
	m := &msgs.PointCloud2{
		Header: header(frame, 0), Height: 1, Width: uint32(count), PointStep: step, Data: make([]byte, step*count),
		Fields: []msgs.PointField{{Name: "x", Datatype: 7}, {Name: "y", Offset: 4, Datatype: 7}, {Name: "z", Offset: 8, Datatype: 7}},
	}
	for i := range count {
		p := point(i)
		for axis, value := range []float64{p.X, p.Y, p.Z} {
			binary.LittleEndian.PutUint32(m.Data[step*i+4*axis:], math.Float32bits(float32(value)))
		}
	}
	return m
}

// room is what a camera of 640 by 480 pixels, 0.5 m up, sees of a floor and a wall at x = 4.
func room(i int) r3.Vec {
	ray := r3.Vec{X: 1, Y: 0.95 - float64(i%640)/337, Z: 0.55 - float64(i/640)/436}
	return r3.Scale(min(4, 0.5/max(-ray.Z, 0)), ray)
}

// mount fixes sensors to the base, 0.5 m above it.
func (r *rig) mount(frames ...string) {
	for _, frame := range frames {
		r.send(0, TFStatic, transform("base", frame, 0, msgs.Pose{Position: r3.Vec{Z: 0.5}, Orientation: msgs.Yaw(0)}))
	}
}

func (r *rig) stand(seconds, yaw float64) {
	m := odometry("odom", seconds, planar(0, 0, yaw))
	m.Twist.Angular.Z = 1e-9
	r.send(seconds, Odom, m)
	r.send(seconds, TF, transform("odom", "base", seconds, m.Pose))
}

// watchHits returns the hits of the newest scan.
func (r *rig) watchHits() *[]r3.Vec {
	hits := new([]r3.Vec)
	r.WatchScans(func(scan controller.Scan) { *hits = hitsOf(scan) })
	return hits
}

func hitsOf(scan controller.Scan) (hits []r3.Vec) {
	for _, beam := range scan.Beams {
		if beam.Hit {
			hits = append(hits, beam.End)
		}
	}
	return hits
}

func (r *rig) expectWall(hits []r3.Vec) {
	r.t.Helper()
	if i := slices.IndexFunc(hits, func(hit r3.Vec) bool { return math.Abs(hit.X-4) > 0.005 }); i >= 0 || len(hits) < 100 {
		r.t.Fatalf("%d hits, and hit %d is off the wall: %v", len(hits), i, hits[max(i, 0):min(i+1, len(hits))])
	}
}

func TestAWallStandsStillWhileTheRobotSpins(t *testing.T) {
	yaw := func(s float64) float64 { return 2 * s }
	for name, stampedAt := range map[string]float64{"first beam": 0, "last beam": 0.1} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, seeing)
			hits := r.watchHits()
			r.mount("laser")
			r.every(0.1, 0, 4, func(s float64) {
				if s > 0.15 { // Each scan has to wait for tf to reach its end.
					m := wallScan("laser", s-0.1, 0.1, yaw)
					m.Header.Stamp = at(s - 0.1 + stampedAt)
					r.send(s, Scan, m)
				}
				if r.stand(s, yaw(s)); s > 0.15 {
					r.expectWall(*hits)
				}
			})
			if stats := r.Stats(); stats.Scans != 39 || stats.BadScans != 0 {
				t.Errorf("%d scans, %d bad", stats.Scans, stats.BadScans)
			}
			r.expectWarnings()
		})
	}
}

func TestALaserThatStampsLateIsFoundOut(t *testing.T) {
	yaw := func(s float64) float64 { return math.Sin(2 * s) }
	for late, warnings := range map[float64][]string{0: nil, 0.12: {"120ms or more before their stamps"}} {
		r := newRig(t, seeing)
		hits := r.watchHits()
		r.mount("laser")
		r.every(0.01, 0, 6, func(s float64) {
			if r.stand(s, yaw(s)); s < 0.5 || int(math.Round(100*s))%10 != 0 {
				return
			}
			m := wallScan("laser", s-0.02-late, 0.02, yaw)
			m.Header.Stamp = at(s - 0.02)
			if r.send(s, Scan, m); s > 3 || late == 0 {
				r.expectWall(*hits)
			}
		})
		r.expectWarnings(warnings...)
	}
}

func TestScansWithStampsThatTellNothingTakeTheNewestTransform(t *testing.T) {
	for _, stamp := range []timing.Time{0, 5e9} {
		r := newRig(t, seeing)
		hits := r.watchHits()
		r.mount("laser")
		r.stand(0, 1)
		m := wallScan("laser", 0, 0.1, func(float64) float64 { return 1 })
		m.Header.Stamp = stamp
		r.send(0.01, Scan, m)
		r.expectWall(*hits)
	}
}

func TestACloudLosesItsFloorAndIsTheSameOnceThinned(t *testing.T) {
	for _, encoding := range []msgs.Encoding{msgs.ROS1, msgs.CDR} {
		r := newRig(t, seeing)
		hits := r.watchHits()
		r.mount("camera")
		r.stand(0, 0)
		in := Input{Role: Scan, Type: msgs.PointCloud2Type, Encoding: encoding, Data: encoding.Encode(cloudOf("camera", 640*480, room)), Received: at(0)}
		r.Handle(in)
		whole, thin := *hits, r.Thin(in)
		r.expectWall(whole)
		if r.Handle(thin); len(thin.Data) > len(in.Data)/20 || r.Stats().Scans != 2 || !slices.Equal(whole, *hits) {
			t.Errorf("%d bytes became %d, and %d hits %d", len(in.Data), len(thin.Data), len(whole), len(*hits))
		}
	}
}

func TestTheFloorIsAtTheFootprint(t *testing.T) {
	r := newRig(t, seeing)
	hits := r.watchHits()
	r.send(0, TFStatic, transform("base_footprint", "base_link", 0, msgs.Pose{Position: r3.Vec{Z: 0.4}, Orientation: msgs.Yaw(0)}))
	r.send(0, TF, transform("odom", "base_footprint", 0, planar(0, 0, 0)))
	r.send(0, Odom, &msgs.Odometry{Header: header("odom", 0), Child: "base_link", Pose: msgs.Pose{Position: r3.Vec{Z: 0.4}, Orientation: msgs.Yaw(0)}})
	r.send(0, Scan, cloudOf("base_link", 2, func(i int) r3.Vec { return []r3.Vec{{X: 1, Z: -0.4}, {X: 2, Z: -0.2}}[i] }))
	if len(*hits) != 1 || (*hits)[0].X != 2 {
		t.Errorf("the hits are %v", *hits)
	}
}

func TestACloudThatIsALasersScanIsNoFloor(t *testing.T) {
	for height, warnings := range map[float64][]string{0.06: nil, 0: {"lies wholly in the floor"}} {
		r := newRig(t, seeing)
		hits := r.watchHits()
		r.stand(0, 0)
		r.send(0, Scan, cloudOf("odom", 200, func(i int) r3.Vec { return r3.Vec{X: 4, Y: float64(i)/20 - 5, Z: height} }))
		if r.expectWarnings(warnings...); height > 0 {
			r.expectWall(*hits)
		}
	}
}

func TestABadScanIsCountedAndNamedOnce(t *testing.T) {
	for want, spoil := range map[string]func(*msgs.LaserScan){
		`no transform from "lidar" to "odom"`: func(m *msgs.LaserScan) { m.Header.Frame = "lidar" },
		"it has no frame_id":                  func(m *msgs.LaserScan) { m.Header.Frame = "" },
		`"laser": it has only 0 or NaN`:       func(m *msgs.LaserScan) { clear(m.Ranges) },
		"do not fit the number of ranges":     func(m *msgs.LaserScan) { m.AngleMax = 1 },
		"more than 32768 ranges":              func(m *msgs.LaserScan) { m.Ranges = make([]float32, 40000) },
		"older than scan.timeout":             func(m *msgs.LaserScan) { m.Header.Stamp -= 8e8 },
	} {
		r := newRig(t, seeing)
		r.mount("laser")
		r.every(0.1, 0, 3, func(s float64) {
			m := wallScan("laser", s, 0, still)
			spoil(m)
			if r.stand(s, 0); s > 0.95 && s < 1.95 {
				r.send(s, Scan, m)
			}
		})
		r.expectWarnings(want)
		if stats := r.Stats(); stats.Scans != 0 || stats.BadScans != 10 {
			t.Errorf("%s: %d scans, %d bad", want, stats.Scans, stats.BadScans)
		}
		if reason := r.scanReason(); !strings.Contains(reason, want) {
			t.Errorf("the reason is %q", reason)
		}
	}
}

func TestScansMeanNothingWithoutObstacles(t *testing.T) {
	r := newRig(t, withDrive)
	r.stand(0, 0)
	if r.send(0, Scan, wallScan("base", 0, 0, still)); r.Stats().Scans != 0 {
		t.Error("the scan was used")
	}
}

func TestTheRobotStopsWhileOneOfItsSensorsIsSilent(t *testing.T) {
	r := newRig(t, seeing)
	r.mount("front", "rear", "stray")
	run := func(from, to float64, want controller.State, sensors ...string) {
		t.Helper()
		r.every(0.1, from, to, func(s float64) {
			r.stand(s, 0)
			r.send(s, Target, pose("odom", s, 1, 0))
			for _, frame := range sensors {
				r.send(s, Scan, wallScan(frame, s, 0, still))
			}
		})
		if stats := r.Stats(); r.last().State != want || stats.Disabled || stats.ScanStale != (want == controller.Stopped) {
			t.Fatalf("%v at %v s: %s", r.last().State, to, r.Reason())
		}
	}
	run(0, 0.1, controller.Tracking, "front", "rear", "stray")
	run(0.2, 1, controller.Tracking, "front", "rear")
	run(1.1, 1.4, controller.Tracking, "rear")
	run(1.5, 1.6, controller.Stopped, "rear")
	r.expectReason(`no usable scan from the sensor "front"`)
	r.Enable(true)
	run(1.7, 2, controller.Stopped, "rear")
	run(2.1, 2.5, controller.Tracking, "front", "rear")
	run(2.6, 3.5, controller.Stopped, "front")
	r.Reset()
	run(3.6, 5, controller.Tracking, "front")
}

// newScanner returns a function that hands a bridge one scan, and what goes with it.
func newScanner(tb testing.TB, scan msgs.Message, thin bool) func() {
	tb.Helper()
	config := controller.DefaultConfig()
	seeing(&config)
	b, err := New(config)
	if err != nil {
		tb.Fatal(err)
	}
	var codec msgs.Codec
	var data []byte
	now, encoded := at(0), msgs.Encode(scan)
	send := func(role Role, m msgs.Message) {
		data = codec.Append(data[:0], m)
		b.Handle(Input{Role: role, Type: m.Type(), Data: data, Received: now})
	}
	robot, tf := odometry("odom", 0, planar(0, 0, 0)), transform("odom", "base", 0, planar(0, 0, 0))
	send(TFStatic, transform("base", "sensor", 0, msgs.Pose{Position: r3.Vec{Z: 0.5}, Orientation: msgs.Yaw(0)}))
	send(Odom, robot)
	send(TF, tf)
	return func() {
		binary.LittleEndian.PutUint64(encoded[4:], uint64(now/1e9)|uint64(now%1e9)<<32)
		now = now.Add(50 * time.Millisecond)
		in, before := Input{Role: Scan, Type: scan.Type(), Data: encoded, Received: now}, b.Stats().Scans
		if thin {
			in = b.Thin(in)
		}
		b.Handle(in)
		robot.Header.Stamp, tf.Transforms[0].Header.Stamp = now, now
		send(Odom, robot)
		if send(TF, tf); b.Stats().Scans == before {
			tb.Fatal(b.scanReason())
		}
	}
}

func scanners(tb testing.TB) map[string]func() {
	tb.Helper()
	cloud := cloudOf("sensor", 640*480, room)
	return map[string]func(){
		"720 beams":               newScanner(tb, wallScan("sensor", 0, 0.05, still), false),
		"307200 points":           newScanner(tb, cloud, false),
		"307200 points, recorded": newScanner(tb, cloud, true),
	}
}

func TestAScanAllocatesNothing(t *testing.T) {
	for name, scan := range scanners(t) {
		// The run that is not counted fills tf's history.
		if allocations := testing.AllocsPerRun(1, func() {
			for range 210 {
				scan()
			}
		}); allocations != 0 {
			t.Errorf("%s: %v allocations", name, allocations)
		}
	}
}

// BenchmarkScan goes from a message's bytes into the controller, beside one copy of a cloud's bytes.
func BenchmarkScan(b *testing.B) {
	cases := scanners(b)
	from, to := cloudOf("", 640*480, room).Data, make([]byte, 32*640*480)
	cases["copying 307200 points"] = func() { copy(to, from) }
	for _, name := range slices.Sorted(maps.Keys(cases)) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				cases[name]()
			}
		})
	}
}
