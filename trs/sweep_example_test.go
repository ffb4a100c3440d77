package trs_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/trs"
)

func ExampleSweep_AtLambdas() {
	h := mat.NewSymDense(2, []float64{1, 2, 2, 1}) // its eigenvalues are −1 and 3
	sweep, err := trs.NewSweep(h, []float64{1, 0}, trs.Tridiagonal, trs.Options{})
	if err != nil {
		log.Fatal(err)
	}
	points, err := sweep.AtLambdas([]float64{1, 2, 10}, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range points {
		if p.NotDefinite {
			fmt.Printf("λ = %g: no step\n", p.Lambda)
			continue
		}
		fmt.Printf("λ = %g: norm %.4f, value %.4f\n", p.Lambda, p.Norm, p.Value)
	}
	// Output:
	// λ = 1: no step
	// λ = 2: norm 0.7211, value -0.8200
	// λ = 10: norm 0.0956, value -0.0927
}

func ExampleSweep_AtRadii() {
	h := mat.NewSymDense(2, []float64{2, 1, 1, 2})
	sweep, err := trs.NewSweep(h, []float64{3, 3}, trs.Schur, trs.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var steps mat.Dense
	points, err := sweep.AtRadii([]float64{1, 2}, &steps)
	if err != nil {
		log.Fatal(err)
	}
	for i, p := range points {
		fmt.Printf("%v: λ = %.4f, step %.4f\n", p.Case, p.Lambda, steps.RawRowView(i))
	}
	// Output:
	// boundary: λ = 1.2426, step [-0.7071 -0.7071]
	// interior: λ = 0.0000, step [-1.0000 -1.0000]
}
