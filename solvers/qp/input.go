package qp

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/solvers/internal/valid"
	"github.com/ballast/ballast/solvers/internal/vec"
)

func copyPart(dst dense.View, src mat.Matrix, part dense.Part) {
	for i := range dst.Rows {
		lo, hi := part.Span(i, dst.Cols)
		for j := lo; j < hi; j++ {
			dst.Set(i, j, src.At(i, j))
		}
	}
}

// checkRoom refuses a sparse matrix whose dense copy and factors would not fit in memory.
func checkRoom(name string, m mat.Matrix) error {
	if !anySparse(m) {
		return nil
	}
	rows, columns := m.Dims()
	return refusal(memory.Check("a dense copy of "+name, 4*float64(rows)*float64(columns)))
}

func checkColumns(a mat.Matrix, n int) error {
	if rows, columns := valid.Dims(a); rows > 0 && columns != n {
		return fmt.Errorf("qp: G is %d×%d but A has %d columns", n, n, columns)
	}
	return nil
}

func checkVectors(c, b []float64, n, m int) error {
	switch {
	case len(c) != n:
		return fmt.Errorf("qp: G is %d×%d but c has length %d", n, n, len(c))
	case len(b) != m:
		return fmt.Errorf("qp: A has %d rows but b has length %d", m, len(b))
	}
	return refusal(cmp.Or(vec.CheckFinite("c", c), vec.CheckFinite("b", b)))
}

// upperView returns the upper triangle of g where it lies, if it is stored so, and else a copy of it in spare.
func upperView(g mat.Symmetric, spare *vec.Matrix) dense.View {
	n := g.SymmetricDim()
	if r, ok := g.(mat.RawSymmetricer); ok && r.RawSymmetric().Uplo == blas.Upper {
		raw := r.RawSymmetric()
		return dense.RowMajor(n, n, raw.Data, raw.Stride)
	}
	spare.Reshape(n, n)
	copyPart(spare.View, g, dense.Upper)
	return spare.View
}

// rowsView returns a where it lies, if it is stored by rows, and else a copy of it in spare.
func rowsView(a mat.Matrix, spare *vec.Matrix) dense.View {
	if r, ok := a.(mat.RawMatrixer); ok {
		raw := r.RawMatrix()
		return dense.RowMajor(raw.Rows, raw.Cols, raw.Data, raw.Stride)
	}
	spare.Reshape(a.Dims())
	copyPart(spare.View, a, dense.All)
	return spare.View
}
