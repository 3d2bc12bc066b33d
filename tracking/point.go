package tracking

import (
	"math"

	"github.com/wayahead-robotics/wayahead/objective"
)

// A detail says how much of a cost is evaluated. Each includes those before it.
type detail uint8

const (
	nothing detail = iota
	withGradient
	withHessian
	withDrift
)

// A point is a position with what is known of the cost there.
type point struct {
	x []float64
	objective.Evaluation
	known  detail
	finite bool // of the gradient; the rest is checked where it is used
}

func newPoint(n int) *point {
	return &point{x: make([]float64, n), Evaluation: *objective.NewEvaluation(n)}
}

// want sizes the derivatives so that a cost computes those of d and no others.
func (p *point) want(d detail) {
	n := len(p.x)
	p.Hessian, p.Drift, p.known = p.Hessian[:0], p.Drift[:0], d
	if d >= withHessian {
		p.Hessian = p.Hessian[:n*n]
	}
	if d >= withDrift {
		p.Drift = p.Drift[:n]
	}
}

func (p *point) evaluate(cost objective.Term, t float64, d detail) {
	p.want(d)
	p.Evaluate(cost, p.x, t)
	p.finite = allFinite(p.Gradient)
}

// moveTo puts p at from + scale·direction, and reports whether that is finite.
func (p *point) moveTo(from []float64, scale float64, direction []float64) bool {
	for i, d := range direction {
		p.x[i] = from[i] + float64(scale*d)
	}
	p.known = nothing
	return allFinite(p.x)
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func allFinite(vector []float64) bool {
	for _, v := range vector {
		if !isFinite(v) {
			return false
		}
	}
	return true
}

// largest returns the greatest magnitude in vector, a norm that cannot overflow.
func largest(vector []float64) (norm float64) {
	for _, v := range vector {
		if v = math.Abs(v); v > norm {
			norm = v
		}
	}
	return norm
}
