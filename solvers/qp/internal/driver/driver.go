// Package driver takes a program from its data to a proved outcome. It analyses the curvature, chooses
// the method and falls back on the other, and keeps what a later solve can start from.
package driver

import (
	"cmp"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/activeset"
	"github.com/ballast/ballast/solvers/qp/internal/convex"
	"github.com/ballast/ballast/solvers/qp/internal/implied"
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

// Settings are what the caller chooses.
type Settings struct {
	Method  Method
	Storage Storage
	// Tolerance is the largest relative residual of a minimiser.
	Tolerance float64
	Progress  program.Progress
	// Repeated says that more solves will follow, whose memory the first should set aside.
	Repeated bool
}

// Driver solves one program, whose c and sides may change between solves.
type Driver struct {
	Settings

	// Answer has the evidence of the last Solve. For Descent, it is a feasible point and Ray the direction.
	Answer     program.Point
	Ray        []float64
	Used       Method
	Iterations int
	// Definite says that G is positive definite, as it is given or as rewritten on the null space of the equalities.
	Definite  bool
	Curvature convex.Analysis
	// Last is where the last Solve has got to, if HasLast is set and it is Undecided.
	Last    program.Point
	HasLast bool

	stop interrupt.Check
	// given is the caller's program, and data the one that the methods solve: the same, or else rewritten.
	given, data    *program.Data
	rewritten      program.Data
	savedC, savedY []float64
	// units and checker are those of data. A rewritten objective can be far larger than the given one, and its units
	// would excuse too much, so the given program has its own.
	units, givenUnits     units.Units
	checker, givenChecker proof.Checker

	interior interior.Solver
	active   activeset.Solver
	small    activeset.Small
	implied  implied.Bounds
	// feasibility solves the constraints of a compressed program alone. It is nil until a ray has called for it.
	feasibility *Driver
	// analysed and factored say whether the Curvature and the active set's factor of G are up to date.
	analysed, factored bool
	// stored says that the storage has been chosen, and givenCompressed what it was before.
	stored, givenCompressed bool
	start                   start
}

// start is what the active set can begin from.
type start int

const (
	nothing    start = iota
	lastAnswer       // a minimiser that the interior point found
	workingSet       // its own state
)

// Reset turns r to the program d.
func (r *Driver) Reset(d *program.Data, s Settings) {
	r.given, r.Settings = d, s
	r.checker.Tolerance, r.givenChecker.Tolerance = s.Tolerance, s.Tolerance
	r.data, r.analysed, r.stored, r.givenCompressed = d, false, false, d.Compressed()
}

// Forget drops what refers to the caller's memory, other than through the program. Reset must follow.
func (r *Driver) Forget() {
	r.rewritten.A, r.stop, r.Progress = dense.View{}, interrupt.Check{}, nil
	r.feasibility = nil
	r.active.Forget()
	r.interior.System.Forget()
}

// Solve solves the program as it now stands. It is Undecided if the Curvature is not convex, or not known. An
// error is the context's, or says that memory is short.
func (r *Driver) Solve(stop interrupt.Check) (program.Outcome, error) {
	r.stop, r.Iterations, r.HasLast = stop, 0, false
	if r.solveSmall() {
		return program.Optimal, nil
	}
	if r.boundsContradict() {
		return program.Infeasible, nil
	}
	outcome, err := r.solveAsStored()
	if err == nil && outcome == program.Undecided && r.given.Compressed() && r.denseMayHelp() {
		err = r.UseDense()
		if err == nil {
			outcome, err = r.solveAsStored()
		}
	}
	if outcome == program.Undecided {
		err = cmp.Or(stop.Err(), err)
	}
	return outcome, err
}

// denseMayHelp is for a sparse solve that is in doubt. Dense storage has pivoting, the active set, and an exact test
// of convexity on the null space.
func (r *Driver) denseMayHelp() bool {
	if r.stop.Stopped() || r.Curvature.Verdict == convex.NotConvex {
		return false
	}
	return r.denseUpTo(AffordableOrder) || r.MayBeDense() && r.Curvature.DependsOnRows(r.given)
}

func (r *Driver) solveAsStored() (program.Outcome, error) {
	if !r.analysed || !r.Curvature.Holds(r.given) {
		if err := r.analyse(); err != nil {
			return program.Undecided, err
		}
	}
	verdict, rewrite := r.Curvature.Verdict, r.Curvature.Rewrite
	if verdict == convex.NotConvex || verdict == convex.Unknown {
		return program.Undecided, nil
	}
	if r.given.Compressed() && r.Curvature.DependsOnRows(r.given) && r.denseMayHelp() {
		return program.Undecided, nil
	}
	if rewrite != nil {
		rewrite.Linear(r.data.C, r.given)
	}
	outcome := r.run()
	if outcome == program.Descent {
		outcome = r.findFeasiblePoint(r.Answer.Ray)
	}
	if outcome == program.Infeasible && r.Used == InteriorPoint {
		r.shortenCertificate()
	}
	if rewrite == nil || outcome == program.Infeasible {
		return outcome, nil
	}
	if r.HasLast {
		rewrite.Restore(&r.Last)
	}
	if outcome != program.Undecided && !r.restore(rewrite, outcome) {
		r.keepLast()
		return program.Undecided, nil
	}
	return outcome, nil
}

// analyse does the work that depends only on the matrices, and on which constraints are equalities.
func (r *Driver) analyse() error {
	d := r.given
	r.stored = r.stored && r.data != &r.rewritten // or the sparse analysis is of another pattern
	r.data, r.analysed = d, false
	compressed, err := r.PrefersSparse(r.stop)
	if err != nil {
		return err
	}
	r.units.Reset(d)
	if !compressed && r.active.Factor(d) {
		r.Curvature.Reset(d)
	} else if err := r.Curvature.Examine(r.stop.Context, d, &r.units); err != nil {
		return err
	}
	r.Definite = r.Curvature.Definite
	if rewrite := r.Curvature.Rewrite; rewrite != nil {
		if err := r.adopt(rewrite); err != nil {
			return err
		}
	}
	r.Answer.Reset(d)
	r.checker.Reset(r.data, &r.units)
	r.startAfresh()
	if r.Repeated && !compressed {
		r.Ray, r.savedC = vec.Resize(r.Ray, d.N), vec.Resize(r.savedC, d.N)
		r.data.Sparse()
		r.active.Clear()
	}
	r.analysed = !r.stop.Stopped() // a test of convexity that was cut short proves nothing
	return r.stop.Err()
}

// adopt turns the methods to the rewritten program.
func (r *Driver) adopt(rewrite *convex.Rewrite) error {
	r.data = &r.rewritten
	rewrite.Set(r.data, r.given)
	r.checkGiven() // sets its memory aside
	if !r.data.Compressed() {
		r.Definite = r.active.Factor(r.data)
		return nil
	}
	if _, err := r.interior.System.Analyse(r.stop.Context, r.data); err != nil {
		return err
	}
	return r.interior.System.Allocate(r.data)
}

// keepLast sets the Answer aside as the Last point, if it is finite.
func (r *Driver) keepLast() {
	d := r.given
	if d.AllFinite(r.Answer.X) && d.AllFinite(r.Answer.Y) {
		r.Last.Copy(&r.Answer)
		r.HasLast = true
	}
}

// Inside reports whether the minimiser is an interior point, whose active set is not known.
func (r *Driver) Inside() bool { return r.Used == InteriorPoint && r.interior.Inside }

// LastErrors evaluates the Last point in the given program.
func (r *Driver) LastErrors() program.Errors { return r.checkGiven().Errors(&r.Last) }

// checkGiven returns a checker for the given program as it now stands.
func (r *Driver) checkGiven() *proof.Checker {
	r.givenUnits.Reset(r.given)
	r.givenChecker.Reset(r.given, &r.givenUnits)
	return &r.givenChecker
}

// startAfresh forgets all that depends on c and the sides.
func (r *Driver) startAfresh() {
	r.units.Reset(r.data)
	r.start, r.factored = nothing, r.Definite
}

// restore takes a minimiser or a ray of the rewritten program to the given one, and reports whether it
// passes the checks there. A certificate of infeasibility is the same for both.
func (r *Driver) restore(rewrite *convex.Rewrite, outcome program.Outcome) bool {
	checker := r.checkGiven()
	if outcome == program.Descent {
		return checker.DescendsFrom(r.Answer.X, r.Ray)
	}
	if r.start == lastAnswer {
		r.start = nothing
	}
	rewrite.Restore(&r.Answer)
	if r.Inside() {
		checker.MeasureInside(&r.Answer)
	} else {
		checker.Measure(&r.Answer, true)
	}
	return checker.Accepts(&r.Answer)
}
