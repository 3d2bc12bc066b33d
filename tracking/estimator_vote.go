package tracking

import "math"

const (
	// At 10 Hz, switchShare of all weight is dealt out anew with each sample,
	// so that a filter that was wrong for long can take over in a few samples.
	switchShare = 0.04
	// It is dealt by reputation, a slow mean of the weights, at this rate,
	reputationRate = 0.015
	// but for this part of it, which is dealt evenly.
	evenShare = 0.04
	// levelRate is the rate, for each sample, at which the usual error is learnt.
	levelRate = 0.035
)

// vote weighs the filters of a bank by their errors in predicting samples that
// they had not yet seen. It is Bayes' rule for a target that changes its ways.
type vote struct {
	weight     [bankSize]float64 // sums to 1
	reputation [bankSize]float64 // sums to 1
	level      float64           // the usual squared error of the filters that have weight
}

// open starts the vote. A swaying filter rings after a manoeuvre, so it has to earn its weight.
func (v *vote) open() {
	const swayerShare = 0.25
	for i := range bankSize {
		v.weight[i] = 1 / (bankSize - swayers*(1-swayerShare))
		if habitOf(i) == swaying {
			v.weight[i] *= swayerShare
		}
	}
	v.reputation = v.weight
}

// ballot is the filters' squared errors at one sample, and how much they count.
type ballot struct {
	errors   *[bankSize]float64
	samples  int     // errors so far, this one included
	elapsed  float64 // seconds since the sample before
	evidence float64 // 1 for errors that owe nothing to the ones before
}

func (v *vote) count(b ballot) {
	mean := negligibleVariance
	for i, squared := range b.errors {
		mean += v.weight[i] * squared
	}
	v.level += learningRate(levelRate, b.samples) * (mean - v.level)

	// Faster samples each change less, though more in a second, as they also tell more.
	pace := min(math.Sqrt(10*b.elapsed), 10)
	dealt, scale, sum := switchShare*pace, b.evidence/(4*v.level), 0.0
	for i, squared := range b.errors {
		prior := (1-dealt)*v.weight[i] + dealt*((1-evenShare)*v.reputation[i]+evenShare/bankSize)
		// A likelihood with heavy tails: no single sample decides the vote.
		spread := 1 + scale*squared
		spread *= spread
		v.weight[i] = prior / (spread * spread)
		sum += v.weight[i]
	}
	normal := 1 / sum
	for i := range bankSize {
		v.weight[i] *= normal
		v.reputation[i] += reputationRate * pace * (v.weight[i] - v.reputation[i])
	}
}

// learningRate returns the weight of the n-th value in a fading mean whose rate
// ends at final. The first values come from filters that knew nothing yet, so
// they fade faster than in a plain mean.
func learningRate(final float64, n int) float64 {
	return max(final, 3/float64(n+2))
}
