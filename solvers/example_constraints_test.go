package solvers_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers"
)

// The can of least surface that holds 330 ml, with a radius of at most 3.3 cm. No derivative is given.
func ExampleConstraints() {
	p := solvers.Problem{
		Func:  func(x []float64) float64 { return 2 * math.Pi * x[0] * (x[0] + x[1]) },
		Lower: []float64{0, 0},
		Upper: []float64{3.3, math.Inf(1)},
		Constraints: &solvers.Constraints{
			Func:  func(c, x []float64) { c[0] = math.Pi * x[0] * x[0] * x[1] },
			Lower: []float64{330},
		},
	}
	res, err := solvers.Minimize(context.Background(), p, []float64{1, 1}, solvers.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: radius %v, height %.4f\n", res.Status, res.X[0], res.X[1])
	fmt.Printf("one more ml takes %.4f cm²\n", -res.Constraints[0].Multiplier)
	// Output:
	// converged: radius 3.3, height 9.6458
	// one more ml takes 0.6061 cm²
}

// The shares of greatest entropy that sum to 1, and give a die a mean of at least 4.5.
func ExampleProblem_rows() {
	p := solvers.Problem{
		Func: func(x []float64) (sum float64) {
			for _, share := range x {
				sum += share * math.Log(share)
			}
			return sum
		},
		Lower:    make([]float64, 6),
		Rows:     mat.NewDense(2, 6, []float64{1, 1, 1, 1, 1, 1, 1, 2, 3, 4, 5, 6}),
		RowLower: []float64{1, 4.5},
		RowUpper: []float64{1, math.Inf(1)},
	}
	res, err := solvers.Minimize(context.Background(), p, make([]float64, 6), solvers.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %.4f, mean active: %v\n", res.Status, res.X, res.Rows[1].Active)
	// Output:
	// converged: [0.0544 0.0788 0.1142 0.1654 0.2398 0.3475], mean active: true
}
