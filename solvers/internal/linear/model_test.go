package linear

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

// problem is a random model whose variables have very different units.
type problem struct {
	Rows
	*Model
}

func newProblem(t *testing.T, b backend.Backend, src testmat.Source, m, n, rank int) problem {
	t.Helper()
	j := testmat.Mul(src.Matrix(m, rank), src.Matrix(rank, n))
	p := problem{Rows: Rows{J: j, RHS: src.Vector(m)}, Model: New(b, m, n)}
	for k := range n {
		unit := math.Pow(10, float64(src.IntN(41)-20))
		testmat.Fill(j.ColRange(k, k+1), func(i, _ int) float64 { return unit * j.At(i, k) })
	}
	if !p.Factor(p.Rows) {
		t.Fatal("not finite")
	}
	for k, norm := range p.Norm {
		p.Scale[k] = norm * (1 + 9*src.Float64())
	}
	return p
}

// scaled returns Dp, and D⁻¹J′(r + Jp) by plain loops.
func (p problem) scaled(step []float64) (z, g []float64) {
	z, g = floats.MulTo(make([]float64, len(step)), step, p.Scale), make([]float64, len(step))
	for i, r := range p.RHS {
		floats.AddScaled(g, r+floats.Dot(p.J.Row(i), step), p.J.Row(i))
	}
	floats.Div(g, p.Scale)
	return z, g
}

func TestStepIsOptimalForItsLength(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		src := testmat.NewSource(t, 1)
		for range 150 {
			m, n := src.Pick(1, 2, 5, 30), src.Pick(1, 2, 5, 20)
			rank := min(m, n, src.Pick(1, 3, 99))
			p, step := newProblem(t, b, src, m, n, rank), make([]float64, n)
			radius := math.Pow(10, float64(src.Pick(-30, -9, -2, -1, 0, 1, 9)))
			active := make([]bool, n)
			if active[0] = src.Flip(); active[0] {
				step[0] = float64(src.IntN(2)) / p.Scale[0]
			}
			limited := p.Step(step, active, radius, false)
			z, g := p.scaled(step)
			if active[0] {
				z[0], g[0] = 0, 0
			}
			length, lambda := floats.Norm(z, 2), 0.0
			if limited {
				lambda = -floats.Dot(z, g) / floats.Dot(z, z)
			}
			floats.AddScaled(g, lambda, z)
			if length > 1.06*radius || limited && length < 0.94*radius || lambda < 0 || !(floats.Norm(g, 2) < 1e-10) {
				t.Fatalf("%d×%d of rank %d, radius %g: length %g, λ %g, optimality %g", m, n, rank, radius, length, lambda, floats.Norm(g, 2))
			}
			if got := p.Spread(make([]bool, n)).Rank; got != rank {
				t.Fatalf("%d×%d: rank %d, want %d", m, n, got, rank)
			}
		}
	})
}

func TestTallMatrixInLanes(t *testing.T) {
	const m, n = 70001, 9
	src := testmat.NewSource(t, 3)
	rows := Rows{J: src.Matrix(n, m).T(), Weight: src.Vector(m), RHS: src.Vector(m), Skip: []int{0}}
	rows.Weight[5] = 0
	want := make([]float64, n)
	for j := 1; j < n; j++ {
		for i, w := range rows.Weight {
			want[j] += w * rows.J.At(i, j) * rows.RHS[i]
		}
	}
	rows.J.Set(5, 1, math.NaN())
	rows.J.Set(6, 0, math.NaN())
	var first []float64
	for _, threads := range []int{1, 0} {
		b, err := backend.Open("go", backend.WithThreads(threads))
		if err != nil {
			t.Fatal(err)
		}
		model := New(b, m, n)
		if !model.Factor(rows) || len(model.reducer.lanes) < 2 || !floats.EqualApprox(model.Gradient, want, 1e-11) {
			t.Fatalf("%d lanes: gradient %v, want %v", len(model.reducer.lanes), model.Gradient, want)
		}
		if first != nil && !slices.Equal(first, model.Gradient) {
			t.Errorf("the bits depend on the number of threads")
		}
		first = model.Gradient
	}
}

func TestFactorRefusesWhatIsNotFinite(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		for _, bad := range []float64{math.NaN(), math.Inf(1)} {
			for at := range 15 {
				j := dense.RowMajor(5, 3, make([]float64, 15), 3)
				j.Data[at] = bad
				if New(b, 5, 3).Factor(Rows{J: j, RHS: make([]float64, 5)}) {
					t.Errorf("%v at element %d was accepted", bad, at)
				}
			}
		}
	})
}

func BenchmarkFactor(b *testing.B) {
	for _, size := range [][2]int{{100000, 200}, {1000000, 3}, {100000, 20}} {
		m, n := size[0], size[1]
		b.Run(fmt.Sprintf("%dx%d", m, n), func(b *testing.B) {
			src := testmat.NewSource(b, 1)
			rows, model := Rows{J: src.Matrix(m, n), RHS: src.Vector(m)}, New(backend.Default(), m, n)
			for b.Loop() {
				model.Factor(rows)
			}
		})
	}
}
