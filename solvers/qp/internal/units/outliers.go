package units

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// spread is the factor by which an equilibrated number may differ from the others of its kind.
const spread = 0x1p10

// outliers counts the numbers that the present units leave far from their kind: the entries of A, of c and
// of the diagonal of G, and the sides. Negligible entries of A count the same however small they are.
func (u *Units) outliers(d *program.Data) (inRows, elsewhere int) {
	for i, factor := range u.Row {
		columns, values := d.Row(i)
		for t, j := range columns {
			if a := math.Abs(values[t]) * factor * u.Variable[j]; a < 1/spread && a > 0 {
				inRows++
			}
		}
	}
	elsewhere = u.farFromMedian(d.N, func(j int) float64 { return d.C[j] * u.Variable[j] }) +
		u.farFromMedian(d.N, func(j int) float64 { return math.Sqrt(math.Abs(d.Diagonal[j])) * u.Variable[j] }) +
		u.farFromMedian(d.M+d.N, func(k int) float64 { return d.Lower[k] * u.Factor(k) }) +
		u.farFromMedian(d.M+d.N, func(k int) float64 { return d.Upper[k] * u.Factor(k) })
	return inRows, elsewhere
}

// farFromMedian passes over zeros and infinities.
func (u *Units) farFromMedian(n int, value func(int) float64) (count int) {
	samples := u.samples[:0]
	for i := range n {
		if v := math.Abs(value(i)); v > 0 && vec.Finite(v) {
			samples = append(samples, v)
		}
	}
	middle := median(samples)
	for _, v := range samples {
		if v > spread*middle || middle > spread*v {
			count++
		}
	}
	return count
}
