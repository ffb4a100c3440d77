package solvers

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"
)

// lineMethods lists every method with a line search.
func lineMethods() []Method {
	return slices.DeleteFunc(Methods(), func(m Method) bool { return methodTable[m].can&takesLineSearch == 0 })
}

func lineSolve(t testing.TB, p Problem, x0 []float64, opts Options) Result {
	t.Helper()
	res, err := Minimize(context.Background(), p, x0, opts)
	if err != nil {
		t.Fatal(err)
	}
	return res
}

// linePath returns the first iterates of a run, the start included.
func linePath(t testing.TB, p Problem, x0 []float64, opts Options, steps int) (path [][]float64) {
	t.Helper()
	opts.MaxIterations = steps
	opts.Callback = func(it Iteration) error {
		path = append(path, slices.Clone(it.X))
		return nil
	}
	lineSolve(t, p, x0, opts)
	return path
}

func lineWantMinimum(t testing.TB, res Result, want []float64, tol float64) {
	t.Helper()
	if res.Status != Converged || !floats.EqualApprox(res.X, want, tol) {
		t.Errorf("%v (%v) at %v after %d iterations, want %v", res.Status, res.Reason, res.X, res.Iterations, want)
	}
}

func lineMinus(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

func lineGradient(p Problem, x []float64) []float64 {
	g := make([]float64, len(x))
	p.Grad(g, x)
	return g
}

// lineBowl is (x − centre)ᵀH(x − centre)/2.
type lineBowl struct {
	h      *mat.SymDense
	centre []float64
}

// newLineBowl has eigenvalues spaced geometrically from 1 to condition, along reflected axes.
func newLineBowl(n int, condition float64, seed uint64) lineBowl {
	random := rand.New(rand.NewPCG(seed, 5))
	b, u := lineBowl{mat.NewSymDense(n, nil), make([]float64, n)}, make([]float64, n)
	for i := range n {
		b.centre[i], u[i] = random.NormFloat64(), random.NormFloat64()
	}
	floats.Scale(1/floats.Norm(u, 2), u)
	for k := range n {
		axis := floats.ScaleTo(make([]float64, n), -2*u[k], u)
		axis[k]++
		b.h.SymRankOne(b.h, math.Pow(condition, float64(k)/float64(n-1)), mat.NewVecDense(n, axis))
	}
	return b
}

func (b lineBowl) form(u, v []float64) float64 {
	return mat.Inner(mat.NewVecDense(len(u), u), b.h, mat.NewVecDense(len(v), v))
}

func (b lineBowl) problem() Problem {
	slope := func(i int, x []float64) (g float64) {
		for j, c := range b.centre {
			g += b.h.At(i, j) * (x[j] - c)
		}
		return g
	}
	return Problem{
		Func: func(x []float64) (f float64) {
			for i, c := range b.centre {
				f += (x[i] - c) * slope(i, x) / 2
			}
			return f
		},
		Grad: func(g, x []float64) {
			for i := range g {
				g[i] = slope(i, x)
			}
		},
		Hess: func(h *mat.SymDense, _ []float64) { h.CopySym(b.h) },
	}
}

// lineSum is the sum over the variables of a function, given with its two derivatives.
func lineSum(term func(x float64) (f, g, h float64)) Problem {
	return Problem{
		Func: func(x []float64) (sum float64) {
			for _, v := range x {
				f, _, _ := term(v)
				sum += f
			}
			return sum
		},
		Grad: func(g, x []float64) {
			for i, v := range x {
				_, g[i], _ = term(v)
			}
		},
		Hess: func(hess *mat.SymDense, x []float64) {
			for i, v := range x {
				_, _, h := term(v)
				hess.SetSym(i, i, h)
			}
		},
	}
}

// lineValley is scale·(shift + a convex function that is no quadratic), least at (1, −2, 3).
func lineValley(scale, shift float64) Problem {
	return Problem{
		Func: func(x []float64) float64 {
			a, b, c := x[0]-1, x[1]+2, x[2]-3
			return scale * (shift + math.Cosh(a) + 4*(a-b)*(a-b) + (b+c)*(b+c) + c*c*c*c)
		},
		Grad: func(g, x []float64) {
			a, b, c := x[0]-1, x[1]+2, x[2]-3
			g[0], g[1], g[2] = scale*(math.Sinh(a)+8*(a-b)), scale*(2*(b+c)-8*(a-b)), scale*(2*(b+c)+4*c*c*c)
		},
	}
}

func lineRosenbrock() Problem {
	return Problem{Func: functions.ExtendedRosenbrock{}.Func, Grad: functions.ExtendedRosenbrock{}.Grad}
}

// linePairs is Rosenbrock's function on each pair of variables, with its standard start.
func linePairs(n int) (Problem, []float64) {
	return Problem{
		Func: func(x []float64) (f float64) {
			for i := 0; i < len(x); i += 2 {
				a, b := x[i+1]-x[i]*x[i], 1-x[i]
				f += 100*a*a + b*b
			}
			return f
		},
		Grad: func(g, x []float64) {
			for i := 0; i < len(x); i += 2 {
				a := x[i+1] - x[i]*x[i]
				g[i], g[i+1] = -400*x[i]*a-2*(1-x[i]), 200*a
			}
		},
	}, slices.Repeat([]float64{-1.2, 1}, n/2)
}
