package formula_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ballast/ballast/formula"
	"github.com/ballast/ballast/solvers"
)

// The can of 330 ml that needs the least metal, if it may be at most 7 cm high.
func ExampleMinimize() {
	r, err := formula.Minimize(context.Background(), "2*pi*radius*(radius + height)", formula.Options{
		Constraints: []string{"pi*radius^2*height = 330"},
		Bounds:      map[string][2]float64{"radius": {0, 10}, "height": {0, 7}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: radius %.3f, height %.3f, area %.2f\n", r.Status, r.X["radius"], r.X["height"], r.F)
	fmt.Printf("another ml takes %.3f more\n", -r.Constraints[0].Multiplier)
	// Output:
	// converged: radius 3.874, height 7.000, area 264.66
	// another ml takes 0.544 more
}

func ExampleNewProblem() {
	p, names, err := formula.NewProblem("100*(y - x^2)^2 + (1 - x)^2", "x^2 + y^2 <= 1")
	if err != nil {
		log.Fatal(err)
	}
	r, err := solvers.Minimize(context.Background(), p, []float64{0, 0}, solvers.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %v = %.4f\n", r.Status, names, r.X)
	// Output:
	// converged: [y x] = [0.6177 0.7864]
}
