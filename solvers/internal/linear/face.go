package linear

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
)

// face is the model in the variables that are free to move, with the dependences
// among them taken out: ‖b + AUp‖, where U = diag(unit) and A has full row rank.
//
// A is a triangle if the rank is full, and otherwise ΣV′ from a truncated singular
// value decomposition. Its columns are scaled to have equal errors, so that the
// rank depends neither on the variables' units nor on the trust region's shape.
type face struct {
	model  *Model
	lapack backend.LAPACK
	// stale says that the face is not that of the present model at p = 0.
	stale bool

	active    []bool
	free      []int
	unit      []float64
	tolerance float64 // the relative error of a column
	rcond     float64 // about the reciprocal of A's condition number
	rank      int
	a         dense.View
	b         []float64

	store          stack
	sigma, u, work []float64
	iwork          []int
	damped         damped
}

func newFace(b backend.Backend, m *Model) *face {
	n, k := len(m.Norm), len(m.c)
	f := &face{
		model: m, lapack: b.LAPACK(), stale: true,
		active: make([]bool, n), free: make([]int, 0, n), unit: make([]float64, n), b: make([]float64, k),
		store: newStack(k, n+1), sigma: make([]float64, k), u: make([]float64, k*k), iwork: make([]int, k),
		damped: newDamped(k, n),
	}
	var size [1]float64
	f.lapack.Dgesvd(lapack.SVDStore, lapack.SVDStore, k, n, f.store.Data, f.store.RS, f.sigma, f.u, k, f.damped.matrix, n, size[:], -1)
	f.work = make([]float64, max(int(size[0]), 5*k+n))
	return f
}

// choose makes f the face of the variables that are not active, after the active ones
// have moved by p. A nil p is no move.
func (f *face) choose(active []bool, p []float64) {
	m, scale := f.model, f.model.Scale
	copy(f.active, active)
	f.free = f.free[:0]
	for j, norm := range m.Norm {
		if !active[j] && norm > 0 {
			f.free = append(f.free, j)
		}
	}
	f.stale, f.rank, f.rcond = p != nil, 0, 1
	if len(f.free) == 0 {
		return
	}
	if f.load(active, p); f.triangular() {
		return
	}
	// The dual solve keeps small variables accurate only if they come last.
	slices.SortFunc(f.free, func(i, j int) int { return cmp.Compare(m.Norm[j]/scale[j], m.Norm[i]/scale[i]) })
	f.load(active, p)
	f.truncate()
}

// load gathers the scaled free columns, and the right-hand side after them.
func (f *face) load(active []bool, p []float64) {
	m, n := f.model, len(f.free)
	f.tolerance = math.Inf(1)
	for _, j := range f.free {
		f.tolerance = min(f.tolerance, m.rounding+m.Error[j])
	}
	for k, j := range f.free {
		f.unit[k] = m.Norm[j] * ((m.rounding + m.Error[j]) / f.tolerance)
	}
	f.store.Cols, f.store.used = n+1, m.r.Rows
	for i := range m.r.Rows {
		src, dst := m.r.Row(i), f.store.Row(i)
		for k, j := range f.free {
			dst[k] = src[j] / f.unit[k]
		}
		dst[n] = m.c[i]
		for j, step := range p {
			if active[j] {
				dst[n] += src[j] * step
			}
		}
	}
}

// triangular sets A by a QR factorisation, if the rank is safely full.
func (f *face) triangular() bool {
	s, n := &f.store, len(f.free)
	if s.used < n {
		return false
	}
	if n < len(f.unit) {
		s.compress(f.lapack)
	}
	f.rcond = f.lapack.Dtrcon(lapack.MaxColumnSum, blas.Upper, blas.NonUnit, n, s.Data, s.RS, f.work, f.iwork)
	if !(f.rcond > 10*math.Sqrt(float64(n))*f.tolerance) {
		return false
	}
	f.rank, f.a = n, s.Sub(0, 0, n, n)
	for i := range n {
		f.b[i] = s.At(i, n)
	}
	return true
}

// truncate sets A = ΣV′, without the singular values that errors could explain.
func (f *face) truncate() {
	s, n, m := &f.store, len(f.free), f.model
	rows, k, vt := s.used, min(s.used, n), f.damped.matrix
	for i := range rows {
		m.image[i] = s.At(i, n)
	}
	if !f.lapack.Dgesvd(lapack.SVDStore, lapack.SVDStore, rows, n, s.Data, s.RS, f.sigma[:k], f.u, k, vt, n, f.work, len(f.work)) {
		dense.SetNaN(f.b)
		f.rank, f.a = k, s.Sub(0, 0, k, n)
		return
	}
	for f.rank < k && f.sigma[f.rank] > f.tolerance*max(1, f.sigma[0]) {
		f.rcond = f.sigma[f.rank] / f.sigma[0]
		f.rank++
	}
	m.blas.Dgemv(blas.Trans, rows, k, 1, f.u, k, m.image, 1, 0, f.b, 1)
	f.a = s.Sub(0, 0, f.rank, n)
	for i := range f.rank {
		for j, v := range vt[i*n:][:n] {
			f.a.Set(i, j, f.sigma[i]*v)
		}
	}
	if f.rank == n {
		f.square()
	}
}

// square makes A a triangle again, after the rank has turned out to be full.
func (f *face) square() {
	s, n := &f.store, f.rank
	for i := range n {
		s.Set(i, n, f.b[i])
	}
	s.used = n
	s.compress(f.lapack)
	for i := range n {
		f.b[i] = s.At(i, n)
	}
}

func (f *face) deficient() bool { return f.rank < len(f.free) }

// projected returns the norm of the part of the residual that a step can remove.
func (f *face) projected() float64 { return f.model.norm(f.b[:f.rank]) }
