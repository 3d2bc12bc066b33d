package tracking

// tickTimes holds the latest distinct tick times, newest first.
type tickTimes struct {
	times [MaxOrder + 1]float64
	count int
}

func (h *tickTimes) newest() float64 { return h.times[0] }

// advance makes t the newest time. A clock that went back leaves no past to difference.
func (h *tickTimes) advance(t float64) {
	switch {
	case h.count == 0 || t < h.newest():
		h.count = 1
	case t > h.newest():
		copy(h.times[1:], h.times[:])
		h.count = min(h.count+1, len(h.times))
	}
	h.times[0] = t
}

// latest returns the times that a backward difference of that order uses, or as
// many as there are.
func (h *tickTimes) latest(order int) []float64 { return h.times[:min(order+1, h.count)] }

// valueWeight is the weight of the sample at times[j] in the value, at t, of the
// polynomial through all the samples.
func valueWeight(times []float64, j int, t float64) float64 {
	weight := 1.0
	for i, other := range times {
		if i != j {
			weight *= (t - other) / (times[j] - other)
		}
	}
	return weight
}

// slopeWeight is the weight of the sample at times[j], less the one at times[0], in
// that polynomial's slope at times[0]. j is at least 1.
func slopeWeight(times []float64, j int) float64 {
	return valueWeight(times[1:], j-1, times[0]) / (times[j] - times[0])
}
