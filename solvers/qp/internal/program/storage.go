package program

import (
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// sparseShare is the share of nonzeros in a matrix up to which loops over them beat the dense kernels.
const sparseShare = 0.1

// listing says whether the nonzeros of A are listed.
type listing int

const (
	notTried listing = iota
	tooMany
	listed
)

// storage has what the views G and A do not. A program is dense or Compressed, and can be turned from one to the
// other. The nonzeros of a dense A are listed too, if they are few.
type storage struct {
	compressed    bool
	listing       listing
	rows, columns Lines
	couplings     Lines // the rows of a compressed G, to the right of the diagonal
	earlier       Lines // their transpose, if transposed is set
	transposed    bool

	all  []int32    // 0, 1, 2, …: the places of a dense row
	g, a vec.Matrix // for Expand
}

// SetRows replaces A, and makes the program dense.
func (d *Data) SetRows(a dense.View) { d.A, d.M, d.listing, d.compressed = a, a.Rows, notTried, false }

// SetHessian replaces a dense G by the upper triangle of g, which is empty for a linear program.
func (d *Data) SetHessian(g dense.View) {
	d.Diagonal = vec.Zeros(d.Diagonal, d.N)
	order := 0
	for i := range g.Rows {
		d.Diagonal[i] = g.Data[i*g.RS+i]
	}
	for i := 0; i < g.Rows && order < g.Rows; i++ {
		row := g.Row(i)
		if tail := row[max(order, i+1):]; len(tail) > 0 && d.SumAbs(tail) != 0 {
			for order = len(row); row[order-1] == 0; {
				order--
			}
		}
	}
	d.G = dense.RowMajor(order, order, g.Data, g.RS)
}

// SetCompressed replaces G, which may be nil, and A, whose rows are those of the blocks in turn.
func (d *Data) SetCompressed(g *csc.Symmetric, blocks ...*csc.Matrix) {
	d.G, d.A, d.listing, d.compressed = dense.View{}, dense.View{}, listed, true
	d.Diagonal = vec.Zeros(d.Diagonal, d.N)
	d.transposed = false
	d.couplings.Clear()
	d.columns.Clear()
	for j := range d.N {
		if g != nil {
			places, values := g.Lower.Column(j)
			if len(places) > 0 && int(places[0]) == j {
				d.Diagonal[j], places, values = values[0], places[1:], values[1:]
			}
			d.couplings.Extend(places, values, 0)
		}
		d.couplings.End()
		d.M = 0
		for _, block := range blocks {
			places, values := block.Column(j)
			d.columns.Extend(places, values, d.M)
			d.M += block.Rows
		}
		d.columns.End()
	}
	d.rows.setTranspose(&d.columns, d.M)
}

// SetScaled replaces the matrices by those of a Compressed program in other units: with V = diag(variables),
// by objective·VGV and diag(rows)·AV.
func (d *Data) SetScaled(from *Data, objective float64, rows, variables []float64) {
	d.G, d.A, d.M, d.listing, d.compressed = dense.View{}, dense.View{}, from.M, listed, true
	d.Diagonal = vec.Resize(d.Diagonal, d.N)
	for j, unit := range variables {
		d.Diagonal[j] = objective * unit * from.Diagonal[j] * unit
	}
	d.transposed = false
	d.couplings.setScaled(&from.couplings, objective, variables, variables)
	d.rows.setScaled(&from.rows, 1, rows, variables)
	d.columns.setScaled(&from.columns, 1, variables, rows)
}

// Compressed reports whether the matrices are held by their nonzeros alone, so that the views must not be used.
func (d *Data) Compressed() bool { return d.compressed }

// MostlyZero estimates, from some of their rows, whether G and A both have few nonzeros. A few rows of A may
// hold anything.
func (d *Data) MostlyZero() bool {
	const fewRows = 16
	return mostlyZero(d.N, d.N/2, d.Couplings) && (d.M <= fewRows || mostlyZero(d.M, d.N, d.Row))
}

func mostlyZero(count, length int, line func(int) ([]int32, []float64)) bool {
	samples := min(count, 64)
	left := int(sparseShare * float64(samples) * float64(length))
	for t := 0; t < samples && left >= 0; t++ {
		_, values := line(int(int64(2*t+1) * int64(count) / int64(2*samples)))
		for _, v := range values {
			if v != 0 {
				left--
			}
		}
	}
	return left >= 0
}

// Compress makes the program Compressed.
func (d *Data) Compress() {
	if d.compressed {
		return
	}
	list(&d.couplings, d.N, d.Couplings, math.Inf(1))
	if d.listing != listed {
		d.listRows(math.Inf(1))
	}
	d.compressed, d.transposed = true, false
}

// Expand makes the program dense. It fails if there is not the memory for that.
func (d *Data) Expand() error {
	if !d.compressed {
		return nil
	}
	if d.A.Cols == 0 { // it has never been dense
		// The methods hold about three more matrices of each of these shapes.
		floats := 4 * float64(d.N) * float64(d.N+d.M)
		if err := memory.Check(fmt.Sprintf("the dense form of %d rows and %d variables", d.M, d.N), floats); err != nil {
			return err
		}
		order := d.CoupledOrder()
		d.G, d.A = expand(&d.g, &d.couplings, order, order), expand(&d.a, &d.rows, d.M, d.N)
		for j := range order {
			d.G.Set(j, j, d.Diagonal[j])
		}
	}
	d.compressed = false
	if float64(len(d.rows.Places)) > sparseShare*float64(d.M)*float64(d.N) {
		d.listing = tooMany
	}
	return nil
}

// CoupledOrder returns that of the leading block outside which G is diagonal.
func (d *Data) CoupledOrder() int {
	if !d.compressed || len(d.couplings.Places) == 0 {
		return d.G.Rows
	}
	return int(slices.Max(d.couplings.Places)) + 1
}

func expand(m *vec.Matrix, from *Lines, rows, columns int) dense.View {
	m.Reshape(rows, columns)
	m.Zero()
	for i := range rows {
		places, values := from.Line(i)
		for t, j := range places {
			m.Set(i, int(j), values[t])
		}
	}
	return m.View
}

// Sparse reports whether the nonzeros of A are listed. Its first call lists them if they are few, and from then
// on the products skip the zeros.
func (d *Data) Sparse() bool {
	if d.listing == notTried {
		d.listRows(sparseShare * float64(d.M) * float64(d.N))
	}
	return d.listing == listed
}

func (d *Data) listRows(most float64) {
	d.listing = tooMany
	if list(&d.rows, d.M, d.Row, most) {
		d.listing = listed
		d.columns.setTranspose(&d.rows, d.N)
	}
}

// list copies the nonzeros of so many lines, and gives up if they are more than most.
func list(to *Lines, count int, line func(int) ([]int32, []float64), most float64) bool {
	to.Clear()
	for i := 0; i < count && float64(len(to.Places)) <= most; i++ {
		places, values := line(i)
		to.Extend(places, values, 0)
		to.End()
	}
	return float64(len(to.Places)) <= most
}

// Row returns entries of row i of A, with their columns. Those left out are zero, and others may be.
func (d *Data) Row(i int) (columns []int32, values []float64) {
	if d.listing == listed {
		return d.rows.Line(i)
	}
	return d.AllPlaces(), d.A.Row(i)
}

// Constraint is Row for any constraint.
func (d *Data) Constraint(k int) (columns []int32, values []float64) {
	if k < d.M {
		return d.Row(k)
	}
	return d.AllPlaces()[k-d.M:][:1], []float64{1}
}

// Couplings is Row for the entries of G to the right of the diagonal.
func (d *Data) Couplings(i int) (columns []int32, values []float64) {
	switch {
	case d.compressed:
		return d.couplings.Line(i)
	case i < d.G.Rows:
		return d.AllPlaces()[i+1 : d.G.Rows], d.G.Row(i)[i+1:]
	}
	return nil, nil
}

// EachInRow visits the entries in row k of K = [G Aᵀ; A 0] whose size, their magnitude times scale, is above the floor
// of their column. The first N rows and columns belong to the variables.
func (d *Data) EachInRow(k int, scale float64, floors []float64, visit func(column int, size float64)) {
	along := func(offset int, places []int32, values []float64) {
		for t, v := range values {
			if j, size := offset+int(places[t]), scale*math.Abs(v); size > floors[j] {
				visit(j, size)
			}
		}
	}
	down := func(offset int, m *dense.View, rows int) {
		for i, floor := range floors[offset : offset+rows] {
			if size := scale * math.Abs(m.Data[i*m.RS+k]); size > floor {
				visit(offset+i, size)
			}
		}
	}
	if k >= d.N {
		places, values := d.Row(k - d.N)
		along(0, places, values)
		return
	}
	if d.compressed {
		places, values := d.earlierCouplings().Line(k)
		along(0, places, values)
	} else if k < d.G.Rows {
		down(0, &d.G, k)
	}
	along(0, d.AllPlaces()[k:], d.Diagonal[k:k+1])
	places, values := d.Couplings(k)
	along(0, places, values)
	if d.listing == listed {
		places, values = d.columns.Line(k)
		along(d.N, places, values)
	} else {
		down(d.N, &d.A, d.M)
	}
}

// earlierCouplings returns the rows of a compressed G, to the left of the diagonal.
func (d *Data) earlierCouplings() *Lines {
	if !d.transposed {
		d.earlier.setTranspose(&d.couplings, d.N)
		d.transposed = true
	}
	return &d.earlier
}

// AllPlaces returns 0 to N−1.
func (d *Data) AllPlaces() []int32 {
	for len(d.all) < d.N {
		d.all = append(d.all, int32(len(d.all)))
	}
	return d.all[:d.N]
}

// Lists returns the nonzeros of a Sparse A, by rows and by columns.
func (d *Data) Lists() (rows, columns *Lines) { return &d.rows, &d.columns }

// Columns returns a Sparse A, without a copy.
func (d *Data) Columns() *csc.Matrix {
	return &csc.Matrix{Rows: d.M, Cols: d.N, Start: d.columns.Start, Index: d.columns.Places, Value: d.columns.Values}
}

// Coupled marks the variables that have an entry of G off the diagonal, in the memory of marks.
func (d *Data) Coupled(marks []bool) []bool {
	marks = vec.Zeros(marks, d.N)
	for i := range d.N {
		columns, values := d.Couplings(i)
		for t, j := range columns {
			if values[t] != 0 {
				marks[i], marks[j] = true, true
			}
		}
	}
	return marks
}
