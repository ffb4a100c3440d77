package proof

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

const (
	// exact is the relative error allowed in the equations of a certificate or a ray. It is far below
	// the usual tolerance, since rows that are merely close to dependent do meet.
	exact = 0x1p-40
	// Margin is the least share of its terms by which a contradiction or a slope must exceed zero.
	Margin = 0x1p-36
	// reach is the multiple of the forced size of x up to which a contradiction must hold as it is
	// computed, with what is left of its coefficients.
	reach = 0x1p14
)

// prunings are the relative sizes below which the entries of a certificate or a ray are dropped. The
// coarser are tried first, since they name fewer constraints. What is left has no allowance beyond its own
// terms: along a chain of rows, entries far below the rounding of the largest decide whether it is a proof.
var prunings = [...]float64{0x1p-26, rounding, 0}

// Infeasible reports whether the first M entries of y, rid of noise, combine the rows into one that no
// point within the bounds satisfies. If so it completes y to a certificate of length 1.
func (c *Checker) Infeasible(y []float64) bool {
	d, u := c.data, c.units
	u.Find(d)
	top := 0.0
	for i, v := range y[:d.M] {
		top = max(top, math.Abs(v)/u.Row[i])
	}
	if top == 0 || !vec.Finite(top) {
		return false
	}
	for _, pruning := range prunings {
		for i, v := range y[:d.M] {
			c.work[i] = 0
			if math.Abs(v)/u.Row[i] > pruning*top && vec.Finite(d.Side(i, v)) {
				c.work[i] = v / top
			}
		}
		if c.cancelsColumns(c.work) && c.contradicts(c.work) {
			c.normalize(y, c.work)
			return true
		}
	}
	return false
}

// cancelsColumns sets y[M:] = −Aᵀy[:M], and reports whether there are bounds for that. A sum that is
// only rounding needs none, and goes to the errors.
func (c *Checker) cancelsColumns(y []float64) bool {
	d := c.data
	bounds, terms, left := y[d.M:], c.terms[d.M:], c.errors[d.M:]
	clear(bounds)
	clear(terms)
	d.AddTransposed(bounds, y)
	d.AddTransposedTerms(terms, y)
	for j, sum := range bounds {
		switch {
		case math.Abs(sum) <= exact*terms[j]:
			bounds[j], left[j] = 0, math.Abs(sum)
		case vec.Finite(d.Side(d.M+j, -sum)):
			bounds[j], left[j] = -sum, 0
		default:
			return false
		}
	}
	return true
}

// contradicts reports whether Σ y·side is negative beyond rounding. The floor of a side comes from the
// least size that the constraints force on the variables of its part.
func (c *Checker) contradicts(y []float64) bool {
	d, u := c.data, c.units
	clear(c.primal)
	for k, part := range u.Part {
		c.primal[part] = max(c.primal[part], math.Abs(d.Violation(k, 0))*u.Factor(k))
	}
	sum, noise := 0.0, 0.0
	for k, v := range y {
		if v != 0 {
			term := v * d.Side(k, v)
			sum, noise = sum+term, noise+Margin*math.Abs(term)+math.Abs(v)*c.rowFloor(k)
		}
	}
	for j, left := range c.errors[d.M:] {
		noise += left * reach * c.primal[u.Part[d.M+j]] * u.Variable[j]
	}
	return sum < -noise
}

func (c *Checker) normalize(to, from []float64) {
	norm := c.data.Norm(from)
	for k, v := range from {
		to[k] = v/norm + 0 // turns −0 into 0
	}
}
