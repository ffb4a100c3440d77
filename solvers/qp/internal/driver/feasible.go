package driver

import (
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// findFeasiblePoint takes a ray, which proves the objective unbounded only if some point is feasible. It returns
// Descent if it has one for the Answer.
func (r *Driver) findFeasiblePoint(ray []float64) (outcome program.Outcome) {
	r.Ray = append(r.Ray[:0], ray...)
	used := r.Used
	if r.given.Compressed() {
		outcome = r.solveWithoutObjective()
	} else {
		outcome = r.solveWithoutCost()
	}
	r.start = nothing
	if outcome != program.Optimal {
		return outcome
	}
	r.Used = used
	return program.Descent
}

// solveWithoutCost keeps G, and so its factors. Without c the objective is bounded below.
func (r *Driver) solveWithoutCost() program.Outcome {
	r.savedC = append(r.savedC[:0], r.data.C...)
	clear(r.data.C)
	defer copy(r.data.C, r.savedC)
	return r.run()
}

// solveWithoutObjective drops G too, which may not be convex, or may draw the interior point to a minimiser that is
// far harder to prove than a feasible point.
func (r *Driver) solveWithoutObjective() program.Outcome {
	if r.feasibility == nil {
		d := r.given
		flat := &program.Data{Space: d.Space, C: d.Vector(), Lower: d.Lower, Upper: d.Upper}
		flat.SetCompressed(nil, d.Columns())
		r.feasibility = new(Driver)
		r.feasibility.Reset(flat, Settings{Storage: Sparse, Tolerance: r.Tolerance})
	}
	other := r.feasibility
	outcome, _ := other.Solve(r.stop) // an error leaves it Undecided, and Solve asks the context again
	if outcome != program.Undecided {
		r.Answer.Copy(&other.Answer)
	}
	r.Iterations += other.Iterations
	return outcome
}

// boundsContradict reports whether the bounds that the rows imply prove a large sparse program infeasible. That takes
// less time than its analysis, so it comes first.
func (r *Driver) boundsContradict() bool {
	d := r.given
	if r.analysed || !d.Compressed() || r.Storage == Dense || r.Method == ActiveSet || d.M+d.N <= SmallOrder {
		return false
	}
	r.Answer.Reset(d)
	if !r.implied.Contradict(d, r.Answer.Y) || !r.checkGiven().Infeasible(r.Answer.Y) {
		return false
	}
	r.Curvature.Reset(d)
	r.Used, r.Definite = InteriorPoint, false
	return true
}
