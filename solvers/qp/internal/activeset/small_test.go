package activeset

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// Each case has two variables and one row, and the sides of those three constraints. No Solver is there to hide a failure.
func TestSmall(t *testing.T) {
	type v = []float64
	inf, identity := math.Inf(1), v{1, 0, 0, 1}
	for name, c := range map[string]struct{ g, c, row, lower, upper, x, y v }{
		"nothing active":       {v{2, 1, 1, 2}, v{-3, -3}, v{1, 1}, v{-9, -9, -9}, v{9, 9, 9}, v{1, 1}, v{0, 0, 0}},
		"a row and a bound":    {identity, v{-3, -3}, v{1, 1}, v{-inf, -inf, -inf}, v{3, inf, 1}, v{2, 1}, v{1, 0, 1}},
		"an equality":          {identity, v{0, 0}, v{1, 1}, v{2, -inf, -inf}, v{2, inf, inf}, v{1, 1}, v{-1, 0, 0}},
		"a member that leaves": {identity, v{-4, -4}, v{1, 1}, v{-inf, -inf, -inf}, v{2.1, 1, 1}, v{1, 1}, v{0, 3, 3}},
		"a contradiction":      {identity, v{0, 0}, v{1, 1}, v{3, -inf, -inf}, v{inf, 1, 1}, nil, nil},
		"a singular G":         {v{1, 1, 1, 1}, v{0, 0}, v{1, 1}, v{-9, -9, -9}, v{9, 9, 9}, nil, nil},
	} {
		d := &program.Data{Space: vec.NewSpace(backend.Default(), 2), C: c.c, Lower: c.lower, Upper: c.upper}
		d.SetRows(dense.RowMajor(1, 2, c.row, 2))
		d.SetHessian(dense.RowMajor(2, 2, c.g, 2))
		var s Small
		var p program.Point
		p.Reset(d)
		if found := s.Solve(d, &p); !found || c.x == nil {
			if found != (c.x != nil) {
				t.Errorf("%s: got %v", name, found)
			}
			continue
		}
		for _, stage := range []string{"solved", "refined"} {
			if !floats.EqualApprox(p.X, c.x, 1e-14) || !floats.EqualApprox(p.Y, c.y, 1e-14) {
				t.Errorf("%s, %s: got %v and %v", name, stage, p.X, p.Y)
			}
			p.X[0] += 0.01
			p.Y[0] *= 1.01
			p.Evaluate(d)
			s.Refine(&p)
		}
	}
}
