package driver

import (
	"github.com/ballast/ballast/solvers/qp/internal/activeset"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
)

// smallProgram is the number of variables up to which the active set is the faster even for a singular G.
const smallProgram = 16

// solveSmall is the short way for a small program that is solved once: it needs no analysis and no units. It reports
// whether the Answer is proved optimal to working precision.
func (r *Driver) solveSmall() bool {
	d := r.given
	if d.N > activeset.SmallOrder || d.M+d.N > SmallOrder || r.Repeated || r.Method == InteriorPoint {
		return false
	}
	if r.Storage == Sparse || d.Expand() != nil {
		return false
	}
	if len(r.Answer.X) != d.N || len(r.Answer.Y) != d.M+d.N {
		r.Answer.Reset(d)
	}
	if !r.small.Solve(d, &r.Answer) {
		return false
	}
	r.checker.Reset(d, &r.units)
	r.checker.Measure(&r.Answer, false)
	settled := min(proof.Settled, r.Tolerance)
	if r.Answer.Residual > settled {
		r.small.Refine(&r.Answer)
		r.checker.Measure(&r.Answer, false)
	}
	if !(r.Answer.Residual <= settled) {
		return false
	}
	r.Curvature.Reset(d)
	r.Used, r.Iterations, r.Definite = ActiveSet, r.small.Iterations, true
	return true
}

// run tries the methods in turn, until one proves an outcome.
func (r *Driver) run() program.Outcome {
	d := r.data
	if d.Compressed() {
		return r.runSparse()
	}
	// brief iterations of the active set cost about as much as the whole interior point, and full are
	// far more than any program has needed, unless rounding has made the method cycle.
	brief, full := 150+d.N/2, 1000+50*(d.M+d.N)
	if r.Method == ActiveSet {
		brief = full
	}
	if r.start != nothing && r.Method != InteriorPoint {
		if outcome := r.runActiveSet(brief); outcome != program.Undecided {
			return outcome
		}
	}
	r.startAfresh()
	switch r.Method {
	case ActiveSet:
		return r.runActiveSet(full)
	case InteriorPoint:
		return r.runInteriorPoint()
	}
	if r.Definite || d.N <= smallProgram {
		if outcome := r.runActiveSet(brief); outcome != program.Undecided {
			return outcome
		}
	}
	if outcome := r.runInteriorPoint(); outcome != program.Undecided {
		return outcome
	}
	return r.runActiveSet(full)
}

// runSparse has only the interior point. Its warm start is the polish of the last active set.
func (r *Driver) runSparse() program.Outcome {
	if r.start == lastAnswer && r.Method == Auto && !r.Inside() {
		r.Iterations++
		if r.interior.Resume(r.data, &r.Answer, r.stop) {
			return program.Optimal
		}
	}
	r.startAfresh()
	return r.runInteriorPoint()
}

func (r *Driver) runActiveSet(budget int) program.Outcome {
	from := r.start
	r.start = nothing
	if r.stop.Stopped() {
		return program.Undecided
	}
	r.factored = r.factored || r.active.Regularize(&r.units, r.Curvature.Shift)
	if !r.factored {
		return program.Undecided
	}
	if from != workingSet {
		r.active.Clear()
	}
	if from == lastAnswer {
		r.active.StartAt(&r.Answer, r.stop)
	}
	outcome := r.active.Solve(&r.checker, &r.Answer, budget, r.stop)
	r.Used, r.Iterations = ActiveSet, r.Iterations+r.active.Iterations
	if outcome == program.Optimal {
		r.start = workingSet
	}
	if outcome == program.Undecided && (!r.HasLast || r.Method == ActiveSet) { // an interior point is nearer, as a rule
		r.active.Publish(&r.Answer)
		r.keepLast()
	}
	return outcome
}

func (r *Driver) runInteriorPoint() program.Outcome {
	r.start = nothing
	if r.stop.Stopped() {
		return program.Undecided
	}
	r.interior.Progress, r.interior.MayStayInside = r.Progress, r.data.Compressed()
	outcome := r.interior.Solve(r.data, &r.units, &r.checker, &r.Answer, r.stop)
	r.Used, r.Iterations = InteriorPoint, r.Iterations+r.interior.Iterations
	if outcome == program.Optimal {
		r.start = lastAnswer
	}
	if outcome == program.Undecided && r.interior.Started {
		r.keepLast()
	}
	return outcome
}

// shortenCertificate follows the interior point, whose certificate takes in every constraint that it can.
// The active set's has none to spare, so it is preferred if it can be had for a few times the work, or in
// a fraction of a second.
func (r *Driver) shortenCertificate() {
	d := r.given
	r.savedY = append(r.savedY[:0], r.Answer.Y...)
	if d.Compressed() && !r.denseUpTo(quickOrder) {
		return
	}
	ready := !d.Compressed() || r.UseDense() == nil && r.analyse() == nil
	if rewrite := r.Curvature.Rewrite; ready && rewrite != nil {
		rewrite.Linear(r.data.C, d)
	}
	if !ready || r.runActiveSet(150+4*d.N) != program.Infeasible {
		copy(r.Answer.Y, r.savedY)
	}
	r.Used, r.start = InteriorPoint, nothing
}
