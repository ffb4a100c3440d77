package kernels_test

import (
	"fmt"
	"log"

	"github.com/ballast/ballast/kernels"
)

func ExampleLookup() {
	set, err := kernels.Lookup("go")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(set.Name(), set.Dot([]float64{1, 2, 3}, []float64{4, 5, 6}))
	// Output: go 32
}
