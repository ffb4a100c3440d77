// Package driver takes a program from its data to a proved outcome. It analyses the curvature, chooses
// the method and falls back on the other, and keeps what a later solve can start from.
package driver

import (
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/activeset"
	"github.com/ballast/ballast/solvers/qp/internal/convex"
	"github.com/ballast/ballast/solvers/qp/internal/interior"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

// Method is one of the two methods, or the choice between them.
type Method int

// The methods.
const (
	Auto Method = iota
	InteriorPoint
	ActiveSet
)

// Driver solves one program, whose c and sides may change between solves.
type Driver struct {
	// Repeated says that more solves will follow, whose memory the first should set aside.
	Repeated bool

	// Answer has the evidence of the last Solve. For Descent, it is a feasible point and Ray the direction.
	Answer     program.Point
	Ray        []float64
	Used       Method
	Iterations int
	// Definite says that G is positive definite, as it is given or as rewritten on the null space of the equalities.
	Definite  bool
	Curvature convex.Analysis

	method Method
	stop   interrupt.Check
	// given is the caller's program, and data the one that the methods solve: the same, or else rewritten.
	given, data    *program.Data
	rewritten      program.Data
	units          units.Units
	checker        proof.Checker
	savedC, savedY []float64

	interior interior.Solver
	active   activeset.Solver
	// analysed and factored say whether the Curvature and the active set's factor of G are up to date.
	analysed, factored bool
	start              start
}

// start is what the active set can begin from.
type start int

const (
	nothing    start = iota
	lastAnswer       // a minimiser that the interior point found
	workingSet       // its own state
)

// Reset turns r to the program d.
func (r *Driver) Reset(d *program.Data, method Method, tolerance float64) {
	r.given, r.method, r.checker.Tolerance, r.analysed = d, method, tolerance, false
}

// Forget drops what refers to the caller's memory, other than through the program. Reset must follow.
func (r *Driver) Forget() {
	r.rewritten.A, r.stop = dense.View{}, interrupt.Check{}
	r.active.Forget()
}

// Tolerance returns the largest relative residual of a minimiser.
func (r *Driver) Tolerance() float64 { return r.checker.Tolerance }

// Solve solves the program as it now stands. It is Undecided if the Curvature is not convex.
func (r *Driver) Solve(stop interrupt.Check) program.Outcome {
	r.stop, r.Iterations = stop, 0
	if !r.analysed || !r.Curvature.Holds(r.given) {
		r.analyse()
	}
	if r.Curvature.Verdict == convex.NotConvex {
		return program.Undecided
	}
	rewrite := r.Curvature.Rewrite
	if rewrite != nil {
		rewrite.Linear(r.data.C, r.given)
	}
	outcome := r.run()
	if outcome == program.Descent {
		outcome = r.findFeasiblePoint()
	}
	if rewrite != nil && (outcome == program.Optimal || outcome == program.Descent) && !r.restore(rewrite, outcome) {
		return program.Undecided
	}
	return outcome
}

// analyse does the work that depends only on the matrices, and on which constraints are equalities.
func (r *Driver) analyse() {
	d := r.given
	r.data, r.analysed = d, true
	r.Definite = r.active.Factor(d)
	if r.factored = r.Definite; r.Definite {
		r.Curvature.Reset(d)
	} else {
		r.units.Reset(d)
		r.Curvature.Examine(d, &r.units)
	}
	if rewrite := r.Curvature.Rewrite; rewrite != nil {
		w := &r.rewritten
		w.Space, w.C, w.Lower, w.Upper = d.Space, vec.Resize(w.C, d.N), d.Lower, d.Upper
		w.SetRows(d.A)
		w.SetHessian(rewrite.Hessian())
		r.data, r.Definite = w, r.active.Factor(w)
		r.factored = r.Definite
	}
	r.Answer.Reset(d)
	r.checker.Reset(r.data, &r.units)
	r.startAfresh()
	if r.Repeated {
		r.Ray, r.savedC = vec.Resize(r.Ray, d.N), vec.Resize(r.savedC, d.N)
		r.data.Sparse()
		r.active.Clear()
	}
}

// startAfresh forgets all that depends on c and the sides.
func (r *Driver) startAfresh() {
	r.units.Reset(r.data)
	r.start, r.factored = nothing, r.Definite
}

// findFeasiblePoint follows a ray, which proves the objective unbounded only if some point is feasible.
// Without c the objective is bounded below.
func (r *Driver) findFeasiblePoint() program.Outcome {
	r.Ray, r.savedC = append(r.Ray[:0], r.Answer.Ray...), append(r.savedC[:0], r.data.C...)
	used := r.Used
	clear(r.data.C)
	outcome := r.run()
	copy(r.data.C, r.savedC)
	if r.start = nothing; outcome == program.Optimal {
		r.Used = used
		return program.Descent
	}
	return outcome
}

// restore takes a minimiser or a ray of the rewritten program to the given one, and reports whether it
// passes the checks there. A certificate of infeasibility is the same for both.
func (r *Driver) restore(rewrite *convex.Rewrite, outcome program.Outcome) bool {
	r.checker.Reset(r.given, &r.units)
	defer r.checker.Reset(r.data, &r.units)
	if outcome == program.Descent {
		return r.checker.DescendsFrom(r.Answer.X, r.Ray)
	}
	if r.start == lastAnswer {
		r.start = nothing
	}
	rewrite.Restore(&r.Answer, r.given)
	r.checker.Measure(&r.Answer, true)
	return r.checker.Accepts(&r.Answer)
}
