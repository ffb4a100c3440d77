package equality

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

var errReduction = fmt.Errorf("%w: the reduced Hessian is beyond the range of float64", ErrNotConverged)

// nullSpace holds the scaled G in the coordinates of a basis, H = QGQᵀ, and a factorisation of its
// trailing block, the reduced Hessian ZᵀGZ.
type nullSpace struct {
	basis basis
	scale []float64 // the basis's, with G brought near 1
	h     vec.Matrix
	norm  float64 // of H
	// coupling is ZᵀGA⁺. An error E in A changes the curvature along Zw by 2·wᵀ·coupling·EZw.
	coupling vec.Matrix

	curvature Curvature
	// factors is the Cholesky factor or, if spectral is set, has the eigenvectors as columns.
	factors  vec.Matrix
	spectral bool
	values   []float64 // the eigenvalues, with 0 for those lost in rounding
	flats    int       // how many those are
	// direction is the w for which Zw is flat or curves down.
	direction []float64
}

// reduce follows basis.update. It tries the cheap proofs of curvature before the eigenvalues. If G is
// known to be definite, no error in A can make a direction flat.
func (f *nullSpace) reduce(definite bool) error {
	if !f.rotateHessian() {
		return errReduction
	}
	if definite {
		f.coupling.Zero()
	}
	p, k := f.basis.p, f.basis.p.N-f.basis.rank
	f.curvature, f.spectral, f.flats = Definite, false, 0
	f.direction, f.values = vec.Resize(f.direction, k), vec.Resize(f.values, k)
	f.loadReduced()
	if k == 0 {
		return nil
	}
	pivot := p.LAPACK.DpotrfPivot(blas.Upper, k, f.factors.Data, f.factors.RS)
	switch {
	case pivot < 0 && p.leastEigenvalue(f, k) > 4*f.uncertainty(p.frobenius(&f.coupling)):
		return nil
	case pivot >= 0 && f.curvesDown(pivot):
		f.curvature = Indefinite
		return nil
	}
	return f.decompose()
}

// rotateHessian forms H, and reports whether it is finite.
func (f *nullSpace) rotateHessian() bool {
	b, p, h := &f.basis, f.basis.p, &f.h
	f.scale = append(f.scale[:0], b.scale...)
	h.Reshape(p.N, p.N)
	top := p.loadHessian(h.View, f.scale)
	if !vec.Finite(top) {
		return false
	}
	t := units.Reciprocal(math.Sqrt(top))
	p.Scal(t, f.scale[:p.N])
	p.Scal(1/t, f.scale[p.N:])
	p.loadHessian(h.View, f.scale)
	mirror(h)
	f.norm = p.frobenius(h)
	b.reflect(blas.Left, blas.NoTrans, h.View)
	b.reflect(blas.Right, blas.Trans, h.View)
	f.coupling.Reshape(p.N-b.rank, b.rank)
	for i := range f.coupling.Rows {
		copy(f.coupling.Row(i), h.Row(b.rank+i))
	}
	b.divide(&f.coupling)
	return true
}

// mirror copies the upper triangle of h to the lower.
func mirror(h *vec.Matrix) {
	const band = 16 // rows written together, so that each line of the upper triangle is read once
	for first := 0; first < h.Rows; first += band {
		end := min(first+band, h.Rows)
		for j := range end {
			for i := max(first, j+1); i < end; i++ {
				h.Data[i*h.RS+j] = h.Data[j*h.RS+i]
			}
		}
	}
}

func (p *problem) frobenius(m *vec.Matrix) float64 {
	squares := 0.0
	for i := range m.Rows {
		squares += p.Dot(m.Row(i), m.Row(i))
	}
	return math.Sqrt(squares)
}

func (f *nullSpace) loadReduced() {
	r := f.basis.rank
	f.factors.Reshape(f.h.Rows-r, f.h.Rows-r)
	for i := range f.factors.Rows {
		copy(f.factors.Row(i)[i:], f.h.Row(r + i)[r+i:])
	}
}

// uncertainty bounds what rounding in G and in A does to a curvature, given the size of the coupling. A direction
// whose curvature is within it is flat.
func (f *nullSpace) uncertainty(coupling float64) float64 {
	return min(noise(f.h.Rows)*(f.norm+coupling), surelyCurved*f.norm)
}

// uncertaintyAlong is the uncertainty for the unit vector w.
func (f *nullSpace) uncertaintyAlong(w []float64) float64 {
	p := f.basis.p
	coupled := p.work[:f.basis.rank]
	clear(coupled)
	p.AddProduct(coupled, 1, blas.Trans, &f.coupling.View, w)
	return f.uncertainty(p.Norm(coupled))
}

// curvesDown tries the direction whose curvature is the pivot at which Cholesky failed. It wants a
// wide margin, since the least eigenvector would be a better certificate.
func (f *nullSpace) curvesDown(pivot int) bool {
	p, r, w := f.basis.p, f.basis.rank, f.direction
	clear(w)
	copy(w[:pivot], f.h.Row(r + pivot)[r:])
	p.SolveCholesky(&f.factors, w[:pivot])
	w[pivot] = -1
	p.normalize(w, 1)
	hw := p.work[:len(w)]
	clear(hw)
	p.AddProduct(hw, 1, blas.NoTrans, new(f.h.Sub(r, r, len(w), len(w))), w)
	return p.Dot(w, hw) < -16*surelyCurved*f.norm
}

// decompose classifies the reduced Hessian by its eigenvalues.
func (f *nullSpace) decompose() error {
	p, v, w := f.basis.p, &f.factors, f.direction
	f.loadReduced()
	if !p.LAPACK.Dsyev(lapack.EVCompute, blas.Upper, v.Rows, v.Data, v.RS, f.values, p.work, len(p.work)) {
		return errReduction
	}
	f.spectral = true
	lo, hi, flattest := f.uncertainty(0), f.uncertainty(p.frobenius(&f.coupling)), 0
	least := math.Inf(1)
	for j, value := range f.values {
		p.BLAS.Dcopy(len(w), v.Data[j:], v.RS, w, 1)
		size := math.Abs(value)
		switch {
		case size <= lo || size <= hi && size <= f.uncertaintyAlong(w):
			f.curvature, f.values[j], f.flats = Semidefinite, 0, f.flats+1
			if size < least {
				flattest, least = j, size
			}
		case value < 0:
			f.curvature, f.flats = Indefinite, 0
			return nil
		}
	}
	p.BLAS.Dcopy(len(w), v.Data[flattest:], v.RS, w, 1)
	return nil
}

// invert applies the pseudo-inverse of the reduced Hessian, or zero if that is indefinite.
func (f *nullSpace) invert(w []float64) {
	switch {
	case f.curvature == Indefinite:
		clear(w)
	case f.spectral:
		f.filter(w, func(along, value float64) float64 {
			if value == 0 {
				return 0
			}
			return along / value
		})
	default:
		f.basis.p.SolveCholesky(&f.factors, w)
	}
}

// filter maps each coordinate of w along the eigenvectors.
func (f *nullSpace) filter(w []float64, mapping func(along, value float64) float64) {
	p := f.basis.p
	along := p.work[p.N:][:len(w)]
	clear(along)
	p.AddProduct(along, 1, blas.Trans, &f.factors.View, w)
	for j, value := range f.values {
		along[j] = mapping(along[j], value)
	}
	clear(w)
	p.AddProduct(w, 1, blas.NoTrans, &f.factors.View, along)
}

func (f *nullSpace) scaling() []float64 { return f.scale }

// solve takes (f, h) to (x, y). With Qx = (u, w) and Qf = (f₁, f₂):
// Lu = h, H₂₂w = f₂ − H₂₁u, Lᵀy = f₁ − H₁₁u − H₁₂w.
func (f *nullSpace) solve(v []float64) {
	b, p := &f.basis, f.basis.p
	n, r := p.N, b.rank
	x, uw := v[:n], p.work[:n]
	multiply(x, f.scale)
	b.rotate(blas.NoTrans, x)
	p.gather(uw, v, b.independent(), f.scale)
	b.substitute(blas.NoTrans, uw[:r])
	copy(uw[r:], x[r:])
	p.AddProduct(uw[r:], -1, blas.NoTrans, new(f.h.Sub(r, 0, n-r, r)), uw[:r])
	f.invert(uw[r:])
	p.AddProduct(x[:r], -1, blas.NoTrans, new(f.h.RowRange(0, r)), uw)
	b.substitute(blas.Trans, x[:r])
	p.scatter(v, x, b.independent(), f.scale)
	copy(x, uw)
	b.rotate(blas.Trans, x)
	multiply(x, f.scale)
}

// expand overwrites d, which ends with w, by Zw in the caller's units.
func (f *nullSpace) expand(d []float64) {
	clear(d[:f.basis.rank])
	f.basis.rotate(blas.Trans, d)
	multiply(d, f.scale)
}

// flatten replaces the gradient d by the flat direction that is steepest for it, of scaled length 1.
// It reports false if there is none.
func (f *nullSpace) flatten(d []float64) bool {
	multiply(d, f.scale)
	f.basis.rotate(blas.NoTrans, d)
	w := d[f.basis.rank:]
	f.filter(w, func(along, value float64) float64 {
		if value == 0 {
			return along
		}
		return 0
	})
	if vec.IsZero(w) {
		return false
	}
	f.basis.p.normalize(w, 1)
	f.expand(d)
	return true
}
