package lsq

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

type v = []float64

// textbook has each loss as it is usually written, for the scale s.
var textbook = map[Loss]func(r, s float64) float64{
	Squared: func(r, _ float64) float64 { return r * r / 2 },
	Huber:   func(r, s float64) float64 { return (r*r - math.Pow(max(math.Abs(r)-s, 0), 2)) / 2 },
	Cauchy:  func(r, s float64) float64 { return s * s * math.Log(1+r*r/s/s) / 2 },
}

func TestLossesAndTheirSlopes(t *testing.T) {
	const s = 1.5
	for _, loss := range []Loss{Huber, Cauchy} {
		rho := func(r float64) float64 { return textbook[loss](r, s) }
		for _, r := range (v{-7, -1.4, 0.3, 1.6, 20}) {
			secant, second := loss.Slopes(r, s)
			want := v{rho(r), fd.Derivative(rho, r, &fd.Settings{Formula: fd.Central}), fd.Derivative(rho, r, &fd.Settings{Formula: fd.Central2nd, Step: 1e-3})}
			if got := (v{loss.Value(r, s), secant * r, second}); !floats.EqualApprox(got, want, 1e-6) {
				t.Errorf("loss %v at %v: ρ, ρ′ and ρ″ are %v, want %v", loss, r, got, want)
			}
		}
	}
	// The square of r/s underflows, or overflows.
	for _, c := range []struct{ r, s, want float64 }{{1e-100, 1e100, 0.5e-200}, {-1e200, 1e-100, 300 * math.Ln10 * 1e-200}} {
		if got := Cauchy.Value(c.r, c.s); !scalar.EqualWithinRel(got, c.want, 1e-14) {
			t.Errorf("%+v: Cauchy's loss is %v", c, got)
		}
	}
}

// The last datum is missing, and has no weight.
var (
	times   = v{0, 1, 2, 3, 4, 5, 6}
	data    = v{2.1, 1.2, 4, 0.5, 0.2, -1, math.NaN()}
	weights = v{1, 4, 0.25, 2, 9, 1, 0}
)

// decay fits x₀·exp(−x₁·t) to the data, all in the given unit.
func decay(t *testing.T, loss Loss, unit float64, differenced bool) *Residuals {
	p := Problem{Size: len(data), Weights: weights, Loss: loss, LossScale: unit / 2}
	p.Func = func(r, x v) error {
		for i, at := range times {
			r[i] = unit * (x[0]*math.Exp(-x[1]*at) - data[i])
		}
		return nil
	}
	if !differenced {
		p.Jacobian = func(jac *mat.Dense, x v) {
			for i, at := range times {
				jac.SetRow(i, v{unit * math.Exp(-x[1]*at), -unit * x[0] * at * math.Exp(-x[1]*at)})
			}
		}
	}
	r := NewResiduals(p, func(fns objective.Functions) *objective.Objective {
		return objective.New(t.Context(), vec.NewSpace(backend.Default(), 2), fns, vec.Bounds{}, 0)
	})
	r.Scale.Begin(v{1, 1})
	return r
}

// weightedResiduals are those of decay that have weight, in the unit 1.
func weightedResiduals(x v) (r v) {
	for i, at := range times[:len(times)-1] {
		r = append(r, math.Sqrt(weights[i])*(x[0]*math.Exp(-x[1]*at)-data[i]))
	}
	return r
}

func TestResidualsGiveTheLossAndItsGradient(t *testing.T) {
	x := v{2, 0.5}
	for loss, rho := range textbook {
		sum := func(x v) (f float64) {
			for _, r := range weightedResiduals(x) {
				f += rho(r, 0.5)
			}
			return f
		}
		want := append(fd.Gradient(nil, sum, x, &fd.Settings{Formula: fd.Central}), sum(x))
		for _, unit := range (v{1, 1e-140, 1e140}) {
			for _, differenced := range []bool{false, true} {
				r, got := decay(t, loss, unit, differenced), make(v, 3)
				got[2] = r.Value(x)
				ok := r.Gradient(got[:2], x, got[2])
				for i := range got {
					got[i] = r.Unscaled(got[i]) / unit / unit
				}
				if !ok || !floats.EqualApprox(got, want, 1e-6) {
					t.Errorf("loss %v, unit %g, differenced %t: the gradient and f are %v, want %v", loss, unit, differenced, got, want)
				}
			}
		}
	}
}

func TestTheResidualsOfThePointsThatMatterAreKept(t *testing.T) {
	r, g := decay(t, Squared, 1, false), make(v, 2)
	linearised, lowest, last, other := v{1, 1}, v{2, 0.5}, v{9, 0}, v{8, 0}
	r.Gradient(g, linearised, r.Value(linearised))
	for _, x := range []v{lowest, other, last} {
		r.Value(x)
	}
	before := r.Counts
	r.Gradient(g, linearised, math.NaN())
	for _, x := range []v{linearised, lowest, last, other} {
		if r.Counts != before {
			t.Errorf("before %v, the counts went from %+v to %+v", x, before, r.Counts)
		}
		if want := math.Pow(floats.Norm(weightedResiduals(x), 2), 2); !scalar.EqualWithinRel(r.RSS(x), want, 1e-14) {
			t.Errorf("at %v the sum of squares is %v, want %v", x, r.RSS(x), want)
		}
	}
}

// Huber's ψ clips a residual to ±1/2, and ψ′ is 1 where it does not.
func TestTheDeviationOfARobustFitIsHubers(t *testing.T) {
	const used, rank = 6.0, 2.0
	x := v{2, 0.5}
	var psi, slopes v
	for _, r := range weightedResiduals(x) {
		psi, slopes = append(psi, min(max(r, -0.5), 0.5)), append(slopes, 1)
		if math.Abs(r) > 0.5 {
			slopes[len(slopes)-1] = 0
		}
	}
	if !slices.Contains(slopes, 0) {
		t.Fatal("no residual is clipped")
	}
	mean, variance := stat.PopMeanVariance(slopes, nil)
	want := (1 + rank/used*variance/(mean*mean)) * floats.Norm(psi, 2) / math.Sqrt(used-rank) / mean
	got, ok := decay(t, Huber, 1, false).Spread(x, make([]bool, 2))
	if !ok || got.Used != used || got.Rank != rank || !scalar.EqualWithinRel(got.Deviation, want, 1e-13) {
		t.Errorf("got %+v, want the deviation %v", got, want)
	}
}

func TestTheSpreadLeavesTheGradientOfARobustLoss(t *testing.T) {
	r, x, before, after := decay(t, Huber, 1, false), v{2, 0.5}, v{0, 0}, v{0, 0}
	r.objectiveGradient(before, x)
	if _, ok := r.Spread(x, make([]bool, 2)); !ok {
		t.Fatal("no spread")
	}
	r.objectiveGradient(after, x)
	if !slices.Equal(before, after) {
		t.Errorf("the gradient was %v, and is %v", before, after)
	}
}
