package trs

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/memory"
)

const (
	defaultTolerance  = 1e-10
	defaultIterations = 10_000
)

var (
	errTwoNorms       = errors.New("trs: a metric and a preconditioner each set the region's norm; give only one")
	errPreconditioner = errors.New("trs: the preconditioner is not positive definite")
)

// implicit is the part of a problem that is known only by its products with vectors.
//
// A preconditioner gives M⁻¹ but no factor of M, so variables cannot be changed to make the region a
// ball. Instead a vector x is stored as a pair, its primal half x and then its dual half Mx, and the inner
// product xᵀMy takes one half from each. Without a preconditioner the two halves are the same storage.
type implicit struct {
	product, preconditioner func(dst, v []float64)

	tolerance float64
	limit     int
	explores  bool // the method looks beyond the Krylov space of g

	// err is the first fault of a callback in this solve, after which products are zero, or the want of memory
	// for a sparse factor.
	err error

	steepest      []float64 // the unit pair along M⁻¹g, or zero
	steepestImage []float64 // A times its primal half
	scratch       []float64
}

// halted reports whether a callback has failed or the context has ended. No callback is called after that.
func (p *problem) halted() bool { return p.free.err != nil || p.stop.Stopped() }

// width is the length of a pair.
func (p *problem) width() int { return p.widthFor(p.n) }

func (p *problem) widthFor(n int) int {
	if p.free.preconditioner != nil {
		return 2 * n
	}
	return n
}

func (p *problem) primal(x []float64) []float64 { return x[:p.n] }
func (p *problem) dual(x []float64) []float64   { return x[len(x)-p.n:] }
func (p *problem) inner(x, y []float64) float64 { return p.dot(p.primal(x), p.dual(y)) }

// standardizeImplicit takes the exponents of the standard form from the first products.
func (p *problem) standardizeImplicit() error {
	if p.matrixDone && p.gradientDone {
		return nil
	}
	if _, sparse := p.hessian.(*csc.Symmetric); sparse && cap(p.g) < p.n { // no dense H has shown that there is room
		floats := float64(p.width()) * float64(2*unlimitedBasis(p.n).vectors()+12)
		if err := memory.Check(fmt.Sprintf("trs: a solve of order %d", p.n), floats); err != nil {
			return err
		}
	}
	p.matrixID++
	p.matrixDone, p.gradientDone = false, false
	if err := p.standardizeGradient(); err != nil {
		return err
	}
	f := &p.free
	f.scratch = resize(f.scratch, p.n)
	f.steepest, f.steepestImage = resize(f.steepest, p.width()), resize(f.steepestImage, p.n)
	p.a.exp, p.a.normBelow = 0, 0
	p.scalePreconditioner()

	size := 0.0
	if f.explores { // Hg may be far smaller than H
		p.randomPair(f.steepest)
		p.apply(f.steepestImage, f.steepest)
		size = p.norm(f.steepestImage)
	}
	p.findSteepest()
	size = max(size, p.norm(f.steepestImage))
	p.a.exp = exponent(size)
	scaleByPowerOfTwo(f.steepestImage, -p.a.exp)
	if size == 0 {
		p.a.exp = zeroMatrixExp
	}
	p.matrixDone = f.err == nil
	return f.err
}

// scalePreconditioner sets the metric's exponent so that M⁻¹ has a norm near 1.
func (p *problem) scalePreconditioner() {
	if p.metric.kind == ball {
		p.metric.exp = 0
	}
	if x := p.free.steepest; p.free.preconditioner != nil {
		p.randomDirection(p.dual(x))
		p.precondition(x)
		p.metric.exp = -exponent(p.norm(p.primal(x))) / 2
	}
}

// findSteepest sets the direction of steepest ascent and its image, and gNorm to the norm of g in M⁻¹.
func (p *problem) findSteepest() {
	f := &p.free
	f.steepest, f.steepestImage = resize(f.steepest, p.width()), resize(f.steepestImage, p.n)
	if p.gNorm == 0 {
		clear(f.steepest)
		clear(f.steepestImage)
		return
	}
	copy(p.dual(f.steepest), p.g)
	p.precondition(f.steepest)
	p.gNorm = p.normalizePair(f.steepest)
	p.apply(f.steepestImage, f.steepest)
}

// randomPair sets x to a unit pair with no structure, the same one on every call.
func (p *problem) randomPair(x []float64) {
	p.randomDirection(p.dual(x))
	p.precondition(x)
	p.normalizePair(x)
}

// apply sets dst to A times the primal half of x.
func (p *problem) apply(dst, x []float64) {
	f, v := &p.free, p.primal(x)
	if !p.matrixFree {
		p.a.apply(dst, v)
		return
	}
	clear(dst)
	if p.halted() {
		return
	}
	if p.metric.kind != ball {
		copy(f.scratch, v)
		v = f.scratch
		p.metric.solve(p.blas, blas.NoTrans, v)
	}
	p.a.products++
	p.multiplyByHessian(dst, v)
	p.metric.solve(p.blas, blas.Trans, dst)
	p.scaleAndCheck("the Hessian product", dst, -p.a.exp)
}

// multiplyByHessian adds Hv to dst, which is zero.
func (p *problem) multiplyByHessian(dst, v []float64) {
	if p.free.product != nil {
		p.free.product(dst, v)
		return
	}
	if h, ok := upperTriangle(p.hessian); ok {
		p.blas.Dsymv(h.Uplo, h.N, 1, h.Data, h.Stride, v, 1, 0, dst, 1)
		return
	}
	if h, ok := p.hessian.(*csc.Symmetric); ok {
		h.AddMulVec(dst, 1, v)
		return
	}
	if band, ok := p.hessian.(mat.RawSymBander); ok {
		h := band.RawSymBand()
		p.blas.Dsbmv(h.Uplo, h.N, h.K, 1, h.Data, h.Stride, v, 1, 0, dst, 1)
		return
	}
	for i := range dst {
		for j, x := range v {
			dst[i] += p.hessian.At(min(i, j), max(i, j)) * x
		}
	}
}

// precondition sets the primal half of x from its dual half.
func (p *problem) precondition(x []float64) {
	f := &p.free
	if f.preconditioner == nil {
		return
	}
	clear(p.primal(x))
	if !p.halted() {
		f.preconditioner(p.primal(x), p.dual(x))
		p.scaleAndCheck("the preconditioner's result", p.primal(x), 2*p.metric.exp)
	}
}

// scaleAndCheck multiplies a callback's result by 2^exp, and checks it.
func (p *problem) scaleAndCheck(name string, x []float64, exp int) {
	if exp > -1000 && exp < 1000 {
		p.scale(math.Ldexp(1, exp), x)
	} else {
		scaleByPowerOfTwo(x, exp)
	}
	if finite(p.dot(x, x)) {
		return
	}
	for i, v := range x {
		if !finite(v) {
			p.free.err = fmt.Errorf("trs: entry %d of %s is %v", i, name, v)
			clear(x)
			return
		}
	}
}

// length returns √(xᵀMx) for a pair.
func (p *problem) length(x []float64) float64 {
	if squares := p.inner(x, x); squares > 0x1p-900 && finite(squares) {
		return math.Sqrt(squares)
	}
	size := p.norm(p.dual(x))
	if p.free.preconditioner == nil || !(size > 0x1p-500) {
		return size
	}
	squares := 0.0
	for i, v := range p.dual(x) {
		squares += (v / size) * (x[i] / size)
	}
	if squares > 0 {
		return size * math.Sqrt(squares)
	}
	if p.free.err == nil {
		p.free.err = errPreconditioner
	}
	return 0
}

// normalizePair is normalize in the norm of M.
func (p *problem) normalizePair(x []float64) float64 {
	length := p.length(x)
	p.divideByLength(x, length)
	return length
}
