package solvers

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// Problem is a function to minimise, with any of its derivatives and constraints. The functions must not
// change x or v, or keep any of their arguments. They may return NaN or Inf where f is not defined.
type Problem struct {
	// Func returns f(x). It is required.
	Func func(x []float64) float64
	// Grad writes the gradient at x to grad.
	Grad func(grad, x []float64)
	// Hess writes the Hessian at x to hess. As in gonum, hess is not cleared between calls.
	Hess func(hess *mat.SymDense, x []float64)
	// HessVec writes the product of the Hessian at x with v to dst.
	HessVec func(dst, x, v []float64)

	// Lower and Upper bound x. Each is nil, or has an entry for every variable, which may be infinite.
	// Equal bounds fix a variable. A start outside them is moved to the nearest point inside, and no
	// function is evaluated outside them.
	Lower, Upper []float64

	// A and B are the constraints Ax = B, which the start need not satisfy. Rows may be redundant.
	// They cannot be combined with bounds.
	A mat.Matrix
	B []float64
}

func (p *Problem) check(x0 []float64) error {
	switch {
	case p.Func == nil:
		return errors.New("solvers: Problem.Func is nil")
	case len(x0) == 0:
		return errors.New("solvers: the start has no variables")
	}
	return checkFinite("the start x", x0)
}

// checkFinite names the first entry of v that is NaN or infinite.
func checkFinite(name string, v []float64) error {
	for i, e := range v {
		if !finite(e) {
			return fmt.Errorf("solvers: %s[%d] is %v", name, i, e)
		}
	}
	return nil
}
