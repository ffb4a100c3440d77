package formula

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

// NewProblem returns the problem of minimising the objective under the constraints, with exact derivatives. It also
// returns the names of the entries of x, in order of first use. Many goroutines may share the problem.
//
// The linear constraints become Rows, and the others Constraints, each in the order given. Lower and Upper have an
// entry for every variable, which the caller may change. They are infinite, unless a constraint such as x >= 0
// tightens them, so that no formula is evaluated beyond it. Such a constraint is a row as well, and its multiplier may
// then be reported as that of the bound.
//
// An error gives the place and the cause, and matches [solvers.ErrInvalid].
func NewProblem(objective string, constraints ...string) (solvers.Problem, []string, error) {
	g, err := newGoal(objective, Options{Constraints: constraints})
	if err != nil {
		return solvers.Problem{}, nil, named.Public("formula", err)
	}
	return g.problem(), g.Names, nil
}

// goal is what is to be minimised, and from where.
type goal struct {
	named.Variables
	given   named.Given
	program *expression.Program
	sense   float64 // the factor that turns the objective into what is minimised, and back
}

func newGoal(objective string, opts Options) (g *goal, err error) {
	g = &goal{given: named.Given{Start: opts.Start, Bounds: opts.Bounds}, sense: 1}
	if opts.Maximize {
		g.sense = -1
	}
	if g.program, err = expression.NewProgram(objective, opts.Constraints, g.given.Has); err != nil {
		return nil, err
	}
	if err := g.given.CheckUsed(g.program.Names); err != nil {
		return nil, err
	}
	g.Variables, err = g.given.Variables(g.program.Names)
	return g, err
}

func (g *goal) problem() solvers.Problem {
	f, sense := g.program.Objective, g.sense
	p := solvers.Problem{
		Func: func(x []float64) float64 { return sense * f.Value(x) },
		Grad: func(grad, x []float64) {
			f.Gradient(grad, x)
			floats.Scale(sense, grad)
		},
		Hess: func(hess *mat.SymDense, x []float64) {
			hess.Zero()
			f.AddHessian(hess, sense, x)
		},
		Lower: slices.Clone(g.Lower), Upper: slices.Clone(g.Upper), Names: named.Quoted(g.Names),
	}
	var rows []float64
	var curved []expression.Constraint
	for _, c := range g.program.Constraints {
		if c.Row == nil {
			curved = append(curved, c)
			continue
		}
		rows, p.RowNames = append(rows, c.Row...), append(p.RowNames, "'"+c.Text+"'")
		p.RowLower, p.RowUpper = append(p.RowLower, c.Lower-c.Offset), append(p.RowUpper, c.Upper-c.Offset)
		if j, lower, upper := asBound(c); j >= 0 && max(lower, p.Lower[j]) <= min(upper, p.Upper[j]) {
			p.Lower[j], p.Upper[j] = max(lower, p.Lower[j]), min(upper, p.Upper[j])
		}
	}
	if rows != nil {
		p.Rows = mat.NewDense(len(p.RowNames), len(g.Names), rows)
	}
	if curved != nil {
		p.Constraints = functions(curved)
	}
	return p
}

// asBound returns the variable of a linear constraint that has only one, or else -1, and the bounds that it implies.
func asBound(c expression.Constraint) (j int, lower, upper float64) {
	used := func(a float64) bool { return a != 0 }
	if floats.Count(used, c.Row) != 1 {
		return -1, 0, 0
	}
	j = slices.IndexFunc(c.Row, used)
	lower, upper = (c.Lower-c.Offset)/c.Row[j], (c.Upper-c.Offset)/c.Row[j]
	return j, min(lower, upper) + 0, max(lower, upper) + 0 // adding 0 turns −0 into 0
}

func functions(constraints []expression.Constraint) *solvers.Constraints {
	fns := &solvers.Constraints{
		Func: func(values, x []float64) {
			for i, c := range constraints {
				values[i] = c.Body.Value(x)
			}
		},
		Jacobian: func(j *mat.Dense, x []float64) {
			for i, c := range constraints {
				c.Body.Gradient(j.RawRowView(i), x)
			}
		},
		Hess: func(hess *mat.SymDense, x, y []float64) {
			hess.Zero()
			for i, c := range constraints {
				if y[i] != 0 {
					c.Body.AddHessian(hess, y[i], x)
				}
			}
		},
	}
	for _, c := range constraints {
		fns.Lower, fns.Upper, fns.Names = append(fns.Lower, c.Lower), append(fns.Upper, c.Upper), append(fns.Names, "'"+c.Text+"'")
	}
	return fns
}
