package activeset

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// leastPivot is the share of its diagonal entry that each Cholesky pivot must keep.
const leastPivot = 0x1p-30

// Between these orders a product with the inverse of U is so much quicker than a substitution, whose
// steps wait for each other, that it repays the inversion. The next pass mends its larger errors.
const leastInverted, mostInverted = 9, 128

// metric is the factor U of H = G + diag(proximal) = UᵀU.
type metric struct {
	data     *program.Data
	proximal []float64
	block    vec.Matrix // of the variables that G couples
	// inverse is that of a small block, or else empty, and plain has room for what is multiplied by it.
	inverse, plain vec.Matrix
	// lengths is 1/√Hⱼⱼ, which after the block is the diagonal of U⁻¹.
	lengths []float64
	// scale is, for each constraint a, 1/Σ|aⱼ|·lengths[j]: a cheap stand-in for 1/‖U⁻ᵀa‖.
	scale []float64
}

func (m *metric) reset(d *program.Data) {
	m.data = d
	m.proximal, m.lengths, m.scale = vec.Zeros(m.proximal, d.N), vec.Resize(m.lengths, d.N), vec.Resize(m.scale, d.M+d.N)
	order := d.G.Rows
	m.block.Reshape(order, order)
	if order < leastInverted || order > mostInverted {
		order = 0
	}
	m.inverse.Reshape(order, order)
	if order > 0 {
		m.plain.Reshape(d.N, order)
	}
}

// factor reports whether H is safely positive definite.
func (m *metric) factor() bool {
	d, order := m.data, m.block.Rows
	for j, g := range d.Diagonal {
		h := g + m.proximal[j]
		if !(h > 0) {
			return false
		}
		m.scale[d.M+j] = math.Sqrt(h)
		m.lengths[j] = 1 / m.scale[d.M+j]
	}
	d.LoadHessian(&m.block, order, m.proximal)
	if !d.Cholesky(&m.block) {
		return false
	}
	for j := range order {
		if pivot := m.block.At(j, j) * m.lengths[j]; pivot*pivot < leastPivot {
			return false
		}
	}
	if m.inverse.Rows > 0 {
		m.invert()
	}
	for i := range d.M {
		m.scale[i] = 1 / weightedSum(d.A.Row(i), m.lengths)
		if !vec.Finite(m.scale[i]) {
			m.scale[i] = 1
		}
	}
	return true
}

// weightedSum returns Σ|a[j]|·w[j].
func weightedSum(a, w []float64) float64 {
	var even, odd float64
	w = w[:len(a)]
	for j := 1; j < len(a); j += 2 {
		even += math.Abs(a[j-1] * w[j-1])
		odd += math.Abs(a[j] * w[j])
	}
	if last := len(a) - 1; last%2 == 0 {
		even += math.Abs(a[last] * w[last])
	}
	return even + odd
}

// invert forms U⁻¹ for the block.
func (m *metric) invert() {
	u, inverse := &m.block, &m.inverse
	inverse.Zero()
	for j := range u.Rows {
		inverse.Set(j, j, 1)
	}
	m.data.BLAS.Dtrsm(blas.Left, blas.Upper, blas.NoTrans, blas.NonUnit, u.Rows, u.Rows, 1, u.Data, u.RS, inverse.Data, inverse.RS)
}

// forward overwrites x with U⁻ᵀx.
func (m *metric) forward(x []float64) { m.divide(blas.Trans, x) }

// backward overwrites x with U⁻¹x.
func (m *metric) backward(x []float64) { m.divide(blas.NoTrans, x) }

func (m *metric) divide(t blas.Transpose, x []float64) {
	if order := m.inverse.Rows; order > 0 {
		copy(m.plain.Data[:order], x)
		m.data.BLAS.Dgemv(t, order, order, 1, m.inverse.Data, m.inverse.RS, m.plain.Data, 1, 0, x[:order], 1)
	} else {
		m.data.Substitute(t, &m.block, x[:m.block.Rows])
	}
	m.divideTail(x)
}

func (m *metric) divideTail(x []float64) {
	for j := m.block.Rows; j < len(x); j++ {
		x[j] *= m.lengths[j]
	}
}

// load sets row to the scaled coefficients of constraint k.
func (m *metric) load(row []float64, k int) {
	d := m.data
	if k < d.M {
		copy(row, d.A.Row(k))
		d.Scal(m.scale[k], row)
		return
	}
	clear(row)
	row[k-d.M] = m.scale[k]
}

// transform sets row to the scaled coefficients of constraint k, times U⁻¹.
func (m *metric) transform(row []float64, k int) {
	m.load(row, k)
	m.forward(row)
}

// transformAll is transform for a row for each member.
func (m *metric) transformAll(rows dense.View, members []member) {
	order, routines := m.block.Rows, m.data.BLAS
	if len(members) < fewRows || order == 0 {
		for i := range members {
			m.transform(rows.Row(i), members[i].constraint)
		}
		return
	}
	for i := range members {
		m.load(rows.Row(i), members[i].constraint)
		m.divideTail(rows.Row(i))
	}
	if m.inverse.Rows == 0 {
		routines.Dtrsm(blas.Right, blas.Upper, blas.NoTrans, blas.NonUnit, rows.Rows, order, 1, m.block.Data, m.block.RS, rows.Data, rows.RS)
		return
	}
	for i := range members {
		copy(m.plain.Row(i), rows.Row(i))
	}
	routines.Dgemm(blas.NoTrans, blas.NoTrans, rows.Rows, order, order, 1, m.plain.Data, m.plain.RS, m.inverse.Data, m.inverse.RS, 0, rows.Data, rows.RS)
}
