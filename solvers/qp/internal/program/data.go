// Package program holds a quadratic program in the one form that its methods work on,
//
//	minimise xᵀGx/2 + cᵀx  subject to  Lower ≤ (Ax, x) ≤ Upper,
//
// with the products and the storage that they share. Constraint k is row k of A for k < M, and the
// bounds of variable k − M after that. An equality has equal sides.
package program

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Data is a program with N variables and M rows.
type Data struct {
	vec.Space
	M int
	// The views G and A are for a program that is not Compressed.
	// G is the upper triangle of a leading block of the Hessian, outside which that is diagonal.
	G dense.View
	// Diagonal is the whole diagonal of the Hessian.
	Diagonal []float64
	A        dense.View
	C        []float64
	// Lower and Upper have M + N entries.
	Lower, Upper []float64

	storage
}

// IsEquality reports whether constraint k has equal sides.
func (d *Data) IsEquality(k int) bool { return d.Lower[k] == d.Upper[k] }

// Side returns the side of constraint k that a multiplier of this sign belongs to.
func (d *Data) Side(k int, sign float64) float64 {
	if sign > 0 {
		return d.Upper[k]
	}
	return d.Lower[k]
}

// Violation returns how far a value of constraint k is above its upper side or, with a negative sign,
// below its lower one.
func (d *Data) Violation(k int, value float64) float64 {
	if value > d.Upper[k] {
		return value - d.Upper[k]
	}
	if value >= d.Lower[k] {
		return 0
	}
	return value - d.Lower[k]
}

// Curve sets gx = Gx.
func (d *Data) Curve(gx, x []float64) {
	if d.compressed {
		d.curveCompressed(gx, x)
		return
	}
	if d.G.Rows > 0 {
		d.BLAS.Dsymv(blas.Upper, d.G.Rows, 1, d.G.Data, d.G.RS, x, 1, 0, gx, 1)
	}
	for j := d.G.Rows; j < d.N; j++ {
		gx[j] = d.Diagonal[j] * x[j]
	}
}

func (d *Data) curveCompressed(gx, x []float64) {
	for j, g := range d.Diagonal {
		gx[j] = g * x[j]
	}
	l := &d.couplings
	for i, t := 0, 0; t < len(l.Places); i++ {
		sum, xi := gx[i], x[i]
		for end := l.Start[i+1]; t < end; t++ {
			j, g := l.Places[t], l.Values[t]
			sum += g * x[j]
			gx[j] += g * xi
		}
		gx[i] = sum
	}
}

// Apply sets the first M entries of ax to Ax.
func (d *Data) Apply(ax, x []float64) {
	clear(ax[:d.M])
	if d.listing == listed {
		d.rows.addProduct(ax, x, &d.columns)
	} else {
		d.AddProduct(ax[:d.M], 1, blas.NoTrans, &d.A, x)
	}
}

// AddTransposed adds Aᵀy to sum, for the first M entries of y.
func (d *Data) AddTransposed(sum, y []float64) {
	if d.listing == listed {
		d.columns.addProduct(sum, y, &d.rows)
	} else {
		d.AddProduct(sum[:d.N], 1, blas.Trans, &d.A, y)
	}
}

// Activities sets the M + N values of the constraints at x.
func (d *Data) Activities(values, x []float64) {
	d.Apply(values, x)
	copy(values[d.M:], x)
}

// Terms returns the sum of the magnitudes of the terms of constraint k at x, or a part of that sum
// which is at least enough.
func (d *Data) Terms(k int, x []float64, enough float64) (sum float64) {
	if k >= d.M {
		return math.Abs(x[k-d.M])
	}
	columns, values := d.Row(k)
	for t := 0; t < len(columns) && sum < enough; t++ {
		sum += math.Abs(values[t] * x[columns[t]])
	}
	return sum
}

// CurveTerms sets sum = |G||x|.
func (d *Data) CurveTerms(sum, x []float64) {
	for j, g := range d.Diagonal {
		sum[j] = math.Abs(g * x[j])
	}
	for i, xi := range x[:d.N] {
		columns, values := d.Couplings(i)
		total := 0.0
		for t, j := range columns {
			total += math.Abs(values[t] * x[j])
			sum[j] += math.Abs(values[t] * xi)
		}
		sum[i] += total
	}
}

// CurvesDown reports whether xᵀGx would be negative even if each entry of G changed by this share of itself. It
// overwrites N entries of curve and of terms.
func (d *Data) CurvesDown(x []float64, share float64, curve, terms []float64) bool {
	d.Curve(curve, x)
	d.CurveTerms(terms, x)
	sum := 0.0
	for j, v := range x {
		sum += v*curve[j] + share*math.Abs(v)*terms[j]
	}
	return sum < 0
}

// AddTransposedTerms adds |A|ᵀ|y| to sum.
func (d *Data) AddTransposedTerms(sum, y []float64) {
	for i, yi := range y[:d.M] {
		if yi == 0 {
			continue
		}
		columns, values := d.Row(i)
		for t, j := range columns {
			sum[j] += math.Abs(values[t] * yi)
		}
	}
}

// LoadHessian sets the upper triangle of m's leading block, of the given order, to that of G with
// shift added to its diagonal. The order is at least that of d.G.
func (d *Data) LoadHessian(m *vec.Matrix, order int, shift []float64) {
	for i := range order {
		row, done := m.Row(i)[i:order], 0
		if i < d.G.Rows {
			done = copy(row, d.G.Row(i)[i:])
		}
		clear(row[done:])
		row[0] = d.Diagonal[i] + shift[i]
	}
}
