package convex_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/convex"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

type v = []float64

var inf = math.Inf(1)

// example has three variables, and one row. The sides are those of the row, and then those of the variables.
type example struct{ g, row, lower, upper v }

var (
	below, above = v{-inf, -inf, -inf, -inf}, v{inf, inf, inf, inf}
	saddle       = v{2, 1, 0, 1, 2, 0, 0, 0, -1}
	// slight has the eigenvalue −10⁻⁷ along (1, −1, 0).
	slight = v{1, 1 + 1e-7, 0, 1 + 1e-7, 1, 0, 0, 0, 1}
	// tied holds x₀ + 2x₂ = 3, on which the saddle is convex.
	tied = example{saddle, v{1, 0, 2}, v{3, -inf, -inf, -inf}, v{3, inf, inf, inf}}
)

func (e example) examine(t *testing.T, compressed bool) (*convex.Analysis, *program.Data) {
	t.Helper()
	d := &program.Data{Space: vec.NewSpace(backend.Default(), 3), C: v{1, -2, 4}, Lower: slices.Clone(e.lower), Upper: slices.Clone(e.upper)}
	d.SetHessian(dense.RowMajor(3, 3, e.g, 3))
	d.SetRows(dense.RowMajor(1, 3, e.row, 3))
	if compressed {
		d.Compress()
	}
	a, u := new(convex.Analysis), new(units.Units)
	u.Reset(d)
	if err := a.Examine(t.Context(), d, u); err != nil {
		t.Fatal(err)
	}
	return a, d
}

func TestVerdicts(t *testing.T) {
	for name, c := range map[string]struct {
		example
		want      convex.Verdict
		rewritten bool
	}{
		"zero":                  {example{make(v, 9), v{1, 1, 1}, below, above}, convex.Convex, false},
		"rank one":              {example{v{1, 2, 3, 2, 4, 6, 3, 6, 9}, v{1, 1, 1}, below, above}, convex.Convex, false},
		"a product":             {example{v{0, 1, 0, 1, 0, 0, 0, 0, 0}, v{1, 1, 1}, below, above}, convex.NotConvex, false},
		"a saddle, tied":        {tied, convex.Convex, true},
		"tied too loosely":      {example{saddle, v{2, 0, 1}, tied.lower, tied.upper}, convex.NotConvex, false},
		"tied by an inequality": {example{saddle, tied.row, tied.lower, v{4, inf, inf, inf}}, convex.NotConvex, false},
		"a saddle, fixed":       {example{saddle, tied.row, v{-inf, -inf, -inf, 5}, v{inf, inf, inf, 5}}, convex.Convex, true},
		"slight, in a box":      {example{slight, v{1, 1, 1}, v{-inf, 0, 0, 0}, v{inf, 1, 1, 1}}, convex.Nearly, false},
		"slight, and free":      {example{slight, v{1, 1, 1}, below, above}, convex.NotConvex, false},
		"slight, open above":    {example{slight, v{1, -1, 0}, v{0, -inf, -inf, -inf}, above}, convex.NotConvex, false},
		"slight, open below":    {example{slight, v{1, -1, 0}, below, v{0, inf, inf, inf}}, convex.NotConvex, false},
	} {
		for _, compressed := range []bool{false, true} {
			a, d := c.examine(t, compressed)
			if a.Verdict != c.want || (a.Rewrite != nil) != c.rewritten {
				t.Errorf("%s, compressed %t: got %v with the rewrite %v, want %v", name, compressed, a.Verdict, a.Rewrite, c.want)
				continue
			}
			if c.want == convex.NotConvex {
				x := mat.NewVecDense(3, a.Direction)
				curvature, rate := mat.Inner(x, mat.NewDense(3, 3, c.g), x), floats.Dot(c.row, a.Direction)
				if !(curvature < 0 && math.Abs(x.Norm(2)-1) < 1e-14) || d.IsEquality(0) && math.Abs(rate) > 1e-14 {
					t.Errorf("%s, compressed %t: %v has the curvature %g, and moves the row by %g", name, compressed, a.Direction, curvature, rate)
				}
				continue
			}
			needsShift := c.want == convex.Nearly && compressed // and has none, since only the active set would use it
			if least := leastEigenvalue(solved(a, d), a.Shift); least < -1e-14 && !needsShift {
				t.Errorf("%s, compressed %t: the shifted Hessian has the eigenvalue %g", name, compressed, least)
			}
		}
	}
}

// solved returns the program that a method would be given.
func solved(a *convex.Analysis, d *program.Data) *program.Data {
	if a.Rewrite == nil {
		return d
	}
	to := new(program.Data)
	a.Rewrite.Set(to, d)
	a.Rewrite.Linear(to.C, d)
	return to
}

func leastEigenvalue(d *program.Data, shift v) float64 {
	h := make(v, 9)
	for j, unit := range []v{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}} {
		d.Curve(h[3*j:3*j+3], unit)
		h[3*j+j] += shift[j]
	}
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(3, h), false)
	return eigen.Values(nil)[0]
}

// lagrangian returns the value of the objective, and then the gradient of the Lagrangian.
func lagrangian(d *program.Data, p *program.Point) v {
	p.Evaluate(d)
	gradient := floats.AddTo(make(v, 3), p.Force, d.C)
	floats.Add(gradient, p.Y[d.M:])
	return append(v{floats.Dot(p.X, p.GX)/2 + floats.Dot(p.X, d.C)}, gradient...)
}

func TestARewriteIsTheSameProgramWhereTheEqualitiesHold(t *testing.T) {
	for _, compressed := range []bool{false, true} {
		a, d := tied.examine(t, compressed)
		for _, x := range []v{{3, 0, 0}, {1, 5, 1}, {-7, 2, 0.5}} { // one analysis serves every side
			d.Lower[0], d.Upper[0] = x[0]+2*x[2], x[0]+2*x[2]
			var p program.Point
			p.Reset(d)
			p.X, p.Y[0] = x, 0.75
			got := lagrangian(solved(a, d), &p)
			a.Rewrite.Restore(&p)
			if want := lagrangian(d, &p); !floats.EqualApprox(got, want, 1e-11) {
				t.Errorf("compressed %t, at %v: the value and the gradient are %v, want %v", compressed, x, got, want)
			}
		}
	}
}

func TestAnAnalysisHoldsUntilASideThatItUsedChanges(t *testing.T) {
	for name, c := range map[string]struct {
		example
		lower, upper v
		holds        bool
	}{
		"convex as it stands":  {example{make(v, 9), tied.row, tied.lower, tied.upper}, below, above, true},
		"the equality moves":   {tied, v{8, 0, 0, 0}, v{8, 1, 1, 1}, true},
		"the equality opens":   {tied, tied.lower, above, false},
		"the box grows":        {example{slight, tied.row, make(v, 4), v{1, 1, 1, 1}}, make(v, 4), v{2, 2, 2, 2}, true},
		"the box loses a side": {example{slight, tied.row, make(v, 4), v{1, 1, 1, 1}}, make(v, 4), above, false},
	} {
		a, d := c.examine(t, false)
		d.Lower, d.Upper = c.lower, c.upper
		if a.Holds(d) != c.holds {
			t.Errorf("%s: Holds is not %t", name, c.holds)
		}
	}
}
