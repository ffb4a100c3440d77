package convex

import (
	"context"
	"math"

	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

// lookForEscape follows the verdict Nearly. However slightly a direction curves down, the objective is unbounded
// along it unless a constraint is in the way, and then no stationary point may pass for a minimiser.
//
// To look among all the directions that keep the constraints is NP-hard. So it tries one that moves no constraint
// with two sides, both ways, and then decides exactly for those that move no constraint at all.
func (a *Analysis) lookForEscape(ctx context.Context, d *program.Data, u *units.Units) error {
	defer u.Reset(d)
	test := Analysis{strict: true}
	err := test.examineHolding(ctx, d, u, func(k kind) bool { return k.lower && k.upper })
	if err != nil || test.Verdict == Convex {
		return err
	}
	if test.Verdict == Unknown || !escapes(d, u, test.Direction) {
		err = test.examineHolding(ctx, d, u, func(k kind) bool { return k.lower || k.upper })
	}
	if test.Verdict != Convex {
		a.Verdict, a.Direction, a.Rewrite = test.Verdict, test.Direction, nil
	}
	return err
}

func (a *Analysis) examineHolding(ctx context.Context, d *program.Data, u *units.Units, held func(kind) bool) error {
	face := faceOf(d, held)
	u.Reset(face)
	return a.examine(ctx, face, u)
}

// faceOf returns d with some constraints as equalities through the origin, and without the others.
func faceOf(d *program.Data, held func(kind) bool) *program.Data {
	face := *d
	face.Lower, face.Upper = make([]float64, d.M+d.N), make([]float64, d.M+d.N)
	for k := range face.Lower {
		if !held(kindOf(d, k)) {
			face.Lower[k], face.Upper[k] = math.Inf(-1), math.Inf(1)
		}
	}
	return &face
}

// escapes reports whether the direction or its opposite curves down and leaves no constraint, and makes it that one.
func escapes(d *program.Data, u *units.Units, direction []float64) bool {
	var checker proof.Checker
	u.Reset(d)
	checker.Reset(d, u)
	if checker.CurvesDown(direction) {
		return true
	}
	d.Scal(-1, direction)
	return checker.CurvesDown(direction)
}
