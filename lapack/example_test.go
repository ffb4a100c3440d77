package lapack_test

import (
	"fmt"

	"github.com/ballast/ballast/blas"
	"github.com/ballast/ballast/kernels"
	"github.com/ballast/ballast/lapack"
)

func ExampleImplementation_LDL() {
	l := lapack.New(blas.NewEngine(kernels.Available()[0], 0))
	a := []float64{
		2, 0, 1,
		0, 2, 1,
		1, 1, 0,
	}
	positive, negative, zero := l.LDL(3, a, 3, make([]float64, 3), make([]int, 3))
	fmt.Println("inertia:", positive, negative, zero)
	// Output: inertia: 2 1 0
}
