package tracking

import "math"

const (
	// At 10 Hz, switchShare of all weight is redistributed with each sample,
	// so that a filter that was wrong for long can take over in a few samples.
	switchShare = 0.04
	// It goes by each filter's long-term weight, a moving mean with this rate.
	longTermRate = 0.015
	// evenShare of it is spread evenly instead.
	evenShare = 0.04
	// levelRate is the rate, for each sample, at which the usual error is learnt.
	levelRate = 0.035
)

// weighting weighs the filters of a bank by their errors in predicting samples that
// they had not yet seen. It is Bayes' rule for a target that changes its ways.
type weighting struct {
	weight         [bankSize]float64 // sums to 1
	longTermWeight [bankSize]float64 // sums to 1
	level          float64           // the usual squared error of the filters that have weight
}

// open starts the weighting. A swaying filter rings after a manoeuvre, so it has to earn its weight.
func (w *weighting) open() {
	const swayWeight = 0.25
	for i := range bankSize {
		w.weight[i] = 1 / (bankSize - swayFilters*(1-swayWeight))
		if modelOf(i) == swaying {
			w.weight[i] *= swayWeight
		}
	}
	w.longTermWeight = w.weight
}

// residuals are the filters' squared errors at one sample, and how much they count.
type residuals struct {
	errors   *[bankSize]float64
	samples  int     // errors so far, this one included
	elapsed  float64 // seconds since the sample before
	evidence float64 // 1 for errors that owe nothing to the ones before
}

func (w *weighting) update(r residuals) {
	mean := negligibleVariance
	for i, squared := range r.errors {
		mean += float64(w.weight[i] * squared)
	}
	w.level += float64(learningRate(levelRate, r.samples) * (mean - w.level))

	// Faster samples each change less, though more in a second, as they also tell more.
	pace := min(math.Sqrt(10*r.elapsed), 10)
	redistributed, scale, sum := float64(switchShare*pace), r.evidence/(4*w.level), 0.0
	for i, squared := range r.errors {
		prior := float64((1-redistributed)*w.weight[i]) + float64(redistributed*(float64((1-evenShare)*w.longTermWeight[i])+evenShare/bankSize))
		// A likelihood with heavy tails: no single sample decides the weighting.
		spread := 1 + float64(scale*squared)
		spread *= spread
		w.weight[i] = prior / (spread * spread)
		sum += w.weight[i]
	}
	normal := 1 / sum
	for i := range bankSize {
		w.weight[i] *= normal
		w.longTermWeight[i] += float64(longTermRate * pace * (float64(w.weight[i]) - float64(w.longTermWeight[i])))
	}
}

// learningRate returns the weight of the n-th value in a fading mean whose rate
// ends at final. The first values come from filters that knew nothing yet, so
// they fade faster than in a plain mean.
func learningRate(final float64, n int) float64 {
	return max(final, 3/float64(n+2))
}
