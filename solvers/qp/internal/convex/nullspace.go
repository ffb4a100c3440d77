package convex

import (
	"slices"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/equality"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

// examineOnNullSpace judges a G that is not semidefinite as it stands. It asks the solver for equalities alone,
// so that the curvature is the same with inequalities as without.
func (a *Analysis) examineOnNullSpace(d *program.Data, u *units.Units) error {
	var g, e vec.Matrix
	test := equality.Solver{Method: equality.NullSpace}
	defer g.Release()
	defer e.Release()
	defer test.Release()
	equalities := a.loadEqualities(d, &e)
	test.SetRows(e.View)
	g.Reshape(d.N, d.N)
	factor := func() error {
		d.LoadHessian(&g, d.N, a.Shift)
		test.SetHessian(d.Space, g.View)
		return test.Factor()
	}
	if err := factor(); err != nil {
		return err
	}
	a.Definite = test.Curvature == equality.Definite
	if test.Curvature == equality.Indefinite {
		a.Verdict, a.Direction = NotConvex, slices.Clone(test.Direction())
		if a.strict || d.CurvesDown(a.Direction, DataRounding, d.Vector(), d.Vector()) {
			return nil
		}
		copy(a.scale, test.Scale())
		a.weigh(d)
		d.Axpy(DataRounding, a.weight, a.Shift)
		if a.definiteWith(d, DataRounding) { // it needs no rewriting
			a.Verdict, a.Direction = Nearly, nil
			return nil
		}
		if err := factor(); err != nil || test.Curvature == equality.Indefinite {
			return err
		}
		a.Verdict, a.Direction = Nearly, nil
	}
	// The rewriting rounds least in the units of the whole program.
	scale := test.Scale()
	if a.DependsOnRows(d) {
		u.Find(d)
		scale = u.Variable
	}
	a.Rewrite = newRewrite(d, equalities, test.Convexify(scale), a.Shift)
	return nil
}

// loadEqualities sets e to the rows of the equalities, those of fixed variables too, and returns their numbers.
func (a *Analysis) loadEqualities(d *program.Data, e *vec.Matrix) (equalities []int) {
	for k, sides := range a.kinds {
		if sides.equal {
			equalities = append(equalities, k)
		}
	}
	e.Reshape(len(equalities), d.N)
	e.Zero()
	for i, k := range equalities {
		places, values := d.Constraint(k)
		for t, j := range places {
			e.Set(i, int(j), values[t])
		}
	}
	return equalities
}
