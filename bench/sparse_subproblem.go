package bench

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/mesh"
	"github.com/ballast/ballast/internal/supernodal"
	"github.com/ballast/ballast/internal/symbolic"
	"github.com/ballast/ballast/trs"
)

const gridGroup = "grid"

// gridBenchmarks work on the Laplacian of a grid of about n points. For a square one, its eigenvalues fill (0, 8).
func gridBenchmarks() []benchmark {
	sizes := []int{90_000}
	return []benchmark{
		{"grid-factor", gridGroup, sizes, nil, onGrid(0, gridFactor)},
		{"cube-factor", "cube", []int{60 * 60 * 60}, nil, cubeFactor},
		{"grid-trs-definite", gridGroup, sizes, nil, onGrid(0, gridSubproblem(1))},
		{"grid-trs-indefinite", gridGroup, sizes, nil, onGrid(-1, gridSubproblem(1))},
		{"grid-trs-nearly-hard", gridGroup, sizes, nil, onGrid(-1, gridSubproblem(1e4))},
		{"grid-sweep", gridGroup, sizes, nil, onGrid(0, gridSweep)},
	}
}

// onGrid gives a backend the Laplacian plus shift·I.
func onGrid(shift float64, work func(s side, h *csc.Symmetric) *trial) func(side, int) *trial {
	return func(s side, n int) *trial {
		if s.backend == nil {
			return nil
		}
		h, err := mesh.Grid(int(math.Round(math.Sqrt(float64(n)))), 2)
		if err != nil {
			return failing(err)
		}
		for _, diagonal := range h.Lower.Start[:h.SymmetricDim()] {
			h.Lower.Value[diagonal] += shift
		}
		return work(s, h)
	}
}

// cubeFactor is gridFactor for a grid in three dimensions.
func cubeFactor(s side, n int) *trial {
	if s.backend == nil {
		return nil
	}
	h, err := mesh.Grid(int(math.Round(math.Cbrt(float64(n)))), 3)
	if err != nil {
		return failing(err)
	}
	return gridFactor(s, h)
}

func failing(err error) *trial { return &trial{run: func() {}, err: err} }

// gridFactor is one numerical factorisation, the unit in which the others are judged.
func gridFactor(s side, h *csc.Symmetric) *trial {
	ctx := context.Background()
	analysis, err := symbolic.Analyze(ctx, h, symbolic.Options{})
	if err != nil {
		return failing(err)
	}
	factor, err := supernodal.New(analysis, s.backend)
	if err != nil {
		return failing(err)
	}
	return solving(func() ([]float64, error) {
		err := factor.Cholesky(ctx, h.Lower.Value, 0)
		return []float64{factor.LogDet()}, err
	})
}

// gridSubproblem solves from nothing, ordering and analysis included. The answer is the value and λ.
func gridSubproblem(radius float64) func(side, *csc.Symmetric) *trial {
	return func(s side, h *csc.Symmetric) *trial {
		g := unitVector(h.SymmetricDim())
		return solving(func() ([]float64, error) {
			r, err := trs.Solve(h, g, radius, trs.Options{Backend: s.backend})
			return []float64{r.Value, r.Lambda}, err
		})
	}
}

// gridSweep finds λmin, and ‖s(λ)‖ for 1000 values of λ over six decades, ordering and analysis included.
func gridSweep(s side, h *csc.Symmetric) *trial {
	g, lambdas := unitVector(h.SymmetricDim()), floats.LogSpan(make([]float64, 1000), 1e-3, 1e3)
	return solving(func() ([]float64, error) { return sweepNorms(h, g, lambdas, trs.Tridiagonal, s) })
}
