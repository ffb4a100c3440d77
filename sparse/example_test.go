package sparse_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ballast/ballast/sparse"
)

// A string of five beads is analysed once, and then factored for several shifts.
func Example() {
	const n = 5
	var i, j []int
	var v []float64
	for k := range n {
		i, j, v = append(i, k), append(j, k), append(v, 2)
		if k > 0 {
			i, j, v = append(i, k), append(j, k-1), append(v, -1)
		}
	}
	a, err := sparse.NewSymmetric(n, i, j, v)
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	chol, err := sparse.NewCholesky(ctx, a, sparse.Options{})
	if err != nil {
		log.Fatal(err)
	}
	x, b := make([]float64, n), []float64{1, 1, 1, 1, 1}
	for _, shift := range []float64{0, 1, -1.5} {
		if err := chol.Factor(ctx, a, shift); err != nil {
			fmt.Println("not definite with a shift of", shift)
			continue
		}
		if err := chol.Solve(x, b); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("x = %.3f, log det = %.3f\n", x, chol.LogDet())
	}
	// Output:
	// x = [2.500 4.000 4.500 4.000 2.500], log det = 1.792
	// x = [0.611 0.833 0.889 0.833 0.611], log det = 4.970
	// not definite with a shift of -1.5
}
