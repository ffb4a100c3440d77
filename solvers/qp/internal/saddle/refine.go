package saddle

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// mostRefinements is the number of corrections that Refine can combine.
const mostRefinements = 12

// refiner is the memory of Refine. Each vector has an entry for x and then for y.
type refiner struct {
	// scale is the reciprocal of the error that each equation may have, and the residual is multiplied by it.
	scale, residual, start []float64
	// images has the scaled products of the matrix with the corrections, which are orthonormal.
	corrections, images vec.Matrix
	// ignored is the size below which an entry of h or s counts as zero.
	ignored float64
}

func (r *refiner) resizeRefiner(order int) {
	r.scale, r.residual, r.start = vec.Resize(r.scale, order), vec.Resize(r.residual, order), vec.Resize(r.start, order)
	r.corrections.Reshape(mostRefinements, order)
	r.images.Reshape(mostRefinements, order)
}

// Refine improves a solution v, until no error in the first block of equations is above dual and none in the
// second above primal. It returns the factor by which the worst exceeds that.
//
// Factors that were made without pivoting can be wrong altogether in a few directions, where plain refinement
// would stall. So it takes the best combination of all its corrections: the method of generalised conjugate
// residuals (Eisenstat, Elman and Schultz, 1983).
func (k *System) Refine(v, right []float64, dual, primal float64) (excess float64, changed bool) {
	n := k.data.N
	setScale(k.scale[:n], right[:n], dual)
	setScale(k.scale[n:], right[n:], primal)
	first := k.measure(v, right)
	if first <= 1 || math.IsNaN(first) {
		return first, false
	}
	copy(k.start, v)
	for step := 0; step < mostRefinements && k.improve(v, step); step++ {
		if vec.MaxAbs(k.residual) <= 1 {
			break
		}
	}
	excess = k.measure(v, right)
	if excess < first {
		return excess, true
	}
	copy(v, k.start)
	return first, false
}

// SolveExactly sets v to the solution of the equations with zeros for all the diagonals that are not Absent, as far
// as Refine can find it.
func (k *System) SolveExactly(v, right []float64, dual, primal float64) {
	clear(v)
	k.ignored = Absent
	k.Refine(v, right, dual, primal)
	k.ignored = 0
}

// setScale allows for the rounding of the right-hand side, which is huge where the diagonal is.
func setScale(scale, right []float64, tolerance float64) {
	for i, v := range right {
		scale[i] = 1 / (tolerance + 0x1p-40*math.Abs(v))
	}
}

// improve adds one correction to v, and reports whether it could.
func (k *System) improve(v []float64, step int) bool {
	d, correction, image := k.data, k.corrections.Row(step), k.images.Row(step)
	for i, r := range k.residual {
		correction[i] = r / k.scale[i]
	}
	k.Solve(correction)
	k.multiply(image, correction)
	for i, s := range k.scale {
		image[i] *= s
	}
	removed := 0.0
	for earlier := range step {
		along := d.Dot(image, k.images.Row(earlier))
		removed += along * along
		d.Axpy(-along, k.images.Row(earlier), image)
		d.Axpy(-along, k.corrections.Row(earlier), correction)
	}
	inverse := 1 / d.Norm(image)
	if !(vec.Epsilon*removed*inverse*inverse < 1) { // what is left of the image is rounding
		return false
	}
	d.Scal(inverse, image)
	d.Scal(inverse, correction)
	length := d.Dot(image, k.residual)
	d.Axpy(length, correction, v)
	d.Axpy(-length, image, k.residual)
	return true
}

// measure sets the residual of v, and returns its excess.
func (k *System) measure(v, right []float64) float64 {
	k.multiply(k.residual, v)
	for i, s := range k.scale {
		k.residual[i] = (right[i] - k.residual[i]) * s
	}
	return vec.MaxAbs(k.residual)
}

// multiply sets product to the matrix times v.
func (k *System) multiply(product, v []float64) {
	d := k.data
	x, y, top, bottom := v[:d.N], v[d.N:], product[:d.N], product[d.N:]
	d.Curve(top, x)
	d.AddTransposed(top, y)
	d.Apply(bottom, x)
	for j, h := range k.H {
		if h >= k.ignored {
			top[j] += h * x[j]
		}
	}
	for i, s := range k.S {
		if s >= k.ignored {
			bottom[i] -= s * y[i]
		}
	}
}
