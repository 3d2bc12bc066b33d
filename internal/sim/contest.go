package sim

import (
	"fmt"
	"math"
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
	ours, err := s.Repeat(func() (Follower, error) { return s.NewWayahead(s.Config) })
	if err != nil {
		return nil, err
	}
	entries := []Entry{{"wayahead", "defaults", ours}}
	if s.Target != nil {
		// The peers never stretch the gap, so this is the like of them.
		rigid := s.Config
		rigid.TargetBraking = 0
		result, _ := s.Repeat(func() (Follower, error) { return s.NewWayahead(rigid) }) // As valid as before.
		entries = append(entries, Entry{"wayahead", "target_braking 0", result})
	}
	for _, rival := range s.rivals() {
		values := s.tune(rival, ours.Seconds)
		described := make([]string, len(values))
		for i, g := range rival.gains {
			described[i] = fmt.Sprintf("%s %.2g", g.name, values[i])
		}
		result, _ := s.Repeat(func() (Follower, error) { return s.peer(rival.law(values)), nil })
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

// Repeat sums up ten runs with fresh noise: their RMS errors and smoothness, their mean
// time and gap, and their extremes.
func (s *Scenario) Repeat(newFollower func() (Follower, error)) (Result, error) {
	const runs = 10
	total, again := s.newJudge().result, *s
	total.Finished = true
	square := func(total *float64, x float64) { *total = math.Hypot(*total, x/math.Sqrt(runs)) }
	for range runs {
		follower, err := newFollower()
		if err != nil {
			return Result{}, err
		}
		again.Seed++
		r := again.Run(follower, nil)
		square(&total.RMS, r.RMS)
		square(&total.Acceleration, r.Acceleration)
		square(&total.Jerk, r.Jerk)
		square(&total.TurnAcceleration, r.TurnAcceleration)
		total.Worst, total.Trespass, total.Bumps = max(total.Worst, r.Worst), max(total.Trespass, r.Trespass), total.Bumps+r.Bumps
		total.Closest, total.Clearance, total.Passing = min(total.Closest, r.Closest), min(total.Clearance, r.Clearance), min(total.Passing, r.Passing)
		total.Gap, total.Seconds, total.Finished = total.Gap+r.Gap/runs, total.Seconds+r.Seconds/runs, total.Finished && r.Finished
	}
	return total, nil
}

// tune finds the gains with the least RMS error: the best of many random tries, polished
// by Nelder and Mead's method. On a path, a run must take no longer than the lap.
func (s *Scenario) tune(rival rival, lap float64) (best []float64) {
	const tries, polishing = 300, 400
	// Several runs keep the gains from fitting one run's noise. Their seeds are not those of Repeat.
	const runs, firstSeed = 3, 1000
	practice := *s
	if s.Target == nil {
		practice.Seconds = 2 * lap
	}
	least, bestShares := math.Inf(1), make([]float64, len(rival.gains))
	try := func(shares []float64) float64 {
		values := make([]float64, len(shares))
		for i, g := range rival.gains {
			values[i] = g.low * math.Pow(g.high/g.low, max(0, min(shares[i], 1)))
		}
		var cost float64
		for run := range uint64(runs) {
			practice.Seed = firstSeed + run
			result := practice.Run(s.peer(rival.law(values)), nil)
			if cost += result.RMS; s.Target == nil && result.Seconds > lap {
				cost += 1 + result.Seconds - lap
			}
		}
		if cost < least {
			least, best = cost, values
			copy(bestShares, shares)
		}
		return cost
	}
	random, shares := NewRandom(1, 1), make([]float64, len(rival.gains))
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
