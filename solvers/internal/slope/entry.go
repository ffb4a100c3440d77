package slope

import "math"

const (
	eps = 0x1p-52
	// safety widens each estimate of error, which is one sample of a random quantity.
	safety = 8
	// digits is the relative error that a claim may have in any case.
	digits = 1e-6
	// noiseRungs is how many rungs, from the first at which the value changes, measure its noise.
	noiseRungs = 4
	// longStep is a relative step that is not lost in the rounding of any term, even in single precision.
	longStep = 1e-5
)

// Entry is one derivative under test. The caller sets the exported fields.
type Entry struct {
	// Value is the function at x, and Noise what is known of its rounding error.
	Value, Noise float64
	// Claim is the derivative to judge.
	Claim float64

	best, witness interval // the narrowest of all, and of those that hold Claim
	last          rung
	refuted       bool    // by a long step
	truncation    float64 // the largest spread so far that noise does not explain
	finite        int     // rungs in a row with finite values
	changed       int     // rungs since the value first changed
}

type interval struct {
	centre, radius float64
	known          bool
}

func (v *interval) keepNarrower(w interval) {
	if !v.known || w.radius < v.radius {
		*v = w
	}
}

// rung describes the parabola through the values at offsets 0, a and b.
type rung struct {
	a, b         float64
	slope, bend  float64 // bend is the leading coefficient times |a|
	extrapolated float64
	below        float64 // |a| of the rung before
}

// add takes the values at the offsets a and b of the next rung up.
func (e *Entry) add(x, a, fa, b, fb float64) {
	sa, sb := (fa-e.Value)/a, (fb-e.Value)/b
	h, last := math.Abs(a), e.last
	r := rung{a: a, b: b, slope: sa - (sb-sa)*(a/(b-a)), bend: (sb - sa) * (h / (b - a)), below: math.Abs(last.a)}
	if math.IsNaN(r.slope) || math.IsInf(r.slope, 0) {
		e.finite = 0
		return
	}
	// The error of a parabola's slope is in proportion to ab (Richardson).
	r.extrapolated = last.slope + (last.slope-r.slope)/((a/last.a)*(b/last.b)-1)
	e.last = r
	if e.finite++; e.finite < 3 {
		return
	}
	if e.changed > 0 || fa != e.Value || fb != e.Value {
		e.changed++
	}
	// The second term vanishes with h unless there is a kink nearby.
	spread := math.Abs(r.extrapolated-last.extrapolated) + math.Abs(last.bend-r.bend*(r.below/h))
	if e.changed <= noiseRungs {
		e.Noise = max(e.Noise, eps*math.Abs(e.Value), spread*last.below)
		e.best, e.witness = interval{}, interval{}
	}
	e.weigh(x, spread, last.below, eps*(math.Abs(fa)+math.Abs(fb)))
}

// weigh forms the interval of the last rung. Its slope differs by spread from those below, whose
// shortest step is given, and its values have the given rounding.
func (e *Entry) weigh(x, spread, shortest, rounding float64) {
	r := e.last
	rounding = (e.Noise + rounding) / r.below
	v := interval{r.extrapolated, safety*(spread+rounding) + digits*math.Abs(r.extrapolated), true}
	// Near a stationary point the claim is itself mostly rounding.
	if zero := e.negligible(x, r); math.Abs(v.centre) <= zero {
		v.radius = max(v.radius, 2*zero)
	} else {
		v.radius += zero / safety * (zero / math.Abs(v.centre))
	}
	if math.Abs(e.Claim-v.centre) <= v.radius {
		e.witness.keepNarrower(v)
	}
	// A step that strides over a feature of the function is no better than one that just reached it.
	e.truncation = max(e.truncation, spread-safety*e.Noise/shortest)
	v.radius = max(v.radius, safety*e.truncation)
	e.best.keepNarrower(v)
	if r.below > longStep*max(math.Abs(x), 1) && math.Abs(e.Claim-v.centre) > v.radius {
		e.refuted = true
	}
}

// negligible returns the slope that, at the curvature of r, lowers the function by no more than its
// noise, or vanishes within some roundings of x.
func (e *Entry) negligible(x float64, r rung) float64 {
	length := 1.0
	if x != 0 {
		length = max(math.Abs(x), min(1, 1e10*math.Abs(x)))
	}
	bend, h := math.Abs(r.bend), math.Abs(r.a)
	return safety * (math.Sqrt(e.Noise/h)*math.Sqrt(bend) + safety*eps*bend*(length/h))
}

// Estimate returns the differenced derivative and how far the true one may be from
// it, or false if too few of the values were finite.
func (e *Entry) Estimate() (slope, tolerance float64, ok bool) {
	// Short steps can agree on a wrong slope, when they are lost in the rounding of one
	// term of the function. Longer ones that rule that slope out then clear the claim.
	if w := e.witness; w.known && !e.refuted && w.radius < math.Abs(w.centre-e.best.centre) {
		return w.centre, w.radius, true
	}
	return e.best.centre, e.best.radius, e.best.known
}
