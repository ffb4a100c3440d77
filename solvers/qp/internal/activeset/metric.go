package activeset

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// leastPivot is the share of its diagonal entry that each Cholesky pivot must keep.
const leastPivot = 0x1p-30

// metric is the factor U of H = G + diag(proximal) = UᵀU.
type metric struct {
	data     *program.Data
	proximal []float64
	block    program.Matrix // of the variables that G couples
	// lengths is 1/√Hⱼⱼ, which after the block is the diagonal of U⁻¹.
	lengths []float64
	// scale is, for each constraint a, 1/Σ|aⱼ|·lengths[j]: a cheap stand-in for 1/‖U⁻ᵀa‖.
	scale []float64
}

func (m *metric) reset(d *program.Data) {
	m.data = d
	m.proximal, m.lengths, m.scale = program.Zeros(m.proximal, d.N), program.Resize(m.lengths, d.N), program.Resize(m.scale, d.M+d.N)
	m.block.Reshape(d.G.Rows, d.G.Rows)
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
	if m.block.LoadHessian(d, order, m.proximal); !d.Cholesky(&m.block) {
		return false
	}
	for j := range order {
		if pivot := m.block.At(j, j) * m.lengths[j]; pivot*pivot < leastPivot {
			return false
		}
	}
	for i := range d.M {
		if m.scale[i] = 1 / weightedSum(d.A.Row(i), m.lengths); !program.Finite(m.scale[i]) {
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

// forward overwrites x with U⁻ᵀx.
func (m *metric) forward(x []float64) {
	m.data.Substitute(blas.Trans, &m.block, x[:m.block.Rows])
	m.divideTail(x)
}

// backward overwrites x with U⁻¹x.
func (m *metric) backward(x []float64) {
	m.data.Substitute(blas.NoTrans, &m.block, x[:m.block.Rows])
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
		d.Scale(row, m.scale[k])
		return
	}
	clear(row)
	row[k-d.M] = m.scale[k]
}

// forwardRows applies forward to each row.
func (m *metric) forwardRows(rows dense.View) {
	if rows.Rows < fewRows || m.block.Rows == 0 {
		for i := range rows.Rows {
			m.forward(rows.Row(i))
		}
		return
	}
	m.data.BLAS.Dtrsm(blas.Right, blas.Upper, blas.NoTrans, blas.NonUnit, rows.Rows, m.block.Rows, 1, m.block.Data, m.block.RS, rows.Data, rows.RS)
	for i := range rows.Rows {
		m.divideTail(rows.Row(i))
	}
}
