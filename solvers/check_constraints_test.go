package solvers

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// checkedRows has c₀ = 1e8·x²y and c₁ = 1e-8·sin(x)·y, and no derivative of f. Its Hess adds to its output.
func checkedRows() Problem {
	return Problem{Func: func(x []float64) float64 { return x[0] }, Constraints: &Constraints{
		Upper: []float64{1, 1},
		Func:  func(c, x []float64) { c[0], c[1] = 1e8*x[0]*x[0]*x[1], 1e-8*math.Sin(x[0])*x[1] },
		Jacobian: func(j *mat.Dense, x []float64) {
			j.SetRow(0, []float64{2e8 * x[0] * x[1], 1e8 * x[0] * x[0]})
			j.SetRow(1, []float64{1e-8 * math.Cos(x[0]) * x[1], 1e-8 * math.Sin(x[0])})
		},
		Hess: func(h *mat.SymDense, x, y []float64) {
			h.SetSym(0, 0, h.At(0, 0)+y[0]*2e8*x[1]-y[1]*1e-8*math.Sin(x[0])*x[1])
			h.SetSym(0, 1, h.At(0, 1)+y[0]*2e8*x[0]+y[1]*1e-8*math.Cos(x[0]))
		},
	}}
}

func TestCheckDerivativesNamesAFaultInTheConstraints(t *testing.T) {
	right := checkedRows().Constraints
	for want, spoil := range map[string]func(c *Constraints){
		"the derivatives agree": func(*Constraints) {},
		"Constraints.Jacobian[1,0] is wrong": func(c *Constraints) {
			c.Jacobian = func(j *mat.Dense, x []float64) {
				right.Jacobian(j, x)
				j.Set(1, 0, 1.001*j.At(1, 0))
			}
		},
		"Constraints.Hess[0,1] is wrong": func(c *Constraints) {
			c.Hess = func(h *mat.SymDense, x, y []float64) {
				right.Hess(h, x, y)
				h.SetSym(0, 1, h.At(0, 1)-y[1]*1e-8*math.Cos(x[0])) // the small constraint's term is left out
			}
		},
		"Constraints.Hess[0,0] is wrong": func(c *Constraints) {
			c.Hess = func(h *mat.SymDense, x, y []float64) {
				right.Hess(h, x, y)
				h.SetSym(0, 0, h.At(0, 0)+(math.Abs(y[0])-y[0])*2e8*x[1]) // a multiplier loses its sign
			}
		},
	} {
		p := checkedRows()
		spoil(p.Constraints)
		check, err := CheckDerivatives(t.Context(), p, []float64{0.7, -1.3})
		if err != nil || !strings.HasPrefix(check.String(), want) {
			t.Errorf("got %v, %v; want %s", check, err, want)
		}
	}
}

func TestCheckDerivativesRefusesUnusableConstraints(t *testing.T) {
	for _, c := range []struct {
		spoil func(c *Constraints)
		kind  error
		want  string
	}{
		{func(c *Constraints) { c.Jacobian, c.Hess = nil, nil }, ErrInvalid, "no Grad"},
		{func(c *Constraints) { c.Func = nil }, ErrInvalid, "Constraints.Func is nil"},
		{func(c *Constraints) { c.Func = func(c, _ []float64) { c[1] = math.NaN() } }, ErrNotFinite, "c[1]"},
	} {
		p := checkedRows()
		c.spoil(p.Constraints)
		if _, err := CheckDerivatives(t.Context(), p, []float64{0.7, -1.3}); !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
