package solvers_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/ballast/ballast/solvers"
)

// A fit of a·exp(−b·t) + c with no start.
func ExampleMultistart() {
	t := []float64{0, 100, 200, 400, 800, 1600}
	y := []float64{-50, -28.3, -11.5, 11.9, 34.7, 44.8}
	problem := solvers.LeastSquaresProblem{
		Size: len(t),
		Func: func(r, x []float64) {
			for i := range r {
				r[i] = x[0]*math.Exp(-x[1]*t[i]) + x[2] - y[i]
			}
		},
		Linear: []int{0, 2},
	}
	unknown := []float64{math.NaN(), math.NaN(), math.NaN()}
	fit, err := solvers.LeastSquares(context.Background(), problem, unknown, solvers.Options{Multistart: &solvers.Multistart{}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.2g\n", fit.Status, fit.X)
	// Output: converged [-97 0.0026 47]
}
