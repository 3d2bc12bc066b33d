package scan

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

const (
	// The latenesses that are tried are so many, that far apart, from zero up.
	trials    = 9
	trialStep = 40 * time.Millisecond
)

// A Lateness learns by how much a laser's driver stamps its sweeps late, as one does that
// stamps them when they have come over a serial line. That swings the walls whenever a turn
// begins or ends, so the right lateness is the one at which each sweep best fits the one
// before. The zero value is ready to use, and says none.
type Lateness struct {
	chosen int
	// gains sums by how much better than the chosen one each trial has lately fitted, and
	// squares the squares of that.
	gains, squares [trials]float64

	before      []ray
	beforePoses [trials][2]tf.Transform
}

// Duration returns the lateness as it is known so far.
func (l *Lateness) Duration() time.Duration { return time.Duration(l.chosen) * trialStep }

// Learn takes a sweep. locate returns the sensor's poses at its first and last beam, if it
// was taken that much before its stamp.
func (l *Lateness) Learn(s *Sweep, locate func(earlier time.Duration) (first, last tf.Transform, ok bool)) {
	const telling = 0.03 // rad by which the trials must differ on the turn between two sweeps
	if !s.planar {
		return
	}
	var poses [trials][2]tf.Transform
	least, most := math.Inf(1), math.Inf(-1)
	for i := range poses {
		var ok bool
		if poses[i][0], poses[i][1], ok = locate(time.Duration(i) * trialStep); !ok {
			l.before = l.before[:0]
			return
		}
		turn := math.Remainder(poses[i][0].Yaw()-l.beforePoses[i][0].Yaw(), 2*math.Pi)
		least, most = min(least, turn), max(most, turn)
	}
	if len(l.before) == len(s.rays) && len(s.rays) > 1 && most-least > telling {
		l.weigh(s, &poses)
	}
	l.before, l.beforePoses = append(l.before[:0], s.rays...), poses
}

func (l *Lateness) weigh(s *Sweep, poses *[trials][2]tf.Transform) {
	const (
		kept = 0.98 // of the past, at each sweep
		sure = 3    // standard deviations by which a trial must be better
	)
	misfit, best := l.compare(s, poses[l.chosen], l.beforePoses[l.chosen]), l.chosen
	for i := range poses {
		gain := misfit - l.compare(s, poses[i], l.beforePoses[i])
		l.gains[i], l.squares[i] = kept*l.gains[i]+gain, kept*kept*l.squares[i]+gain*gain
		if l.gains[i] > sure*math.Sqrt(l.squares[i]) && (best == l.chosen || l.gains[i] > l.gains[best]) {
			best = i
		}
	}
	if best != l.chosen {
		l.chosen, l.gains, l.squares = best, [trials]float64{}, [trials]float64{}
	}
}

// compare sums how far some of a sweep's hits are from what the sweep before saw that way.
func (l *Lateness) compare(s *Sweep, now, then [2]tf.Transform) (misfit float64) {
	const (
		samples = 90
		worst   = 0.15 // m: what differs by more has moved, or come into view
	)
	bearing := func(v r3.Vec) float64 { return math.Atan2(v.Y, v.X) }
	last := len(s.rays) - 1
	step := math.Remainder(bearing(l.before[1].end())-bearing(l.before[0].end()), 2*math.Pi)
	for i := 0; i <= last; i += last/samples + 1 {
		if !s.rays[i].hit {
			continue
		}
		share := float64(i) / float64(last)
		point := tf.Interpolate(now[0], now[1], share).Apply(s.rays[i].end())
		seen := tf.Interpolate(then[0], then[1], share).Inverse().Apply(point)
		index := float64(i) + math.Round(math.Remainder(bearing(seen)-bearing(l.before[i].end()), 2*math.Pi)/step)
		off := worst
		if index >= 0 && index <= float64(last) && l.before[int(index)].hit {
			off = min(worst, math.Abs(levelRange(seen)-levelRange(l.before[int(index)].end())))
		}
		misfit += off
	}
	return misfit
}
