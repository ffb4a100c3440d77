package optimality

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// checkDerivatives compares the Lagrangian with its quadratic model along a direction of no pattern. A wrong
// derivative, or a kink, would make the rest of the test mean nothing. As a rule this takes one call.
func (t *Tester) checkDerivatives() Verdict {
	p := t.p
	noise := clearOfNoise * p.Rounding(t.point)
	wrongCurvature, last := false, 0.0
	for i, distance := range probes {
		ahead, allowed := t.probe(distance)
		fits := math.Abs(ahead) <= allowed+noise
		if fits && wrongCurvature && last*shrinkage*shrinkage < noise {
			break // this probe is too short to see the curvature
		}
		if fits {
			return Verdict{}
		}
		if i == 0 {
			t.noise = objective.MeasureNoise(func(distance float64) float64 {
				misfit, _ := t.probe(distance)
				return misfit
			})
			noise = max(noise, t.noise)
		}
		behind, _ := t.probe(-distance)
		if math.IsNaN(ahead) { // beyond the edge of the domain
			ahead, behind = behind, ahead
		}
		// A misfit that shrinks faster than the square of the distance is of higher order.
		if math.Abs(ahead) <= allowed+noise || math.Abs(ahead) <= last*shrinkage*shrinkage/5 {
			return Verdict{}
		}
		t.higherOrder, last = true, math.Abs(ahead)
		wrongCurvature = math.Abs(ahead-behind) <= agreement*math.Abs(ahead+behind)
	}
	if wrongCurvature && (p.HasCurvature() || p.Rows.Hess != nil) {
		return conclude(verify.WrongHessian, "", 0, 0)
	}
	return conclude(verify.Stalled, "the values of f and the constraints do not bear out their derivatives", 0, 0)
}

// probe returns by how much the Lagrangian differs from its model at a distance, and how much is allowed. A variable
// on a bound moves inwards by the square of the distance, so that its slope counts as much as a curvature does. It
// stays if that slope is infinite, or comes from values anyway.
func (t *Tester) probe(distance float64) (misfit, allowed float64) {
	p, q, d := t.p, t.point, t.step
	vec.Scatter(d[:p.N], t.rounds)
	for j, x := range q.X {
		room := min(x-p.Lower[j], p.Upper[j]-x)
		switch {
		case kkt.Steep(q.Y[j]), room == 0 && (!p.HasGrad() || p.Rows.Differenced()):
			d[j] = 0
		case room > 0:
			d[j] *= distance * min(q.Size[j], 1e2*room)
		default:
			d[j] = math.Copysign(distance*distance*q.Size[j], (p.Upper[j]-x)-(x-p.Lower[j]))
		}
	}
	p.Shift(t.trial, q, 1, d)
	if !p.Evaluate(t.trial) {
		return math.NaN(), 0
	}
	t.variesNear = t.variesNear || t.trial.F != q.F
	for j, x := range q.X {
		d[j] = t.trial.X[j] - x
		allowed += math.Abs(distance * d[j] * q.G[j])
	}
	p.Linearise(d, q)
	misfit = t.trial.F - q.F - p.Dot(q.G, d[:p.N])
	for k := p.N; k < len(d); k++ {
		misfit += q.Y[k] * (t.trial.V[k] - q.V[k] - d[k])
		allowed += math.Abs(distance * d[k] * q.Y[k])
	}
	w := p.Hessian(q)
	if w == nil {
		return math.NaN(), 0
	}
	// Terms of third order may be all that there is, and are measured by the largest of the second.
	allowed += math.Abs(distance*distance*distance) * 1e2 * (t.newton.LargestTerms() + math.Abs(q.F))
	for i := range p.N {
		for j := i; j < p.N; j++ {
			term := w[i*p.N+j] * d[i] * d[j]
			if i == j {
				term /= 2
			}
			misfit -= term
			allowed += math.Abs(term)
		}
	}
	return misfit, agreement * allowed
}
