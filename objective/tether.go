package objective

import (
	"github.com/wayahead-robotics/wayahead/internal/portable"
)

// tetherExponentLimit is where the tether stops being exponential. Its pull there,
// 10⁸⁶ times that at the centre, outweighs any other term and still leaves room to
// multiply by it.
const tetherExponentLimit = 200

// Tether is the term ½ μ₁ exp(μ₂‖x − b‖²), which keeps x near a base station b.
//
// Beyond an exponent of 200 it goes on as the quadratic of the same value and
// gradient. So it is convex everywhere, stays finite where exp would overflow, and
// from out there one Newton step leads back to the base.
type Tether struct {
	// Center is b. It has at least as many coordinates as x.
	Center []float64
	// Mu1 (m²) sets the strength, and Mu2 (1/m²) how soon it grows. Neither is negative.
	Mu1, Mu2 float64
}

// Add implements Term.
func (b *Tether) Add(dst *Evaluation, x []float64, _ float64) {
	n := len(x)
	center := b.Center[:n]
	var exponent float64
	for i, c := range center {
		exponent += float64((x[i] - c) * (x[i] - c))
	}
	exponent *= b.Mu2
	excess := max(float64(exponent)-tetherExponentLimit, 0)
	height := b.Mu1 * portable.Exp(min(exponent, tetherExponentLimit))
	stiffness := float64(height * b.Mu2)

	dst.Value += float64(height * (1 + excess) / 2)
	for i, c := range center {
		dst.Gradient[i] += float64(stiffness * (x[i] - c))
	}
	addDiagonal(dst.Hessian, n, stiffness)
	if len(dst.Hessian) == 0 || excess > 0 {
		return
	}
	for i, ci := range center {
		row, scale := dst.Hessian[i*n:][:n], 2*b.Mu2*stiffness*(x[i]-ci)
		for j, cj := range center {
			row[j] += float64(scale * (x[j] - cj))
		}
	}
}
