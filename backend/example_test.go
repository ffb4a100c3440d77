package backend_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
)

func ExampleOpen() {
	b, err := backend.Open("auto", backend.WithThreads(1))
	if err != nil {
		log.Fatal(err)
	}
	a, x := []float64{4, 2, 2, 5}, []float64{8, 12}
	if b.LAPACK().Dpotrf(blas.Upper, 2, a, 2) {
		b.LAPACK().Dpotrs(blas.Upper, 2, 1, a, 2, x, 1)
	}
	fmt.Println(x)
	// Output: [1 2]
}

func ExampleUse() {
	backend.Use(backend.Default())
	var square mat.Dense
	a := mat.NewDense(2, 2, []float64{1, 2, 3, 4})
	square.Mul(a, a)
	fmt.Println(square.RawMatrix().Data)
	// Output: [7 10 15 22]
}
