package trs

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// inMetric is a planted problem in the variables R⁻¹s, with M = RᵀR.
type inMetric struct {
	h      *mat.SymDense
	g      []float64
	root   *mat.Dense
	metric mat.Symmetric
}

func (p planted) inRandomMetric(seed int) inMetric {
	rng, n := seeded(seed), len(p.g)
	dense, scale := seed%2 == 0, []float64{1, 1e-60, 1e60}[seed/2%3]
	root, diagonal := mat.NewDense(n, n, nil), mat.NewDiagDense(n, nil)
	for i := range n {
		row := root.RawRowView(i)
		if dense {
			floats.ScaleTo(row, 0.3*scale, unitVector(rng, n))
		}
		row[i] += scale * (1 + 3*rng.Float64())
		diagonal.SetDiag(i, row[i]*row[i])
	}
	var h, m mat.Dense
	var g mat.VecDense
	h.Product(root.T(), p.h, root)
	m.Mul(root.T(), root)
	g.MulVec(root.T(), mat.NewVecDense(n, p.g))
	q := inMetric{mat.NewSymDense(n, h.RawMatrix().Data), g.RawVector().Data, root, diagonal}
	if dense {
		q.metric = mat.NewSymDense(n, m.RawMatrix().Data)
	}
	return q
}

func (q inMetric) toBall(r Result) Result {
	var step mat.VecDense
	step.MulVec(q.root, mat.NewVecDense(len(r.Step), r.Step))
	r.Step = step.RawVector().Data
	return r
}

func TestEveryMethodInAMetric(t *testing.T) {
	forEachMethod(t, func(t *testing.T, m Method) {
		for seed := range 135 {
			p := anyProblem(seed)
			q := p.inRandomMetric(seed)
			r := mustSolve(t, q.h, q.g, p.radius, Options{Method: m, Metric: q.metric})
			if err := p.verifyMethod(m, q.toBall(r)); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
		}
	})
}
