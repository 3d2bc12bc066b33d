package objective

import "math"

// KeepOut pushes x out of a round area in its first two coordinates. It is zero beyond
// Radius + Margin, twice differentiable, and stiff enough that a [Target] anywhere
// inside draws the minimiser no more than halfway through the margin.
//
// It is not convex: behind the area, seen from the target, lies a saddle.
type KeepOut struct {
	Center [2]float64
	// Margin is positive.
	Radius, Margin float64
}

// Add implements Term.
func (k *KeepOut) Add(dst *Evaluation, x []float64, _ float64) {
	dx, dy := x[0]-k.Center[0], x[1]-k.Center[1]
	reach, apart := k.Radius+k.Margin, math.Sqrt(float64(dx*dx)+float64(dy*dy))
	if apart >= reach {
		return
	}
	inward, curvature := [2]float64{-1, 0}, 0.0
	if apart > 0 {
		inward, curvature = [2]float64{-dx / apart, -dy / apart}, -1/apart
	}
	addPenalty(dst, len(x), inward, reach-apart, curvature, stiffness(reach, k.Margin))
}

// Wall pushes x to one side of a line in its first two coordinates. It is zero further
// than Margin inside, twice differentiable and convex. A [Target] 10 m beyond it draws
// the minimiser halfway through the margin, and one 40 m beyond it up to the line.
type Wall struct {
	// Point is on the line, and Normal is the unit vector towards the forbidden side.
	Point, Normal [2]float64
	// Margin is positive.
	Margin float64
}

// Add implements Term.
func (w *Wall) Add(dst *Evaluation, x []float64, _ float64) {
	const pullAtHalfway = 10
	if depth := w.Margin + float64((x[0]-w.Point[0])*w.Normal[0]) + float64((x[1]-w.Point[1])*w.Normal[1]); depth > 0 {
		addPenalty(dst, len(x), w.Normal, depth, 0, stiffness(pullAtHalfway, w.Margin))
	}
}

// stiffness is that of a penalty which balances the pull halfway through the margin.
func stiffness(pull, margin float64) float64 { return 4 * pull / (margin * margin) }

// addPenalty adds stiffness·depth³/3. The depth grows along the unit vector inward,
// and its second derivative across that is the curvature.
func addPenalty(dst *Evaluation, n int, inward [2]float64, depth, curvature, stiffness float64) {
	force := stiffness * depth * depth
	dst.Value += force * depth / 3
	for i, a := range inward {
		dst.Gradient[i] += float64(force * a)
		if len(dst.Hessian) == 0 {
			continue
		}
		dst.Hessian[i*n+i] += float64(force * curvature)
		for j, b := range inward {
			dst.Hessian[i*n+j] += float64((float64(2*stiffness*depth) - float64(force*curvature)) * a * b)
		}
	}
}
