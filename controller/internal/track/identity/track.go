package identity

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/track"
	"github.com/wayahead-robotics/wayahead/timing"
)

// How things are expected to move: as people on foot do.
const (
	// agility is the power of the acceleration, in m²/s³: about 1 m/s of change in a second.
	agility = 1.0
	// newSpeed is the spread of a newcomer's velocity on one axis, in m/s.
	newSpeed = 1.0
	// gate is how many standard deviations from its prediction a candidate may be.
	gate = 4.5
	// reach is how far from its prediction, in metres, a thing is ever believed to reappear.
	reach = 1.5
)

// An object is one entry of the lists, tracked with a constant-velocity Kalman filter.
type object struct {
	position, velocity r3.Vec
	spread             track.Covariance

	name string
	// seen is the time of the estimate, and listed when a list last had it, if only as a repeat.
	born, seen, listed timing.Time
	// hits counts the lists that it was in, and misses those begun since the last of them.
	hits, misses int
	// candidate is its index among those considered of the present list, or -1.
	candidate int

	// original says that it was there when the target was chosen, and settled that it is known
	// whether it carries on an earlier track.
	isTarget, original, settled, dropped bool
}

func newTrack(c *Candidate, index int, now timing.Time, variance float64) object {
	return object{
		position: c.Position, spread: track.Covariance{Position: variance, Velocity: newSpeed * newSpeed},
		name: c.Name, born: now, seen: now, listed: now, hits: 1, candidate: index,
	}
}

// confirmed says that it is more than a detector's slip.
func (t *object) confirmed() bool { return t.hits >= 3 }

// credible is confirmed, or as good as the target was when it was chosen.
func (t *object) credible() bool { return t.confirmed() || t.original || t.isTarget }

// hidden says that it has been missing for longer than a detector's flicker. Its prediction
// is then too vague to claim a single candidate.
func (t *object) hidden(now timing.Time) bool {
	const flicker = 350 * time.Millisecond
	return t.misses > 2 && now.Sub(t.listed) > flicker
}

func (t *object) predict(at timing.Time) (r3.Vec, track.Covariance) {
	dt := at.Sub(t.seen).Seconds()
	return r3.Add(t.position, r3.Scale(dt, t.velocity)), t.spread.After(dt, agility)
}

// surprise is the negative logarithm of how likely the track is to be seen at a position,
// but for a constant. It is +Inf outside the gate.
func (t *object) surprise(position r3.Vec, variance float64, at timing.Time) float64 {
	expected, spread := t.predict(at)
	squared, total := r3.Norm2(r3.Sub(position, expected)), spread.Position+variance
	if squared > gate*gate*total || t.outOfReach(position, expected, variance) {
		return math.Inf(1)
	}
	return squared/(2*total) + math.Log(total)
}

// outOfReach allows that it may also have stopped where it was last seen, as round a corner.
func (t *object) outOfReach(position, expected r3.Vec, variance float64) bool {
	limit := math.Sqrt(reach*reach + gate*gate*variance)
	if t.hits == 1 { // With no velocity yet, a slow detector's next list is far off.
		limit *= 2
	}
	return min(distance(position, expected), distance(position, t.position)) > limit
}

// unlikeness is the surprise at a later track being this one again, by its position and
// its velocity. Two that were seen at the same time are two.
func (t *object) unlikeness(later *object) float64 {
	if later.born <= t.listed {
		return math.Inf(1)
	}
	expected, spread := t.predict(later.seen)
	p, m, v := spread.Position+later.spread.Position, spread.Mixed+later.spread.Mixed, spread.Velocity+later.spread.Velocity
	offset, change, determinant := r3.Sub(later.position, expected), r3.Sub(later.velocity, t.velocity), p*v-m*m
	squared := (v*r3.Norm2(offset) - 2*m*r3.Dot(offset, change) + p*r3.Norm2(change)) / determinant
	if squared > gate*gate || t.outOfReach(later.position, expected, 0) {
		return math.Inf(1)
	}
	return squared/2 + math.Log(determinant)
}

func (t *object) correct(c *Candidate, now timing.Time, noise *noiseLevel) {
	expected, spread := t.predict(now)
	innovation, variance := r3.Sub(c.Position, expected), noise.variance(c)
	total := spread.Position + variance
	switch {
	case r3.Norm2(innovation) > gate*gate*total: // Only its name says that this is the same.
		t.position, t.velocity, t.spread = c.Position, r3.Vec{}, track.Covariance{Position: variance, Velocity: newSpeed * newSpeed}
	default:
		if t.confirmed() && now != t.seen {
			noise.learn(r3.Norm2(innovation) / (2 * total))
		}
		toPosition, toVelocity := spread.Correct(variance)
		t.position, t.velocity, t.spread = r3.Add(expected, r3.Scale(toPosition, innovation)), r3.Add(t.velocity, r3.Scale(toVelocity, innovation)), spread
	}
	t.name, t.seen, t.listed, t.hits, t.misses = c.Name, now, now, t.hits+1, 0
}

// noiseLevel learns the detector's noise from how well the tracks predict.
type noiseLevel struct {
	// logScale is the logarithm of the variance over that at the start.
	logScale float64
}

// The standard deviation is taken to be this at first, and to stay in these bounds, in metres.
// The least allows for the sway of a walker whom the detector measures perfectly.
const usualNoise, leastNoise, mostNoise = 0.1, 0.04, 0.5

func (n *noiseLevel) variance(c *Candidate) float64 {
	return max(usualNoise*usualNoise*math.Exp(n.logScale), c.Noise*c.Noise)
}

// learn takes a squared innovation over its expected value.
func (n *noiseLevel) learn(ratio float64) {
	const rate = 0.05
	n.logScale = min(max(n.logScale+rate*(ratio-1), 2*math.Log(leastNoise/usualNoise)), 2*math.Log(mostNoise/usualNoise))
}
