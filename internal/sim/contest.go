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

// Contest runs wayahead as configured, and then its peers with the gains that suit the
// scenario best. Each result covers ten runs with other noise than the search saw.
func (s *Scenario) Contest() ([]Entry, error) {
	if err := s.Config.Validate(); err != nil {
		return nil, err
	}
	ours := s.repeat(func() Follower {
		follower, _ := s.NewWayahead(s.Config) // Only invalid settings are refused.
		return follower
	})
	entries := []Entry{{"wayahead", "defaults", ours}}
	for _, rival := range s.rivals() {
		values := s.tune(rival, ours.Seconds)
		described := make([]string, len(values))
		for i, g := range rival.gains {
			described[i] = fmt.Sprintf("%s %.2g", g.name, values[i])
		}
		result := s.repeat(func() Follower { return s.peer(rival.law(values)) })
		entries = append(entries, Entry{rival.name, strings.Join(described, ", "), result})
	}
	return entries, nil
}

// A rival is a law with gains to choose.
type rival struct {
	name  string
	gains []gain
	law   func(values []float64) law
}

func (s *Scenario) rivals() []rival {
	if s.Target == nil {
		return []rival{{
			"pure pursuit",
			[]gain{{"speed", s.Config.VMax / 4, s.Config.VMax}, {"lookahead", 0.05, 2}, {"regulated radius", 0.05, 5}},
			func(g []float64) law { return purePursuit(s.Path, g[0], g[1], g[2]) },
		}}
	}
	return []rival{{
		"Nav2 law",
		[]gain{{"filter", 0.02, 1}, {"k_phi", 0.01, 10}, {"k_delta", 0.01, 10}, {"β", 1e-4, 2}, {"λ", 0.5, 4}, {"slowdown radius", 0.001, 2}},
		func(g []float64) law { return nav2(g[0], g[1], g[2], g[3], g[4], g[5]) },
	}, {
		"PID",
		[]gain{{"P", 0.1, 30}, {"I", 0.01, 30}, {"D", 0.001, 5}, {"smoothing", 0.01, 1}, {"turn", 0.3, 50}},
		func(g []float64) law { return pid(g[0], g[1], g[2], g[3], g[4]) },
	}}
}

// repeat sums up runs with fresh noise.
func (s *Scenario) repeat(newFollower func() Follower) Result {
	const runs = 10
	total, again := Result{Finished: true}, *s
	for range runs {
		again.Seed++
		result := again.Run(newFollower(), nil)
		total.RMS, total.Worst = math.Hypot(total.RMS, result.RMS/math.Sqrt(runs)), max(total.Worst, result.Worst)
		total.Seconds, total.Finished = total.Seconds+result.Seconds/runs, total.Finished && result.Finished
	}
	return total
}

// tune finds the gains with the least RMS error: the best of many random tries, polished
// by Nelder and Mead's method. On a path, a run must take no longer than the lap.
func (s *Scenario) tune(rival rival, lap float64) (best []float64) {
	const tries, polishing = 300, 400
	// Three times the length keeps the gains from fitting one run's noise.
	longer := *s
	longer.Seconds *= 3
	least, bestShares := math.Inf(1), make([]float64, len(rival.gains))
	try := func(shares []float64) float64 {
		values := make([]float64, len(shares))
		for i, g := range rival.gains {
			values[i] = g.low * math.Pow(g.high/g.low, max(0, min(shares[i], 1)))
		}
		result := longer.Run(s.peer(rival.law(values)), nil)
		if s.Target == nil && result.Seconds > lap {
			result.RMS += 1 + result.Seconds - lap
		}
		if result.RMS < least {
			least, best = result.RMS, values
			copy(bestShares, shares)
		}
		return result.RMS
	}
	random, shares := rand.New(rand.NewPCG(1, 1)), make([]float64, len(rival.gains))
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
