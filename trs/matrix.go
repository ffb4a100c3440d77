package trs

import "math"

// matrix is the A of the standard form: what the methods know of it, and the storage that holds it.
type matrix struct {
	held storage // one of the next two
	denseMatrix
	sparse   sparseMatrix
	isSparse bool

	exp        int // see problem
	diagonal   []float64
	isDiagonal bool
	normBelow  float64 // at most ‖A‖₂
	normAbove  float64 // at least ‖A‖₂
	poleAbove  float64 // at least −λmin(A), within rounding

	factorEntries int64 // of a Cholesky factor
	terms         int   // the length of the sums that make an entry of the factor, by which their rounding is judged
	denseOrder    int   // that of a dense matrix whose factorisation costs as many solves
	cheapProducts int   // for a large sparse A, the length of a run that costs less than a factor and its solves; else 0

	products int // by apply, in this solve
}

// storage is all that the methods ask of A, so that they are the same for a dense and a sparse one.
type storage interface {
	// multiply sets dst = Ax.
	multiply(dst, x []float64)
	// factorize factors A + shift·I. It returns the row of the first pivot that is not positive, or −1.
	factorize(p *problem, shift float64) (pivot int)
	// solve sets dst = (A + shift·I)⁻¹x, after factorize has succeeded.
	solve(p *problem, dst, x []float64)
	// failure returns the pivot at which factorize has failed, in row k. With B the block that was eliminated
	// before it and b the column beside that, it sets u = (−B⁻¹b, 1, 0, …), so that the pivot is uᵀ(A + shift·I)u.
	failure(p *problem, k int, shift float64, u []float64) (pivot float64)
}

// zeroMatrixExp is the exponent given to H = 0: below that of ‖g‖/radius for all float64 data.
const zeroMatrixExp = -1 << 14

// apply sets dst = Ax.
func (a *matrix) apply(dst, x []float64) {
	a.products++
	a.held.multiply(dst, x)
}

// applyToLong is apply for an x of any norm. The source may be as large as 2³⁰⁰, and its product with a step
// for the largest radius would overflow before it was weighted.
func (a *matrix) applyToLong(dst, x []float64, norm float64) {
	excess := exponent(norm) - 700
	if excess <= 0 {
		a.apply(dst, x)
		return
	}
	scaleByPowerOfTwo(x, -excess)
	a.apply(dst, x)
	scaleByPowerOfTwo(x, excess)
	scaleByPowerOfTwo(dst, excess)
}

// rounding returns how far the rounding errors of factoring A + shift·I can move the curvature along the
// unit vector z. They are relative to the diagonal entries that z touches, not to ‖A‖, so the small
// eigenvalues of a badly scaled matrix are still resolved.
func (a *matrix) rounding(z []float64, shift float64) float64 {
	size := math.Abs(shift) + epsilon*epsilon
	for i, d := range a.diagonal {
		size += z[i] * z[i] * math.Abs(d)
	}
	return (32 + 8*math.Sqrt(float64(a.terms))) * epsilon * size
}
