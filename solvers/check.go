package solvers

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/slope"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// DerivativeCheck is the outcome of comparing derivatives with differences, and their worst entry.
type DerivativeCheck struct {
	// OK reports whether every entry is within its tolerance.
	OK bool
	// Callback names the function that gave the worst entry, such as "Grad", "Hess" or "Constraints.Jacobian".
	Callback string
	// Row and Column place the entry, from 0. For a gradient, Row is the variable and Column is 0. For
	// HessVec, the entry is dst[Row] for a v that is 1 at Column and 0 elsewhere.
	Row, Column int
	// Supplied is what the callback gave, and Differenced what it should be, to within Tolerance.
	Supplied, Differenced, Tolerance float64
}

// String returns a phrase such as "Grad[1] is wrong: 2, where differences give -2 ± 2e-06".
func (c DerivativeCheck) String() string {
	entry := fmt.Sprintf("%s[%d,%d]", c.Callback, c.Row, c.Column)
	if c.Callback == "Grad" {
		entry = fmt.Sprintf("Grad[%d]", c.Row)
	}
	values := fmt.Sprintf("%.7g, where differences give %.7g ± %.1g", c.Supplied, c.Differenced, c.Tolerance)
	if c.OK {
		return "the derivatives agree with differences; the worst is " + entry + ": " + values
	}
	return entry + " is wrong: " + values
}

// excess returns the error of the entry in units of its tolerance.
func (c DerivativeCheck) excess() float64 {
	switch {
	case !vec.Finite(c.Supplied):
		return math.Inf(1)
	case c.Supplied == c.Differenced:
		return 0
	}
	return math.Abs(c.Supplied-c.Differenced) / c.Tolerance
}

// CheckDerivatives compares Grad with differences of Func at x, and then Hess and HessVec, if p has them,
// with differences of Grad. It then checks the Jacobian and the Hess of p.Constraints likewise, the latter
// for multipliers of its own choice. It returns the worst entry of the first that is wrong, or else of all.
//
// Each entry has its own tolerance: one part in a million, plus the error of its difference, which is
// measured. So scaling, rounding and noise raise no alarm, though they may hide a small fault. Check at a
// point with nothing special about it, since a missing term may vanish at 0, and beside a minimiser the
// rounding of f can pass for a fault. A wave that is shorter than about 1e-3 of the variable, such as sin(1e5·x) at 1,
// looks like rounding too, and its slope may be left out unseen.
//
// No function is evaluated outside the bounds, and variables that they fix are left out; Ax = b is
// ignored, as are the sides of the constraints. Each variable costs about 35 calls of each function that
// is differenced.
func CheckDerivatives(ctx context.Context, p Problem, x []float64) (DerivativeCheck, error) {
	fns, err := p.functions()
	if err != nil {
		return DerivativeCheck{}, refuse(ErrInvalid, err)
	}
	c, err := newChecker(ctx, p.Lower, p.Upper, x, fns)
	if err != nil {
		return DerivativeCheck{}, err
	}
	hasJacobian := p.Constraints != nil && p.Constraints.Jacobian != nil
	if !c.HasGrad() && !hasJacobian {
		return DerivativeCheck{}, refuse(ErrInvalid, errors.New("the Problem has no Grad, which is needed to check any derivative of f"))
	}
	if c.HasGrad() {
		err = c.checkObjective(&p)
	}
	if hasJacobian && err == nil && c.passing() {
		err = c.checkConstraints(p.Constraints)
	}
	if err != nil {
		return DerivativeCheck{}, err
	}
	return c.outcome()
}

// CheckJacobian is CheckDerivatives for least squares: it compares Jacobian with differences of Func.
// Residuals of weight 0 are left out.
func CheckJacobian(ctx context.Context, p LeastSquaresProblem, x []float64) (DerivativeCheck, error) {
	if err := p.check(len(x)); err != nil {
		return DerivativeCheck{}, refuse(ErrInvalid, err)
	}
	if p.Jacobian == nil {
		return DerivativeCheck{}, refuse(ErrInvalid, errors.New("the LeastSquaresProblem has no Jacobian to check"))
	}
	c, err := newChecker(ctx, p.Lower, p.Upper, x, objective.Functions{})
	if err != nil {
		return DerivativeCheck{}, err
	}
	weighed := func(v []float64) {
		for i, w := range p.Weights {
			if w == 0 {
				v[i] = 0
			}
		}
	}
	given := p.residuals()
	residuals := func(r, x []float64) {
		if err := given(r, x); err != nil {
			c.Stop(objective.Failed, err)
		}
		weighed(r)
	}
	r, jac := make([]float64, p.Size), mat.NewDense(p.Size, c.N, nil)
	residuals(r, c.x)
	if err := vec.CheckFinite("at x, the residual r", r); err != nil && !c.Halted() {
		return DerivativeCheck{}, refuse(ErrNotFinite, err)
	}
	p.Jacobian(jac, c.x)
	p.Jacobian(jac, c.x)
	c.compare("Jacobian", p.Size, residuals, func(dst []float64, j int) { weighed(mat.Col(dst, j, jac)) })
	return c.outcome()
}

// checker compares derivatives at one point, and keeps the worst entry. The solvers do not clear a
// callback's output, so each is called twice: one that adds to its output, and does not set it, then shows.
type checker struct {
	*objective.Objective
	fns   objective.Functions
	x     []float64
	worst DerivativeCheck
}

func newChecker(ctx context.Context, lower, upper, x []float64, fns objective.Functions) (*checker, error) {
	s, err := newSetup(ctx, &Problem{Lower: lower, Upper: upper}, x, Options{})
	if err != nil {
		return nil, refuse(ErrInvalid, err)
	}
	for i, v := range x {
		if lower, upper := s.box.Limits(i); v < lower || v > upper {
			return nil, refuse(ErrInvalid, fmt.Errorf("x[%d] is %v, outside the bounds [%v, %v]", i, v, lower, upper))
		}
	}
	return &checker{Objective: s.newObjective(fns), fns: fns, x: s.x}, nil
}

func (c *checker) passing() bool { return !c.Halted() && (c.worst.Callback == "" || c.worst.OK) }

func (c *checker) outcome() (DerivativeCheck, error) {
	switch {
	case c.Halted():
		return DerivativeCheck{}, halted(c.Objective).err
	case c.worst.Callback == "":
		return DerivativeCheck{}, refuse(ErrInvalid, errors.New("the bounds leave no room for a difference"))
	}
	return c.worst, nil
}

func (c *checker) note(entry DerivativeCheck) {
	if excess := entry.excess(); c.worst.Callback == "" || excess > c.worst.excess() {
		c.worst = entry
		c.worst.OK = excess <= 1
	}
}

// free reports whether variable j has room for differences.
func (c *checker) free(j int) bool {
	lower, upper := c.Bounds.Limits(j)
	return upper-lower > 1e-10*math.Abs(c.x[j])
}

// differenceAlong runs the entries up the ladder of steps along variable j.
func (c *checker) differenceAlong(entries []slope.Entry, f func(dst, x []float64), j int) {
	x, origin := c.x, c.x[j]
	lower, upper := c.Bounds.Limits(j)
	slope.Column(entries, func(dst []float64, t float64) {
		x[j] = t
		if !c.Halted() {
			f(dst, x)
		}
	}, origin, lower, upper)
	x[j] = origin
}

// compare checks the Jacobian of f, which has m values. The function column writes what is claimed for one
// column of it.
func (c *checker) compare(callback string, m int, f func(dst, x []float64), column func(dst []float64, j int)) {
	values, claims, noise := make([]float64, m), make([]float64, m), make([]float64, m)
	f(values, c.x)
	// Rounding x alone moves a value by this much, however small the value is.
	for j, x := range c.x {
		column(claims, j)
		for i, claim := range claims {
			if vec.Finite(claim * x) {
				noise[i] += vec.Epsilon * math.Abs(claim*x)
			}
		}
	}
	entries := make([]slope.Entry, m)
	for j := range c.x {
		if !c.free(j) || c.Halted() {
			continue
		}
		column(claims, j)
		for i := range entries {
			entries[i] = slope.Entry{Value: values[i], Noise: noise[i], Claim: claims[i]}
		}
		c.differenceAlong(entries, f, j)
		c.noteColumn(callback, entries, j)
	}
}

func (c *checker) noteColumn(callback string, entries []slope.Entry, j int) {
	for i := range entries {
		estimate, tolerance, ok := entries[i].Estimate()
		if !ok && !c.Halted() {
			c.Stop(objective.Failed, refuse(ErrNotFinite, fmt.Errorf("%s cannot be checked, since the values on one side of x[%d] are not finite", callback, j)))
		}
		entry := DerivativeCheck{Callback: callback, Row: i, Column: j, Supplied: entries[i].Claim, Differenced: estimate, Tolerance: tolerance}
		switch callback {
		case "Grad":
			entry.Row, entry.Column = j, 0
		case "Hess", "Constraints.Hess":
			entry.Row, entry.Column = min(i, j), max(i, j)
		}
		c.note(entry)
	}
}

func (c *checker) valueOf(dst, x []float64) { dst[0] = c.Sample(x) }

// gradientOf writes the gradient as it is supplied, finite or not.
func (c *checker) gradientOf(dst, x []float64) {
	if c.fns.Grad != nil {
		c.fns.Grad(dst, x)
	} else if _, err := c.fns.ValueGrad(dst, x); err != nil {
		c.Stop(objective.Failed, err)
	}
}

func (c *checker) checkObjective(p *Problem) error {
	if f := c.Sample(c.x); !vec.Finite(f) && !c.Halted() {
		return refuse(ErrNotFinite, fmt.Errorf("f is %v at x", f))
	}
	c.checkGradient()
	if p.Hess != nil && c.passing() {
		c.checkHessian()
	}
	if p.HessVec != nil && c.passing() {
		c.checkProducts()
	}
	return nil
}

func (c *checker) checkGradient() {
	g := c.Vector()
	c.gradientOf(g, c.x)
	c.gradientOf(g, c.x)
	c.compare("Grad", 1, c.valueOf, func(dst []float64, j int) { dst[0] = g[j] })
}

func (c *checker) checkHessian() {
	h := mat.NewSymDense(c.N, nil)
	c.fns.Hess(h, c.x)
	c.fns.Hess(h, c.x)
	c.compare("Hess", c.N, c.gradientOf, func(dst []float64, j int) { mat.Col(dst, j, h) })
}

func (c *checker) checkProducts() {
	v := c.Vector()
	c.compare("HessVec", c.N, c.gradientOf, func(dst []float64, j int) {
		// A product that is right only for entries of 0 and 1 must not pass.
		const multiple = -2
		v[j] = multiple
		c.fns.HessVec(dst, c.x, v)
		v[j] = 0
		for i := range dst {
			dst[i] /= multiple
		}
	})
}
