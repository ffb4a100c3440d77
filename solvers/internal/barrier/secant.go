package barrier

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/kkt"
)

// secant estimates the part of the Hessian of the Lagrangian that is not supplied.
//
// If that is all of it, the estimate is kept positive definite by Powell's damped BFGS update. If it is only a
// part, which need not be definite, it starts at zero and takes the SR1 update.
type secant struct {
	p           *kkt.Program
	ofF, ofRows bool // the parts that are supplied
	whole       bool
	updates     int

	b, sum   []float64 // upper triangles
	s, y, bs []float64
}

func newSecant(p *kkt.Program) *secant {
	e := &secant{p: p, b: dense.Make(p.N * p.N), s: p.Vector(), y: p.Vector(), bs: p.Vector()}
	e.ofF, e.ofRows = p.Supplied()
	e.whole = !e.ofF && (!e.ofRows || !p.Rows.Curved())
	if !e.whole {
		e.sum = dense.Make(p.N * p.N)
	}
	return e
}

// hessian returns the estimate at q, or nil if a supplied part is not finite. unit is the magnitude of f.
func (e *secant) hessian(q *kkt.Point, unit float64) []float64 {
	if e.whole {
		if e.updates == 0 {
			e.setDiagonal(q, unit)
		}
		return e.b
	}
	supplied := e.p.PartOfHessian(q, e.ofF, e.ofRows)
	if supplied == nil {
		return nil
	}
	copy(e.sum, supplied)
	e.p.Axpy(1, e.b, e.sum)
	return e.sum
}

func (e *secant) setDiagonal(q *kkt.Point, curvature float64) {
	for j, size := range q.Size[:e.p.N] {
		e.b[j*e.p.N+j] = curvature / size / size
	}
}

// update takes in a step, and the change in the gradient over it for the multipliers at its end.
func (e *secant) update(from, to *kkt.Point) {
	p, n := e.p, e.p.N
	for j := range n {
		e.s[j], e.y[j] = to.X[j]-from.X[j], 0
		if !e.ofF {
			e.y[j] = to.G[j] - from.G[j]
		}
	}
	if !e.ofRows {
		p.AddRowGradients(e.y, 1, to, to.Y[n:])
		p.AddRowGradients(e.y, -1, from, to.Y[n:])
	}
	e.updates++
	p.BLAS.Dsymv(blas.Upper, n, 1, e.b, n, e.s, 1, 0, e.bs, 1)
	if e.whole {
		e.dampedBFGS()
	} else {
		e.symmetricRankOne()
	}
}

func (e *secant) dampedBFGS() {
	const least = 0.2 // of the old curvature along the step
	p := e.p
	sy, sbs := p.Dot(e.s, e.y), p.Dot(e.s, e.bs)
	if !(sbs > 0) {
		return
	}
	// The first step shows the scale of the curvature, of which the first matrix knew nothing.
	if ratio := max(sy/sbs, 1e-2); e.updates == 1 && sy > 0 {
		p.Scal(ratio, e.b)
		p.Scal(ratio, e.bs)
		sbs *= ratio
	}
	if sy < least*sbs {
		share := (1 - least) * sbs / (sbs - sy)
		p.Scal(share, e.y)
		p.Axpy(1-share, e.bs, e.y)
		sy = least * sbs
	}
	e.addOuter(e.bs, -sbs)
	e.addOuter(e.y, sy)
}

func (e *secant) symmetricRankOne() {
	e.p.Axpy(-1, e.bs, e.y)
	terms := 0.0
	for j, s := range e.s {
		terms += math.Abs(s * e.y[j])
	}
	if d := e.p.Dot(e.s, e.y); math.Abs(d) > 1e-4*terms {
		e.addOuter(e.y, d)
	}
}

// addOuter adds vvᵀ/d to the estimate, and overwrites v.
func (e *secant) addOuter(v []float64, d float64) {
	e.p.Scal(1/math.Sqrt(math.Abs(d)), v)
	if dense.Finite(v) {
		e.p.BLAS.Dsyr(blas.Upper, e.p.N, math.Copysign(1, d), v, 1, e.b, e.p.N)
	}
}
