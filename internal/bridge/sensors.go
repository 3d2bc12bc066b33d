package bridge

import (
	"fmt"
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
	// taken is when its newest usable scan was, and count is how many there have been.
	taken    timing.Time
	count    int
	fault    scanFault
	leveller scan.Leveller
	lateness scan.Lateness
}

// scanFault is why a scan was dropped: its own flaw, or else a missing transform.
type scanFault struct {
	frame string
	flaw  error
	miss  tf.Miss
}

func (s *scans) sensor(frame string) *sensor {
	if i := slices.IndexFunc(s.sensors, func(known sensor) bool { return known.frame == frame }); i >= 0 {
		return &s.sensors[i]
	}
	return nil
}

func (s *scans) relied() (count int) {
	for i := range s.sensors {
		if s.sensors[i].count >= regular {
			count++
		}
	}
	return count
}

// hearSensor notes a usable scan. It returns nil if there is no room for its sensor.
func (b *Bridge) hearSensor(frame string, taken timing.Time) *sensor {
	s := &b.scans
	from := s.sensor(frame)
	if from == nil {
		s.sensors = slices.DeleteFunc(s.sensors, func(other sensor) bool { return other.count < regular && b.isSilent(&other) })
		if len(s.sensors) == maxSensors {
			b.dropScan(scanFault{frame: frame, flaw: errTooManySensors}, true)
			return nil
		}
		s.sensors = append(s.sensors, sensor{frame: frame, taken: taken})
		from = &s.sensors[len(s.sensors)-1]
	}
	s.fault = scanFault{}
	from.taken, from.count, from.fault = max(from.taken, taken), from.count+1, scanFault{}
	return from
}

func (b *Bridge) isSilent(s *sensor) bool { return b.now.Sub(s.taken) > b.scanTimeout() }

// checkSensors stops the robot while one of several sensors is silent. The others do not see
// what it saw. The controller itself notices when all are.
func (b *Bridge) checkSensors() {
	s, failed := &b.scans, ""
	for i := range s.sensors {
		if one := &s.sensors[i]; len(s.sensors) > 1 && one.count >= regular && b.isSilent(one) {
			failed = one.frame
			break
		}
	}
	if failed != s.failed {
		s.failed = failed
		b.permit()
	}
}

func (b *Bridge) dismissSilentSensors() {
	s := &b.scans
	if slices.ContainsFunc(s.sensors, func(one sensor) bool { return !b.isSilent(&one) }) {
		s.sensors = slices.DeleteFunc(s.sensors, func(one sensor) bool { return b.isSilent(&one) })
		b.checkSensors()
	}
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
	othersWork := slices.ContainsFunc(s.sensors, func(one sensor) bool { return !b.isSilent(&one) })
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
	return fmt.Sprintf("no scan: obstacles needs a sensor_msgs/LaserScan or PointCloud2 on scan at least every %v s", b.config.Scan.Timeout)
}
