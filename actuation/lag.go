package actuation

import "gonum.org/v1/gonum/spatial/r3"

// lag learns how late a base obeys. For a first-order lag τ, and near enough for a
// dead time too, commanded − measured = τ · d(measured)/dt. Both sides are smoothed
// and weighted by the command's own change, which odometry noise cannot bias.
type lag struct {
	commanded, measured r3.Vec
	behind, evidence    float64
	// expected is the velocity that the commands so far should have given.
	expected r3.Vec
}

const (
	usualLag, longestLag = 0.1, 0.6 // s
	lagSmoothing         = 0.25     // s
	// Evidence is ∫ acceleration² dt. The usual lag counts for a fraction of one start
	// from rest, and a few dozen starts replace what was learned before.
	priorEvidence, mostEvidence = 0.2, 30
)

// seconds returns the lag.
func (l *lag) seconds() float64 {
	estimate := (l.behind + usualLag*priorEvidence) / (max(l.evidence, 0) + priorEvidence)
	return max(0, min(estimate, longestLag))
}

// advance accounts for a command that was held for dt.
func (l *lag) advance(command r3.Vec, dt float64) {
	l.expected = blend(l.expected, command, dt, l.seconds())
	l.commanded = blend(l.commanded, command, dt, lagSmoothing)
}

// learn compares the velocity that was measured with that command. Call it after advance.
func (l *lag) learn(command, measured r3.Vec, dt float64) {
	l.measured = blend(l.measured, measured, dt, lagSmoothing)
	// A base that is stuck, pushed or reports no twist says nothing of its lag.
	if ratio := norm(l.measured) / norm(l.commanded); !(ratio > 0.3 && ratio < 3) {
		return
	}
	weight := r3.Scale(dt/lagSmoothing, r3.Sub(command, l.commanded))
	l.behind += r3.Dot(weight, r3.Sub(l.commanded, l.measured))
	l.evidence += r3.Dot(weight, r3.Sub(measured, l.measured)) / lagSmoothing
	if l.evidence > mostEvidence {
		l.behind, l.evidence = l.behind*mostEvidence/l.evidence, mostEvidence
	}
}

// rest keeps what was learned, and takes the base to stand still.
func (l *lag) rest() { *l = lag{behind: l.behind, evidence: l.evidence} }
