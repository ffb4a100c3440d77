package constraint_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/constraint"
	"github.com/ballast/ballast/solvers/internal/fixture"
	"github.com/ballast/ballast/solvers/internal/objective"
)

type v = []float64

var inf = math.Inf(1)

// describe returns 2x − 3y = 0, x²y ≤ 10 and 1 ≤ 10⁻⁹·x·eʸ, with derivatives up to the given order. It counts the calls.
func describe(t *testing.T, order int, calls *constraint.Counts) constraint.Description {
	given := fixture.Describe(t, []fixture.Row{{C: "x^2*y"}, {C: "1e-9*x*exp(y)"}}, 2)
	d := constraint.Description{Lower: v{0, -inf, 1}, Upper: v{0, 10, inf}, Linear: 1, Matrix: v{2, -3}}
	d.Func = func(c, x v) {
		calls.Func++
		given.Func(c, x)
	}
	if order >= 1 {
		d.Jacobian = func(j *mat.Dense, x v) {
			calls.Jacobian++
			given.Jacobian(j, x)
		}
	}
	if order >= 2 {
		d.Hess = func(h *mat.SymDense, x, y v) {
			calls.Hess++
			given.Hess(h, x, y)
		}
	}
	return d
}

func run(t *testing.T, x, lower v) *objective.Objective {
	return fixture.Point{F: "x + y", X: x, Lower: lower}.Iterate(t).Objective
}

func TestEverySourceOfDerivativesAgreesWithTheFormulas(t *testing.T) {
	const e = math.E
	x := v{3, 1}
	for order, tolerance := range (v{1e-5, 1e-6, 1e-14}) {
		var calls constraint.Counts
		r := constraint.New(run(t, x, nil), describe(t, order, &calls))
		r.SetUnits(v{1, 10, 1e-8})
		c, jac, h := make(v, 3), make(v, 6), mat.NewSymDense(2, nil)
		if !r.Values(c, x) || !floats.EqualApprox(v{c[0], c[1], 1e9 * c[2]}, v{3, 9, 3 * e}, 1e-14) {
			t.Errorf("order %d: the values are %v", order, c)
		}
		ok := r.Gradients(jac, x, c, true)
		if got := floats.MulTo(make(v, 6), jac, v{1, 1, 1, 1, 1e9, 1e9}); !ok || !floats.EqualApprox(got, v{2, -3, 6, 9, e, 3 * e}, 1e-11) {
			t.Errorf("order %d: the Jacobian is %v", order, jac)
		}
		for _, y := range []v{{7, 2, -1e9}, {7, 0, 0}, {0, -1e6, 5e15}} { // each must forget the last
			first, second := y[1], 1e-9*y[2]
			want := v{2 * first, 6*first + e*second, 3 * e * second}
			ok := r.Hessian(h, x, y, c, jac, 1e-15*math.Abs(first))
			if got := (v{h.At(0, 0), h.At(0, 1), h.At(1, 1)}); !ok || !floats.EqualApprox(got, want, tolerance) {
				t.Errorf("order %d, y = %v: the Hessian is %v, want %v", order, y, got, want)
			}
		}
		if r.Counts != calls || r.Differenced() != (order == 0) {
			t.Errorf("order %d: counted %+v of %+v, and differenced is %t", order, r.Counts, calls, r.Differenced())
		}
	}
}

func TestNothingIsCalledOnceTheRunHasHalted(t *testing.T) {
	x := v{3, 1}
	for order := range 3 {
		var calls constraint.Counts
		o := run(t, x, nil)
		r := constraint.New(o, describe(t, order, &calls))
		o.Stop(objective.OutOfBudget, nil)
		c, jac := v{3, 9, 0}, make(v, 6)
		ok := r.Gradients(jac, x, c, false) || r.Hessian(mat.NewSymDense(2, nil), x, v{1, 1, 1}, c, jac, 0) || r.Values(c, x)
		if ok || calls != (constraint.Counts{}) {
			t.Errorf("order %d: success is %t, after the calls %+v", order, ok, calls)
		}
	}
}

func TestAnInfiniteDerivativeServesOnlyOnABound(t *testing.T) {
	x, d := v{0, 1}, fixture.Describe(t, []fixture.Row{{C: "2*y - sqrt(x)"}}, 2)
	jac := make(v, 2)
	if !constraint.New(run(t, x, v{0}), d).Gradients(jac, x, v{2}, false) || !slices.Equal(jac, v{-objective.Steep, 2}) {
		t.Errorf("on the bound, the gradient is %v", jac)
	}
	if constraint.New(run(t, x, v{-1}), d).Gradients(jac, x, v{2}, false) {
		t.Errorf("off the bound, the gradient %v passes", jac)
	}
}

func TestViolationIsThatOfTheWorstRow(t *testing.T) {
	d := describe(t, 0, new(constraint.Counts))
	d.Lower[2] = 0
	r := constraint.New(run(t, v{1, 1}, nil), d)
	for _, c := range []struct {
		x    v
		want float64
	}{
		{v{1.5, 1}, 0},
		{v{1, 2}, 4},  // below the linear row
		{v{4, 2}, 22}, // and further above the next
		{v{1, 1000}, inf},
		{v{math.NaN(), 1}, inf},
	} {
		if got := r.Violation(c.x); !floats.EqualApprox(v{got}, v{c.want}, 1e-13) {
			t.Errorf("at %v the violation is %v, want %v", c.x, got, c.want)
		}
	}
	d.Upper[1] = math.Nextafter(1.5*1.5, 0)
	if got := r.Violation(v{1.5, 1}); got != 0 {
		t.Errorf("one rounding is a violation of %v", got)
	}
}
