package trs

import (
	"fmt"

	"gonum.org/v1/gonum/blas"
)

var errSecular = fmt.Errorf("%w: the secular equation has no root that could be found", ErrNotConverged)

// eigen solves the subproblem in the basis of A's eigenvectors, where it is diagonal. It keeps the
// decomposition, so a new radius or gradient costs O(n²).
type eigen struct {
	reduction reduction
	basis     eigenbasis
	work      []float64
}

func (e *eigen) solve(p *problem, radius float64) (outcome, error) {
	var out outcome
	newMatrix, err := e.basis.follow(&e.reduction, p)
	if newMatrix && !p.a.isDiagonal {
		out.factorizations = 1
	}
	if err != nil {
		return out, err
	}
	if err := e.basis.prepare(true); err != nil {
		return out, err
	}
	e.work = resize(e.work, p.n)
	values, g := e.basis.diagonalAt(radius)
	root, ok := solveSecular(e.work, values, g, radius, 0)
	if !ok {
		return out, errSecular
	}
	e.basis.expand(oneRow(p.step), oneRow(e.work))
	e.reduction.reflect(blas.NoTrans, oneRow(p.step))

	p.fitStep(root.kind, radius)
	out.kind, out.lambda, out.residual = e.basis.caseOf(root), root.lambda, p.residual(root.lambda, e.work)
	if !(out.residual <= residualTolerance) {
		return out, fmt.Errorf("%w: the step from the eigenvectors has a residual of %.2g", ErrNotConverged, out.residual)
	}
	return out, nil
}

// caseOf also counts as hard a root that is within rounding of the pole.
func (b *eigenbasis) caseOf(root secularRoot) Case {
	if root.kind == Boundary && root.gap <= b.r.roundingBound && !b.r.p.a.isDiagonal {
		return HardCase
	}
	return root.kind
}
