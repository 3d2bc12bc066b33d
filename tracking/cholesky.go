package tracking

// A cholesky is the factorisation L·D·Lᵀ of a symmetric matrix, in storage that is
// reused. LAPACK's takes longer to check its arguments at n = 2 than this takes to
// run, and at large n gonum's starts goroutines.
type cholesky struct {
	n int
	// lower holds L below the diagonal and the reciprocals of D on it.
	lower  []float64
	scaled []float64 // the row of L·D that is being computed
}

func newCholesky(n int) cholesky {
	return cholesky{n: n, lower: make([]float64, n*n), scaled: make([]float64, n)}
}

// factor factors scale·matrix + shift·I, and reports whether that is positive definite.
func (c *cholesky) factor(matrix []float64, scale, shift float64) bool {
	n := c.n
	for i := range n {
		row := c.lower[i*n:][:i+1]
		pivot := float64(scale*matrix[i*n+i]) + shift
		for j := range i {
			above := c.lower[j*n:][:j+1]
			c.scaled[j] = float64(scale*matrix[i*n+j]) - dot(c.scaled[:j], above[:j])
			row[j] = c.scaled[j] * above[j]
			pivot -= float64(c.scaled[j] * row[j])
		}
		row[i] = 1 / pivot
		if !(row[i] > 0 && isFinite(row[i])) {
			return false
		}
	}
	return true
}

// factorPositive factors the matrix if it is positive definite. Otherwise it adds
// enough to the diagonal to mirror the most negative curvature, so that a solve
// still points downhill and is of a sensible length. It fails only on a matrix that
// is not finite.
func (c *cholesky) factorPositive(matrix []float64) bool {
	if c.factor(matrix, 1, 0) {
		return true
	}
	if !allFinite(matrix) {
		return false
	}
	shift := largest(matrix) / 1024
	if shift < 1e-300 {
		shift = 1
	}
	for ; isFinite(shift); shift *= 2 {
		if c.factor(matrix, 1, shift) {
			return c.factor(matrix, 1, 2*shift)
		}
	}
	return false
}

// solveNegated stores −A⁻¹b in dst, which may be b, and reports whether it is finite.
func (c *cholesky) solveNegated(dst, b []float64) bool {
	n := c.n
	for i := range n {
		dst[i] = -b[i] - dot(c.lower[i*n:][:i], dst[:i])
	}
	for i := range n {
		dst[i] *= c.lower[i*n+i]
	}
	for i := n - 1; i > 0; i-- {
		for j, l := range c.lower[i*n:][:i] {
			dst[j] -= float64(l * dst[i])
		}
	}
	return allFinite(dst)
}

// dot is floats.Dot with one order of summing on every processor. Four sums at once keep a long one quick.
func dot(a, b []float64) (sum float64) {
	if len(a) > 8 {
		var s0, s1, s2, s3 float64
		for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
			s0, s1, s2, s3 = s0+float64(a[0]*b[0]), s1+float64(a[1]*b[1]), s2+float64(a[2]*b[2]), s3+float64(a[3]*b[3])
		}
		sum = (s0 + s1) + (s2 + s3)
	}
	for i, v := range a {
		sum += float64(v * b[i])
	}
	return sum
}
