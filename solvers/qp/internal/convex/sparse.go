package convex

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/internal/supernodal"
	"github.com/ballast/ballast/internal/symbolic"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
	"github.com/ballast/ballast/solvers/qp/internal/saddle"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

// penalties are the multiples of EᵀE that are tried, beside a G of norm 1 and rows of length 1.
var penalties = [...]float64{1, 1e3, 3e4, 1e6}

// mildPenalty is the largest that may prove a G semidefinite. Beside a larger one, what it fails to make up for
// is lost in its own rounding.
const mildPenalty = 1e3

// entries are the terms of a sparse Hessian, on and below its diagonal.
type entries struct {
	rows, columns []int32
	values        []float64
}

func (e *entries) add(i, j int32, v float64) {
	e.rows, e.columns, e.values = append(e.rows, i), append(e.columns, j), append(e.values, v)
}

// addHessian adds the G of d, whose variables take the given places.
func (e *entries) addHessian(d *program.Data, variables []int32) {
	for i, place := range variables {
		e.add(place, place, d.Diagonal[i])
		others, couplings := d.Couplings(i)
		for t, j := range others {
			e.add(variables[j], place, couplings[t])
		}
	}
}

func (e *entries) symmetric(n int) (*csc.Symmetric, error) {
	return csc.NewSymmetric(n, e.rows, e.columns, e.values)
}

// sparseTest is the Cholesky factorisation of a Hessian with a shifted diagonal.
type sparseTest struct {
	hessian *csc.Symmetric // it has the diagonal first in each column
	shifted []float64
	factors *supernodal.Factor
}

// newSparseTest takes G + penalty·EᵀE.
func newSparseTest(ctx context.Context, d *program.Data, e *program.Lines, penalty float64) (*sparseTest, error) {
	products := 0.0
	for k := range len(e.Start) - 1 {
		places, _ := e.Line(k)
		products += float64(len(places)) * float64(len(places)+1) / 2
	}
	if err := memory.Check("the test of convexity", 8*products); err != nil {
		return nil, err
	}
	var sum entries
	sum.addHessian(d, d.AllPlaces())
	for k := range len(e.Start) - 1 {
		places, values := e.Line(k)
		for s, i := range places {
			for t, j := range places[:s+1] {
				sum.add(i, j, penalty*values[s]*values[t])
			}
		}
	}
	hessian, err := sum.symmetric(d.N)
	if err != nil {
		return nil, err
	}
	analysis, err := symbolic.Analyze(ctx, hessian, symbolic.Options{Threads: d.Backend.Threads()})
	if err != nil {
		return nil, err
	}
	factors, err := supernodal.New(analysis, d.Backend)
	return &sparseTest{hessian, slices.Clone(hessian.Lower.Value), factors}, err
}

// definiteWith reports whether the Hessian is definite once share·weight is added to its diagonal, with an
// allowance for the rounding of that. If the share is positive, rows of zeros are left out.
func (t *sparseTest) definiteWith(ctx context.Context, share float64, weight []float64) bool {
	lower, rounding := &t.hessian.Lower, 16*vec.Epsilon
	if share < 0 {
		rounding = -noise(len(weight)) // or that of a penalty would pass for curvature
	}
	for j, w := range weight {
		at := lower.Start[j]
		t.shifted[at] = lower.Value[at]*(1+rounding) + share*w
		if t.shifted[at] == 0 && share > 0 {
			t.shifted[at] = 1
		}
	}
	return t.factors.Cholesky(ctx, t.shifted, 0) == nil
}

// examineCompressed is Examine with nothing dense. It finds G convex on the null space of the equalities Ex = e
// if some G + penalty·EᵀE is semidefinite, and not convex if it meets a direction that proves it.
func (a *Analysis) examineCompressed(ctx context.Context, d *program.Data) error {
	if a.dominant(d) {
		return nil
	}
	plain, err := newSparseTest(ctx, d, new(program.Lines), 0)
	if err != nil {
		return err
	}
	a.Definite = slices.Min(d.Diagonal) > 0 && plain.definiteWith(ctx, -safelyDefinite, a.weight)
	if a.Definite || plain.definiteWith(ctx, noise(d.N), a.weight) {
		return nil
	}
	a.noteEqualities(d)
	a.scaleByUnits(d)
	equalities, e := a.shortEqualities(d)
	last := plain
	for t := 0; t < len(penalties) && len(equalities) > 0; t++ {
		last, err = newSparseTest(ctx, d, e, penalties[t])
		if err != nil {
			return err
		}
		a.Definite = last.definiteWith(ctx, -DataRounding, a.weight)
		if a.Definite || penalties[t] <= mildPenalty && last.definiteWith(ctx, noise(d.N), a.weight) {
			a.Rewrite = newPenalty(d, equalities, e, penalties[t], last.hessian, a.scale)
			return nil
		}
	}
	switch {
	case !a.strict && plain.definiteWith(ctx, DataRounding, a.weight):
		a.Verdict = Nearly
	case last.definiteWith(ctx, a.allowance(d), a.weight) || ctx.Err() != nil:
		a.Verdict = Unknown
	default:
		start := d.Vector()
		last.factors.NegativeCurvature(start)
		return a.searchDown(ctx, d, start)
	}
	return ctx.Err()
}

// allowance is the share of its weight by which a direction must curve down to count.
func (a *Analysis) allowance(d *program.Data) float64 {
	if a.strict {
		return noise(d.N)
	}
	return DataRounding
}

// safelyDefinite is the share of its weight that the diagonal of a definite G must be able to spare.
const safelyDefinite = 0x1p-30

// dominant reports whether G is semidefinite by Gershgorin's discs, as a diagonal one is.
func (a *Analysis) dominant(d *program.Data) bool {
	definite := true
	for j, g := range d.Diagonal {
		if a.weight[j] > 2*g*(1+noise(d.N)) {
			return false
		}
		definite = definite && a.weight[j] < 2*g*(1-safelyDefinite)
	}
	a.Definite = definite
	return true
}

// shortEqualities returns the equalities whose squares are sparse, and their rows, of length 1 in the scaled
// variables.
func (a *Analysis) shortEqualities(d *program.Data) (equalities []int, e *program.Lines) {
	longest := max(100, int(3*math.Sqrt(float64(d.N))))
	e = new(program.Lines)
	e.Clear()
	for k, sides := range a.kinds {
		if !sides.equal {
			continue
		}
		places, values := d.Constraint(k)
		if len(places) == 0 || len(places) > longest {
			continue
		}
		e.Extend(places, values, 0)
		e.End()
		_, row := e.Line(len(equalities))
		d.Scal(1/scaledLength(places, values, a.scale), row)
		equalities = append(equalities, k)
	}
	return equalities, e
}

func scaledLength(places []int32, values, scale []float64) (length float64) {
	for t, j := range places {
		length = math.Hypot(length, values[t]*scale[j])
	}
	return length
}

// searchDown runs conjugate gradients on the null space of the equalities (Gould, Hribar and Nocedal, 2001) until
// a direction curves down by more than DataRounding could cause. The first is the projection of start.
func (a *Analysis) searchDown(ctx context.Context, d *program.Data, start []float64) error {
	const mostSteps = 1000
	project, err := a.newProjection(ctx, d)
	if err != nil {
		return err
	}
	residual, projected, direction, curve := d.Vector(), start, d.Vector(), d.Vector()
	last := math.Inf(1)
	for step := 0; step < mostSteps && ctx.Err() == nil; step++ {
		project(projected)
		for j, s := range a.scale {
			residual[j] = projected[j] / s / s
		}
		square := d.Dot(residual, projected)
		d.Scal(square/last, direction)
		d.Axpy(1, projected, direction)
		curvature := a.shiftedCurvature(d, curve, direction)
		if curvature < 0 {
			d.Scal(1/scaledNorm(direction, a.scale), direction) // or the sign may be that of an underflow
			project(direction)
			if !(a.shiftedCurvature(d, curve, direction) < 0 && a.provesDown(d, direction)) {
				break
			}
			a.Verdict, a.Direction = NotConvex, direction
			return nil
		}
		if !(curvature > 0 && square > vec.Underflow) {
			break
		}
		for j, s := range a.scale {
			projected[j] -= square / curvature * curve[j] * s * s
		}
		last = square
	}
	a.Verdict = Unknown
	return ctx.Err()
}

// shiftedCurvature sets curve to (G + shift)·direction, and returns its product with the direction. The shift covers
// the rounding of the data, and that of the projection: entries that should be zero may be all that G acts on.
func (a *Analysis) shiftedCurvature(d *program.Data, curve, direction []float64) float64 {
	d.Curve(curve, direction)
	for j, s := range a.scale {
		curve[j] += a.allowance(d)*a.weight[j]*direction[j] + 4*projectionError(d.N)*(direction[j]/s)/s
	}
	return d.Dot(curve, direction)
}

// projectionError is the cosine, in the scaled variables, that rounding may leave between a direction and an equality.
func projectionError(n int) float64 { return 8 * noise(n) }

// provesDown checks a projection, which is all rounding if the null space has no part of what was projected.
func (a *Analysis) provesDown(d *program.Data, direction []float64) bool {
	var u units.Units
	var checker proof.Checker
	face := faceOf(d, func(k kind) bool { return k.equal })
	u.Adopt(face, a.scale)
	checker.Reset(face, &u)
	return checker.CurvesDown(direction)
}

func scaledNorm(x, scale []float64) (norm float64) {
	for j, v := range x {
		norm = math.Hypot(norm, v/scale[j])
	}
	return norm
}

// newProjection returns a function that moves x to the nearest vector, in the scaled variables, that keeps the
// equalities.
func (a *Analysis) newProjection(ctx context.Context, d *program.Data) (func(x []float64), error) {
	const softness, refinements = 1e-14, 3
	flat, system := &program.Data{Space: d.Space}, &saddle.System{Context: ctx}
	flat.SetCompressed(nil, d.Columns())
	if _, err := system.Analyse(ctx, flat); err != nil {
		return nil, err
	}
	if err := system.Allocate(flat); err != nil {
		return nil, err
	}
	system.Reset(flat)
	for j, s := range a.scale {
		system.H[j] = 1 / s / s
		if d.IsEquality(d.M + j) {
			system.H[j] = math.MaxFloat64
		}
	}
	for i := range system.S {
		system.S[i] = math.MaxFloat64 / 2
		places, values := d.Row(i)
		if length := scaledLength(places, values, a.scale); d.IsEquality(i) && length > 0 {
			system.S[i] = softness * length * length
		}
	}
	if !system.Factor() {
		return nil, cmp.Or(ctx.Err(), errors.New("the equalities are beyond the range of float64"))
	}
	v := make([]float64, d.N+d.M)
	return func(x []float64) {
		for range refinements {
			for j := range x {
				if d.IsEquality(d.M + j) {
					x[j] = 0
				}
			}
			clear(v[:d.N])
			d.Apply(v[d.N:], x)
			system.Solve(v)
			d.Axpy(-1, v[:d.N], x)
		}
	}, nil
}
