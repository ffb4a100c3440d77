package fit_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/ballast/ballast/fit"
	"github.com/ballast/ballast/solvers"
)

var cooling = map[string][]float64{
	"time":        {0, 5, 10, 15, 20, 30, 45, 60},
	"temperature": {90.2, 74.3, 62.8, 52.9, 45.9, 35.3, 27.6, 23.4},
}

func ExampleCurve() {
	r, err := fit.Curve(context.Background(), "temperature = room + excess*exp(-time/tau)", cooling, fit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if r.Status != solvers.Converged {
		log.Fatal(r.Reason)
	}
	for _, name := range r.Names {
		p := r.Params[name]
		fmt.Printf("%s = %.1f ± %.1f, from %.1f to %.1f\n", name, p.Value, p.StdErr, p.Low, p.High)
	}
	// Output:
	// room = 20.0 ± 0.3, from 19.1 to 20.9
	// excess = 70.1 ± 0.4, from 69.2 to 71.0
	// tau = 19.9 ± 0.3, from 19.2 to 20.6
}

// The room is known to be at 20 degrees, and the thermometer to be good to 0.3.
func ExampleCurve_knownErrors() {
	r, err := fit.Curve(context.Background(), "temperature = room + excess*exp(-time/tau)", cooling, fit.Options{
		Bounds:        map[string][2]float64{"room": {20, 20}, "tau": {0, math.Inf(1)}},
		Sigma:         "0.3",
		AbsoluteSigma: true,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: tau = %.2f ± %.2f\n", r.Status, r.Params["tau"].Value, r.Params["tau"].StdErr)
	fmt.Printf("χ² = %.1f on %d degrees of freedom\n", r.RSS, r.DegreesOfFreedom)
	// Output:
	// converged: tau = 19.95 ± 0.14
	// χ² = 4.3 on 6 degrees of freedom
}

func ExampleResult_Predict() {
	r, err := fit.Curve(context.Background(), "temperature = room + excess*exp(-time/tau)", cooling, fit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	later, err := r.Predict(map[string][]float64{"time": {25, 120}})
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range later {
		fmt.Printf("%.1f, from %.1f to %.1f\n", e.Value, e.Low, e.High)
	}
	// Output:
	// 40.0, from 39.7 to 40.4
	// 20.2, from 19.4 to 21.1
}
