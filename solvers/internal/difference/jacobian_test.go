package difference

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

func TestColumnsOfAnyScale(t *testing.T) {
	type curve func(x, t float64) (value, slope float64)
	growth := func(unit float64) curve {
		return func(x, t float64) (float64, float64) { return math.Exp(x * t / unit), t / unit * math.Exp(x*t/unit) }
	}
	line := func(x, t float64) (float64, float64) { return x*t - 3, t }
	peak := func(x, t float64) (float64, float64) {
		u := x - 1e9 - t
		return math.Exp(-u * u), -2 * u * math.Exp(-u*u)
	}
	odd := func(x, t float64) (float64, float64) { return math.Sin(1e3 * x * t), 1e3 * t * math.Cos(1e3*x*t) }
	hidden := func(x, t float64) (float64, float64) { return (1e8 + math.Sin(x*t)) - 1e8, t * math.Cos(x*t) }
	single := func(x, t float64) (float64, float64) { return float64(float32(math.Exp(x * t))), t * math.Exp(x*t) }
	wall := func(x, t float64) (float64, float64) { return math.Exp(x*t) + 0*math.Sqrt(x-1), t * math.Exp(x*t) }
	const inf = math.MaxFloat64
	for name, c := range map[string]struct {
		f                     curve
		x, lower, upper, want float64
	}{
		"ordinary":         {growth(1), 1, -inf, inf, 1e-11},
		"zero":             {growth(1), 0, -inf, inf, 1e-11},
		"near zero":        {line, 1e-9, -inf, inf, 1e-10},
		"all but zero":     {growth(1), 1e-300, -inf, inf, 1e-10},
		"zero, tiny unit":  {growth(1e-30), 0, -inf, inf, 1e-10},
		"zero, huge unit":  {growth(1e30), 0, -inf, inf, 1e-10},
		"tiny":             {growth(1e-200), 1e-200, -inf, inf, 1e-11},
		"huge":             {growth(1e200), 1e200, -inf, inf, 1e-11},
		"narrow peak":      {peak, 1e9 + 1, -inf, inf, 1e-7},
		"odd at zero":      {odd, 0, -inf, inf, 1e-11},
		"hidden constant":  {hidden, 1, -inf, inf, 1e-5},
		"single precision": {single, 1, -inf, inf, 1e-4},
		"lower bound":      {growth(1), 0, 0, inf, 1e-10},
		"upper bound":      {growth(1), 1, -inf, 1, 1e-10},
		"tight bounds":     {growth(1), 1, 1 - 1e-7, 1 + 1e-6, 1e-8},
		"adjacent bounds":  {line, 1, 1, 1 + eps, 2},
		"edge of domain":   {wall, 1, -inf, inf, 1e-10},
	} {
		t.Run(name, func(t *testing.T) {
			const m = 12
			f := func(dst, x []float64) bool {
				if x[0] < c.lower || x[0] > c.upper {
					t.Errorf("called at %v", x[0])
				}
				for i := range dst {
					dst[i], _ = c.f(x[0], 0.17*float64(i))
				}
				return dense.Finite(dst)
			}
			at, want := make([]float64, m), make([]float64, m)
			for i := range at {
				at[i], want[i] = c.f(c.x, 0.17*float64(i))
			}
			d := NewJacobian(vec.NewSpace(backend.Default(), 1), vec.Bounds{Lower: []float64{c.lower}, Upper: []float64{c.upper}}, f, m)
			for _, careful := range []bool{true, false, true} {
				limit := c.want
				if !careful {
					limit = max(limit, 1e-5)
				}
				failed := d.Update([]float64{c.x}, at, careful)
				err := floats.Distance(d.J.Data, want, 2) / floats.Norm(want, 2)
				if failed >= 0 || !(err <= limit) || err < 1e-4 && err > 2*d.Error[0] {
					t.Errorf("careful %v: failed %d, error %.2g, estimated as %.2g", careful, failed, err, d.Error[0])
				}
			}
		})
	}
}
