package solvers

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// variation states a problem in another way. That may change the path of a run, but must not make a claim false.
type variation struct {
	name string
	// restate takes a problem with all its derivatives or with fewer, and keeps to those.
	restate func(p Problem, x0 []float64) restated
}

// restated is a problem, its start, and the way back to the variables of the original.
type restated struct {
	Problem
	x0   []float64
	back func(x []float64) []float64
}

var variations = []variation{
	{"as it is", func(p Problem, x0 []float64) restated { return restated{p, x0, slices.Clone[[]float64]} }},
	{"with an inert row", withInertRow},
	{"with an inert constraint", withInertConstraint},
	{"with its constraints twice", withConstraintsTwice},
	{"with its constraints rescaled", withConstraintsRescaled},
	{"with its bounds as rows too", withBoundsAsRows},
	{"with a variable given by an equality", withVariableCopied},
	{"in other units", inOtherUnits},
	{"in another order", inAnotherOrder},
}

// solve returns the result in the terms of p.
func (v variation) solve(t testing.TB, p Problem, x0 []float64, opts Options) Result {
	t.Helper()
	r := v.restate(p, x0)
	res := mustMinimize(t, r.Problem, r.x0, opts)
	res.X = r.back(res.X)
	res.F = p.Func(res.X)
	return res
}

// addRow gives p one more of its Rows.
func addRow(p *Problem, lower float64, row []float64, upper float64) {
	var entries []float64
	if p.Rows != nil {
		entries = mat.DenseCopyOf(p.Rows).RawMatrix().Data
	}
	p.RowLower, p.RowUpper = append(slices.Clip(p.RowLower), lower), append(slices.Clip(p.RowUpper), upper)
	p.Rows = mat.NewDense(len(p.RowLower), len(row), append(entries, row...))
}

func withInertRow(p Problem, x0 []float64) restated {
	addRow(&p, math.Inf(-1), slices.Repeat(at(1), len(x0)), 1e100)
	return restated{p, x0, slices.Clone[[]float64]}
}

// withInertConstraint adds x₀² ≥ −1.
func withInertConstraint(p Problem, x0 []float64) restated {
	c := combineConstraints(p.Constraints, len(x0), 1, 0)
	m, given := len(c.Lower)-1, *c
	c.Lower[m], c.Upper[m] = -1, math.Inf(1)
	c.Func = func(values, x []float64) {
		given.Func(values, x)
		values[m] = x[0] * x[0]
	}
	if given.Jacobian != nil {
		c.Jacobian = func(j *mat.Dense, x []float64) {
			given.Jacobian(j, x)
			j.Set(m, 0, 2*x[0])
		}
	}
	if given.Hess != nil {
		c.Hess = func(h *mat.SymDense, x, y []float64) {
			given.Hess(h, x, y)
			h.SetSym(0, 0, h.At(0, 0)+2*y[m])
		}
	}
	p.Constraints = c
	return restated{p, x0, slices.Clone[[]float64]}
}

func withConstraintsTwice(p Problem, x0 []float64) restated {
	if c := p.Constraints; c != nil {
		p.Constraints = combineConstraints(c, len(x0), len(c.Lower), 3)
	}
	return restated{p, x0, slices.Clone[[]float64]}
}

func withConstraintsRescaled(p Problem, x0 []float64) restated {
	if c := p.Constraints; c != nil {
		rescaled := *c
		scale := func(i int) float64 { return [...]float64{3e7, 1e-6, 0.7}[i%3] }
		scaled := func(v []float64) []float64 {
			for i := range v {
				v[i] *= scale(i)
			}
			return v
		}
		rescaled.Lower, rescaled.Upper = scaled(slices.Clone(c.Lower)), scaled(slices.Clone(c.Upper))
		rescaled.Func = func(values, x []float64) { c.Func(values, x); scaled(values) }
		if c.Jacobian != nil {
			rescaled.Jacobian = func(j *mat.Dense, x []float64) {
				c.Jacobian(j, x)
				j.Apply(func(i, _ int, v float64) float64 { return scale(i) * v }, j)
			}
		}
		if c.Hess != nil {
			rescaled.Hess = func(h *mat.SymDense, x, y []float64) { c.Hess(h, x, scaled(slices.Clone(y))) }
		}
		p.Constraints = &rescaled
	}
	return restated{p, x0, slices.Clone[[]float64]}
}

// combineConstraints returns those of c, which may be nil, followed by more, of which the kth is a multiple of c's kth.
func combineConstraints(c *Constraints, n, more int, multiple float64) *Constraints {
	if c == nil {
		return &Constraints{
			Lower: make([]float64, more), Upper: make([]float64, more),
			Func: func(_, _ []float64) {}, Jacobian: func(*mat.Dense, []float64) {}, Hess: func(*mat.SymDense, []float64, []float64) {},
		}
	}
	m := len(c.Lower)
	extend := func(v []float64) []float64 {
		for k := range more {
			v[m+k] = multiple * v[k]
		}
		return v
	}
	longer := &Constraints{Lower: extend(slices.Concat(c.Lower, c.Lower[:more])), Upper: extend(slices.Concat(c.Upper, c.Upper[:more]))}
	longer.Func = func(values, x []float64) {
		c.Func(values[:m], x)
		extend(values)
	}
	if c.Jacobian != nil {
		longer.Jacobian = func(j *mat.Dense, x []float64) {
			c.Jacobian(j.Slice(0, m, 0, n).(*mat.Dense), x)
			for k := range more {
				floats.ScaleTo(j.RawRowView(m+k), multiple, j.RawRowView(k))
			}
		}
	}
	if c.Hess != nil {
		longer.Hess = func(h *mat.SymDense, x, y []float64) {
			folded := slices.Clone(y[:m])
			for k := range more {
				folded[k] += multiple * y[m+k]
			}
			c.Hess(h, x, folded)
		}
	}
	return longer
}

// withBoundsAsRows keeps the bounds, beyond which f may not be defined.
func withBoundsAsRows(p Problem, x0 []float64) restated {
	lower, upper := limitsOf(p, len(x0))
	for j := range x0 {
		if row := make([]float64, len(x0)); finite(lower[j]) || finite(upper[j]) {
			row[j] = 2
			addRow(&p, 2*lower[j], row, 2*upper[j])
		}
	}
	return restated{p, x0, slices.Clone[[]float64]}
}

func limitsOf(p Problem, n int) (lower, upper []float64) {
	lower, upper = slices.Repeat(at(math.Inf(-1)), n), slices.Repeat(at(math.Inf(1)), n)
	copy(lower, p.Lower)
	copy(upper, p.Upper)
	return lower, upper
}

// withVariableCopied is the reverse of eliminating an equality by hand. A new variable takes the place of x₀, which
// becomes free, and an equality ties the two.
func withVariableCopied(p Problem, x0 []float64) restated {
	n := len(x0)
	source := vec.Sequence(nil, n)
	source[0] = n
	r := substitute(p, x0, n+1, source, slices.Repeat(at(1), n), 1)
	row := make([]float64, n+1)
	row[0], row[n], r.x0[0] = 1, -3, 3*x0[0]
	addRow(&r.Problem, 0, row, 0)
	return r
}

func inOtherUnits(p Problem, x0 []float64) restated {
	units := make([]float64, len(x0))
	for j := range units {
		units[j] = [...]float64{0x1p-10, 0x1p7, 1}[j%3] // powers of 2 keep the bounds exact
	}
	return substitute(p, x0, len(x0), vec.Sequence(nil, len(x0)), units, 1e6)
}

func inAnotherOrder(p Problem, x0 []float64) restated {
	source := vec.Sequence(nil, len(x0))
	slices.Reverse(source)
	return substitute(p, x0, len(x0), source, slices.Repeat(at(1), len(x0)), 1)
}

// substitute returns factor·f in n variables u, where xⱼ = units[j]·u[source[j]].
func substitute(p Problem, x0 []float64, n int, source []int, units []float64, factor float64) restated {
	back := func(u []float64) []float64 {
		x := make([]float64, len(source))
		for j, k := range source {
			x[j] = units[j] * u[k]
		}
		return x
	}
	forth := func(x []float64, absent float64) []float64 {
		u := slices.Repeat(at(absent), n)
		for j, k := range source {
			u[k] = x[j] / units[j]
		}
		return u
	}
	gradient := func(to, from []float64, factor float64) {
		clear(to)
		for j, k := range source {
			to[k] = factor * units[j] * from[j]
		}
	}
	matrix := func(to *mat.Dense, from mat.Matrix) *mat.Dense {
		for i := range to.RawMatrix().Rows {
			gradient(to.RawRowView(i), mat.Row(nil, i, from), 1)
		}
		return to
	}
	hessian := func(to *mat.SymDense, factor float64, write func(*mat.SymDense)) {
		from := mat.NewSymDense(len(source), nil)
		write(from)
		to.Zero()
		for i, k := range source {
			for j, l := range source {
				to.SetSym(k, l, factor*units[i]*units[j]*from.At(i, j))
			}
		}
	}
	lower, upper := limitsOf(p, len(x0))
	q := Problem{B: p.B, RowLower: p.RowLower, RowUpper: p.RowUpper, Lower: forth(lower, math.Inf(-1)), Upper: forth(upper, math.Inf(1))}
	q.Func = func(u []float64) float64 { return factor * p.Func(back(u)) }
	if p.Grad != nil {
		q.Grad = func(g, u []float64) {
			from := make([]float64, len(source))
			p.Grad(from, back(u))
			gradient(g, from, factor)
		}
	}
	if p.Hess != nil {
		q.Hess = func(h *mat.SymDense, u []float64) {
			hessian(h, factor, func(from *mat.SymDense) { p.Hess(from, back(u)) })
		}
	}
	if p.A != nil {
		q.A = matrix(mat.NewDense(len(p.B), n, nil), p.A)
	}
	if p.Rows != nil {
		q.Rows = matrix(mat.NewDense(len(p.RowLower), n, nil), p.Rows)
	}
	if c := p.Constraints; c != nil {
		q.Constraints = &Constraints{Lower: c.Lower, Upper: c.Upper, Func: func(values, u []float64) { c.Func(values, back(u)) }}
		if c.Jacobian != nil {
			q.Constraints.Jacobian = func(j *mat.Dense, u []float64) {
				from := mat.NewDense(len(c.Lower), len(source), nil)
				c.Jacobian(from, back(u))
				matrix(j, from)
			}
		}
		if c.Hess != nil {
			q.Constraints.Hess = func(h *mat.SymDense, u, y []float64) {
				hessian(h, 1, func(from *mat.SymDense) { c.Hess(from, back(u), y) })
			}
		}
	}
	return restated{q, forth(x0, 0), back}
}

// levels are the derivatives that a problem may have.
var levels = []string{"Hessians", "gradients", "values"}

// atLevel returns p with the derivatives of that level, for f and for its constraints alike.
func atLevel(p Problem, level string) Problem {
	var c Constraints
	if p.Constraints != nil {
		c = *p.Constraints
		p.Constraints = &c
	}
	p.HessVec = nil
	if level != "Hessians" {
		p.Hess, c.Hess = nil, nil
	}
	if level == "values" {
		p.Grad, c.Jacobian = nil, nil
	}
	return p
}
