package trs

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/pool"
)

// denseMatrix is A in dense storage, with room for a Cholesky factor U, where A + shift·I = UᵀU.
//
// As a rule A is a multiple of the caller's H, read in place. Where it has to be formed, it goes in the
// half of the factor's storage that the factor leaves free: that has n+1 rows, the factor is the upper
// triangle of the first n, and A the lower triangle of the last n.
type denseMatrix struct {
	backend backend.Backend
	blas    blas.Float64
	source  blas64.Symmetric
	weight  float64 // A = weight·source

	storage []float64
	stride  int
	bands   [measureBands]magnitude // scratch for measure
}

// setDense makes A from a finite h. size is the zero value unless h can be read in place.
func (a *matrix) setDense(stop interrupt.Check, h mat.Symmetric, size magnitude, m *metric) error {
	a.held, a.isSparse = &a.denseMatrix, false
	if size.moderate() && m.kind == ball {
		a.source, _ = upperTriangle(h)
		a.exp = 0
	} else {
		if err := a.form(stop, h, m); err != nil {
			return err
		}
		size = a.measure(a.source)
	}
	n := a.source.N
	frobenius := math.Sqrt(size.squares)
	exp := exponent(frobenius)
	a.weight = math.Ldexp(1, -exp)
	a.exp += exp
	if frobenius == 0 {
		a.exp = zeroMatrixExp
	}
	a.diagonal = resize(a.diagonal, n)
	for i := range n {
		a.diagonal[i] = a.weight * a.source.Data[i*a.source.Stride+i]
	}
	a.isDiagonal = size.offDiagonal == 0 && onlyDiagonal(a.source)
	a.normBelow = a.weight * math.Sqrt(max(size.longestRow, size.squares/float64(n)))
	a.normAbove = a.weight * frobenius * (1 + float64(4*n)*epsilon)
	a.poleAbove = a.normAbove
	a.factorEntries, a.terms, a.denseOrder, a.cheapProducts = int64(n)*int64(n+1)/2, n, n, 0
	return nil
}

// form writes R⁻ᵀHR⁻¹, scaled to have entries of at most 1, to the storage.
func (a *matrix) form(stop interrupt.Check, h mat.Symmetric, m *metric) error {
	largest, err := largestEntry(stop, "H", h)
	if err != nil {
		return err
	}
	n := h.SymmetricDim()
	a.resize(n)
	a.source = blas64.Symmetric{N: n, Stride: a.stride, Data: a.storage[a.stride:], Uplo: blas.Lower}
	a.exp = exponent(largest)
	var byRows *csc.Matrix
	compressed, isCompressed := h.(*csc.Symmetric)
	if isCompressed {
		byRows = compressed.Lower.Transpose()
	}
	for i := range n {
		if err := canceled(stop); err != nil {
			return err
		}
		row := a.source.Data[i*a.stride:][:i+1]
		if isCompressed {
			scatterRow(row, byRows, i)
		} else {
			for j := range row {
				row[j] = h.At(j, i)
			}
		}
		scaleByPowerOfTwo(row, -a.exp)
	}
	if m.kind == ball {
		return nil
	}
	m.reduce(stop, a.blas, a.source)
	if err := canceled(stop); err != nil {
		return err
	}
	largest = 0
	for i := range n {
		largest = max(largest, maxAbs(a.source.Data[i*a.stride:][:i+1]))
	}
	if !finite(largest) {
		return errMetricRange
	}
	for i := range n {
		scaleByPowerOfTwo(a.source.Data[i*a.stride:][:i+1], -exponent(largest))
	}
	a.exp += exponent(largest)
	return nil
}

// scatterRow sets row to column i of m.
func scatterRow(row []float64, m *csc.Matrix, i int) {
	clear(row)
	places, values := m.Column(i)
	for k, j := range places {
		row[j] = values[k]
	}
}

// resize sizes the storage for order n.
func (a *denseMatrix) resize(n int) {
	a.stride = strideFor(n)
	a.storage = resize(a.storage, (n+1)*a.stride)
}

// strideFor makes long rows whole cache lines, and an odd number of them, so that a column does not fall
// in one cache set.
func strideFor(n int) int {
	if n < 256 {
		return n
	}
	return dense.Stride(n)
}

func (a *denseMatrix) multiply(dst, x []float64) {
	s := &a.source
	a.blas.Dsymv(s.Uplo, s.N, 1, s.Data, s.Stride, x, 1, 0, dst, 1) // with alpha = 1 it needs no scratch
	a.blas.Dscal(s.N, a.weight, dst, 1)
}

// at returns A[i,j] for i ≤ j.
func (a *denseMatrix) at(i, j int) float64 {
	if a.source.Uplo == blas.Lower {
		i, j = j, i
	}
	return a.weight * a.source.Data[i*a.source.Stride+j]
}

// loadShifted writes A + shift·I where the factor goes.
func (a *denseMatrix) loadShifted(stop interrupt.Check, shift float64) {
	s, n := &a.source, a.source.N
	a.resize(n)
	if s.Uplo == blas.Lower {
		transposeLower(stop, a.storage, s.Data, n, a.stride)
	}
	loadLoop.Run(a.threadsFor(n), dense.CeilDiv(n, loadRows), loadJob{a, shift, stop})
}

// threadsFor returns the number of threads to share a pass over a matrix of order n.
func (a *denseMatrix) threadsFor(n int) int {
	if n < 512 {
		return 1
	}
	return a.backend.Threads()
}

// loadJob is shared among threads mainly for the page faults of fresh storage, which take longer
// than the factorisation.
type loadJob struct {
	a     *denseMatrix
	shift float64
	stop  interrupt.Check
}

const loadRows = 128

var loadLoop pool.Loop[loadJob]

func (j loadJob) Do(task int) {
	if j.stop.Stopped() {
		return
	}
	a, s := j.a, &j.a.source
	for i := task * loadRows; i < min((task+1)*loadRows, s.N); i++ {
		row := a.storage[i*a.stride+i : i*a.stride+s.N]
		if s.Uplo == blas.Upper {
			copy(row, s.Data[i*s.Stride+i:])
		}
		a.blas.Dscal(len(row), a.weight, row, 1)
		row[0] += j.shift
	}
}

// transposeLower copies the lower triangle of src to the upper triangle of dst.
func transposeLower(stop interrupt.Check, dst, src []float64, n, stride int) {
	const band = 16 // rows of dst written together, so that each line of src is read once
	for first := 0; first < n && !stop.Stopped(); first += band {
		for j := first; j < n; j++ {
			for i, v := range src[j*stride+first : j*stride+min(first+band, j+1)] {
				dst[(first+i)*stride+j] = v
			}
		}
	}
}

func (a *denseMatrix) factorize(p *problem, shift float64) (pivot int) {
	a.loadShifted(p.stop, shift)
	return p.factorUpper(p.n, &a.storage, a.stride)
}

func (a *denseMatrix) solve(p *problem, dst, x []float64) {
	copy(dst, x)
	a.solveTriangle(p, blas.Trans, dst)
	a.solveTriangle(p, blas.NoTrans, dst)
}

// solveTriangle solves with the leading block of U that matches x.
func (a *denseMatrix) solveTriangle(p *problem, t blas.Transpose, x []float64) {
	if !p.stop.Stopped() {
		a.blas.Dtrsv(blas.Upper, t, blas.NonUnit, len(x), a.storage, a.stride, x, 1)
	}
}

func (a *denseMatrix) failure(p *problem, k int, shift float64, u []float64) (pivot float64) {
	clear(u)
	head := u[:k]
	for i := range head {
		head[i] = -a.at(i, k)
	}
	a.solveTriangle(p, blas.Trans, head)
	pivot = a.at(k, k) + shift - p.dot(head, head)
	a.solveTriangle(p, blas.NoTrans, head)
	u[k] = 1
	return pivot
}
