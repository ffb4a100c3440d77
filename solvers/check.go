package solvers

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/slope"
)

// DerivativeCheck is the outcome of comparing derivatives with differences, and their worst entry.
type DerivativeCheck struct {
	// OK reports whether every entry is within its tolerance.
	OK bool
	// Callback names the function that gave the worst entry, such as "Grad" or "Hess".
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
	case !finite(c.Supplied):
		return math.Inf(1)
	case c.Supplied == c.Differenced:
		return 0
	}
	return math.Abs(c.Supplied-c.Differenced) / c.Tolerance
}

// CheckDerivatives compares Grad with differences of Func at x, and then Hess and HessVec, if p has them,
// with differences of Grad. It returns the worst entry of the first that is wrong, or else of all.
//
// Each entry has its own tolerance: one part in a million, plus the error of its difference, which is
// measured. So scaling, rounding and noise raise no alarm, though they may hide a small fault. Check at a
// point with nothing special about it, since a missing term may vanish at 0, and beside a minimiser the
// rounding of f can pass for a fault.
//
// No function is evaluated outside the bounds, and variables that they fix are left out; Ax = b is
// ignored. Each variable costs about 35 calls of Func, and as many of Grad if there is a second
// derivative to check.
func CheckDerivatives(ctx context.Context, p Problem, x []float64) (DerivativeCheck, error) {
	c, err := newChecker(ctx, p, x)
	if err != nil {
		return DerivativeCheck{}, err
	}
	if p.Grad == nil {
		return DerivativeCheck{}, errors.New("solvers: the Problem has no Grad, which is needed to check any derivative")
	}
	if f := p.Func(c.x); !finite(f) {
		return DerivativeCheck{}, fmt.Errorf("solvers: f is %v at x", f)
	}
	c.checkGradient()
	if p.Hess != nil && c.passing() {
		c.checkHessian()
	}
	if p.HessVec != nil && c.passing() {
		c.checkProducts()
	}
	return c.outcome()
}

// CheckJacobian is CheckDerivatives for least squares: it compares Jacobian with differences of Func.
// Residuals of weight 0 are left out.
func CheckJacobian(ctx context.Context, p LeastSquaresProblem, x []float64) (DerivativeCheck, error) {
	if err := p.check(len(x)); err != nil {
		return DerivativeCheck{}, err
	}
	if p.Jacobian == nil {
		return DerivativeCheck{}, errors.New("solvers: the LeastSquaresProblem has no Jacobian to check")
	}
	c, err := newChecker(ctx, Problem{Func: func([]float64) float64 { return 0 }, Lower: p.Lower, Upper: p.Upper}, x)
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
	residuals := func(r, x []float64) {
		p.Func(r, x)
		weighed(r)
	}
	r, jac := make([]float64, p.Size), mat.NewDense(p.Size, c.n, nil)
	residuals(r, c.x)
	if err := checkFinite("at x, the residual r", r); err != nil {
		return DerivativeCheck{}, err
	}
	p.Jacobian(jac, c.x)
	p.Jacobian(jac, c.x)
	c.compare("Jacobian", p.Size, residuals, func(dst []float64, j int) { weighed(mat.Col(dst, j, jac)) })
	return c.outcome()
}

// checker compares derivatives at one point, and keeps the worst entry. The solvers do not clear a
// callback's output, so each is called twice: one that adds to its output, and does not set it, then shows.
type checker struct {
	*run
	worst DerivativeCheck
}

func newChecker(ctx context.Context, p Problem, x []float64) (*checker, error) {
	p.A, p.B = nil, nil
	r, err := newRun(ctx, p, x, Options{})
	if err != nil {
		return nil, err
	}
	for i, v := range x {
		if lower, upper := r.box.limits(i); v < lower || v > upper {
			return nil, fmt.Errorf("solvers: x[%d] is %v, outside the bounds [%v, %v]", i, v, lower, upper)
		}
	}
	return &checker{run: r}, nil
}

func (c *checker) passing() bool { return !c.stopped() && (c.worst.Callback == "" || c.worst.OK) }

func (c *checker) outcome() (DerivativeCheck, error) {
	switch {
	case c.stopped():
		return DerivativeCheck{}, c.err
	case c.worst.Callback == "":
		return DerivativeCheck{}, errors.New("solvers: the bounds leave no room for a difference")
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
	lower, upper := c.box.limits(j)
	return upper-lower > 1e-10*math.Abs(c.x[j])
}

// differenceAlong runs the entries up the ladder of steps along variable j.
func (c *checker) differenceAlong(entries []slope.Entry, f func(dst, x []float64), j int) {
	x, origin := c.x, c.x[j]
	lower, upper := c.box.limits(j)
	slope.Column(entries, func(dst []float64, t float64) {
		if x[j] = t; c.ctx.Err() == nil {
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
			if finite(claim * x) {
				noise[i] += epsilon * math.Abs(claim*x)
			}
		}
	}
	entries := make([]slope.Entry, m)
	for j := range c.x {
		if !c.free(j) || c.stopped() {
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
		if !ok && !c.stopped() {
			c.cancel(fmt.Errorf("solvers: %s cannot be checked, since the values on one side of x[%d] are not finite", callback, j))
		}
		entry := DerivativeCheck{Callback: callback, Row: i, Column: j, Supplied: entries[i].Claim, Differenced: estimate, Tolerance: tolerance}
		switch callback {
		case "Grad":
			entry.Row, entry.Column = j, 0
		case "Hess":
			entry.Row, entry.Column = min(i, j), max(i, j)
		}
		c.note(entry)
	}
}

func (c *checker) valueOf(dst, x []float64) { dst[0] = c.problem.Func(x) }

func (c *checker) checkGradient() {
	g := c.vector()
	c.problem.Grad(g, c.x)
	c.problem.Grad(g, c.x)
	c.compare("Grad", 1, c.valueOf, func(dst []float64, j int) { dst[0] = g[j] })
}

func (c *checker) checkHessian() {
	h := mat.NewSymDense(c.n, nil)
	c.problem.Hess(h, c.x)
	c.problem.Hess(h, c.x)
	c.compare("Hess", c.n, c.problem.Grad, func(dst []float64, j int) { mat.Col(dst, j, h) })
}

func (c *checker) checkProducts() {
	v := c.vector()
	c.compare("HessVec", c.n, c.problem.Grad, func(dst []float64, j int) {
		// A product that is right only for entries of 0 and 1 must not pass.
		const multiple = -2
		v[j] = multiple
		c.problem.HessVec(dst, c.x, v)
		v[j] = 0
		for i := range dst {
			dst[i] /= multiple
		}
	})
}
