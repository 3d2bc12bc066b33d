package objective

// An Evaluation holds a cost and its derivatives at one point and time. Its owner
// leaves Hessian and Drift empty when it has no use for them.
type Evaluation struct {
	// Value is f. It is NaN when some term knows only its derivatives.
	Value float64
	// Gradient is ∇f, of length n.
	Gradient []float64
	// Hessian is ∇²f: n×n, row after row, with both triangles filled.
	Hessian []float64
	// Drift is ∂∇f/∂t, the rate at which the gradient changes at a fixed x, of length n.
	Drift []float64
}

// NewEvaluation returns an Evaluation with room for every derivative in n dimensions.
func NewEvaluation(n int) *Evaluation {
	return &Evaluation{Gradient: make([]float64, n), Hessian: make([]float64, n*n), Drift: make([]float64, n)}
}

// Evaluate overwrites e with the cost at x and t.
func (e *Evaluation) Evaluate(cost Term, x []float64, t float64) {
	e.Value = 0
	clear(e.Gradient)
	clear(e.Hessian)
	clear(e.Drift)
	cost.Add(e, x, t)
}

// A Term is a cost, or a part of one.
type Term interface {
	// Add adds the term's value and gradient at x and t to dst, and its Hessian and
	// drift unless dst's are empty. It changes nothing in x and keeps neither argument.
	Add(dst *Evaluation, x []float64, t float64)
}

// Sum is the sum of its terms.
type Sum []Term

// Add implements Term.
func (s Sum) Add(dst *Evaluation, x []float64, t float64) {
	for _, term := range s {
		term.Add(dst, x, t)
	}
}

// addDiagonal adds value times the identity to an n×n matrix, unless it is empty.
func addDiagonal(matrix []float64, n int, value float64) {
	for i := 0; i < len(matrix); i += n + 1 {
		matrix[i] += value
	}
}

// resized returns scratch space of length n, in the old storage if that is large enough.
func resized(scratch []float64, n int) []float64 {
	if cap(scratch) < n {
		return make([]float64, n)
	}
	return scratch[:n]
}
