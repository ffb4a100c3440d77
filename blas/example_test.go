package blas_test

import (
	"fmt"

	gonum "gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/blas"
	"github.com/ballast/ballast/kernels"
)

func ExampleNew() {
	b := blas.New(blas.NewEngine(kernels.Available()[0], 0))
	a, c := []float64{1, 2, 3, 4}, make([]float64, 4)
	b.Dgemm(gonum.NoTrans, gonum.Trans, 2, 2, 2, 1, a, 2, a, 2, 0, c, 2)
	fmt.Println(c)
	// Output: [5 11 11 25]
}
