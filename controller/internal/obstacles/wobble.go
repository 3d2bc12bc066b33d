package obstacles

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// wobble learns how far the whole scene swings as the robot turns, as it does when scans
// are stamped late. Without it, every wall would seem to move.
type wobble struct {
	lag     float64 // s: the swing for each rad/s
	turning float64 // rad/s: the recent peak
	time    timing.Time
}

// angle is the swing that is to be expected now.
func (w *wobble) angle() float64 { return w.lag * w.turning }

// learn compares a fan with one of a moment before.
func (w *wobble) learn(past, now *fan) {
	const (
		turnMemory, lagMemory = 1.0, 30.0 // s
		slowestTurn           = 0.2       // rad/s
		longestLag            = 0.5       // s
	)
	elapsed := max(0, now.time.Sub(w.time).Seconds())
	w.time, w.lag = now.time, w.lag/(1+elapsed/lagMemory)
	rate := math.Abs(geom.Wrap(now.yaw-past.yaw)) / now.time.Sub(past.time).Seconds()
	if w.turning /= 1 + elapsed/turnMemory; rate > w.turning {
		w.turning = min(rate, 2*math.Pi)
	}
	if w.turning > slowestTurn {
		// A swing is seen over a short time, and may add up over a longer one.
		if lag := min(3*swing(past, now)/w.turning, longestLag); lag > w.lag {
			w.lag += (lag - w.lag) / 2
		}
	}
}

// swing returns the size of the turn that lays much more of a fan onto a past one than
// lies there already, or 0. What it gains must lie all round, or it may be one mover.
func swing(past, now *fan) float64 {
	const (
		samples, fewest = 96, 6
		allRound        = 0.85 // the length of the mean direction, at most
	)
	var store [samples]geom.Vec
	strays, hits := store[:0], 0
	for i, step := 0, now.count/samples+1; i < now.count; i += step {
		if r := &now.rays[i]; r.hit {
			if hits++; !past.shows(now.origin.Add(r.end())) {
				strays = append(strays, r.end())
			}
		}
	}
	best, most := 0.0, max(fewest, hits/4)-1
	for angle := 0.02; angle < 0.4 && len(strays) > most; angle *= -1.2 {
		turn, gained, sum := geom.Heading(angle), 0, geom.Vec{}
		for _, end := range strays {
			if past.shows(now.origin.Add(end.Turn(turn))) {
				direction, _ := end.Split()
				gained, sum = gained+1, sum.Add(direction)
			}
		}
		if gained > most && sum.Norm() < allRound*float64(gained) {
			best, most = math.Abs(angle), gained
		}
	}
	return best
}
