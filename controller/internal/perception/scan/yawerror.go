package scan

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// yawError estimates how far whole scans are misaligned while the robot turns, which happens
// when they are stamped late. Without it, every wall would seem to move.
type yawError struct {
	latency float64 // s: the error for each rad/s
	yawRate float64 // rad/s: the recent peak
	time    timing.Time
}

// angle returns the error that is to be expected now.
func (e *yawError) angle() float64 { return e.latency * e.yawRate }

// update compares a scan with one of a moment before.
func (e *yawError) update(past, now *Scan) {
	const (
		rateMemory, latencyMemory = 1.0, 30.0 // s
		minYawRate                = 0.2       // rad/s: slower turns show no latency
		maxLatency                = 0.5       // s
		// An error is measured over a short time, and may add up to this many times as much over a longer one.
		growth = 3
	)
	elapsed := max(0, now.Time.Sub(e.time).Seconds())
	e.time, e.latency = now.Time, e.latency/(1+elapsed/latencyMemory)
	rate := math.Abs(geom.Wrap(now.Body.Yaw-past.Body.Yaw)) / now.Time.Sub(past.Time).Seconds()
	if e.yawRate /= 1 + elapsed/rateMemory; rate > e.yawRate {
		e.yawRate = min(rate, 2*math.Pi)
	}
	if e.yawRate > minYawRate {
		if latency := min(growth*misalignment(past, now)/e.yawRate, maxLatency); latency > e.latency {
			e.latency += float64((latency - e.latency) / 2)
		}
	}
}

// misalignment returns the size of a rotation that makes many more hits match a past scan, or 0.
// The hits that it gains must lie in many directions, or they may be one moving object.
func misalignment(past, now *Scan) float64 {
	const (
		samples, minGain = 96, 6
		maxConcentration = 0.85 // the length of the gained hits' mean direction
		// The angles that are tried, in radians, alternate in sign and grow by a ratio.
		minAngle, maxAngle, ratio = 0.02, 0.4, 1.2
	)
	var store [samples]geom.Vec
	unmatched, hits := store[:0], 0
	for i, step := 0, now.count/samples+1; i < now.count; i += step {
		if r := &now.rays[i]; r.Hit {
			if hits++; !past.hits(now.Origin.Add(r.End())) {
				unmatched = append(unmatched, r.End())
			}
		}
	}
	best, most := 0.0, max(minGain, hits/4)-1
	for angle := minAngle; angle < maxAngle && len(unmatched) > most; angle *= -ratio {
		turn, gained, sum := geom.Heading(angle), 0, geom.Vec{}
		for _, end := range unmatched {
			if past.hits(now.Origin.Add(end.Turn(turn))) {
				direction, _ := end.Split()
				gained, sum = gained+1, sum.Add(direction)
			}
		}
		if gained > most && sum.Norm() < maxConcentration*float64(gained) {
			best, most = math.Abs(angle), gained
		}
	}
	return best
}
