package program

import "github.com/ballast/ballast/solvers/internal/vec"

// sparseShare is the share of nonzeros in A up to which loops over them beat the dense kernels.
const sparseShare = 0.1

type indexState int

const (
	unindexed indexState = iota
	full
	sparse
)

// index lists the nonzeros of A, if they are few.
type index struct {
	state         indexState
	rows, columns compressed
	all           []int32 // 0, 1, 2, …: the columns of a dense row
}

// compressed is a matrix stored line by line: line i has the entries from start[i] to start[i+1].
type compressed struct {
	start  []int
	places []int32
	values []float64
}

func (c *compressed) line(i int) ([]int32, []float64) {
	from, to := c.start[i], c.start[i+1]
	return c.places[from:to], c.values[from:to]
}

// multiply sets y = Cx + keep·y, where keep is 0 or 1.
func (c *compressed) multiply(y, x []float64, keep int) {
	places, values, t := c.places, c.values[:len(c.places)], 0
	for i, end := range c.start[1:][:len(y)] {
		sum := 0.0
		if keep != 0 {
			sum = y[i]
		}
		for ; t < end; t++ {
			sum += values[t] * x[places[t]]
		}
		y[i] = sum
	}
}

// setTranspose makes c the transpose of other, which has n columns.
func (c *compressed) setTranspose(other *compressed, n int) {
	c.start = vec.Zeros(c.start, n+2)
	c.places, c.values = vec.Resize(c.places, len(other.places)), vec.Resize(c.values, len(other.places))
	for _, j := range other.places {
		c.start[j+2]++
	}
	for j := range n {
		c.start[j+2] += c.start[j+1]
	}
	for i := range len(other.start) - 1 {
		places, values := other.line(i)
		for t, j := range places {
			at := c.start[j+1]
			c.places[at], c.values[at], c.start[j+1] = int32(i), values[t], at+1
		}
	}
	c.start = c.start[:n+1]
}

// Sparse reports whether A has few nonzeros. From its first call, the products skip the zeros of such an A.
func (d *Data) Sparse() bool {
	if d.index.state == unindexed {
		d.index.state = d.findNonzeros()
		d.allColumns()
	}
	return d.index.state == sparse
}

func (d *Data) findNonzeros() indexState {
	rows, most := &d.index.rows, int(sparseShare*float64(d.M)*float64(d.N))
	rows.start, rows.places, rows.values = append(rows.start[:0], 0), rows.places[:0], rows.values[:0]
	for i := range d.M {
		for j, v := range d.A.Row(i) {
			if v != 0 {
				rows.places, rows.values = append(rows.places, int32(j)), append(rows.values, v)
			}
		}
		if len(rows.places) > most {
			return full
		}
		rows.start = append(rows.start, len(rows.places))
	}
	d.index.columns.setTranspose(rows, d.N)
	return sparse
}

// Row returns entries of row i of A, with their columns. Those left out are zero, and others may be.
func (d *Data) Row(i int) (columns []int32, values []float64) {
	if d.index.state == sparse {
		return d.index.rows.line(i)
	}
	return d.allColumns(), d.A.Row(i)
}

func (d *Data) allColumns() []int32 {
	for len(d.index.all) < d.N {
		d.index.all = append(d.index.all, int32(len(d.index.all)))
	}
	return d.index.all[:d.N]
}

// Column returns the nonzeros of column j of a Sparse A, with their rows in ascending order.
func (d *Data) Column(j int) (rows []int32, values []float64) { return d.index.columns.line(j) }
