// Package objective is the only caller of a problem's functions. It counts the calls, differences the
// derivatives that are missing, and keeps the scale of each variable and the noise level of f.
//
// Once the context has ended, the budget of calls is spent or a function has failed, an Objective calls
// nothing more and every point looks undefined. So the loops above it end of themselves, and only the driver
// needs to ask why.
package objective

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Functions are those of a problem. One of Value and ValueGrad is set, and the rest may be nil.
type Functions struct {
	Value     func(x []float64) (float64, error)
	ValueGrad func(grad, x []float64) (float64, error)
	Grad      func(grad, x []float64)
	Hess      func(hess *mat.SymDense, x []float64)
	HessVec   func(dst, x, v []float64)
	// Derived says that Grad is made of other calls, which it counts itself. Differenced says that those
	// are calls of Value.
	Derived, Differenced bool
	// GradEstimated and HessEstimated say that Grad and Hess are no more accurate than differences. They are then called
	// in place of those, and do not count as supplied.
	GradEstimated, HessEstimated bool
}

// Counts is the work so far.
type Counts struct{ Value, Grad, Hess, HessVec, Factorizations int }

// Calls returns the number of calls of all the functions.
func (c Counts) Calls() int { return c.Value + c.Grad + c.Hess + c.HessVec }

// Halt says why an Objective makes no more calls.
type Halt int

// The zero Halt means that it still does.
const (
	Canceled Halt = iota + 1
	OutOfBudget
	Failed
)

// Objective is a function to minimise, as the methods see it.
type Objective struct {
	vec.Space
	Bounds vec.Bounds
	Scale  Scale
	Counts Counts
	Names  vec.Names // of the variables

	// BestX and BestF are the lowest point that Value has seen. BestF is +Inf if there is none.
	BestX []float64
	BestF float64
	// SawMinusInf is set when f returns −Inf, and is for the user of the Objective to clear.
	SawMinusInf bool
	// Epoch changes whenever the derivatives are to be found in another way, so that old ones are out of date.
	Epoch int

	ctx    context.Context
	fns    Functions
	budget int
	halt   Halt
	err    error

	joint          func(grad, x []float64) (float64, error) // ValueGrad, which still gives f once its gradient is dropped
	jointX, jointG []float64                                // its last call
	noise          measuredNoise
	gradient       gradientDifferences
	hessian        hessianDifferences
}

// New returns an Objective that may call Value or ValueGrad budget times, or without limit if that is 0.
func New(ctx context.Context, space vec.Space, fns Functions, bounds vec.Bounds, budget int) *Objective {
	o := &Objective{Space: space, Bounds: bounds, BestX: space.Vector(), BestF: math.Inf(1), ctx: ctx, fns: fns, budget: budget}
	if fns.ValueGrad != nil {
		o.joint = fns.ValueGrad
		o.jointX, o.jointG = slices.Repeat([]float64{math.NaN()}, space.N), space.Vector()
	}
	return o
}

// Context returns the context of the run.
func (o *Objective) Context() context.Context { return o.ctx }

// HasGrad reports whether the gradient is supplied rather than differenced.
func (o *Objective) HasGrad() bool {
	return o.fns.Grad != nil && !o.fns.GradEstimated || o.fns.ValueGrad != nil
}

// FromValues reports whether the gradient costs n calls or more, so that values of f give a Hessian at less cost.
func (o *Objective) FromValues() bool { return !o.HasGrad() || o.fns.Differenced }

// HasHess reports whether there is a function for the Hessian as a matrix.
func (o *Objective) HasHess() bool { return o.fns.Hess != nil }

// HasHessVec reports whether the Hessian is supplied by its products.
func (o *Objective) HasHessVec() bool { return o.fns.HessVec != nil }

// HasCurvature reports whether the Hessian is supplied in either way.
func (o *Objective) HasCurvature() bool { return o.HasHess() && !o.fns.HessEstimated || o.HasHessVec() }

// DropHessian has second derivatives differenced from now on.
func (o *Objective) DropHessian() {
	o.fns.Hess, o.fns.HessVec = nil, nil
	o.Epoch++
}

// DropDerivatives has all derivatives differenced from now on, and accurately.
func (o *Objective) DropDerivatives() {
	o.DropHessian()
	o.fns.Grad, o.fns.ValueGrad = nil, nil
	o.Refine()
}

// Halted reports whether no more calls will be made.
func (o *Objective) Halted() bool {
	if err := o.ctx.Err(); err != nil && o.halt == 0 {
		if cause := context.Cause(o.ctx); !errors.Is(err, cause) {
			err = cancellation{cause, err}
		}
		o.Stop(Canceled, err)
	}
	return o.halt != 0
}

// cancellation reads as the cause that a context was given, and matches the context's own error too.
type cancellation struct{ cause, err error }

func (c cancellation) Error() string   { return c.cause.Error() }
func (c cancellation) Unwrap() []error { return []error{c.cause, c.err} }

// Stop ends the calls, unless they have ended already.
func (o *Objective) Stop(why Halt, err error) {
	if o.halt == 0 {
		o.halt, o.err = why, err
	}
}

// Halt returns why the calls have ended, and the error behind that, if any.
func (o *Objective) Halt() (Halt, error) { return o.halt, o.err }

// Budget returns how many more calls of f may be made.
func (o *Objective) Budget() int {
	if o.budget == 0 {
		return math.MaxInt
	}
	return o.budget - o.Counts.Value
}

// Spend counts one call of f, or reports false if no more may be made.
func (o *Objective) Spend() bool {
	if o.Budget() <= 0 {
		o.Stop(OutOfBudget, nil)
	}
	if o.Halted() {
		return false
	}
	o.Count()
	return true
}

// Count counts one call of f. A call of ValueGrad is one of the gradient too.
func (o *Objective) Count() {
	o.Counts.Value++
	if o.joint != nil {
		o.Counts.Grad++
	}
}

// Sample returns f at a point that is no candidate for the result, or NaN once the calls have ended.
func (o *Objective) Sample(x []float64) float64 {
	if !dense.Finite(x) || !o.Spend() {
		return math.NaN()
	}
	var f float64
	var err error
	if o.joint != nil {
		copy(o.jointX, x)
		f, err = o.joint(o.jointG, x)
	} else {
		f, err = o.fns.Value(x)
	}
	if err != nil {
		o.Stop(Failed, err)
		return math.NaN()
	}
	return f
}

// Value returns f at a feasible point, or +Inf if that is not finite or the calls have ended.
func (o *Objective) Value(x []float64) float64 { return o.Record(x, o.Sample(x)) }

// Uncounted calls f and changes nothing, so that several goroutines may do so at once. The caller then
// calls Count, and passes the value to Record.
func (o *Objective) Uncounted(x []float64) (float64, error) {
	if o.joint != nil {
		return o.joint(o.Vector(), x)
	}
	return o.fns.Value(x)
}

// Record keeps the best point, and returns f, or +Inf if that is not finite.
func (o *Objective) Record(x []float64, f float64) float64 {
	if !vec.Finite(f) {
		o.SawMinusInf = o.SawMinusInf || f < 0
		return math.Inf(1)
	}
	if f < o.BestF {
		o.BestF = f
		copy(o.BestX, x)
	}
	return f
}

// Steep stands for an infinite derivative that presses a variable against its bound, as that of √x does at 0.
// The variable stays there, so only the sign matters, and a finite value keeps NaN out of the products.
const Steep = 0x1p300

// Gradient writes the gradient at x and reports whether it is finite. f is the value there, or NaN if unknown.
func (o *Objective) Gradient(g, x []float64, f float64) bool {
	switch {
	case o.Halted():
		return false
	case o.fns.ValueGrad != nil:
		if !slices.Equal(x, o.jointX) && math.IsNaN(o.Sample(x)) {
			return false
		}
		copy(g, o.jointG)
	case o.fns.Grad != nil:
		if !o.fns.Derived {
			o.Counts.Grad++
		}
		o.fns.Grad(g, x)
	default:
		return o.differenceGradient(g, x, f)
	}
	if dense.Finite(g) {
		return true
	}
	for i := range o.Bounds.Lower {
		if math.IsInf(g[i], 0) && o.Bounds.Presses(i, x[i], g[i]) {
			g[i] = math.Copysign(Steep, g[i])
		}
	}
	return dense.Finite(g)
}
