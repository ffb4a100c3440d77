package solvers

// extrapolate lengthens a step, which ended at the value f, if that lowers f further. It returns the factor
// and the value.
//
// Where f grows as the pth power of the distance, as at a singular minimiser or from far away, each Newton
// step is (p − 2)/(p − 1) of the last and gains more than the model predicts. The sum of that geometric
// series is the rest of the way (Aitken's Δ²).
func (t *trustRegion) extrapolate(step []float64, p proposal, f, ratio float64) (factor, least float64) {
	follows := t.wholeStep
	t.wholeStep = p.interior && ratio > 1.1
	if !follows || !t.wholeStep || !t.audit.general {
		return 1, f
	}
	last := t.trialG
	copy(last, t.x)
	t.axpy(-1, t.previous.x, last)
	before, now := t.norm(last), t.norm(step)
	shrink := now / before
	if cosine := t.dot(last, step) / before / now; !(cosine > 0.99 && shrink > 0.4 && shrink < 0.9) {
		return 1, f
	}
	t.wholeStep = false
	if factor = min(1/(1-shrink), t.box.reach(t.x, step)); factor <= 1 {
		return 1, f
	}
	t.scale(factor, step)
	t.place(last, step)
	if least = t.value(last); least < f {
		copy(t.trial, last)
		return factor, least
	}
	t.scale(1/factor, step)
	return 1, f
}
