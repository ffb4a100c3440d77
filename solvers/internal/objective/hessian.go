package objective

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/difference"
)

// hessianDifferences is the memory for second derivatives that are not supplied.
type hessianDifferences struct {
	*difference.Differencer // of the gradient
	point, column           []float64
	known                   []bool
}

// Reserve allocates the memory for differences of the gradient, so that no iteration needs to.
func (o *Objective) Reserve() {
	o.reserveProducts()
	if d := &o.hessian; d.known == nil {
		d.known = make([]bool, o.N)
	}
	if d := &o.hessian; d.Differencer == nil && !o.FromValues() && !o.HasCurvature() {
		d.Differencer = difference.New(o.Space, o.Bounds, o.gradientInto, o.N, difference.Goal{})
	}
}

func (o *Objective) reserveProducts() {
	if d := &o.hessian; d.point == nil {
		d.point, d.column = o.Vector(), o.Vector()
	}
}

// Hessian writes the supplied Hessian at x, where f and g are the value and the gradient, and reports whether
// it could. To spare a pass over h, it leaves entries that are not finite to whatever factors h.
func (o *Objective) Hessian(h *mat.SymDense, x []float64, f float64, g []float64) bool {
	if o.Halted() {
		return false
	}
	o.Counts.Hess++
	o.fns.Hess(h, x)
	for j := range x {
		o.Scale.noteCurvature(j, f, g[j], h.At(j, j))
	}
	return true
}

// WholeHessian is Hessian for any problem: without Hess, it writes the columns one by one.
func (o *Objective) WholeHessian(h *mat.SymDense, x []float64, f float64, g []float64) bool {
	if o.HasHess() {
		return o.Hessian(h, x, f, g)
	}
	o.Reserve()
	known := o.hessian.known
	clear(known)
	for j := range known {
		if !o.Bounds.Fixed(j) && !o.HessianColumn(h, j, known, x, f, g) {
			return false
		}
		known[j] = !o.Bounds.Fixed(j)
	}
	return true
}

// HessianColumn is for a problem without Hess. It writes row and column j of the Hessian at x, and reports
// whether it could. The columns that are known have been written before, at the same point.
//
// It takes one product, or one gradient. From values alone, it takes two for each known column, and the
// entries that it does not share with those are 0.
func (o *Objective) HessianColumn(h *mat.SymDense, j int, known []bool, x []float64, f float64, g []float64) bool {
	o.Reserve()
	if !o.HasHessVec() && o.FromValues() {
		return o.columnFromValues(h, j, known, x, f)
	}
	column := o.hessian.column
	if o.HasHessVec() {
		unit := o.hessian.point
		clear(unit)
		unit[j] = 1
		if !o.Product(column, x, g, unit) {
			return false
		}
	} else if !o.columnFromGradients(column, j, x, f, g) {
		return false
	}
	o.Scale.noteCurvature(j, f, g[j], column[j])
	for i, v := range column {
		if known[i] {
			v = v/2 + h.At(i, j)/2
		}
		h.SetSym(i, j, v)
	}
	return true
}

// ColumnError returns the relative error that the differences showed in column j of a Hessian from values, or 0.
func (o *Objective) ColumnError(j int) float64 {
	if o.gradient.Differencer == nil {
		return 0
	}
	return o.gradient.Column(j).Error
}

func (o *Objective) gradientInto(dst, x []float64) bool { return o.Gradient(dst, x, math.NaN()) }

// columnFromGradients differences again if the curvature shows the variable to have a far larger scale than
// its step was made for.
func (o *Objective) columnFromGradients(column []float64, j int, x []float64, f float64, g []float64) bool {
	d := &o.hessian
	d.MoveTo(x, g, 0)
	for h := 0.0; o.forwardStep(j, x[j]) > 1e2*h; {
		h = o.forwardStep(j, x[j])
		if d.Forward(column, j, h) == 0 {
			return false
		}
		o.Scale.noteCurvature(j, f, g[j], column[j])
	}
	return true
}

// ReserveAll is Reserve for an Objective whose gradient may be first differenced late in a run.
func (o *Objective) ReserveAll() {
	o.Reserve()
	if !o.HasGrad() {
		o.reserveGradient()
	}
}
