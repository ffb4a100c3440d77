package qp_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/qp"
)

// portfolio asks for the least risky mix of four assets that is expected to return 6%, with at most half
// in any one.
func portfolio() qp.Problem {
	return qp.Problem{
		G: mat.NewSymDense(4, []float64{ // the covariance of the returns
			25, 10, 10, 15,
			10, 225, 90, 30,
			10, 90, 144, 40,
			15, 30, 40, 256,
		}),
		A: mat.NewDense(1, 4, []float64{1, 1, 1, 1}), B: []float64{1},
		Rows: mat.NewDense(1, 4, []float64{3, 8, 6, 2}), RowLower: []float64{6},
		Lower: []float64{0, 0, 0, 0}, Upper: []float64{0.5, 0.5, 0.5, 0.5},
	}
}

func ExampleMinimize() {
	r, err := qp.Minimize(context.Background(), portfolio(), qp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.3f\n", r.Status, r.X)
	fmt.Printf("%.2f %.2f\n", r.RowMultipliers, r.BoundMultipliers)
	// Output:
	// optimal [0.292 0.438 0.270 0.000]
	// [-22.28] [0.00 0.00 0.00 -36.22]
}

// The efficient frontier is the least variance for each return.
func ExampleMinimizer() {
	m, err := qp.NewMinimizer(portfolio(), qp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, target := range []float64{5, 6, 7, 8} {
		if err := m.SetRowSides([]float64{target}, nil); err != nil {
			log.Fatal(err)
		}
		r, err := m.Minimize(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v%%: %v, variance %.2f\n", target, r.Status, 2*r.Value)
	}
	// Output:
	// 5%: optimal, variance 45.56
	// 6%: optimal, variance 81.22
	// 7%: optimal, variance 137.25
	// 8%: infeasible, variance +Inf
}
