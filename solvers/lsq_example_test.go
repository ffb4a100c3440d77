package solvers_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers"
)

// Fit y = a·exp(−b·t) to six measurements. The Jacobian is differenced.
func ExampleLeastSquares() {
	t := []float64{0, 1, 2, 3, 4, 5}
	y := []float64{10.1, 6.0, 3.7, 2.2, 1.4, 0.8}
	problem := solvers.LeastSquaresProblem{
		Size: len(t),
		Func: func(r, x []float64) {
			for i := range r {
				r[i] = x[0]*math.Exp(-x[1]*t[i]) - y[i]
			}
		},
	}
	fit, err := solvers.LeastSquares(context.Background(), problem, []float64{1, 1}, solvers.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fit.Status)
	fmt.Printf("a = %.3f ± %.3f\n", fit.X[0], fit.StdErr[0])
	fmt.Printf("b = %.4f ± %.4f\n", fit.X[1], fit.StdErr[1])
	// Output:
	// converged
	// a = 10.070 ± 0.052
	// b = 0.5050 ± 0.0049
}

// Fit a line to data with an outlier, which drags the plain fit away.
func ExampleLeastSquares_robust() {
	y := []float64{1.1, 2.9, 5.0, 7.1, 8.9, 11.0, 50, 15.1}
	problem := solvers.LeastSquaresProblem{
		Size: len(y),
		Func: func(r, x []float64) {
			for i := range r {
				r[i] = x[0] + x[1]*float64(i) - y[i]
			}
		},
		Jacobian: func(jac *mat.Dense, _ []float64) {
			for i := range y {
				jac.SetRow(i, []float64{1, float64(i)})
			}
		},
	}
	robust := problem
	robust.Loss, robust.LossScale = solvers.HuberLoss, 0.15
	for _, p := range []solvers.LeastSquaresProblem{problem, robust} {
		fit, err := solvers.LeastSquares(context.Background(), p, []float64{0, 0}, solvers.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: slope %.2f\n", p.Loss, fit.X[1])
	}
	// Output:
	// squared: slope 4.21
	// huber: slope 2.02
}

// In y = a + b·c·t + d·t² the data settle only the product of b and c, and a bound holds d.
func ExampleLeastSquaresResult() {
	y := []float64{1.0, 3.1, 5.0, 6.9, 8.6, 10.3}
	free := math.Inf(-1)
	problem := solvers.LeastSquaresProblem{
		Size: len(y),
		Func: func(r, x []float64) {
			for i := range r {
				t := float64(i)
				r[i] = x[0] + x[1]*x[2]*t + x[3]*t*t - y[i]
			}
		},
		Lower: []float64{free, free, free, 0},
	}
	fit, err := solvers.LeastSquares(context.Background(), problem, []float64{1, 1, 1, 1}, solvers.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fit.Status, "with rank", fit.Rank)
	for j, name := range []string{"a", "b", "c", "d"} {
		fmt.Printf("%s: %v, standard error %.2f\n", name, fit.States[j], fit.StdErr[j])
	}
	// Output:
	// converged with rank 2
	// a: determined, standard error 0.11
	// b: undetermined, standard error +Inf
	// c: undetermined, standard error +Inf
	// d: at-bound, standard error NaN
}
