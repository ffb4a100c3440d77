package qp

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/convex"
	"github.com/ballast/ballast/solvers/qp/internal/driver"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

const nearlyConvexNote = "G is not convex, but only by what rounding its entries to six digits could cause; " +
	"the answer satisfies the optimality conditions of G as it is given"

const insideNote = "the active constraints could not be told from the others, so the answer is proved by its duality gap: " +
	"it lies just inside them, and the others have tiny multipliers in place of zeros"

// results is the memory that a Result of Minimize refers to.
type results struct {
	values []float64 // X, the multipliers, and then a certificate or a direction
	lists  []int
}

// blank gives r zeros for X and the multipliers. It returns all the multipliers as one slice, and room for the
// evidence. A Result is so large that it is filled in place.
func (m *Minimizer) blank(r *Result) (multipliers, evidence []float64) {
	f, s := &m.form, &m.results
	all := f.M + f.N
	if m.driver.Repeated {
		s.lists = vec.Resize(s.lists, all)
	}
	s.values = vec.Zeros(s.values, f.N+2*all)
	r.X, multipliers, evidence = s.values[:f.N:f.N], s.values[f.N:f.N+all], s.values[f.N+all:]
	r.Y, r.RowMultipliers, r.BoundMultipliers = split(f, multipliers)
	r.Storage = DenseStorage
	if f.Compressed() {
		r.Storage = SparseStorage
	}
	return multipliers, evidence
}

// split cuts a value for each constraint into those for A, for Rows and for the bounds.
func split(f *standardForm, v []float64) (equalities, rows, bounds []float64) {
	return v[:f.equalities:f.equalities], v[f.equalities:f.M:f.M], v[f.M:len(v):len(v)]
}

// describe is blank for a Result that says what the driver has run.
func (m *Minimizer) describe(r *Result) (multipliers, evidence []float64) {
	r.Method, r.Iterations = InteriorPoint, m.driver.Iterations
	if m.driver.Used == driver.ActiveSet {
		r.Method = ActiveSet
	}
	return m.blank(r)
}

// shortfall returns the error of a solve that has no outcome, with whatever it has found.
func (m *Minimizer) shortfall(err error) (Result, error) {
	d, f := &m.driver, &m.form
	switch {
	case err != nil:
		err = refusal(err)
	case d.Curvature.Verdict == convex.NotConvex:
		return Result{Direction: slices.Clone(d.Curvature.Direction), Curvature: Indefinite},
			fmt.Errorf("%w: G curves down along a direction that keeps the equalities", ErrNotConvex)
	case d.Curvature.Verdict == convex.Unknown:
		err = fmt.Errorf("%w: G is indefinite, and only dense storage can tell whether it is convex on the null space of the equalities", ErrNotConverged)
	default:
		err = fmt.Errorf("%w: after %d iterations there is neither a point that is optimal to %.2g, nor a proof that there is none",
			ErrNotConverged, d.Iterations, d.Tolerance)
	}
	if !d.HasLast {
		return Result{}, err
	}
	var r Result
	multipliers, _ := m.describe(&r)
	e, p := d.LastErrors(), &d.Last
	copy(r.X, p.X)
	copy(multipliers, p.Y)
	r.PrimalResidual, r.DualResidual, r.Gap, r.Residual = e.Primal, e.Dual, e.Gap, max(e.Primal, e.Dual, e.Gap)
	r.Value = f.Dot(p.X, f.C) + f.Dot(p.X, p.GX)/2
	if !vec.Finite(r.Value + r.Residual) {
		return Result{}, err
	}
	return r, err
}

func (m *Minimizer) result(outcome program.Outcome, err error) (r Result, _ error) {
	if outcome == program.Undecided {
		return m.shortfall(err)
	}
	d, f := &m.driver, &m.form
	multipliers, evidence := m.describe(&r)
	if d.Definite {
		r.Curvature = Definite
	}
	if d.Curvature.Verdict == convex.Nearly {
		r.Note = nearlyConvexNote
	}
	p := &d.Answer
	if outcome == program.Infeasible {
		for k, y := range p.Y {
			evidence[k] = 0 - y
		}
		m.setConflict(&r, evidence, -1)
		return r, nil
	}
	for j, x := range p.X {
		r.X[j] = x + 0 // turns −0 into 0
	}
	r.Residual = p.Residual
	if outcome == program.Descent {
		r.Status, r.Value, r.Direction = Unbounded, math.Inf(-1), evidence[:f.N]
		copy(r.Direction, d.Ray)
		return r, nil
	}
	if d.Inside() {
		r.Note = strings.TrimPrefix(r.Note+"; "+insideNote, "; ")
	}
	for k, y := range p.Y {
		multipliers[k] = y + 0
	}
	r.Status, r.Value = Optimal, f.Dot(p.X, f.C)+f.Dot(p.X, p.GX)/2
	if !vec.Finite(r.Value) {
		return Result{}, errOverflow
	}
	return r, nil
}

// crossedResult is for a constraint whose sides contradict each other.
func (m *Minimizer) crossedResult(k int) (r Result) {
	_, evidence := m.blank(&r)
	r.Method = m.options.Method
	if r.Method == Auto {
		r.Method = ActiveSet
	}
	m.setConflict(&r, evidence, k)
	return r
}

// setConflict makes r infeasible, and lists the constraints that have a weight or are crossed.
func (m *Minimizer) setConflict(r *Result, certificate []float64, crossed int) {
	f := &m.form
	r.Status, r.Value = Infeasible, math.Inf(1)
	r.Certificate, r.RowCertificate, r.BoundCertificate = split(f, certificate)
	m.results.lists = vec.Resize(m.results.lists, len(certificate))
	list := func(first, end int) []int {
		found := m.results.lists[first:first:end]
		for k := first; k < end; k++ {
			if certificate[k] != 0 || k == crossed {
				found = append(found, k-first)
			}
		}
		return found
	}
	r.Rows, r.ConflictingRows, r.ConflictingBounds = list(0, f.equalities), list(f.equalities, f.M), list(f.M, f.M+f.N)
}
