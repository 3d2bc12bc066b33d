package scan

import "math"

// History keeps about the last second of scans, from all sensors.
type History struct {
	scans  [32]Scan
	newest int
}

// Reset forgets all scans.
func (h *History) Reset() {
	for i := range h.scans {
		h.scans[i].count = 0
	}
}

// Add stores a sweep and returns it as a scan, or nil if it has no valid beam.
// It overwrites the newest scan if that adds little to the one before.
func (h *History) Add(sweep *Sweep, layer uint8) *Scan {
	const (
		minInterval = 0.08 // s between kept scans of one sensor, so that a fast one does not fill the history
		sameSensor  = 0.2  // the largest sensorDistance within one sensor
	)
	s := &h.scans[h.newest]
	if previous := h.before(s, 0); s.count > 0 && (previous == nil || s.Time.Sub(previous.Time).Seconds() >= minInterval || sensorDistance(s, previous) > sameSensor) {
		h.newest = (h.newest + 1) % len(h.scans)
	}
	s = &h.scans[h.newest]
	if s.fill(sweep, layer); s.count == 0 {
		return nil
	}
	return s
}

// before returns the scan of the same layer that is about that many seconds older than s, or nil.
// It prefers one from the same sensor.
func (h *History) before(s *Scan, age float64) *Scan {
	const maxAge = 1.5 // s: odometry drifts too much over longer times
	var best *Scan
	least := math.Inf(1)
	for i := range h.scans {
		other := &h.scans[i]
		if older := s.Time.Sub(other.Time).Seconds(); other.count > 0 && other.Layer == s.Layer && older > 0 && older < maxAge {
			if cost := math.Abs(older-age) + 2*sensorDistance(s, other); cost < least {
				best, least = other, cost
			}
		}
	}
	return best
}

// sensorDistance is near 0 for two scans of one sensor.
func sensorDistance(a, b *Scan) float64 {
	return a.mount.Distance(b.mount) + a.facing.Distance(b.facing)
}
