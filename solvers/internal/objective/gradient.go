package objective

import (
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/difference"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// gradientGoal places a minimiser to about 1e-9, with the first step that it tries as a rule.
var gradientGoal = difference.Goal{Curved: 1e-5, Linear: 1e-9, Farthest: 4}

// visible is the relative change in a value that keeps three digits through its rounding.
const visible = 1e3 * vec.Epsilon

// gradientDifferences is the memory for a gradient that is not supplied. It takes forward differences, at n
// calls, until their error matters, and from then on accurate ones, at 4n.
type gradientDifferences struct {
	*difference.Differencer
	accurate bool
	least    []float64 // the forward step that each variable has needed for f to change visibly
	value    [1]float64

	searched, slopes []float64 // the point of the last accurate gradient, and that gradient
}

func (d *gradientDifferences) forget() {
	if d.Differencer != nil {
		d.Forget()
		clear(d.least)
		d.searched[0] = math.NaN()
	}
}

// Coarse reports whether gradients come from forward differences, which have only half the digits.
func (o *Objective) Coarse() bool { return !o.HasGrad() && !o.gradient.accurate }

// Refine has gradients differenced accurately from now on.
func (o *Objective) Refine() {
	o.gradient.accurate = true
	o.Epoch++
}

func (o *Objective) sampleInto(dst, x []float64) bool {
	dst[0] = o.Sample(x)
	return vec.Finite(dst[0])
}

// differenceGradient gives a fixed variable the derivative 0.
func (o *Objective) differenceGradient(g, x []float64, f float64) bool {
	d := &o.gradient
	o.reserveGradient()
	if math.IsNaN(f) {
		f = o.Sample(x)
	}
	if !vec.Finite(f) {
		return false
	}
	// A forward difference is judged by how much of f it changes, which says nothing where f is 0.
	if !d.accurate && f != 0 {
		if o.forwardGradient(g, x, f) {
			return true
		}
		d.accurate = true
	}
	ok := o.searchAt(x, f)
	copy(g, d.slopes)
	return ok
}

func (o *Objective) reserveGradient() {
	if d := &o.gradient; d.Differencer == nil {
		d.Differencer = difference.New(o.Space, o.Bounds, o.sampleInto, 1, gradientGoal)
		d.least, d.searched, d.slopes = o.Vector(), o.Vector(), o.Vector()
		d.forget()
	}
}

func (o *Objective) differenceAt(x []float64, f float64) {
	o.gradient.value[0] = f
	o.gradient.MoveTo(x, o.gradient.value[:], o.Noise(f)/16)
}

// searchAt makes the accurate differences those at x, and reports whether they are finite.
func (o *Objective) searchAt(x []float64, f float64) bool {
	d := &o.gradient
	o.reserveGradient()
	if slices.Equal(x, d.searched) {
		return true
	}
	d.searched[0] = math.NaN()
	o.differenceAt(x, f)
	for j := range x {
		if !o.Bounds.Fixed(j) && !d.Search(d.slopes[j:j+1], j, o.Scale.Extent(j, x[j])) || o.Halted() {
			return false
		}
	}
	copy(d.searched, x)
	return true
}

// forwardGradient reports whether f changed visibly along any variable.
func (o *Objective) forwardGradient(g, x []float64, f float64) (resolved bool) {
	d := &o.gradient
	o.differenceAt(x, f)
	for j := range g {
		g[j] = 0
		if o.Bounds.Fixed(j) {
			continue
		}
		// A start near 0 may be far below the scale of its variable, so a step that f does not feel grows.
		longest := vec.SqrtEpsilon * max(math.Abs(x[j]), 1)
		h := max(o.forwardStep(j, x[j]), d.least[j])
		for growth := 1e2; ; growth *= growth {
			step := d.Forward(g[j:j+1], j, h)
			if step == 0 {
				return false
			}
			felt := math.Abs(g[j])*step > visible*math.Abs(f)
			if felt || h >= longest/10 {
				resolved = resolved || felt
				break
			}
			h = min(growth*h, longest)
			d.least[j] = h
		}
	}
	return resolved
}

// forwardStep balances truncation against rounding, for a function with all its digits.
func (o *Objective) forwardStep(j int, x float64) float64 {
	return vec.SqrtEpsilon * max(math.Abs(x), 1e-1*o.Scale.Typical(j))
}
