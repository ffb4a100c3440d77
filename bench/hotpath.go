package bench

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/solvers/qp"
	"github.com/ballast/ballast/trs"
)

func hotPathBenchmarks() []benchmark {
	sizes, subproblemSizes := []int{2000}, []int{50, 200, 500, 2000}
	return []benchmark{
		{"trs-definite", "hot", subproblemSizes, nil, subproblem(wishart)},
		{"trs-indefinite", "hot", subproblemSizes, nil, subproblem(indefinite)},
		{"trs-definite-rough", "hot", sizes, nil, roughSubproblem(wishart)},
		{"trs-indefinite-rough", "hot", sizes, nil, roughSubproblem(indefinite)},
		{"sweep-tridiagonal", "hot", sizes, nil, sweep(trs.Tridiagonal, sweepByDsyevd)},
		{"sweep-schur", "hot", sizes, nil, sweep(trs.Schur, sweepByDsyevd)},
		{"sweep-dsytrd", "hot", sizes, nil, sweep(trs.Tridiagonal, sweepByDsytrd)},
		{"sweep-steps", "hot", sizes, nil, sweepSteps},
		{"qp", "hot", sizes, nil, equalityQP},
	}
}

// wishart returns AA′/n for a normal A. Its eigenvalues fill (0, 4).
func wishart(n int) []float64 {
	a, h := normal(n, n, 1), make([]float64, n*n)
	backend.Default().BLAS().Dgemm(blas.NoTrans, blas.Trans, n, n, n, 1/float64(n), a, n, a, n, 0, h, n)
	return h
}

func unitVector(n int) []float64 {
	g := normal(n, 1, 2)
	floats.Scale(1/floats.Norm(g, 2), g)
	return g
}

// subproblem solves at radius 1, from nothing. The answer is the value and λ.
func subproblem(hessian func(n int) []float64) func(side, int) *trial {
	return func(s side, n int) *trial {
		if s.python != "" {
			return s.scipy("subproblem", n, n, hessian(n), unitVector(n))
		}
		if s.backend == nil {
			return nil
		}
		h, g := mat.NewSymDense(n, hessian(n)), unitVector(n)
		return solving(func() ([]float64, error) {
			r, err := trs.Solve(h, g, 1, trs.Options{Backend: s.backend})
			return []float64{r.Value, r.Lambda}, err
		})
	}
}

// roughSubproblem is subproblem, except that SciPy has its default tolerances. They
// allow an error of 10% in the radius, so its answer is not compared.
func roughSubproblem(hessian func(n int) []float64) func(side, int) *trial {
	return func(s side, n int) *trial {
		if s.python == "" {
			return subproblem(hessian)(s, n)
		}
		t := s.scipy("rough-subproblem", n, n, hessian(n), unitVector(n))
		t.answer = nil
		return t
	}
}

// sweep finds ‖s(λ)‖ for 1000 values of λ, decomposition included. The peer's time
// is that of its decomposition alone.
func sweep(form trs.Form, peer func(s side, g, lambdas []float64) *trial) func(side, int) *trial {
	return func(s side, n int) *trial {
		g, lambdas := unitVector(n), floats.LogSpan(make([]float64, 1000), 4, 400)
		if s.raw != nil {
			return peer(s, g, lambdas)
		}
		if s.backend == nil {
			return nil
		}
		h := mat.NewSymDense(n, indefinite(n))
		return solving(func() ([]float64, error) { return sweepNorms(h, g, lambdas, form, s) })
	}
}

func sweepNorms(h mat.Symmetric, g, lambdas []float64, form trs.Form, s side) ([]float64, error) {
	decomposed, err := trs.NewSweep(h, g, form, trs.Options{Backend: s.backend})
	if err != nil {
		return nil, err
	}
	points, err := decomposed.AtLambdas(lambdas, nil)
	norms := make([]float64, len(points))
	for i, p := range points {
		norms[i] = p.Norm
	}
	return norms, err
}

// sweepSteps is sweep that also returns the 1000 steps. The answer is the first of them.
func sweepSteps(s side, n int) *trial {
	if s.backend == nil {
		return nil
	}
	h, g, lambdas := mat.NewSymDense(n, indefinite(n)), unitVector(n), floats.LogSpan(make([]float64, 1000), 4, 400)
	var steps mat.Dense
	return solving(func() ([]float64, error) {
		decomposed, err := trs.NewSweep(h, g, trs.Tridiagonal, trs.Options{Backend: s.backend})
		if err == nil {
			_, err = decomposed.AtLambdas(lambdas, &steps)
		}
		if err != nil {
			return nil, err
		}
		return steps.RawRowView(0), nil
	})
}

// sweepByDsyevd times dsyevd, which also forms the eigenvectors that a sweep does without.
func sweepByDsyevd(s side, g, lambdas []float64) *trial {
	n := len(g)
	w := make([]float64, n)
	t := overwriting(indefinite(n), func(a []float64) { s.raw.ColumnDsyevd('V', 'L', n, a, n, w) })
	vectors := t.answer
	t.answer = func() []float64 {
		along, norms := make([]float64, n), make([]float64, len(lambdas))
		s.blas.Dgemv(blas.NoTrans, n, n, 1, vectors(), n, g, 1, 0, along, 1)
		for i, lambda := range lambdas {
			for j := range w {
				norms[i] = math.Hypot(norms[i], along[j]/(w[j]+lambda))
			}
		}
		return norms
	}
	return t
}

// sweepByDsytrd times the reduction to tridiagonal form, which is all the cubic work that a sweep needs.
func sweepByDsytrd(s side, g, lambdas []float64) *trial {
	n := len(g)
	d, e, tau := make([]float64, n), make([]float64, n), make([]float64, n)
	t := overwriting(indefinite(n), func(a []float64) { s.raw.ColumnDsytrd('L', n, a, n, d, e, tau) })
	reflectors := t.answer
	t.answer = func() []float64 {
		var plain gonum.Implementation
		along, norms := slices.Clone(g), make([]float64, len(lambdas))
		plain.Dorml2(blas.Left, blas.NoTrans, n-1, 1, n-1, reflectors()[1:], n, tau, along[1:], 1, make([]float64, 1))
		for i, lambda := range lambdas {
			shifted, step := slices.Clone(d), slices.Clone(along)
			floats.AddConst(lambda, shifted)
			plain.Dptsv(n, 1, shifted, slices.Clone(e), step, 1)
			norms[i] = floats.Norm(step, 2)
		}
		return norms
	}
	return t
}

// equalityQP has n/4 constraints, and its answer is their multipliers. A backend's
// time is that of the whole solve, and the peer's that of its four large calls alone.
func equalityQP(s side, n int) *trial {
	m := max(n/4, 1)
	g, c, a, b := definite(n), normal(n, 1, 2), normal(m, n, 3), normal(m, 1, 4)
	if s.backend != nil {
		return solving(func() ([]float64, error) {
			r, err := qp.Solve(mat.NewSymDense(n, g), c, mat.NewDense(m, n, a), b, qp.Options{Backend: s.backend})
			return r.Y, err
		})
	}
	if s.raw == nil {
		return nil
	}
	u, w, schur := slices.Clone(g), slices.Clone(a), normal(m, m, 1)
	return &trial{
		reset: func() {
			copy(u, g)
			copy(w, a)
		},
		run: func() {
			s.raw.ColumnDpotrf('L', n, u, n)
			s.blas.Dtrsm(blas.Right, blas.Upper, blas.NoTrans, blas.NonUnit, m, n, 1, u, n, w, n)
			s.blas.Dsyrk(blas.Upper, blas.NoTrans, m, n, 1, w, n, 0, schur, m)
			s.raw.ColumnDpotrf('L', m, schur, m)
		},
		answer: func() []float64 {
			s.blas.Dtrsv(blas.Upper, blas.Trans, blas.NonUnit, n, u, n, c, 1)
			s.blas.Dgemv(blas.NoTrans, m, n, -1, w, n, c, 1, -1, b, 1)
			s.lapack.Dpotrs(blas.Upper, m, 1, schur, m, b, 1)
			return b
		},
	}
}
