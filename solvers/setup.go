package solvers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/solvers/internal/barrier"
	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/valid"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// setup is a call whose input has been checked, and whose functions have not yet been called.
type setup struct {
	ctx   context.Context
	opts  Options
	space vec.Space
	box   feasible.Box
	set   feasible.Set
	rows  *rowList // nil unless the method is InteriorPoint
	x     []float64
	names []string
}

// newSetup checks the start, the options and the constraints of p, but not its functions.
func newSetup(ctx context.Context, p *Problem, x0 []float64, opts Options) (*setup, error) {
	switch {
	case ctx == nil:
		return nil, errors.New("the context is nil")
	case len(x0) == 0:
		return nil, errors.New("the start has no variables")
	}
	if err := cmp.Or(vec.CheckFinite("the start x", x0), opts.check()); err != nil {
		return nil, err
	}
	if opts.Backend == nil {
		opts.Backend = backend.Default()
	}
	opts.Backend = interrupt.Bind(ctx, opts.Backend)
	s := &setup{ctx: ctx, opts: opts, space: vec.NewSpace(opts.Backend, len(x0)), x: slices.Clone(x0), names: p.Names}
	box, err := p.box(len(x0))
	s.set, s.box = box, box
	switch {
	case err != nil:
		return nil, err
	case p.A == nil && len(p.B) > 0:
		return nil, errors.New("Problem.B is set without Problem.A")
	case p.Rows == nil && len(p.RowLower)+len(p.RowUpper) > 0:
		return nil, errors.New("Problem.RowLower or RowUpper is set without Problem.Rows")
	case p.general() || opts.Method == InteriorPoint:
		s.set = barrier.Interior{Box: box}
		s.rows, err = newRowList(p, &s.space)
	case p.A != nil:
		rows, err := newRowList(p, &s.space)
		if err != nil {
			return nil, err
		}
		s.set = feasible.NewAffine(s.space, mat.NewDense(rows.Linear, len(x0), rows.Matrix), rows.Lower)
	}
	return s, err
}

// box checks the bounds on n variables.
func (p *Problem) box(n int) (feasible.Box, error) {
	if len(p.Lower)+len(p.Upper) == 0 {
		return feasible.Box{}, nil
	}
	lower, upper, err := completeSides(valid.Sides{Lower: "Lower", Upper: "Upper", Things: "variables"}, p.Lower, p.Upper, n)
	return feasible.NewBox(lower, upper), err
}

func (s *setup) newObjective(fns objective.Functions) *objective.Objective {
	o := objective.New(s.ctx, s.space, fns, s.box.Bounds, s.opts.MaxEvaluations)
	o.Names = s.names
	return o
}

// begin makes the start feasible and evaluates it. The Iterate is there even with an error, or if the calls
// have ended, for the sake of the result.
func (s *setup) begin(o *objective.Objective, withGradient bool) (*iterate.Iterate, error) {
	tolerance := iterate.Tolerances{Step: cmp.Or(s.opts.StepTolerance, defaultStepTolerance), Gradient: s.opts.GradientTolerance}
	o.Scale.Begin(s.x)
	if err := s.set.Enter(o, s.x); err != nil {
		return iterate.New(o, s.set, tolerance, s.x, math.NaN()), err
	}
	f := o.Sample(s.x)
	o.Record(s.x, f)
	it := iterate.New(o, s.set, tolerance, s.x, f)
	if !vec.Finite(f) {
		return it, fmt.Errorf("f is %v at the start", f)
	}
	if !withGradient {
		return it, nil
	}
	g := o.Vector()
	if !o.Gradient(g, s.x, f) {
		if o.HasGrad() {
			return it, cmp.Or(vec.CheckFinite("at the start, the gradient", g), errors.New("the gradient is not finite at the start"))
		}
		return it, errors.New("f is not finite on either side of the start, so it cannot be differenced")
	}
	it.SetGradient(g)
	return it, nil
}
