package formula_test

import (
	"fmt"
	"log"

	"github.com/ballast/ballast/internal/formula"
)

func Example() {
	f, err := formula.Parse("x^2*y - 1/2")
	if err != nil {
		log.Fatal(err)
	}
	tape, err := f.Bind(formula.Scope{Variables: []string{"x", "y"}, Rows: 1})
	if err != nil {
		log.Fatal(err)
	}
	at, gradient := []float64{3, 2}, make([]float64, 2)
	tape.Gradient(gradient, at)
	fmt.Println(tape.Value(at), gradient)
	// Output: 17.5 [12 9]
}
