package bridge

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge/scan"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

// maxHeldScans is how many scans may wait for their transforms.
const maxHeldScans = 16

// scans is the state of the scan topic.
type scans struct {
	// held wait for their transform, in order of arrival.
	held    []heldScan
	sensors []*sensor
	outline scan.Outline
	// failed is the frame of a sensor that is needed and shows nothing, if any.
	failed string
	// bad counts the scans that were dropped before the controller, and fault is why the
	// newest was.
	bad   int
	fault scanFault

	thinned scan.Sweep
	cloud   msgs.PointCloud2
	encoded []byte
}

type heldScan struct {
	scan.Sweep
	arrived timing.Time
	miss    tf.Miss
}

func (s *scans) forget() {
	s.bad += len(s.held)
	s.held, s.sensors = s.held[:0], s.sensors[:0]
}

// Thin returns a large cloud with only the points that [Bridge.Handle] looks at, so that it
// can be recorded: handling either comes to the same. Any other input is returned as it
// is. The bytes are good until the next call.
func (b *Bridge) Thin(in Input) Input {
	s, m := &b.scans, &b.in.cloud
	if in.Role != Scan || in.Type != msgs.PointCloud2Type || b.decode(m, in) != nil {
		return in
	}
	if uint64(m.Width)*uint64(m.Height) > scan.MaxPoints && s.thinned.ReadCloud(m) == nil {
		s.thinned.WriteCloud(&s.cloud)
		s.encoded = b.codec.AppendAs(s.encoded[:0], in.Encoding, &s.cloud)
		in.Data = s.encoded
	}
	m.Data = nil
	return in
}

func (b *Bridge) handleScan(in Input) error {
	if !UsesScans(&b.config) {
		return nil
	}
	s := &b.scans
	s.held = slices.Grow(s.held, 1)
	next := &s.held[:len(s.held)+1][len(s.held)]
	var flaw error
	if in.Type == msgs.LaserScanType {
		if err := b.decode(&b.in.laser, in); err != nil {
			return err
		}
		flaw = next.ReadLaser(&b.in.laser)
	} else {
		if err := b.decode(&b.in.cloud, in); err != nil {
			return err
		}
		flaw = next.ReadCloud(&b.in.cloud)
		b.in.cloud.Data = nil
	}
	next.Header.Frame, next.arrived = tf.Name(next.Header.Frame), b.now
	if flaw == nil && next.Header.Frame == "" && !b.fixed.ignored {
		flaw = errNoFrame
	}
	if flaw == nil && !b.needsOdometry() {
		b.proposeFrame(next.Header.Frame)
	}
	switch {
	case flaw != nil:
		b.dropScan(scanFault{frame: next.Header.Frame, flaw: flaw}, true)
	case b.placeScan(next):
	case len(s.held) == maxHeldScans:
		// The first ones are about to get their transforms.
		b.missScan(next)
	default:
		s.held = s.held[:len(s.held)+1]
	}
	return nil
}

var (
	errNoFrame    = errors.New("it has no frame_id")
	errScanOld    = errors.New("it is older than scan.timeout: synchronise the clocks, raise that, or set stamps to receive")
	errScanFuture = errors.New("it is stamped in the future: synchronise the clocks, or set stamps to receive")
)

func (b *Bridge) releaseScans() {
	b.scans.held = keep(b.scans.held, func(_ int, s *heldScan) bool { return !b.placeScan(s) })
}

func (b *Bridge) expireScans(now timing.Time) {
	b.scans.held = keep(b.scans.held, func(_ int, s *heldScan) bool {
		waits := now.Sub(s.arrived) < b.scanTimeout()
		if !waits {
			b.missScan(s)
		}
		return waits
	})
}

func (b *Bridge) scanTimeout() time.Duration { return timing.Seconds(b.config.Scan.Timeout) }

// placeScan hands a scan to the controller, or drops it. It returns false if it has to wait.
func (b *Bridge) placeScan(s *heldScan) bool {
	frame, first := s.Header.Frame, s.firstBeam()
	start, miss, byStamp := b.locate(frame, first)
	end := start
	if byStamp && miss.Cause == tf.Found && s.Duration != 0 {
		end, miss = b.lookupAt(frame, first.Add(s.Duration))
	}
	if s.miss = miss; miss.Cause != tf.Found {
		if !byStamp {
			b.missScan(s) // Only its arrival dates it, so it would be wrong if it were used later.
		}
		return !byStamp
	}
	middle := first.Add(s.Duration / 2)
	from := b.admitScan(s, middle)
	if from == nil {
		return true
	}
	poses := [2]tf.Transform{start.Transform, end.Transform}
	if byStamp && !start.Static {
		poses = b.retime(from, s, poses)
	}
	placement := b.placement(frame, poses[0], poses[1], middle.Add(-from.timing.Lateness()))
	if from.count == 0 && s.LiesInFloor(placement) {
		b.warnings.add("flat cloud", "the cloud in %q lies wholly in the floor, so it shows no obstacle: "+
			"if it is made of a laser's scan, set scan.min_height below zero", frame)
	}
	taken := b.dateScan(s, middle)
	if beams := b.interpret(from, &s.Sweep, &placement, taken); len(beams) > 0 {
		b.handScan(controller.Scan{Stamp: min(taken, b.now), Received: b.now, Origin: placement.Origin, Beams: beams})
	}
	b.checkSensors()
	return true
}

// interpret returns the beams of a sweep that can be trusted, and notes how its sensor does.
func (b *Bridge) interpret(from *sensor, s *scan.Sweep, p *scan.Placement, taken timing.Time) []controller.Beam {
	view, flaw := from.filter.Clean(s, p, &b.scans.outline, b.config.Scan.NoEcho)
	if view == scan.Settling {
		return nil
	}
	beams := from.leveller.Level(s, *p)
	if s.IsCloud() {
		view, flaw = scan.CloudView(beams, p)
	}
	from.view = view
	if flaw != nil && (view == scan.Blind || b.config.Obstacles && !b.seesAhead()) {
		b.dropScan(scanFault{frame: from.frame, flaw: flaw}, true)
		// Its hits still count, since the cause may be someone who stands right in front.
		return slices.DeleteFunc(beams, func(beam controller.Beam) bool { return !beam.Hit })
	}
	b.scans.fault = scanFault{}
	from.taken, from.count, from.fault = max(from.taken, taken), from.count+1, scanFault{}
	b.tellQuirks(from, s)
	return beams
}

// dateScan returns when a scan was taken on our clock, given when on its own.
func (b *Bridge) dateScan(s *heldScan, stamp timing.Time) timing.Time {
	if b.config.Stamps == "receive" || b.config.Stamps == "auto" && (s.Header.Stamp == 0 || s.arrived.Sub(stamp).Abs() > otherClock) {
		return s.arrived
	}
	return stamp
}

// admitScan returns the sensor of a scan that is fresh, and drops any other.
func (b *Bridge) admitScan(s *heldScan, stamp timing.Time) *sensor {
	switch age := b.now.Sub(b.dateScan(s, stamp)); {
	case age > b.scanTimeout():
		b.dropScan(scanFault{frame: s.Header.Frame, flaw: errScanOld}, true)
	case age < -b.scanTimeout():
		b.dropScan(scanFault{frame: s.Header.Frame, flaw: errScanFuture}, true)
	default:
		return b.hearSensor(s.Header.Frame)
	}
	return nil
}

// retime returns where a sensor really was at its first and last range, given where it was
// by its message.
func (b *Bridge) retime(from *sensor, s *heldScan, poses [2]tf.Transform) [2]tf.Transform {
	locate := func(earlier time.Duration) (first, last tf.Transform, ok bool) {
		stamp := s.firstBeam().Add(-earlier)
		start, miss := b.lookupAt(from.frame, stamp)
		if s.Duration == 0 || miss.Cause != tf.Found {
			return start.Transform, start.Transform, miss.Cause == tf.Found
		}
		end, miss := b.lookupAt(from.frame, stamp.Add(s.Duration))
		return start.Transform, end.Transform, miss.Cause == tf.Found
	}
	from.timing.Learn(&s.Sweep, b.config.Scan.Order, locate)
	if late := from.timing.Lateness(); late > 0 {
		if first, last, ok := locate(late); ok {
			poses = [2]tf.Transform{first, last}
		}
	}
	if from.timing.Swapped(&s.Sweep, b.config.Scan.Order) {
		poses[0], poses[1] = poses[1], poses[0]
	}
	return poses
}

// firstBeam returns when the sweep began. That is what its message says, unless it would then
// have ended after it arrived: some drivers stamp the end.
func (s *heldScan) firstBeam() timing.Time {
	if s.Header.Stamp == 0 {
		return 0
	}
	stamp := s.Header.Stamp.Add(s.Start)
	switch age := s.arrived.Sub(stamp); {
	case s.Duration <= 0 || age.Abs() > otherClock:
		return stamp
	case age < s.Duration/2:
		return stamp.Add(-s.Duration)
	}
	return min(stamp, s.arrived.Add(-s.Duration))
}

// placement says where a sweep was taken, given the poses of its frame.
func (b *Bridge) placement(frame string, first, last tf.Transform, taken timing.Time) scan.Placement {
	base := b.robot.pose
	if chain, miss := b.lookupAt(b.base, taken); miss.Cause == tf.Found && !b.fixed.ignored {
		base = chain.Transform
	} else if !b.robot.known {
		base = tf.Identity
	}
	p := scan.Placement{
		First: first, Last: last, Origin: vec3.Scale(0.5, vec3.Add(first.Translation, last.Translation)),
		Floor: base.Translation, Up: r3.Vec{Z: 1}, Low: b.config.Scan.MinHeight, High: b.config.Scan.MaxHeight,
	}
	if chain, miss := b.tf.At(frame, b.base, taken); miss.Cause == tf.Found && !b.fixed.ignored {
		p.Mount = chain.Transform
	} else {
		p.Mount = base.Inverse().Compose(first)
	}
	if frame == b.fixed.name || isWorldFrame(frame) {
		p.Origin = base.Translation // Such a cloud does not say where it was seen from.
	}
	if b.config.Dims == 3 {
		return p // A drone leans into its way.
	}
	// On a ramp the floor leans with the robot. base_link is often at the height of the axle.
	p.Up = base.Rotate(r3.Vec{Z: 1})
	if chain, miss := b.tf.Newest(cmp.Or(b.robot.bases[1], "base_footprint"), b.base, b.now); miss.Cause == tf.Found && chain.Static {
		p.Floor = base.Apply(chain.Translation)
	}
	return p
}
