package solvers_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/ballast/ballast/solvers"
)

// Newton's method leaves the maximum at which it starts.
func ExampleMinimize_newton() {
	p := solvers.Problem{
		Func: func(x []float64) float64 { return math.Cos(x[0]) + math.Cos(x[1]) },
		Grad: func(g, x []float64) { g[0], g[1] = -math.Sin(x[0]), -math.Sin(x[1]) },
		Hess: func(h *mat.SymDense, x []float64) {
			h.SetSym(0, 0, -math.Cos(x[0]))
			h.SetSym(1, 1, -math.Cos(x[1]))
		},
	}
	res, err := solvers.Minimize(context.Background(), p, []float64{0, 0}, solvers.Options{Method: solvers.Newton})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: f = %.6f\n", res.Status, res.F)
	// Output: converged: f = -2.000000
}

// L-BFGS keeps to bounds. The multiplier of one that binds is the rate at which it holds f back.
func ExampleMinimize_quasiNewton() {
	f := functions.ExtendedRosenbrock{}
	p := solvers.Problem{Func: f.Func, Grad: f.Grad, Upper: []float64{0.5, math.Inf(1)}}
	res, err := solvers.Minimize(context.Background(), p, []float64{-1.2, 1}, solvers.Options{Method: solvers.LBFGS})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: x = %.4f, multiplier %.4f\n", res.Status, res.X, res.Multipliers[0])
	// Output: converged: x = [0.5000 0.2500], multiplier 1.0000
}

// A method and its line search can be chosen apart.
func ExampleMinimize_conjugateGradient() {
	f := functions.Beale{}
	res, err := solvers.Minimize(context.Background(), solvers.Problem{Func: f.Func, Grad: f.Grad}, []float64{1, 1},
		solvers.Options{
			Method:     solvers.PolakRibiere,
			LineSearch: solvers.LineSearchOptions{Search: solvers.GoldenSection},
		})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: x = %.4f\n", res.Status, res.X)
	// Output: converged: x = [3.0000 0.5000]
}

// The point of the plane x + 2y + 3z = 14 that is nearest to the origin, from a start off the plane.
func ExampleMinimize_projectedGradient() {
	f := functions.Sphere{}
	p := solvers.Problem{Func: f.Func, Grad: f.Grad, A: mat.NewDense(1, 3, []float64{1, 2, 3}), B: []float64{14}}
	res, err := solvers.Minimize(context.Background(), p, []float64{5, 0, 0}, solvers.Options{Method: solvers.ProjectedGradient})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: x = %.4f, y = %.4f\n", res.Status, res.X, res.Multipliers)
	// Output: converged: x = [1.0000 2.0000 3.0000], y = [-2.0000]
}
