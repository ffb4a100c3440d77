package barrier

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/secant"
)

// estimate stands for the part of the Hessian of the Lagrangian that is not supplied.
//
// If that is all of it, the estimate is kept positive definite by Powell's damped BFGS update. If it is only a
// part, which need not be definite, it starts at zero and takes the SR1 update.
type estimate struct {
	p           *kkt.Program
	ofF, ofRows bool // the parts that are supplied
	whole       bool
	updates     int

	b, sum []float64 // upper triangles
	s      []float64
	pair   *secant.Hessian
}

func newEstimate(p *kkt.Program) *estimate {
	e := &estimate{p: p, b: dense.Make(p.N * p.N), s: p.Vector()}
	e.pair = secant.NewHessian(p.Space, blas64.Symmetric{Uplo: blas.Upper, N: p.N, Stride: p.N, Data: e.b})
	e.ofF, e.ofRows = p.Supplied()
	e.whole = !e.ofF && (!e.ofRows || !p.Rows.Curved())
	if !e.whole {
		e.sum = dense.Make(p.N * p.N)
	}
	return e
}

// hessian returns the estimate at q, or nil if a supplied part is not finite. unit is the magnitude of f.
func (e *estimate) hessian(q *kkt.Point, unit float64) []float64 {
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

func (e *estimate) setDiagonal(q *kkt.Point, curvature float64) {
	for j, size := range q.Extent[:e.p.N] {
		e.b[j*e.p.N+j] = curvature / size / size
	}
}

// update takes in a step, and the change in the gradient over it for the multipliers at its end.
func (e *estimate) update(from, to *kkt.Point) {
	const leastSR1 = 1e-4 // no radius guards against a wild update
	p, y := e.p, e.pair.Y
	floats.SubTo(e.s, to.X, from.X)
	clear(y)
	if !e.ofF {
		floats.SubTo(y, to.G, from.G)
	}
	if !e.ofRows {
		p.AddRowGradients(y, 1, to, to.Y[p.N:])
		p.AddRowGradients(y, -1, from, to.Y[p.N:])
	}
	e.updates++
	sy, sbs := e.pair.Prepare(e.s)
	if !e.whole {
		e.pair.SR1(e.s, leastSR1)
		return
	}
	if !(sbs > 0) {
		return
	}
	// The first step shows the scale of the curvature, of which the first matrix knew nothing.
	if e.updates == 1 && sy > 0 {
		p.Scal(max(sy/sbs, 1e-2), e.b)
		sy, sbs = e.pair.Prepare(e.s)
	}
	e.pair.DampedBFGS(sy, sbs)
}
