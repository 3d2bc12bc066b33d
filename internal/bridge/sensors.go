package bridge

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/internal/bridge/scan"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	maxSensors = 8
	// regular is how many scans show that a sensor is there to stay.
	regular = 3
)

var errTooManySensors = fmt.Errorf("there are more than %d sensors", maxSensors)

// A sensor is known by the frame of its scans.
type sensor struct {
	frame string
	// heard is when its newest scan came. taken is when the newest usable one was, and count is
	// how many of those there have been.
	heard, taken timing.Time
	count        int
	view         scan.View
	fault        scanFault

	timing   scan.Timing
	filter   scan.Filter
	leveller scan.Leveller
}

// scanFault is why a scan was dropped: its own flaw, or else a missing transform.
type scanFault struct {
	frame string
	flaw  error
	miss  tf.Miss
}

func (s *scans) sensor(frame string) *sensor {
	if i := slices.IndexFunc(s.sensors, func(known *sensor) bool { return known.frame == frame }); i >= 0 {
		return s.sensors[i]
	}
	return nil
}

func (s *scans) relied() (count int) {
	for _, one := range s.sensors {
		if one.count >= regular {
			count++
		}
	}
	return count
}

// forgetSeen drops what the sensors remember of their surroundings.
func (s *scans) forgetSeen() {
	for _, one := range s.sensors {
		one.filter.Forget()
		one.leveller.Forget()
	}
}

// hearSensor returns the sensor of a frame, or nil if there is no room for another.
func (b *Bridge) hearSensor(frame string) *sensor {
	s := &b.scans
	from := s.sensor(frame)
	if from == nil {
		s.sensors = slices.DeleteFunc(s.sensors, func(other *sensor) bool {
			return other.count < regular && b.now.Sub(other.heard) > b.scanTimeout()
		})
		if len(s.sensors) == maxSensors {
			b.dropScan(scanFault{frame: frame, flaw: errTooManySensors}, true)
			return nil
		}
		from = &sensor{frame: frame, taken: math.MinInt64}
		s.sensors = append(s.sensors, from)
	}
	from.heard = b.now
	return from
}

func (b *Bridge) isSilent(s *sensor) bool { return b.now.Sub(s.taken) > b.scanTimeout() }

func (b *Bridge) works(s *sensor) bool { return !b.isSilent(s) }

// seesAhead reports whether some sensor shows the way ahead.
func (b *Bridge) seesAhead() bool {
	return slices.ContainsFunc(b.scans.sensors, func(one *sensor) bool { return one.view == scan.ShowsAhead && b.works(one) })
}

// checkSensors stops the robot while one of several sensors is silent, as the others do not see
// what it saw, and while one is blind and no other shows the way ahead. The controller itself
// notices when no scans come at all.
func (b *Bridge) checkSensors() {
	s, failed := &b.scans, ""
	for _, one := range s.sensors {
		blind := one.view == scan.Blind || one.view == scan.Obscured
		if b.isSilent(one) && (len(s.sensors) > 1 && one.count >= regular || blind && !b.seesAhead()) {
			failed = cmp.Or(one.frame, b.base)
			break
		}
	}
	if failed != s.failed {
		s.failed = failed
		b.permit()
	}
}

func (b *Bridge) dismissSilentSensors() {
	if s := &b.scans; slices.ContainsFunc(s.sensors, b.works) {
		s.sensors = slices.DeleteFunc(s.sensors, b.isSilent)
		b.checkSensors()
	}
}

// tellQuirks says once what has been found out about a sensor.
func (b *Bridge) tellQuirks(from *sensor, s *scan.Sweep) {
	type finding struct{ frame, text string }
	tell := func(holds bool, text string) {
		if holds && b.warnings.first(finding{from.frame, text}) {
			b.warnings.add(finding{from.frame, text}, "the scans in %q %s", from.frame, text)
		}
	}
	quirks, settings := &from.filter.Quirks, &b.config.Scan
	if late := from.timing.Lateness(); late > 0 && b.warnings.first(finding{from.frame, "late"}) {
		b.warnings.add(finding{from.frame, "late"}, "the scans in %q fit tf best as if taken %v or more before their stamps, "+
			"so they are placed that way: have the driver stamp the first beam", from.frame, late)
	}
	tell(settings.Order == "auto" && from.timing.Swapped(s, settings.Order) && s.Duration > 0,
		"fit tf best as if their last range was taken first, so they are placed that way: set scan.order to reverse")
	tell(settings.Order == "auto" && from.timing.Swapped(s, settings.Order) && s.Duration < 0,
		"fit tf best as if their first range was taken first, so they are placed that way: set scan.order to forward")
	tell(settings.NoEcho == "auto" && quirks.VoidIsFree, "seem to have 0 or NaN for no echo, so that counts as free "+
		"where the laser is known to work: set scan.no_echo to free, or to unknown if those are errors")
	tell(settings.NoEcho == "auto" && quirks.VoidAhead,
		"have 0 or NaN for some of the way ahead, which clears nothing there: if that means no echo, set scan.no_echo to free")
	tell(quirks.BlindZone, "have a range_min that reaches well beyond the robot's outline, so what comes nearer is known only from memory: "+
		"lower it in the driver if you can")
	tell(quirks.OwnBody, "show the robot's own parts at its outline, which are ignored: make footprint or robot_radius 5 cm larger")
	tell(quirks.Specks, "have specks that come and go, so a narrow thing counts only from its third sighting: shade the laser from the sun")
	tell(from.view == scan.Obscured && b.config.Obstacles, "show nothing of the way ahead at times, so the robot relies on the other sensors for that: check this one's view")
}

// dropScan counts a scan that is of no use, and may name its fault in the log.
func (b *Bridge) dropScan(fault scanFault, warn bool) {
	b.scans.bad++
	if !warn {
		return
	}
	if b.scans.fault = fault; b.scans.sensor(fault.frame) != nil {
		b.scans.sensor(fault.frame).fault = fault
	}
	if b.warnings.first(fault) {
		b.warnings.add(fault, "dropped %s", b.describeScanFault(fault))
	}
}

// missScan gives up waiting for a scan's transform. The first scans often predate tf and
// odometry, which is no fault.
func (b *Bridge) missScan(s *heldScan) {
	from := b.scans.sensor(s.Header.Frame)
	overtaken := from != nil && from.taken >= s.arrived.Add(-b.scanTimeout()/2)
	b.dropScan(scanFault{frame: s.Header.Frame, miss: s.miss}, !overtaken && b.fixed.name != "" && b.now.Sub(b.started) >= b.scanTimeout())
}

func (b *Bridge) describeScanFault(fault scanFault) string {
	if fault.flaw != nil {
		return fmt.Sprintf("a scan in %q: %v", fault.frame, fault.flaw)
	}
	return "a scan: " + b.describeMiss(fault.miss)
}

// scanReason says why there are no fresh scans.
func (b *Bridge) scanReason() string {
	s := &b.scans
	othersWork := slices.ContainsFunc(s.sensors, b.works)
	switch failed := s.sensor(s.failed); {
	case failed != nil && othersWork:
		reason := fmt.Sprintf("no usable scan from the sensor %q within %v s: mend it, or call ~reset to go on without it",
			failed.frame, b.config.Scan.Timeout)
		if failed.fault != (scanFault{}) {
			reason += "; dropped " + b.describeScanFault(failed.fault)
		}
		return reason
	case s.fault != scanFault{}:
		return "no usable scan; dropped " + b.describeScanFault(s.fault)
	}
	needs := "obstacles"
	if FollowsByLaser(&b.config) {
		needs = "target_from " + b.config.TargetFrom
	}
	return fmt.Sprintf("no scan: %s needs a sensor_msgs/LaserScan or PointCloud2 on scan at least every %v s", needs, b.config.Scan.Timeout)
}
