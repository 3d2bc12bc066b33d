package tracking

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

const (
	// A sample is believed within gateWidth times the usual error of
	// prediction, plus what an ordinary target can do unannounced: stop dead,
	// accelerate, or cross one step of a coarse sensor.
	gateWidth        = 5
	gateStop         = 1.25 // times the distance at its speed
	gateAcceleration = 10   // m/s²,
	gateSpeed        = 2    // m/s, but no more than this on average
	gateResolution   = 0.01 // m
	scatterRate      = 0.05 // at which the usual error is learnt

	// Until samples have shown better, a target may be this fast and this noisy.
	unknownSpeed   = 50 // m/s
	unknownScatter = 2  // m

	// suddenSpeed is how much more than a reversal a target's velocity may
	// change between two samples, in m/s.
	suddenSpeed = 5

	// longestRun is the number of agreeing outliers that is a jump at any rate.
	longestRun = 8
	// longestStep is the time within which a second jump may be part of a staircase.
	longestStep = 1500 * time.Millisecond
)

// suspect is a sample that was set aside.
type suspect struct {
	sighting
	elapsed float64 // seconds since the newest sample that was believed
	miss    r3.Vec  // from where the target was expected
}

// outlierGate decides which samples reach a filterBank. One sample far from the
// prediction may be wild, the start of a manoeuvre or a jump. The next ones
// tell which: they return, move on from it, or stay with it.
type outlierGate struct {
	scatter  float64             // the usual squared error of prediction
	suspects [longestRun]suspect // those since the newest believed sample, newest first
	held     int                 // how many of them are valid
	agreeing int                 // how many of the newest could be of one target
	lastJump suspect             // the first sample after it
}

// admit judges a sample, and hands the bank whatever is now believed.
func (g *outlierGate) admit(b *filterBank, s sighting) Verdict {
	if b.samples == 0 {
		b.start(s)
		return Accepted
	}
	elapsed := s.stamp.Sub(b.stamp).Seconds()
	next := suspect{s, elapsed, vec3.Sub(s.position, b.blend.after(elapsed))}
	switch {
	case g.expects(b, next):
		g.accept(b, s)
		return Accepted
	case g.held == 1 && g.swerves(b, next):
		g.accept(b, g.suspects[0].sighting)
		g.accept(b, s)
		return Accepted
	}
	g.hold(b, next)
	if !g.confirmsJump(b) {
		return Outlier
	}
	g.jump(b)
	return Jumped
}

func (g *outlierGate) accept(b *filterBank, s sighting) {
	miss := vec3.Sub(s.position, b.blend.after(s.stamp.Sub(b.stamp).Seconds()))
	g.scatter += float64(learningRate(scatterRate, b.samples) * (vec3.Norm2(miss) - g.scatter))
	g.held, g.agreeing = 0, 0
	b.observe(s)
}

// tolerance returns the distance that noise explains.
func (g *outlierGate) tolerance(b *filterBank) float64 {
	samples := float64(b.samples)
	return float64(gateWidth*math.Sqrt(g.scatter)) + max(gateResolution, unknownScatter/(samples*samples))
}

// radius returns how far from the prediction the target may be after some
// seconds. As it grows with them, no rise in the noise shuts the gate for good.
func (g *outlierGate) radius(b *filterBank, elapsed float64) float64 {
	if b.samples == 1 {
		return g.tolerance(b) + float64(unknownSpeed*elapsed)
	}
	elapsed = max(elapsed, b.period)
	return float64(g.tolerance(b)*math.Sqrt(elapsed/b.period)) + float64(elapsed*(float64(gateStop*length(b.blend.velocity))+min(gateAcceleration*elapsed/2, gateSpeed)))
}

// expects reports whether a sample continues the believed motion.
func (g *outlierGate) expects(b *filterBank, next suspect) bool {
	miss := length(next.miss)
	if miss > g.radius(b, next.elapsed) {
		return false
	}
	if g.held == 0 {
		return true
	}
	// The gate widens while suspects are held. That must not turn a clear jump into a speed.
	const margin = 1.5
	last := g.suspects[0]
	return miss < length(vec3.Sub(next.miss, last.miss)) || miss < margin*g.radius(b, next.elapsed-last.elapsed)
}

// swerves reports whether the one suspect lies on the way to the next sample,
// as it does when the velocity changed after the newest believed one.
func (g *outlierGate) swerves(b *filterBank, next suspect) bool {
	first := g.suspects[0]
	if !g.reaches(b, first, next) {
		return false
	}
	latest := first.elapsed / next.elapsed
	share := min(max(vec3.Dot(first.miss, next.miss)/(vec3.Norm2(next.miss)+negligibleVariance), 0), latest)
	// A jump leaves the suspect off that way by 1-latest of its miss.
	return length(addScaled(first.miss, -share, next.miss)) < 0.6*(1-latest)*length(first.miss)
}

// reaches reports whether a target could get from one suspect to another.
func (g *outlierGate) reaches(b *filterBank, from, to suspect) bool {
	speed := 2*length(b.blend.velocity) + suddenSpeed
	return length(vec3.Sub(to.miss, from.miss)) <= g.tolerance(b)+float64(speed*(to.elapsed-from.elapsed))
}

// linesUp reports whether a sample continues the last two suspects, at whatever speed.
func (g *outlierGate) linesUp(b *filterBank, next suspect) bool {
	last, before := g.suspects[0], g.suspects[1]
	pace := next.stamp.Sub(last.stamp).Seconds() / last.stamp.Sub(before.stamp).Seconds()
	expected := addScaled(last.position, pace, vec3.Sub(last.position, before.position))
	return length(vec3.Sub(next.position, expected)) <= 2*g.tolerance(b)
}

// hold sets a sample aside.
func (g *outlierGate) hold(b *filterBank, next suspect) {
	switch {
	case g.held >= 1 && g.reaches(b, g.suspects[0], next):
		g.agreeing++
	case g.held >= 2 && g.linesUp(b, next):
		g.agreeing = max(g.agreeing+1, 3)
	default:
		g.agreeing = 1
	}
	copy(g.suspects[1:], g.suspects[:])
	g.suspects[0], g.held = next, min(g.held+1, longestRun)
}

// confirmsJump reports whether the agreeing suspects outweigh the believed motion.
// The slower they come the fewer it takes, as the robot is blind meanwhile.
func (g *outlierGate) confirmsJump(b *filterBank) bool {
	lasted := g.suspects[0].elapsed - g.suspects[g.agreeing-1].elapsed
	return g.agreeing > b.samples || g.agreeing == longestRun || g.agreeing >= 3 && lasted >= 0.25 || lasted >= 0.75
}

// jump believes the agreeing suspects. If they go on as the target did, only
// somewhere else, what is known of its motion is kept.
func (g *outlierGate) jump(b *filterBank) {
	run := g.suspects[:g.agreeing]
	oldest := run[len(run)-1]
	if b.samples > len(run) && length(vec3.Sub(run[0].miss, oldest.miss)) <= g.tolerance(b) {
		var sum r3.Vec
		for _, s := range run {
			sum = vec3.Add(sum, s.miss)
		}
		b.shift(vec3.Scale(1/float64(len(run)), sum))
	} else {
		b.start(oldest.sighting)
		run = run[:len(run)-1]
	}
	for i := len(run) - 1; i >= 0; i-- {
		g.accept(b, run[i].sighting)
	}
	// Jumps that keep coming the same way are the steps of a coarse or a repeating
	// sensor. The gate opens to them, so that the filters can find their slope.
	if oldest.stamp.Sub(g.lastJump.stamp) < longestStep && vec3.Dot(oldest.miss, g.lastJump.miss) > 0 {
		g.scatter = max(g.scatter, min(vec3.Norm2(oldest.miss), vec3.Norm2(g.lastJump.miss)))
	}
	g.lastJump = oldest
}

// length is r3.Norm without its costly care for overflow, which positions on a map do not need.
func length(v r3.Vec) float64 { return math.Sqrt(vec3.Norm2(v)) }
