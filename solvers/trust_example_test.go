package solvers_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/ballast/ballast/solvers"
	"github.com/ballast/ballast/trs"
)

func ExampleMinimize() {
	p := solvers.Problem{Func: func(x []float64) float64 {
		a, b := x[1]-x[0]*x[0], 1-x[0]
		return 100*a*a + b*b
	}}
	res, err := solvers.Minimize(context.Background(), p, []float64{-1.2, 1}, solvers.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v by %v at %.5f\n", res.Status, res.Method, res.X)
	// Output: converged by trust-region at [1.00000 1.00000]
}

func ExampleMinimize_trustRegion() {
	f := functions.Wood{}
	p := solvers.Problem{Func: f.Func, Grad: f.Grad, Hess: f.Hess}
	opts := solvers.Options{TrustRegion: solvers.TrustRegionOptions{Step: trs.Dogleg, Rule: solvers.RadiusByBacktracking}}
	res, err := solvers.Minimize(context.Background(), p, []float64{-3, -1, -3, -1}, opts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at %.10f\n", res.Status, res.X)
	// Output: converged at [1.0000000000 1.0000000000 1.0000000000 1.0000000000]
}

func ExampleMinimize_bounds() {
	f := functions.ExtendedRosenbrock{}
	p := solvers.Problem{Func: f.Func, Grad: f.Grad, Upper: []float64{0.5, math.Inf(1)}}
	res, err := solvers.Minimize(context.Background(), p, []float64{-1.2, 1}, solvers.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at %.4f, multipliers %.4f\n", res.Status, res.X, res.Multipliers)
	// Output: converged at [0.5000 0.2500], multipliers [1.0000 0.0000]
}

// The die of greatest entropy whose mean is 4.5, from a start that is not even a distribution.
func ExampleMinimize_equalityConstraints() {
	p := solvers.Problem{
		Func: func(x []float64) (f float64) {
			for _, v := range x {
				f += v * math.Log(v)
			}
			return f
		},
		A: mat.NewDense(2, 6, []float64{1, 1, 1, 1, 1, 1, 1, 2, 3, 4, 5, 6}),
		B: []float64{1, 4.5},
	}
	res, err := solvers.Minimize(context.Background(), p, []float64{1, 1, 1, 1, 1, 1}, solvers.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at %.3f\n", res.Status, res.X)
	// Output: converged at [0.054 0.079 0.114 0.165 0.240 0.347]
}

func ExampleGonumMethod() {
	f := functions.Wood{}
	p := optimize.Problem{Func: f.Func, Grad: f.Grad, Hess: f.Hess}
	res, err := optimize.Minimize(p, []float64{-3, -1, -3, -1}, nil, &solvers.GonumMethod{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", res.X)
	// Output: [1.000000 1.000000 1.000000 1.000000]
}
