package actuation

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// lag learns how late a base obeys. For slow changes, a first-order lag and a dead
// time look alike: commanded − measured = lag · rate of change. So both velocities are
// smoothed, and the fit is weighted by the command's change, which odometry noise
// cannot bias.
type lag struct {
	commanded, measured trend
	behind, evidence    float64
	// expected is the velocity that the commands so far should have given.
	expected r3.Vec
}

const (
	usualLag, longestLag = 0.1, 0.6 // s
	trendSmoothing       = 0.35     // s
	// Evidence is ∫ acceleration² dt. The usual lag counts for a fraction of one start
	// from rest, and a few dozen starts replace what was learned before.
	priorEvidence, mostEvidence = 0.03, 10
)

// trend is a velocity smoothed twice, which leaves its rate of change smooth too.
type trend struct{ once, twice r3.Vec }

func (t *trend) add(velocity r3.Vec, dt float64) {
	t.once = blend(t.once, velocity, dt, trendSmoothing)
	t.twice = blend(t.twice, t.once, dt, trendSmoothing)
}

func (t *trend) rate() r3.Vec { return vec3.Scale(1/trendSmoothing, vec3.Sub(t.once, t.twice)) }

// seconds returns the lag.
func (l *lag) seconds() float64 {
	estimate := (l.behind + usualLag*priorEvidence) / (max(l.evidence, 0) + priorEvidence)
	return max(0, min(estimate, longestLag))
}

// observe accounts for a command that was held for dt, and the velocity measured after it.
func (l *lag) observe(command, measured r3.Vec, dt float64) {
	l.expected = blend(l.expected, command, dt, l.seconds())
	l.commanded.add(command, dt)
	l.measured.add(measured, dt)
	// A base that is stuck, pushed or reports no twist says nothing of its lag.
	if ratio := norm(l.measured.once) / norm(l.commanded.once); !(ratio > 0.3 && ratio < 3) {
		return
	}
	weight := vec3.Scale(dt, l.commanded.rate())
	l.behind += vec3.Dot(weight, vec3.Sub(l.commanded.twice, l.measured.twice))
	l.evidence += float64(vec3.Dot(weight, vec3.Add(l.commanded.rate(), l.measured.rate())) / 2)
	if l.evidence > mostEvidence {
		l.behind, l.evidence = l.behind*mostEvidence/l.evidence, mostEvidence
	}
}

// rest keeps what was learned, and takes the base to stand still.
func (l *lag) rest() { *l = lag{behind: l.behind, evidence: l.evidence} }
