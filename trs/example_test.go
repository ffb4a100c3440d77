package trs_test

import (
	"errors"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/sparse"
	"github.com/ballast/ballast/trs"
)

func ExampleSolve() {
	h := mat.NewSymDense(2, []float64{1, 2, 2, 1}) // indefinite
	r, err := trs.Solve(h, []float64{1, 0}, 1, trs.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: step %.4f, λ %.4f, value %.4f\n", r.Case, r.Step, r.Lambda, r.Value)
	// Output: boundary: step [-0.8052 0.5931], λ 1.7152, value -1.2602
}

func ExampleSolve_ellipsoid() {
	h := mat.NewSymDense(2, []float64{1, 2, 2, 1})
	m := mat.NewDiagDense(2, []float64{1, 100}) // the second variable may move a tenth as far
	r, err := trs.Solve(h, []float64{1, 0}, 0.5, trs.Options{Metric: m})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("step %.4f, norm %.4f\n", r.Step, r.Norm)
	// Output: step [-0.4917 0.0091], norm 0.5000
}

// After a rejected step, a smaller radius reuses the work already done.
func ExampleSolver() {
	s, err := trs.NewSolver(trs.Options{})
	if err != nil {
		log.Fatal(err)
	}
	h := mat.NewSymDense(2, []float64{1, 2, 2, 1})
	if err := errors.Join(s.SetHessian(h), s.SetGradient([]float64{1, 0})); err != nil {
		log.Fatal(err)
	}
	for _, radius := range []float64{2, 1, 0.5} {
		r, err := s.Solve(radius)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("radius %v: value %.4f, factorisations %d\n", radius, r.Value, r.Factorizations)
	}
	// Output:
	// radius 2: value -3.4716, factorisations 1
	// radius 1: value -1.2602, factorisations 0
	// radius 0.5: value -0.5245, factorisations 0
}

// H is known only by its products. It is diag(−2, 1), and g does not reveal the negative curvature.
func ExampleSolver_SetHessianProduct() {
	for _, method := range []trs.Method{trs.CG, trs.Lanczos} {
		s, err := trs.NewSolver(trs.Options{Method: method})
		if err != nil {
			log.Fatal(err)
		}
		product := func(dst, v []float64) { dst[0], dst[1] = -2*v[0], v[1] }
		if err := errors.Join(s.SetHessianProduct(product), s.SetGradient([]float64{0, 1})); err != nil {
			log.Fatal(err)
		}
		r, err := s.Solve(2)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: %v, value %.4f\n", method, r.Case, r.Value)
	}
	// Output:
	// cg: interior, value -0.5000
	// lanczos: hard-case, value -4.1667
}

// A chain of 100,000 springs is pressed until it buckles. Dense storage would take 80 GB.
func ExampleSolve_sparse() {
	const n = 100_000
	var rows, cols []int
	var values []float64
	for i := range n {
		rows, cols, values = append(rows, i), append(cols, i), append(values, 1.5)
		if i > 0 {
			rows, cols, values = append(rows, i), append(cols, i-1), append(values, -1)
		}
	}
	h, err := sparse.NewSymmetric(n, rows, cols, values)
	if err != nil {
		log.Fatal(err)
	}
	r, err := trs.Solve(h, make([]float64, n), 1, trs.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v, λ = %.6f, %v storage with %d entries in L\n", r.Case, r.Lambda, r.Storage, r.FactorEntries)
	// Output: hard-case, λ = 0.500000, sparse storage with 199999 entries in L
}
