package solvers

// feasibility is the largest relative residual of Ax = b that counts as none.
const feasibility = 1e-10

// reachPlane moves the start to Ax = b, or ends the run as Infeasible.
func (r *run) reachPlane() error {
	for range 3 {
		r.plane.restore(r.x)
	}
	r.notePeak()
	if v := r.plane.violation(r.x); !(v <= feasibility) {
		r.stop(Infeasible, Reason{"relative residual of Ax = b", v, feasibility})
	}
	return nil
}
