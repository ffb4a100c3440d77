package solvers_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers"
)

func ExampleMinimize_noDerivatives() {
	p := solvers.Problem{Func: func(x []float64) float64 {
		u, v := x[0]-1, x[1]-2*x[0]*x[0]
		return u*u + 10*v*v
	}}
	for _, m := range []solvers.Method{
		solvers.CoordinateSearch, solvers.Powell, solvers.Compass, solvers.CoordinatePattern, solvers.RandomWalk,
	} {
		r, err := solvers.Minimize(context.Background(), p, []float64{-1, 0}, solvers.Options{Method: m})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: %v at %.5f\n", m, r.Status, r.X)
	}
	// Output:
	// coordinate: converged at [1.00000 2.00000]
	// powell: converged at [1.00000 2.00000]
	// compass: converged at [1.00000 2.00000]
	// pattern: converged at [1.00000 2.00000]
	// random-walk: converged at [1.00000 2.00000]
}

// Sampling picks out the deepest of many wells, and a local method then finds its bottom.
func ExampleMinimize_sampling() {
	wells := func(x float64) float64 { return x*x - 10*math.Cos(2*math.Pi*x) }
	p := solvers.Problem{
		Func:  func(x []float64) float64 { return wells(x[0]-1.234) + wells(x[1]+0.567) },
		Lower: []float64{-2, -2},
		Upper: []float64{2, 2},
	}
	for _, m := range []solvers.Method{solvers.GridSearch, solvers.RandomSearch} {
		opts := solvers.Options{Method: m, Search: solvers.SearchOptions{Parallel: true}}
		rough, err := solvers.Minimize(context.Background(), p, []float64{0, 0}, opts)
		if err != nil {
			log.Fatal(err)
		}
		r, err := solvers.Minimize(context.Background(), p, rough.X, solvers.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: %v, then %v at %.4f\n", m, rough.Status, r.Status, r.X)
	}
	// Output:
	// grid: sampled, then converged at [1.2340 -0.5670]
	// random-search: sampled, then converged at [1.2340 -0.5670]
}

func ExampleMinimizeScalar() {
	f := func(x float64) float64 { return x - 2*math.Log(x) }
	r, err := solvers.MinimizeScalar(context.Background(), f, 10, solvers.ScalarOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at %.6f\n", r.Status, r.X)
	// Output: converged at 2.000000
}

func ExampleMinimizeInterval() {
	for _, upper := range []float64{5, 2} {
		r, err := solvers.MinimizeInterval(context.Background(), math.Cos, 0, upper, solvers.ScalarOptions{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v at %.5f\n", r.Status, r.X)
	}
	// Output:
	// converged at 3.14159
	// converged at 2.00000
}

func ExampleCheckDerivatives() {
	p := solvers.Problem{
		Func: func(x []float64) float64 { return x[0] * x[1] * x[1] },
		Grad: func(grad, x []float64) {
			grad[0] = x[1] * x[1]
			grad[1] = x[0] * x[1] // a factor of 2 is missing
		},
	}
	check, err := solvers.CheckDerivatives(context.Background(), p, []float64{3, 5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(check)
	// Output: Grad[1] is wrong: 15, where differences give 30 ± 3e-05
}

func ExampleCheckJacobian() {
	p := solvers.LeastSquaresProblem{
		Size: 2,
		Func: func(r, x []float64) { r[0], r[1] = x[0]*x[1], x[0]-x[1] },
		Jacobian: func(jac *mat.Dense, x []float64) {
			jac.SetRow(0, []float64{x[1], x[0]})
			jac.SetRow(1, []float64{1, 1}) // a sign is lost
		},
	}
	check, err := solvers.CheckJacobian(context.Background(), p, []float64{3, 5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(check)
	// Output: Jacobian[1,1] is wrong: 1, where differences give -1 ± 1e-06
}
