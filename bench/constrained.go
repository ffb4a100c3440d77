package bench

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers"
)

const (
	ipoptName        = "ipopt"
	trustConstrName  = "trust-constr"
	constrainedGroup = "constrained"
)

// constrainedScript has the same problem, for both peers.
//
//go:embed constrained_side.py
var constrainedScript string

func constrainedBenchmarks() []benchmark {
	return []benchmark{{"nlp", constrainedGroup, []int{1000}, nil, denseProgram}}
}

// denseProgram minimises xᵀGx/2 + cᵀx + Σxⱼ⁴/4 in n variables between −1 and 1, from 0. G is as in randomQP. There
// are n/2 constraints on aᵢᵀx + (bᵢᵀx)²/4, for normal aᵢ and bᵢ over √n: half are equal to 0.1, and the rest at most
// 0.1. Every side has exact Hessians and its default tolerances. The answer is the least value.
func denseProgram(s side, n int) *trial {
	m, quadratic := max(n/2, 1), randomQP(n)
	d, g := newDesign(2*m, n, 1), mat.DenseCopyOf(quadratic.G).RawMatrix().Data
	lower, upper := slices.Repeat([]float64{0.1}, m), slices.Repeat([]float64{0.1}, m)
	for i := m / 2; i < m; i++ {
		lower[i] = math.Inf(-1)
	}
	if s.python != "" {
		t := s.scipy(s.Name, m, n, d.a, g, quadratic.C, lower, upper)
		t.tolerance = 1e-5
		return t
	}
	if s.backend == nil {
		return nil
	}
	var t *trial
	p := quarticProblem(design{n, n, g, d.blas}, quadratic.C, func(start time.Time) { t.leaveOut(start) })
	p.Lower, p.Upper, p.Constraints = quadratic.Lower, quadratic.Upper, curvedRows(d, func(start time.Time) { t.leaveOut(start) })
	p.Constraints.Lower, p.Constraints.Upper = lower, upper
	t = solving(func() ([]float64, error) {
		r, err := solvers.Minimize(context.Background(), p, make([]float64, n), solvers.Options{Backend: s.backend})
		if err == nil && r.Status != solvers.Converged {
			err = fmt.Errorf("%v: %v", r.Status, r.Reason)
		}
		return []float64{r.F}, err
	})
	return t
}

func quarticProblem(g design, c []float64, leaveOut func(time.Time)) solvers.Problem {
	gx := make([]float64, len(c))
	return solvers.Problem{
		Func: func(x []float64) (f float64) {
			defer leaveOut(time.Now())
			for j, v := range g.times(gx, x) {
				f += x[j] * (v/2 + c[j] + x[j]*x[j]*x[j]/4)
			}
			return f
		},
		Grad: func(grad, x []float64) {
			defer leaveOut(time.Now())
			for j, v := range g.times(gx, x) {
				grad[j] = v + c[j] + x[j]*x[j]*x[j]
			}
		},
		Hess: func(hess *mat.SymDense, x []float64) {
			defer leaveOut(time.Now())
			copy(hess.RawSymmetric().Data, g.a)
			for j, v := range x {
				hess.SetSym(j, j, hess.At(j, j)+3*v*v)
			}
		},
	}
}

// curvedRows takes the aᵢ from the first half of d, and the bᵢ from the second.
func curvedRows(d design, leaveOut func(time.Time)) *solvers.Constraints {
	m, n := d.rows/2, d.cols
	products, weighted := make([]float64, 2*m), make([]float64, m*n)
	return &solvers.Constraints{
		Func: func(c, x []float64) {
			defer leaveOut(time.Now())
			for i, bx := range d.times(products, x)[m:] {
				c[i] = products[i] + bx*bx/4
			}
		},
		Jacobian: func(j *mat.Dense, x []float64) {
			defer leaveOut(time.Now())
			for i, bx := range d.times(products, x)[m:] {
				floats.AddScaledTo(j.RawRowView(i), d.row(i), bx/2, d.row(m+i))
			}
		},
		Hess: func(hess *mat.SymDense, _, y []float64) {
			defer leaveOut(time.Now())
			for i, weight := range y {
				floats.ScaleTo(weighted[i*n:][:n], weight/4, d.row(m+i))
			}
			d.blas.Dsyr2k(blas.Upper, blas.Trans, n, m, 1, weighted, n, d.a[m*n:], n, 0, hess.RawSymmetric().Data, n)
		},
	}
}
