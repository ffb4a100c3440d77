package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/solvers"
)

// roughMethod needs no derivative, and honours bounds.
const roughMethod = solvers.Powell

// solve runs the chosen method. Under Auto, a start that has no derivatives calls for roughMethod, or if that
// cannot take the constraints, for differences.
func (g *goal) solve(ctx context.Context, o solvers.Options) (solvers.Result, error) {
	p := g.problem()
	r, err := solvers.Minimize(ctx, p, g.start, o)
	if !errors.Is(err, solvers.ErrNotFinite) || o.Method != solvers.Auto {
		return r, err
	}
	if len(g.constraints) == 0 {
		o.Method = roughMethod
	} else {
		p.Grad, p.Hess = nil, nil
	}
	if c := p.Constraints; c != nil {
		c.Jacobian, c.Hess = nil, nil
	}
	return solvers.Minimize(ctx, p, g.start, o)
}

// roughStart names a first or second derivative that is not finite at the start, if there is one.
func roughStart(tape *expression.Tape, v variables) error {
	n := len(v.start)
	g, h := make([]float64, n), mat.NewSymDense(n, nil)
	tape.Gradient(g, v.start)
	if j := slices.IndexFunc(g, notFinite); j >= 0 {
		return fmt.Errorf("the derivative by %s is %v at the start", expression.Quote(v.names[j]), g[j])
	}
	tape.Hessian(h, v.start)
	if k := slices.IndexFunc(h.RawSymmetric().Data, notFinite); k >= 0 {
		return fmt.Errorf("a second derivative by %s is %v at the start", expression.Quote(v.names[k/n]), h.At(k/n, k%n))
	}
	return nil
}

// explainStart puts a variable's name to the solver's refusal of the start. The derivatives are not
// checked beforehand, since some methods have no use for them.
func (g *goal) explainStart(refusal error) error {
	if !errors.Is(refusal, solvers.ErrNotFinite) {
		return refusal
	}
	if g.incomplete() {
		return errors.New("the search found no point at which the formula is finite; give --start, or --bounds around its domain")
	}
	if len(g.constraints) > 0 {
		return fmt.Errorf("%w; try another --start, or --bounds around the domain", refusal)
	}
	if err := roughStart(g.tape, g.variables); err != nil {
		return fmt.Errorf("%w; try another --start, or --method %v", err, roughMethod)
	}
	return refusal
}

// searchNotes says what the report of a search does not.
func (g *goal) searchNotes(r solvers.Result) (notes []string) {
	v, kind := &g.variables, "minimum"
	if g.maximize {
		kind = "maximum"
	}
	if len(v.adopted) > 0 && len(v.adopted) < len(v.names) {
		notes = append(notes, "neither --start nor --bounds gives "+nameList(v.adopted)+", so the search takes each for a free variable")
	}
	if r.Multistart != nil && len(r.Multistart.Ties) > 0 {
		notes = append(notes, fmt.Sprintf("another point has the same value: %v", byName{v.names, r.Multistart.Ties[0].X}))
	}
	if r.Multistart != nil && len(r.Multistart.Others) > 0 && r.Status != solvers.Converged {
		other := r.Multistart.Others[0]
		notes = append(notes, fmt.Sprintf("there is a local %s of %.8g; to see it, give --start %v", kind, g.sense()*other.F, byName{v.names, other.X}))
	}
	return notes
}
