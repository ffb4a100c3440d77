package driver

import (
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/convex"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// This file completes the statuses of a sparse program that has equalities alone.

// DescendAlong follows a Solve that found G to curve down along a direction. It is Descent if some point is feasible.
func (r *Driver) DescendAlong(direction []float64) (program.Outcome, error) {
	d, outcome := r.given, r.findFeasiblePoint(direction)
	r.Curvature.Verdict, r.analysed = convex.Convex, false
	if outcome != program.Descent {
		return outcome, r.stop.Err()
	}
	d.Curve(r.Answer.GX, r.Answer.X)
	if d.Dot(r.Ray, r.Answer.GX)+d.Dot(r.Ray, d.C) > 0 {
		d.Scal(-1, r.Ray)
	}
	return program.Descent, nil
}

// Classify follows a Solve that was Optimal. It reports whether it has found the rows independent, the minimiser
// unique, and a flat Ray that leads to others.
func (r *Driver) Classify() (independent, unique, flat bool) {
	r.Ray = vec.Zeros(r.Ray, r.given.N)
	independent, unique = r.interior.Classify(r.Ray, r.stop)
	unique = r.Definite || unique && r.Curvature.Rewrite == nil // the rounding of a penalty passes for curvature
	return independent, unique, !unique && r.checker.Level(r.Ray)
}
