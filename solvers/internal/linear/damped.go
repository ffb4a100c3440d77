package linear

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/secular"
)

// damped is the workspace for minimising ‖b + Bz‖² + λ‖z‖² on a face, where
// z = Dp is the scaled step and B = AUD⁻¹.
//
// Each λ takes a QR factorisation of a small stacked matrix. A singular value
// decomposition of B would serve all λ, but it costs more than the two or three
// that are tried, and it loses a column that has become tiny beside its scale.
type damped struct {
	matrix, tau  []float64
	shrink       []float64 // the diagonal of UD⁻¹
	z, y, u, pad []float64
}

func newDamped(k, n int) damped {
	return damped{
		matrix: make([]float64, (n+k+1)*(k+1)), tau: make([]float64, k+1), shrink: make([]float64, n),
		z: make([]float64, n), y: make([]float64, k), u: make([]float64, k), pad: make([]float64, n+k),
	}
}

// slack is how far a step's length may be from the radius.
const slack = 0.05

// solve sets the free elements of p to the minimiser within ‖Dp‖ ≤ radius or, if
// straight, to the undamped step cut to that length. It reports whether the radius
// limited the step.
func (f *face) solve(p []float64, radius float64, straight bool) (limited bool) {
	d, scale := &f.damped, f.model.Scale
	z, projected := d.z[:len(f.free)], f.projected()
	if projected == 0 || radius == 0 {
		for _, j := range f.free {
			p[j] = 0
		}
		return projected > 0
	}
	for k, j := range f.free {
		d.shrink[k] = f.unit[k] / scale[j]
	}
	// The problem is solved for b/‖b‖, which keeps the squares in range.
	radius /= projected
	length, slope := f.at(0, projected)
	limited = !(length <= (1+slack)*radius)
	if limited && !(straight && length <= math.MaxFloat64) {
		length = f.secular(radius, projected, length, slope)
	}
	factor := projected
	if length > (1+slack)*radius {
		factor *= radius / length
	}
	for k, j := range f.free {
		p[j] = factor * z[k] / scale[j]
	}
	return limited
}

// secular finds λ with ‖z‖ near the radius, by Newton's method on 1/‖z‖ within a
// bracket (Moré, "The Levenberg-Marquardt algorithm: implementation and theory",
// 1978). It starts from the length and slope at λ = 0, and returns the last length.
func (f *face) secular(radius, projected, length, slope float64) float64 {
	gradient, size := f.steepest(projected)
	high := gradient / radius
	if high*eps > size || high == 0 {
		return gradient // So large a λ gives steepest descent, which is in z.
	}
	search := secular.Search{Lower: max(0, high-size), Upper: high, MinRatio: 1 - slack, MaxRatio: 1 + slack}
	at := func(lambda float64) secular.Point {
		length, slope = f.at(lambda, projected)
		return secular.Point{Lambda: lambda, Ratio: length / radius, Rate: slope}
	}
	if _, ok := search.Solve(secular.Point{Ratio: length / radius, Rate: slope}, at); !ok {
		at(high)
	}
	return length
}

// steepest sets z to -B′b/‖b‖, and returns its norm and a bound on ‖B‖².
func (f *face) steepest(projected float64) (gradient, size float64) {
	d, n := &f.damped, len(f.free)
	clear(d.z)
	for i := range f.rank {
		for k, v := range f.a.Row(i) {
			v *= d.shrink[k]
			d.z[k] -= v * (f.b[i] / projected)
			size += v * v
		}
	}
	return f.model.norm(d.z[:n]), size
}

// at sets z for the given λ, and returns ‖z‖ and -d(log ‖z‖)/dλ.
func (f *face) at(lambda, projected float64) (length, slope float64) {
	if f.deficient() {
		return f.dual(lambda, projected)
	}
	d, n, kernel := &f.damped, f.rank, f.model.blas
	z, u, ld := d.z[:n], d.u[:n], n+1
	// With √λ·I on top, a large λ does not swamp b.
	top := 0
	if lambda > 0 {
		top = n
		setDiagonal(d.matrix, n, ld, math.Sqrt(lambda))
	}
	for i := range n {
		row := d.matrix[(top+i)*ld:][:ld]
		for k, v := range f.a.Row(i) {
			row[k] = v * d.shrink[k]
		}
		row[n] = -f.b[i] / projected
	}
	if lambda > 0 {
		f.lapack.Dgeqrf(2*n, ld, d.matrix, ld, d.tau[:ld], f.store.work, len(f.store.work))
	}
	kernel.Dcopy(n, d.matrix[n:], ld, z, 1)
	kernel.Dtrsv(blas.Upper, blas.NoTrans, blas.NonUnit, n, d.matrix, ld, z, 1)
	length = f.model.norm(z)
	for k, v := range z {
		u[k] = v / length
	}
	kernel.Dtrsv(blas.Upper, blas.Trans, blas.NonUnit, n, d.matrix, ld, u, 1)
	return length, kernel.Ddot(n, u, 1, u, 1)
}

// dual is at for a B with fewer rows than columns. Then z is part of the shortest
// solution of [B √λ·I]·v = -b, whose cost grows only linearly with the columns.
func (f *face) dual(lambda, projected float64) (length, slope float64) {
	d, r, n, kernel := &f.damped, f.rank, len(f.free), f.model.blas
	// The heavier rows go first.
	first, diagonal := 0, n
	if lambda > 1 {
		first, diagonal = r, 0
	}
	setDiagonal(d.matrix[diagonal*r:], r, r, math.Sqrt(lambda))
	y, u, v := d.y[:r], d.u[:r], d.pad[:n+r]
	for i := range r {
		for k, a := range f.a.Row(i) {
			d.matrix[(first+k)*r+i] = a * d.shrink[k]
		}
		y[i] = -f.b[i] / projected
	}
	work := f.store.work
	f.lapack.Dgeqrf(n+r, r, d.matrix, r, d.tau[:r], work, len(work))
	kernel.Dtrsv(blas.Upper, blas.Trans, blas.NonUnit, r, d.matrix, r, y, 1)
	clear(v)
	copy(v, y)
	f.lapack.Dormqr(blas.Left, blas.NoTrans, n+r, 1, r, d.matrix, r, d.tau[:r], v, 1, work, len(work))
	copy(d.z, v[first:first+n])
	length = f.model.norm(d.z[:n])

	// With u = R⁻ᵀR⁻¹y, z′(B′B + λI)⁻¹z = u′(y - λu).
	copy(u, y)
	kernel.Dtrsv(blas.Upper, blas.NoTrans, blas.NonUnit, r, d.matrix, r, u, 1)
	kernel.Dtrsv(blas.Upper, blas.Trans, blas.NonUnit, r, d.matrix, r, u, 1)
	for i, ui := range u {
		slope += (ui / length) * ((y[i] - lambda*ui) / length)
	}
	return length, slope
}

// setDiagonal makes the first n rows of a zero, but for value on the diagonal.
func setDiagonal(a []float64, n, stride int, value float64) {
	clear(a[:n*stride])
	for i := range n {
		a[i*stride+i] = value
	}
}
