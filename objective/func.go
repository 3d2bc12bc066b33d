package objective

import (
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// differenceStep balances truncation against rounding in a central difference. As a
// power of two it is added exactly even to map coordinates.
const differenceStep = 0x1p-17

// Func makes a Term of plain functions, of which only Gradient is required. Each
// stores its result in dst, which arrives zeroed and is laid out as in [Evaluation].
//
// A missing Hessian costs 2n gradients and a missing Drift two, one of them 8 µs
// ahead of t. Both allocate, and suit costs that vary over about 10⁻³ units or more.
type Func struct {
	Gradient func(dst, x []float64, t float64)
	Value    func(x []float64, t float64) float64
	Hessian  func(dst, x []float64, t float64)
	Drift    func(dst, x []float64, t float64)

	scratch []float64
}

// Add implements Term.
func (f *Func) Add(dst *Evaluation, x []float64, t float64) {
	if f.Value == nil {
		dst.Value = math.NaN()
	} else {
		dst.Value += f.Value(x, t)
	}
	hessian, drift := f.Hessian, f.Drift
	if hessian == nil {
		hessian = f.differenceHessian
	}
	if drift == nil {
		drift = f.differenceDrift
	}
	f.accumulate(dst.Gradient, f.Gradient, x, t)
	f.accumulate(dst.Hessian, hessian, x, t)
	f.accumulate(dst.Drift, drift, x, t)
}

func (f *Func) accumulate(dst []float64, derivative func(dst, x []float64, t float64), x []float64, t float64) {
	if len(dst) == 0 {
		return
	}
	f.scratch = resized(f.scratch, len(dst))
	clear(f.scratch)
	derivative(f.scratch, x, t)
	floats.Add(dst, f.scratch)
}

func (f *Func) differenceHessian(dst, x []float64, t float64) {
	n := len(x)
	differentiate(dst, x, func(gradient, x []float64) { f.Gradient(gradient, x, t) })
	for i := range n {
		for j := range i {
			mean := (dst[i*n+j] + dst[j*n+i]) / 2
			dst[i*n+j], dst[j*n+i] = mean, mean
		}
	}
}

func (f *Func) differenceDrift(dst, x []float64, t float64) {
	differentiate(dst, []float64{t}, func(gradient, t []float64) { f.Gradient(gradient, x, t[0]) })
}

// differentiate stores the Jacobian of f at x in dst, row after row.
func differentiate(dst, x []float64, f func(y, x []float64)) {
	zeroed := func(y, x []float64) {
		clear(y)
		f(y, x)
	}
	fd.Jacobian(mat.NewDense(len(dst)/len(x), len(x), dst), zeroed, x,
		&fd.JacobianSettings{Formula: fd.Central, Step: differenceStep})
}
