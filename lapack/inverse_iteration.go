package lapack

import (
	"math"
	"math/cmplx"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// Undoing the balancing can magnify the error of an eigenvector until nothing of it is left
// (Watkins, 2006), while the eigenvalues are as a rule the better for it. So they are kept, and
// each vector that has a large residual is found again from the matrix as it was given.

// eigenpairs is a matrix with elements of at most about 1, and the eigenvalues that belong to
// the columns of vectors, which are laid out as Dgeev's.
type eigenpairs struct {
	l          *Implementation
	a, vectors dense.View
	values     []complex128
}

// repairVectors checks and mends the right eigenvectors of a, whose largest element has the given size.
// For the left ones, a is transposed and the imaginary parts have the sign -1.
func (l *Implementation) repairVectors(a dense.View, size float64, wr, wi []float64, sign float64, vectors dense.View) {
	if vectors.Empty() {
		return
	}
	n, unit := a.Rows, unitScale(size)
	scaled, scratch := dense.BorrowMatrix(n, n)
	defer scratch.Release()
	l.e.Copy(scaled, a)
	l.e.Scale(unit, scaled, dense.All)
	e := eigenpairs{l, scaled, vectors, make([]complex128, n)}
	for j := range n {
		e.values[j] = complex(wr[j]*unit, sign*wi[j]*unit)
	}
	if poor := e.poorVectors(wi); len(poor) > 0 {
		e.iterate(poor)
	}
}

// poorVectors returns the columns of each vector whose residual is well beyond that of a stable method.
func (e *eigenpairs) poorVectors(wi []float64) (poor []span) {
	n := e.a.Rows
	products, scratch := dense.BorrowMatrix(n, n)
	defer scratch.Release()
	e.l.e.Gemm(1, e.vectors.T(), e.a.T(), 0, products)
	var norm float64
	for i := range n {
		norm = math.Hypot(norm, e.l.e.Norm(e.a.Row(i)))
	}
	for j := 0; j < n; {
		columns := span{j, j + 1}
		if wi[j] != 0 {
			columns.hi++
		}
		var squares float64
		for i := range n {
			r := complexAt(products.T(), i, columns) - e.values[j]*complexAt(e.vectors, i, columns)
			squares += real(r)*real(r) + imag(r)*imag(r)
		}
		if math.Sqrt(squares) > ulp*float64(n+16)*norm {
			poor = append(poor, columns)
		}
		j = columns.hi
	}
	return poor
}

// complexAt returns element i of the vector in one column, or in a real and an imaginary one.
func complexAt(v dense.View, i int, columns span) complex128 {
	if columns.hi-columns.lo == 1 {
		return complex(v.At(i, columns.lo), 0)
	}
	return complex(v.At(i, columns.lo), v.At(i, columns.lo+1))
}

// iterate reduces the matrix to Hessenberg form, where a step of inverse iteration costs O(n²).
func (e *eigenpairs) iterate(poor []span) {
	n := e.a.Rows
	s, scratch := e.l.borrowSchur(e.a, true)
	defer scratch.Release()
	s.hessenberg(span{0, n}, true)
	threads := min(e.l.e.Threads(dense.Multiplied(len(poor), n, n)), len(poor))
	pool.For(threads, threads, func(first int) {
		f := shiftedFactor{n, make([]complex128, n*n)}
		for k := first; k < len(poor); k += threads {
			f.factor(s.h, e.values[poor[k].lo])
			e.replace(poor[k], &f, s.z)
		}
	})
}

// replace finds a vector anew. The rows of z take it to the coordinates of the Hessenberg form.
func (e *eigenpairs) replace(columns span, f *shiftedFactor, z dense.View) {
	l, n, width := e.l.serial, f.n, columns.hi-columns.lo
	v := e.vectors.ColRange(columns.lo, columns.hi).T()
	both, scratch := dense.BorrowMatrix(2*width, n)
	defer scratch.Release()
	rotated, found := both.RowRange(0, width), both.RowRange(width, 2*width)
	l.e.Gemm(1, v, z.T(), 0, rotated)
	x := make([]complex128, n)
	for i := range x {
		// What is left of a vector may have nothing of the right one, so each element gets a little.
		x[i] = complexAt(rotated.T(), i, span{0, width}) + complex(0x1p-20/float64(i+1), 0)
	}
	for range 2 {
		f.solveAdjoint(x)
		f.solve(x)
	}
	for i, value := range x {
		rotated.Set(width-1, i, imag(value))
		rotated.Set(0, i, real(value))
	}
	l.e.Gemm(1, rotated, z, 0, found)
	l.normalize(found)
	l.e.Copy(v, found)
}

// shiftedFactor is the U of H - λI = LU, for a Hessenberg H, by rows. L is well-conditioned,
// so iterating with UᴴU leads to about the vector of least residual, even if λ is ill-conditioned.
type shiftedFactor struct {
	n int
	u []complex128
}

// row returns that of U, from the diagonal on.
func (f *shiftedFactor) row(i int) []complex128 { return f.u[i*f.n+i : (i+1)*f.n] }

// factor eliminates with row exchanges. It raises a pivot that is below rounding level to that.
func (f *shiftedFactor) factor(h dense.View, value complex128) {
	for i := range f.n {
		row := f.row(i)
		for j, x := range h.Row(i)[i:] {
			row[j] = complex(x, 0)
		}
		row[0] -= value
		if i > 0 {
			eliminate(f.row(i-1), complex(h.At(i, i-1), 0), row)
		}
	}
	last := f.row(f.n - 1)
	last[0] = raised(last[0])
}

// eliminate removes the element that stands before the lower row, under the first of the upper one.
func eliminate(upper []complex128, before complex128, lower []complex128) {
	if cmplx.Abs(before) > cmplx.Abs(upper[0]) {
		upper[0], before = before, upper[0]
		for j := range lower {
			upper[j+1], lower[j] = lower[j], upper[j+1]
		}
	}
	upper[0] = raised(upper[0])
	multiplier := before / upper[0]
	for j, x := range upper[1:] {
		lower[j] -= multiplier * x
	}
}

func raised(pivot complex128) complex128 {
	if cmplx.Abs(pivot) < roundoff {
		return roundoff
	}
	return pivot
}

// solve overwrites x with a multiple of U⁻¹x.
func (f *shiftedFactor) solve(x []complex128) {
	for i := f.n - 1; i >= 0; i-- {
		row, sum := f.row(i), x[i]
		for j, solved := range x[i+1:] {
			sum -= row[j+1] * solved
		}
		x[i] = sum / row[0]
		confine(x, i)
	}
}

// solveAdjoint overwrites x with a multiple of U⁻ᴴx.
func (f *shiftedFactor) solveAdjoint(x []complex128) {
	for i := range f.n {
		row := f.row(i)
		x[i] /= cmplx.Conj(row[0])
		confine(x, i)
		for j, u := range row[1:] {
			x[i+1+j] -= cmplx.Conj(u) * x[i]
		}
	}
}

// confine shrinks x if its element i is on the way to overflow.
func confine(x []complex128, i int) {
	if size := math.Abs(real(x[i])) + math.Abs(imag(x[i])); size > 0x1p400 {
		for j := range x {
			x[j] *= complex(1/size, 0)
		}
	}
}
