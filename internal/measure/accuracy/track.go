package main

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/spatial/r3"
)

// fix is a position at a time, in seconds.
type fix struct {
	t        float64
	position r3.Vec
}

// track is where a target really was, in order of time.
type track []fix

// at interpolates the track linearly.
func (tr track) at(t float64) r3.Vec {
	i := sort.Search(len(tr), func(i int) bool { return tr[i].t >= t })
	i = min(max(i, 1), len(tr)-1)
	a, b := tr[i-1], tr[i]
	return r3.Add(a.position, r3.Scale((t-a.t)/(b.t-a.t), r3.Sub(b.position, a.position)))
}

// period returns the median time between fixes.
func (tr track) period() float64 {
	periods := make([]float64, len(tr)-1)
	for i := range periods {
		periods[i] = tr[i+1].t - tr[i].t
	}
	slices.Sort(periods)
	return periods[len(periods)/2]
}

// topSpeed returns the highest mean speed over half a second, which the jitter
// of single stamps hardly changes.
func (tr track) topSpeed() float64 {
	const window = 0.5
	top := 0.0
	for _, f := range tr {
		if f.t+window <= tr[len(tr)-1].t {
			top = max(top, r3.Norm(r3.Sub(tr.at(f.t+window), f.position))/window)
		}
	}
	return top
}
