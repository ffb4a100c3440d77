package qp_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/qp"
)

func ExampleSolve() {
	g := mat.NewSymDense(3, []float64{4, 1, 0, 1, 3, 1, 0, 1, 2})
	a := mat.NewDense(2, 3, []float64{1, 1, 1, 1, -1, 0})
	r, err := qp.Solve(g, []float64{-3, -11, -7}, a, []float64{6, -1}, qp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: x = %.4g, y = %.4g, value %.4g\n", r.Status, r.X, r.Y, r.Value)
	// Output: optimal: x = [1 2 3], y = [-1 -2], value -21
}

// With no constraints, Solve classifies a quadratic.
func ExampleSolve_unconstrained() {
	g := mat.NewSymDense(2, []float64{9, 12, 12, 16})
	for _, c := range [][]float64{{3, 4}, {3, 0}} {
		r, err := qp.Solve(g, c, nil, nil, qp.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v along %.4g, value %.4g\n", r.Status, r.Direction, r.Value)
	}
	// Output:
	// non-unique along [0.8 -0.6], value -0.5
	// unbounded along [-0.8 0.6], value -Inf
}

// A Newton method shifts its Hessian until that is definite on the constraints.
func ExampleSolver() {
	s, err := qp.NewSolver(qp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := s.SetConstraints(mat.NewDense(1, 2, []float64{1, 1})); err != nil {
		log.Fatal(err)
	}
	for _, shift := range []float64{0, 1, 2} {
		curvature, err := s.Factor(mat.NewDiagDense(2, []float64{1 + shift, -3 + shift}))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("shift", shift, curvature)
	}
	r, err := s.Solve([]float64{2, 0}, []float64{0})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("step %.4g\n", r.X)
	// Output:
	// shift 0 indefinite
	// shift 1 semidefinite
	// shift 2 definite
	// step [-1 1]
}
