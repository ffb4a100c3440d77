package solvers_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/solvers"
)

// fitOf returns the problem of fitting an equation to columns of data, with exact derivatives.
func fitOf(t testing.TB, equation string, parameters []string, columns map[string][]float64) solvers.LeastSquaresProblem {
	t.Helper()
	left, right, err := expression.ParseEquation(equation)
	if err != nil {
		t.Fatal(err)
	}
	rows := max(len(columns["y"]), 1)
	tape, err := right.Minus(left).Bind(expression.Scope{Variables: parameters, Columns: columns, Rows: rows})
	if err != nil {
		t.Fatal(err)
	}
	return solvers.LeastSquaresProblem{Size: rows, Func: tape.Values, Jacobian: tape.Jacobian}
}

var fitNames = []string{"a", "b", "c", "d"}

// curveFit fits a model in n parameters, named from a, to y(x) at x = 0, 0.1, … 2.9.
func curveFit(t testing.TB, model string, n int, y func(x float64) float64) solvers.LeastSquaresProblem {
	columns := map[string][]float64{}
	for i := range 30 {
		x := float64(i) / 10
		columns["x"], columns["y"] = append(columns["x"], x), append(columns["y"], y(x))
	}
	return fitOf(t, "y = "+model, fitNames[:n], columns)
}

// residualsOf makes a problem from formulas in n parameters, separated by semicolons.
func residualsOf(t testing.TB, list string, n int) solvers.LeastSquaresProblem {
	var rows []solvers.LeastSquaresProblem
	for text := range strings.SplitSeq(list, ";") {
		rows = append(rows, fitOf(t, "0 = "+text, fitNames[:n], nil))
	}
	row := mat.NewDense(1, n, nil)
	return solvers.LeastSquaresProblem{
		Size: len(rows),
		Func: func(r, x []float64) {
			for i, p := range rows {
				p.Func(r[i:i+1], x)
			}
		},
		Jacobian: func(jac *mat.Dense, x []float64) {
			for i, p := range rows {
				p.Jacobian(row, x)
				jac.SetRow(i, row.RawRowView(0))
			}
		},
	}
}

// fitEveryWay checks the fit by each method, with and without the Jacobian.
func fitEveryWay(t *testing.T, p solvers.LeastSquaresProblem, x0 []float64, check func(t *testing.T, res solvers.LeastSquaresResult), methods ...solvers.Method) {
	t.Helper()
	for _, method := range append(methods, solvers.LevenbergMarquardt) {
		for _, exact := range []bool{true, false} {
			t.Run(fmt.Sprintf("%v,exact=%v", method, exact), func(t *testing.T) {
				q, start, calls := p, slices.Clone(x0), 0
				if !exact {
					q.Jacobian = nil
				}
				q.Func = func(r, x []float64) {
					calls++
					for j, v := range x {
						if p.Lower != nil && !(v >= p.Lower[j]) || p.Upper != nil && !(v <= p.Upper[j]) {
							t.Fatalf("called outside the bounds, at %v", x)
						}
					}
					p.Func(r, x)
				}
				res, err := solvers.LeastSquares(t.Context(), q, start, solvers.Options{Method: method})
				if err != nil || !slices.Equal(start, x0) || calls != res.FuncEvaluations {
					t.Fatalf("error %v, start %v, %d calls counted as %d", err, start, calls, res.FuncEvaluations)
				}
				t.Logf("%v at %v, RSS %g, after %d iterations: %v", res.Status, res.X, res.RSS, res.Iterations, res.Reason)
				check(t, res)
			})
		}
	}
}

// fitsAt checks for convergence to x, within a tolerance that is relative unless the value is 0.
func fitsAt(tolerance float64, x ...float64) func(*testing.T, solvers.LeastSquaresResult) {
	return func(t *testing.T, res solvers.LeastSquaresResult) {
		for j, want := range x {
			if miss := math.Abs(res.X[j] - want); !(miss <= tolerance*math.Abs(want) || want == 0 && miss <= tolerance) {
				t.Errorf("x[%d] is not %v", j, want)
			}
		}
		if res.Status != solvers.Converged {
			t.Error("not converged")
		}
	}
}

// fitsWithSum checks for convergence to a sum of squares.
func fitsWithSum(rss, tolerance float64) func(*testing.T, solvers.LeastSquaresResult) {
	return func(t *testing.T, res solvers.LeastSquaresResult) {
		if res.Status != solvers.Converged || !(math.Abs(res.RSS-rss) <= tolerance) {
			t.Errorf("want convergence with RSS %v", rss)
		}
	}
}

func decayData(x float64) float64 { return 3 * math.Exp(-0.7*x) }

// fitRipple stands for errors of measurement.
func fitRipple(x float64) float64 { return 0.01 * math.Sin(1000*x*x) }

func fitsOrSaysNot(t *testing.T, res solvers.LeastSquaresResult, rss float64) {
	if res.Status == solvers.Converged && !(res.RSS <= rss) {
		t.Error("converged falsely")
	}
}

// randomFit returns the residuals Ax + bend·sin(Ax) − y.
func randomFit(rng *rand.Rand, m, n int, bend float64) solvers.LeastSquaresProblem {
	a, y, truth := mat.NewDense(m, n, nil), make([]float64, m), make([]float64, n)
	for j := range truth {
		truth[j] = rng.NormFloat64()
	}
	for i := range y {
		for j := range n {
			a.Set(i, j, rng.NormFloat64()/math.Sqrt(float64(n)))
		}
		z := floats.Dot(a.RawRowView(i), truth)
		y[i] = z + bend*math.Sin(z) + 0.1*rng.NormFloat64()
	}
	return solvers.LeastSquaresProblem{
		Size: m,
		Func: func(r, x []float64) {
			for i := range r {
				z := floats.Dot(a.RawRowView(i), x)
				r[i] = z + bend*math.Sin(z) - y[i]
			}
		},
		Jacobian: func(jac *mat.Dense, x []float64) {
			for i := range m {
				floats.ScaleTo(jac.RawRowView(i), 1+bend*math.Cos(floats.Dot(a.RawRowView(i), x)), a.RawRowView(i))
			}
		},
	}
}

// fitIsStationary checks the first-order conditions with plain loops.
func fitIsStationary(p solvers.LeastSquaresProblem) func(*testing.T, solvers.LeastSquaresResult) {
	return func(t *testing.T, res solvers.LeastSquaresResult) {
		r, jac, g := make([]float64, p.Size), mat.NewDense(p.Size, len(res.X), nil), make([]float64, len(res.X))
		p.Func(r, res.X)
		p.Jacobian(jac, res.X)
		for i, v := range r {
			root, s := 1.0, p.LossScale
			if p.Weights != nil {
				root = math.Sqrt(p.Weights[i])
			}
			switch v *= root; p.Loss {
			case solvers.HuberLoss:
				v = min(max(v, -s), s)
			case solvers.CauchyLoss:
				v /= 1 + v*v/s/s
			}
			floats.AddScaled(g, root*v, jac.RawRowView(i))
		}
		for j, x := range res.X {
			binds := p.Lower != nil && (x == p.Lower[j] && g[j] > 0 || x == p.Upper[j] && g[j] < 0)
			if !binds && !(math.Abs(g[j]) < 1e-7) || res.Status != solvers.Converged {
				t.Fatalf("the derivative by x[%d] is %g", j, g[j])
			}
		}
	}
}
