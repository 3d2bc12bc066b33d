package scan

import (
	"math"
	"slices"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

const (
	// The latenesses that are tried are so many, that far apart, from zero up.
	latenesses   = 9
	latenessStep = 40 * time.Millisecond
	// Each is tried in both orders.
	trials = 2 * latenesses
)

// A trial is one guess at a driver's timing.
type trial int

func (t trial) steps() int { return int(t) / 2 }

// swapped says that the ranges were taken in the opposite order to what time_increment says.
func (t trial) swapped() bool { return t%2 == 1 }

// ends are a laser's poses at its first range and at its last.
type ends [2]tf.Transform

// poses holds the ends of one sweep for each lateness, in the order that the message states.
type poses [latenesses]ends

func (p *poses) of(t trial) ends {
	if e := p[t.steps()]; t.swapped() {
		return ends{e[1], e[0]}
	}
	return p[t.steps()]
}

// A Timing learns two faults of a laser's driver. It may stamp its sweeps late, as one does
// that stamps them when they have come over a serial line. And it may reverse its ranges but
// leave time_increment positive. Both bend the walls when the robot turns, so the right timing
// is the one at which each sweep best fits an earlier one. The zero value assumes neither.
type Timing struct {
	chosen trial
	// gains sums by how much better than the chosen one each trial has lately fitted, and
	// squares the squares of that.
	gains, squares [trials]float64

	before      Sweep
	beforePoses poses
}

// Lateness returns how long before its stamp a sweep is taken, as far as is known.
func (t *Timing) Lateness() time.Duration { return time.Duration(t.chosen.steps()) * latenessStep }

func isGiven(order string) bool { return order == "forward" || order == "reverse" }

// Swapped reports whether a sweep's ranges were taken in the opposite order to what its message
// says, given the setting scan.order.
func (t *Timing) Swapped(s *Sweep, order string) bool {
	switch {
	case !s.planar || s.Duration == 0:
		return false
	case isGiven(order):
		return (order == "reverse") != (s.Duration < 0)
	}
	return t.chosen.swapped()
}

// Learn takes a sweep. locate returns the sensor's poses at the sweep's beginning and end, if
// it was taken that much before its stamp.
func (t *Timing) Learn(s *Sweep, order string, locate func(earlier time.Duration) (first, last tf.Transform, ok bool)) {
	// Sweeps that are closer in time than this differ too little to tell the trials apart.
	const baseline = 90 * time.Millisecond
	apart := s.Header.Stamp.Sub(t.before.Header.Stamp)
	if !s.planar || len(s.rays) < 2 || len(t.before.rays) > 0 && apart >= 0 && apart < baseline {
		return
	}
	var now poses
	for i := range now {
		var ok bool
		if now[i][0], now[i][1], ok = locate(time.Duration(i) * latenessStep); !ok {
			t.before.rays = t.before.rays[:0]
			return
		}
	}
	if isGiven(order) && t.chosen.swapped() != t.Swapped(s, order) {
		t.chosen ^= 1 // the same lateness in the other order
	}
	if len(t.before.rays) > 0 && t.isTelling(&now) {
		t.weigh(s, &now, !isGiven(order) && s.Duration != 0)
	}
	storage := t.before.rays[:0]
	t.before, t.beforePoses = *s, now
	t.before.times = nil
	t.before.rays = slices.Insert(storage, 0, s.rays...)
}

// isTelling reports whether the robot turns in a way that makes the trials differ.
func (t *Timing) isTelling(now *poses) bool {
	const (
		change = 0.015 // rad by which the latenesses differ on the turn between two sweeps
		skew   = 0.05  // rad of turn within one sweep
	)
	turn := func(from, to tf.Transform) float64 { return math.Remainder(to.Yaw()-from.Yaw(), 2*math.Pi) }
	least, most := math.Inf(1), math.Inf(-1)
	for i := range now {
		between := turn(t.beforePoses[i][0], now[i][0])
		least, most = min(least, between), max(most, between)
	}
	return most-least > change || math.Abs(turn(now[0][0], now[0][1])) > skew
}

func (t *Timing) weigh(s *Sweep, now *poses, bothOrders bool) {
	const (
		kept = 0.98 // of the past, at each sweep
		sure = 3    // standard deviations by which a trial must be better
		// rounding is a gain, in metres, that means nothing. In a steady turn all latenesses fit alike.
		rounding = 0.01
		// For that reason too, each step away from the chosen lateness costs this share of the gain.
		stepCost = 0.02
	)
	misfit, best, bestScore := t.compare(s, now, t.chosen), t.chosen, 0.0
	for i := range trial(trials) {
		if i == t.chosen || !bothOrders && i.swapped() != t.chosen.swapped() {
			continue
		}
		gain := misfit - t.compare(s, now, i)
		t.gains[i], t.squares[i] = float64(kept*t.gains[i])+gain, float64(kept*kept*t.squares[i])+float64(gain*gain)+rounding*rounding
		score := t.gains[i] * (1 - float64(stepCost*math.Abs(float64(i.steps()-t.chosen.steps()))))
		if score > bestScore {
			best, bestScore = i, score
		}
	}
	if t.gains[best] > sure*math.Sqrt(t.squares[best]) {
		t.chosen, t.gains, t.squares = best, [trials]float64{}, [trials]float64{}
	}
}

// compare sums how far some of a sweep's hits are from what the earlier sweep saw that way.
// The two may differ in the number of their rays.
func (t *Timing) compare(s *Sweep, now *poses, guess trial) (misfit float64) {
	const (
		samples = 90
		worst   = 0.15 // m: what differs by more has moved, or come into view
	)
	here, there := now.of(guess), t.beforePoses.of(guess)
	for i := 0; i < len(s.rays); i += (len(s.rays)-1)/samples + 1 {
		if !s.rays[i].hit() {
			continue
		}
		point := s.poseAt(float64(i), here[0], here[1]).Apply(s.rays[i].end())
		seen, index := t.before.locate(point, there[0], there[1])
		off, below := worst, math.Floor(index)
		if a, b := t.before.at(int(below)), t.before.at(int(below)+1); a != nil && b != nil && a.hit() && b.hit() {
			expected := a.length() + float64((index-below)*(b.length()-a.length()))
			off = min(worst, math.Abs(levelRange(seen)-expected))
		}
		misfit += off
	}
	return misfit
}
