package solvers_test

import (
	"testing"

	"github.com/ballast/ballast/internal/nist"
	"github.com/ballast/ballast/solvers"
)

func TestLeastSquaresReachesCertifiedValues(t *testing.T) {
	sets := nist.All(t)
	for _, name := range []string{"exact", "differenced"} {
		t.Run(name, func(t *testing.T) {
			total := 0.0
			for _, set := range sets {
				p := fitOf(t, set.Model, set.Parameters, set.Columns)
				if name == "differenced" {
					p.Jacobian = nil
				}
				for i, start := range set.Starts {
					res, err := solvers.LeastSquares(t.Context(), p, start, solvers.Options{})
					if err != nil {
						t.Fatal(err)
					}
					digits, spread := nist.Digits(res.X, set.Certified), nist.Digits(res.StdErr, set.StdErr)
					sum := nist.Digits([]float64{res.RSS}, []float64{set.RSS})
					t.Logf("%-9s start %d: digits %4.1f, of errors %4.1f; %4d iterations, %5d calls; %v", set.Name, i+1, digits, spread, res.Iterations, res.FuncEvaluations, res.Reason)
					// The residuals of Lanczos1 are rounding, and so are its standard errors.
					if res.Status != solvers.Converged || digits < 6 || set.Name != "Lanczos1" && (spread < 4 || sum < 9) {
						t.Errorf("%s from start %d: %v at %v", set.Name, i+1, res.Status, res.X)
					}
					total += digits
				}
			}
			mean := total / float64(2*len(sets))
			if t.Logf("mean %.2f", mean); mean < 9.5 {
				t.Error("the mean is under 9.5 digits")
			}
		})
	}
}
