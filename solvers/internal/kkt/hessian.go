package kkt

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// hessian is the last Hessian of the Lagrangian, and where it was found.
type hessian struct {
	ofF, ofRows *mat.SymDense
	sum         []float64
	x, y        []float64
}

// ForgetHessian has the next Hessian found afresh.
func (h *hessian) ForgetHessian() { h.x[0] = math.NaN() }

// reuseDistance is the relative change in x and in the multipliers over which a differenced Hessian is kept. It
// then still lets each Newton step gain about four digits.
const reuseDistance = 1e-4

func (p *Program) reserveHessian() {
	h := &p.hessian
	h.ofF, h.sum = mat.NewSymDense(p.N, nil), dense.Make(p.N*p.N)
	h.x, h.y = p.Vector(), make([]float64, p.Rows.M)
	h.ForgetHessian()
	if p.Rows.Curved() {
		h.ofRows = mat.NewSymDense(p.N, nil)
	}
	if !p.HasHess() {
		p.Reserve()
	}
	if p.Rows.Hess == nil {
		p.Rows.Reserve()
	}
}

// Supplied reports whether the second derivatives of f are given, and whether those of the rows are, or are zero.
func (p *Program) Supplied() (ofF, ofRows bool) {
	return p.HasCurvature(), !p.Rows.Curved() || p.Rows.Hess != nil
}

// Exact reports whether no second derivative needs to be differenced.
func (p *Program) Exact() bool {
	ofF, ofRows := p.Supplied()
	return ofF && ofRows
}

// DropHessians has all second derivatives differenced from now on.
func (p *Program) DropHessians() {
	p.DropHessian()
	p.Rows.Hess = nil
	p.ForgetHessian()
}

// Hessian returns the upper triangle of the Hessian of the Lagrangian at q, by rows, or nil if it is not finite. It
// is valid until the next call. The entries of a variable that is on a bound are 0 where they are not finite.
func (p *Program) Hessian(q *Point) []float64 {
	h := &p.hessian
	if p.hessianServes(q) {
		return h.sum
	}
	if p.PartOfHessian(q, true, true) == nil {
		return nil
	}
	copy(h.x, q.X)
	copy(h.y, q.Y[p.N:])
	return h.sum
}

// PartOfHessian is Hessian for the chosen terms of the Lagrangian.
func (p *Program) PartOfHessian(q *Point, ofF, ofRows bool) []float64 {
	h, n := &p.hessian, p.N
	h.ForgetHessian()
	ofRows = ofRows && p.Rows.Curved()
	if ofF && !p.WholeHessian(h.ofF, q.X, q.F, q.G) || ofRows && !p.Rows.Hessian(h.ofRows, q.X, q.Y[n:], q.C, q.J, p.rowRounding(q)) {
		return nil
	}
	for i := range n {
		from, to := i*n+i, (i+1)*n
		row := h.sum[from:to]
		if ofF {
			copy(row, h.ofF.RawSymmetric().Data[from:to])
		} else {
			clear(row)
		}
		if ofRows {
			p.Axpy(1, h.ofRows.RawSymmetric().Data[from:to], row)
		}
		if !p.AllFinite(row) && !p.clearAtBounds(q, i, row) {
			return nil
		}
	}
	return h.sum
}

// clearAtBounds reports whether that has made row i of the Hessian, given from its diagonal on, finite.
func (p *Program) clearAtBounds(q *Point, i int, row []float64) bool {
	for k, v := range row {
		if !vec.Finite(v) && (p.OnBound(q, i) || p.OnBound(q, i+k)) {
			row[k] = 0
		}
	}
	return dense.Finite(row)
}

// hessianServes reports whether the last Hessian can stand for that at q.
func (p *Program) hessianServes(q *Point) bool {
	h, reach := &p.hessian, reuseDistance
	if p.Exact() {
		reach = 0
	}
	for j, x := range q.X {
		if !(math.Abs(x-h.x[j]) <= reach*q.Size[j]) {
			return false
		}
	}
	var change, size float64
	for i := p.Rows.Linear; i < p.Rows.M; i++ {
		k := p.N + i
		change, size = max(change, math.Abs(q.Y[k]-h.y[i])*q.Extent[k]), max(size, math.Abs(q.Y[k])*q.Extent[k])
	}
	return change <= max(reach, vec.SqrtEpsilon)*size
}
