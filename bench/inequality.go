package bench

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/modelfile"
	"github.com/ballast/ballast/solvers/qp"
)

const (
	cvxoptName      = "cvxopt"
	inequalityGroup = "inequality"
)

//go:embed cvxopt_side.py
var cvxoptScript string

func inequalityBenchmarks() []benchmark {
	sizes := []int{30, 100, 300, 1000, 2000}
	cold := func(s side, n int) *trial { return minimizing(s, randomQP(n), qp.Auto) }
	interior := func(s side, n int) *trial { return minimizing(s, randomQP(n), qp.InteriorPoint) }
	return []benchmark{
		{"qp-cold", inequalityGroup, sizes, nil, cold},
		{"qp-interior", inequalityGroup, sizes, nil, interior},
		{"qp-warm", inequalityGroup, sizes, nil, warmQP},
	}
}

// randomQP has G = RR′/n + 0.1·I, a normal c, and −1 ≤ x ≤ 1. Its n rows are normal over √n: a tenth are
// equal to 0, and the rest at most a uniform 0.1 to 1.
func randomQP(n int) qp.Problem {
	g, rows, random := mat.NewSymDense(n, wishart(n)), normal(n, n, 3), rand.New(rand.NewPCG(4, 0))
	floats.Scale(1/math.Sqrt(float64(n)), rows)
	p := qp.Problem{
		G: g, C: normal(n, 1, 2), Rows: mat.NewDense(n, n, rows), RowLower: make([]float64, n), RowUpper: make([]float64, n),
		Lower: slices.Repeat([]float64{-1}, n), Upper: slices.Repeat([]float64{1}, n),
	}
	for i := range n {
		if g.SetSym(i, i, g.At(i, i)+0.1); i >= n/10 {
			p.RowLower[i], p.RowUpper[i] = math.Inf(-1), 0.1+0.9*random.Float64()
		}
	}
	return p
}

// minimizing solves p from nothing, and its answer is the least value. CVXOPT keeps its default tolerances,
// which give about six digits.
func minimizing(s side, p qp.Problem, method qp.Method) *trial {
	if s.Name == cvxoptName {
		n, rows := len(p.C), len(p.RowLower)
		g, a := make([]float64, n*n), []float64(nil)
		if p.G != nil {
			mat.NewDense(n, n, g).Copy(p.G)
		}
		if p.Rows != nil {
			a = mat.DenseCopyOf(p.Rows).RawMatrix().Data
		}
		t := s.scipy("qp", rows, n, a, g, p.C, p.RowLower, p.Lower, p.RowUpper, p.Upper)
		t.tolerance = 2e-6
		return t
	}
	if s.backend == nil {
		return nil
	}
	value := make([]float64, 1)
	return solving(func() ([]float64, error) {
		r, err := qp.Minimize(context.Background(), p, qp.Options{Backend: s.backend, Method: method})
		value[0] = r.Value
		return value, err
	})
}

// warmQP solves again after each entry of c has changed by 1% (its standard deviation) from the last solve's.
func warmQP(s side, n int) *trial {
	if s.backend == nil {
		return nil
	}
	p, random := randomQP(n), rand.New(rand.NewPCG(5, 0))
	m, err := qp.NewMinimizer(p, qp.Options{Backend: s.backend})
	if err == nil {
		_, err = m.Minimize(context.Background())
	}
	t, c := &trial{err: err}, make([]float64, n)
	t.reset = func() {
		for j, v := range p.C {
			c[j] = v * (1 + 0.01*math.Sqrt(0.5)*random.NormFloat64())
		}
	}
	t.run = func() {
		if t.err == nil {
			t.err = m.SetC(c)
		}
		if t.err == nil {
			_, t.err = m.Minimize(context.Background())
		}
	}
	return t
}

func isModelFile(name string) bool {
	return slices.Contains([]string{".qps", ".mps", ".lp"}, matfile.Extension(name))
}

// modelBenchmark is the solve of a model file. Reading it is not timed.
func modelBenchmark(path string) (benchmark, error) {
	m, err := modelfile.ReadFile(path)
	if err != nil {
		return benchmark{}, err
	}
	p := m.Problem
	return benchmark{filepath.Base(path), inequalityGroup, []int{len(p.C)}, nil, func(s side, _ int) *trial {
		t := minimizing(s, p, qp.Auto)
		if t != nil {
			t.optional = s.Name == cvxoptName
			value := t.answer
			// Sides agree to a share of the largest entry, so an optimum near 0 is judged against 1.
			t.answer = func() []float64 { return []float64{min(value()[0], math.MaxFloat64), 1} }
		}
		return t
	}}, nil
}

// summarizeModels gives each side's geometric mean speed, over the model files that CVXOPT solves too.
func summarizeModels(rows []Row) (notes []string) {
	type key struct {
		side    string
		threads int
	}
	var keys []key
	logs, all := map[key][]float64{}, map[key]int{}
	for _, row := range rows {
		for _, t := range row.Timings {
			k := key{t.Side, row.Threads}
			if !isModelFile(row.Name) || row.Modelled || t.Side == cvxoptName {
				continue
			}
			if all[k]++; all[k] == 1 {
				keys = append(keys, k)
			}
			if row.Reference == cvxoptName {
				logs[k] = append(logs[k], math.Log(t.Ratio))
			}
		}
	}
	for _, k := range keys {
		if n := len(logs[k]); n > 0 {
			notes = append(notes, fmt.Sprintf("CVXOPT reaches the optimum of %d of the %d models; on those, %s on %d threads has %.1f times its speed (geometric mean)",
				n, all[k], k.side, k.threads, math.Exp(floats.Sum(logs[k])/float64(n))))
		}
	}
	return notes
}
