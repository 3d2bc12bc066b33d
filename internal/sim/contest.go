package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/optimize"
)

// An Entry is one follower's result in a scenario.
type Entry struct {
	Follower string
	// Gains are those that the search chose.
	Gains string
	Result
}

// gain is a parameter of a law, searched on a log scale between two bounds.
type gain struct {
	name      string
	low, high float64
}

// Contest runs wayahead as configured, and then its peers with the gains that suit this
// very run best, noise included.
func (s *Scenario) Contest() ([]Entry, error) {
	ours, err := s.NewWayahead(s.Config)
	if err != nil {
		return nil, err
	}
	entries := []Entry{{"wayahead", "defaults", s.Run(ours, nil)}}
	if s.Target == nil {
		return append(entries, s.bestPursuit(entries[0].Seconds)), nil
	}
	nav2Gains := []gain{{"filter", 0.02, 1}, {"k_phi", 0.01, 10}, {"k_delta", 0.01, 10}, {"beta", 1e-4, 2}, {"lambda", 0.5, 4}, {"slowdown radius", 0.001, 2}}
	pidGains := []gain{{"P", 0.1, 30}, {"I", 0.01, 30}, {"D", 0.001, 5}, {"smoothing", 0.01, 1}, {"turn", 0.3, 50}}
	return append(entries,
		tune("Nav2 law", nav2Gains, func(g []float64) Result { return s.Run(s.peer(nav2(g[0], g[1], g[2], g[3], g[4], g[5])), nil) }),
		tune("PID", pidGains, func(g []float64) Result { return s.Run(s.peer(pid(g[0], g[1], g[2], g[3], g[4])), nil) }),
	), nil
}

// bestPursuit is pure pursuit at its most accurate among the runs that take no longer than the lap.
func (s *Scenario) bestPursuit(lap float64) Entry {
	gains := []gain{{"speed", s.Config.VMax / 4, s.Config.VMax}, {"lookahead", 0.05, 2}, {"regulated radius", 0.05, 5}}
	return tune("pure pursuit", gains, func(g []float64) Result {
		result := s.Run(s.peer(purePursuit(s.Path, g[0], g[1], g[2])), nil)
		if !result.Finished || result.Seconds > lap {
			result.RMS += 1 + result.Seconds - lap
		}
		return result
	})
}

// tune finds the gains with the least RMS error: the best of many random tries, polished by Nelder and Mead.
func tune(name string, gains []gain, run func([]float64) Result) Entry {
	const tries, polishing = 300, 400
	best := Entry{Follower: name, Result: Result{RMS: math.Inf(1)}}
	bestShares := make([]float64, len(gains))
	try := func(shares []float64) float64 {
		values, described := make([]float64, len(gains)), make([]string, len(gains))
		for i, g := range gains {
			values[i] = g.low * math.Pow(g.high/g.low, max(0, min(shares[i], 1)))
			described[i] = fmt.Sprintf("%s %.2g", g.name, values[i])
		}
		result := run(values)
		if result.RMS < best.RMS {
			best.Result, best.Gains = result, strings.Join(described, ", ")
			copy(bestShares, shares)
		}
		return result.RMS
	}
	random, shares := rand.New(rand.NewPCG(1, 1)), make([]float64, len(gains))
	for range tries {
		for i := range shares {
			shares[i] = random.Float64()
		}
		try(shares)
	}
	copy(shares, bestShares)
	// However the search ends, the best run that it saw has been kept.
	_, _ = optimize.Minimize(optimize.Problem{Func: try}, shares, &optimize.Settings{FuncEvaluations: polishing}, &optimize.NelderMead{SimplexSize: 0.1})
	return best
}
