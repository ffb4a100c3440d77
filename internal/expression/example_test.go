package expression_test

import (
	"fmt"
	"log"

	"github.com/ballast/ballast/internal/expression"
)

func Example() {
	f, err := expression.Parse("x^2*y - 1/2")
	if err != nil {
		log.Fatal(err)
	}
	tape, err := f.Bind(expression.Scope{Variables: []string{"x", "y"}, Rows: 1})
	if err != nil {
		log.Fatal(err)
	}
	at, gradient := []float64{3, 2}, make([]float64, 2)
	tape.Gradient(gradient, at)
	fmt.Println(tape.Value(at), gradient)
	// Output: 17.5 [12 9]
}
