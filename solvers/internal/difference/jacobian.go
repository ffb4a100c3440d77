package difference

import (
	"cmp"
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// jacobianGoal gives a fit about 12 digits.
var jacobianGoal = Goal{Curved: 3e-11, Linear: 1e-12, Farthest: 128, KeepSlope: true}

// Jacobian holds the differenced Jacobian of a function, and the error of each column.
type Jacobian struct {
	// J has a column for each variable. Those of fixed variables are zero.
	J dense.View
	// Error is the relative error of each column.
	Error []float64
	// Least is the size that each variable is taken to have while it is nearer to 0. If that is 0 too, it is 1.
	Least []float64
	// Noise is the norm of the rounding in the values, as far as differences have shown it. It includes
	// that of terms which cancel inside the function.
	Noise float64

	d     *Differencer
	norms []float64
}

// NewJacobian returns the Jacobian of a function with m values.
func NewJacobian(space vec.Space, bounds vec.Bounds, f Function, m int) *Jacobian {
	return &Jacobian{
		J: dense.RowMajor(space.N, m, make([]float64, space.N*m), m).T(), Error: space.Vector(), Least: space.Vector(),
		d: New(space, bounds, f, m, jacobianGoal), norms: space.Vector(),
	}
}

// Update sets J to the Jacobian at x, where the values are at. Accurate columns take four calls or more and
// have about 12 digits; the others take one and have about 7. It returns a variable that has no finite
// difference, or -1.
func (jac *Jacobian) Update(x, at []float64, accurate bool) (failed int) {
	noise := jac.expectedNoise(x, at)
	jac.d.MoveTo(x, at, noise)
	failed = jac.sweep(accurate)
	// The norms of the last Jacobian are no guide after a long move.
	if lesser := jac.expectedNoise(x, at); failed < 0 && lesser < noise/1e3 {
		jac.d.MoveTo(x, at, lesser)
		jac.Forget()
		failed = jac.sweep(accurate)
	}
	return failed
}

// Forget drops what has been learnt about the steps.
func (jac *Jacobian) Forget() { jac.d.Forget() }

// expectedNoise takes the terms of the function to be as large as each xⱼ times its column.
func (jac *Jacobian) expectedNoise(x, at []float64) float64 {
	size := jac.d.Norm(at)
	for j, norm := range jac.norms {
		size = math.Hypot(size, norm*x[j])
	}
	return eps * size
}

func (jac *Jacobian) sweep(accurate bool) (failed int) {
	for j := range jac.Error {
		if jac.d.bounds.Fixed(j) {
			continue
		}
		dst := jac.J.Data[j*jac.J.CS:][:jac.J.Rows]
		if accurate || !jac.forward(dst, j) {
			if !jac.d.Search(dst, j, jac.Least[j]) {
				return j
			}
			c := jac.d.Column(j)
			// A worse column would pass for a dependent one, and its variable be left alone.
			jac.Error[j], jac.norms[j] = min(c.Error, 1e-4), c.norm
		}
	}
	jac.Noise = 0
	for _, c := range jac.d.columns {
		if c.noise > 0 && (jac.Noise == 0 || c.noise < jac.Noise) {
			jac.Noise = c.noise
		}
	}
	return -1
}

// forward takes a forward difference, and reports whether it is good enough to use.
func (jac *Jacobian) forward(dst []float64, j int) bool {
	const (
		drift = 16.0 // the change in a column's norm or a variable's size after which a search is out of date
		worst = 1e-5 // the least accuracy that is worth the saving
	)
	c, x := jac.d.Column(j), max(math.Abs(jac.d.point[j]), jac.Least[j])
	searched := c.norm > 0 && x >= math.Abs(c.x)/drift
	h := vec.SqrtEpsilon * cmp.Or(x, 1)
	if searched {
		// The search balanced noise/h against (h/L)³, and this balances it against h/L.
		h = c.Step * min(math.Cbrt(c.Error), math.Sqrt(c.Error/c.bend)) / 4
	}
	if h = jac.d.Forward(dst, j, h); h == 0 {
		return false
	}
	norm := jac.d.Norm(dst)
	err := 4*vec.SqrtEpsilon + jac.d.noise/(norm*h)
	if searched {
		err += c.Error*c.Step/h/8 + c.bend*h/c.Step
	}
	jac.Error[j], jac.norms[j] = err, norm
	return err < worst && (!searched || norm < drift*c.norm && norm > c.norm/drift)
}
