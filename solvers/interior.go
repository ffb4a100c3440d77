package solvers

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/barrier"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/manifold"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// InteriorPoint is the primal-dual interior-point method of Wächter and Biegler (2006), ending with Newton steps on
// the active constraints. It takes any mixture of constraints, which may be repeated or dependent, or have more
// equalities than there are variables. Its iterates need satisfy only the bounds. Any derivative of f or of the
// constraints may be given without the others.
//
// The start is moved about 1% inside its bounds, where f, the constraints and their first derivatives must be finite.
// Units do not change the answer. A variable that starts at 0 is taken to be of size 1, or of the largest start or
// the width of its bounds if either is less.
//
// It is dense. Each iteration factors one symmetric matrix, of order n plus the number of constraints that are near
// active. When the steps jam, it fits x to the violated constraints and starts a new path there. That counts as one
// iteration, and calls neither f nor the Callback. If the run ends Infeasible, X is the point that violates least, in
// the sum of squares with each constraint relative to its size.
//
// Where constraints touch, are complementary or meet in a cusp, derivatives cannot tell whether f falls. So f is
// sampled at the feasible points nearest to moves of 1e-2, 1e-4 and 1e-6 of each variable's size. Such a minimiser
// may have no multipliers. Nothing then bounds what a violation is worth to f, so the constraints must hold to
// rounding.
const InteriorPoint Method = "interior-point"

// interiorPointSpec is its row of the method table.
var interiorPointSpec = methodSpec{
	build:      buildInteriorPoint,
	iterations: func(n int, _ *Options) int { return 3000 + 20*min(n, 1e6) },
	can:        usesGradient | takesBounds | takesEquality | takesRows,
}

// constrainedRun is what the driver keeps for a run with general constraints.
type constrainedRun struct {
	*kkt.Program
	rows   *rowList
	method *barrier.Method
	tester *manifold.Tester
	stalls stalls
	// satisfiable means that there is no doubt that the rows can hold, or that it has been looked into.
	satisfiable bool
}

func buildInteriorPoint(d *driver) (iterate.Method, error) {
	n, m := d.it.N, len(d.rows.Lower)
	// The method and the test hold about 15 matrices of order n, 12 Jacobians, and the Newton system.
	rows := float64(m) / float64(n)
	if err := model.CheckMemory(n, 15+12*rows+math.Pow(1+min(rows, 2), 2)); err != nil {
		return nil, err
	}
	c := &constrainedRun{Program: kkt.New(d.it, d.rows.Description), rows: d.rows}
	if !c.Begin() {
		return nil, c.explainStart()
	}
	c.method = barrier.New(c.Program)
	// Without rows the iterates are feasible, and need no chart.
	if m > 0 {
		c.tester, d.constrained = manifold.New(c.Program), c
	}
	return c.method, nil
}

// explainStart names what is not finite there.
func (c *constrainedRun) explainStart() error {
	q := c.Current
	notFinite := func(v float64) bool { return !vec.Finite(v) }
	if i := slices.IndexFunc(q.C, notFinite); i >= 0 {
		return fmt.Errorf("%s is %v at the start", c.rows.name(i), q.C[i])
	}
	if c.Rows.Differenced() {
		return errors.New("the constraints are not finite on either side of the start, so they cannot be differenced")
	}
	k := max(slices.IndexFunc(q.J, notFinite), 0)
	return fmt.Errorf("the derivative of %s by %s is %v at the start", c.rows.name(k/c.N), c.Names.Of("x", k%c.N), q.J[k])
}

// settle makes the point of the Iterate, which is a minimiser, the current one, and gives it its multipliers.
func (c *constrainedRun) settle() {
	if !slices.Equal(c.X, c.Current.X) {
		c.Follow()
	}
	c.tester.Multipliers(c.Current.Y)
}

// describe completes a result with the point at which the run has ended, or else with the best one.
func (c *constrainedRun) describe(res *Result) {
	q := c.Best
	if res.Status == Converged || res.Status == Unbounded || res.Status == Infeasible {
		q = c.Current
	}
	n, rows := c.N, c.rows
	res.X, res.F, res.Gradient, res.GradientNorm = slices.Clone(q.X), q.F, c.withInfinities(q.G), c.Stationarity(q)
	y := c.withInfinities(q.Y)
	res.BoundMultipliers, res.Multipliers = y[:n:n], slices.Clone(y[:n])
	if rows.equalities > 0 {
		res.Multipliers = slices.Clone(y[n:][:rows.equalities])
	} else if c.Set.Whole() {
		res.Multipliers = nil
	}
	for i, value := range q.C {
		r := ConstraintResult{value, y[n+i], c.SideAt(q, n+i) != kkt.Inactive, c.Violated(q, i)}
		if i >= rows.Linear {
			res.Constraints = append(res.Constraints, r)
		} else if i >= rows.equalities {
			res.Rows = append(res.Rows, r)
		}
	}
	res.Violation, res.ConstraintCalls = c.LargestExcess(q), ConstraintCalls(c.Rows.Counts)
}

// withInfinities returns a copy of v with the infinities that objective.Steep has stood for.
func (c *constrainedRun) withInfinities(v []float64) []float64 {
	v = slices.Clone(v)
	for j, e := range v[:c.N] {
		if kkt.Steep(e) {
			v[j] = math.Copysign(math.Inf(1), e)
		}
	}
	return v
}
