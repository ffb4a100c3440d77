package solvers

import "math"

// searchJudge decides what a search that has come to rest has found.
//
// Steps that fail prove nothing: they also fail on a ridge, at a saddle and on a plateau. Where f is
// smooth, the point therefore goes to the audit that every method shares, with differenced derivatives.
type searchJudge struct {
	*run
	slope, projected []float64
}

func newSearchJudge(r *run) *searchJudge {
	return &searchJudge{r, r.vector(), r.vector()}
}

// improves ends the run, or else moves to a better point and reports so.
func (j *searchJudge) improves() bool {
	switch {
	case j.f < -0x1p960:
		j.stop(Unbounded, Reason{Test: "f falls to the end of the range of float64"})
	case j.onKink(0):
		j.stop(Stalled, roughReason)
	case !j.gradient(j.slope, j.x, j.f):
		j.stop(Stalled, Reason{Test: "no step lowers f, which is not finite around x"})
	default:
		j.g, j.pg = j.slope, j.slope
		if j.constrained() {
			j.pg = j.projected
		}
		j.projectGradient()
		j.stall()
	}
	if j.stopped() {
		return false
	}
	j.g, j.pg, j.gradNorm = nil, nil, math.NaN()
	return j.jumped()
}
