package lapack

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Dlange returns a norm of A.
func (l *Implementation) Dlange(norm lapack.MatrixNorm, m, n int, a []float64, lda int, work []float64) float64 {
	return l.norm(norm, &normed{View: args.Matrix("a", m, n, a, lda)}, work)
}

// Dlantr returns a norm of the triangular or trapezoidal A.
func (l *Implementation) Dlantr(norm lapack.MatrixNorm, ul blas.Uplo, diag blas.Diag, m, n int, a []float64, lda int, work []float64) float64 {
	return l.norm(norm, &normed{View: args.Matrix("a", m, n, a, lda), part: args.Part(ul), unit: args.Unit(diag)}, work)
}

// Dlansy returns a norm of the symmetric A.
func (l *Implementation) Dlansy(norm lapack.MatrixNorm, ul blas.Uplo, n int, a []float64, lda int, work []float64) float64 {
	if norm == lapack.MaxRowSum {
		norm = lapack.MaxColumnSum
	}
	return l.norm(norm, &normed{View: args.Matrix("a", n, n, a, lda), part: args.Part(ul), mirrored: true}, work)
}

// normed is a part of a matrix, with an implied unit diagonal or mirror image.
type normed struct {
	dense.View
	part           dense.Part
	unit, mirrored bool
}

// row returns the stored elements of row i, which start at column lo. Unless the
// matrix is a general one it leaves out the diagonal, and returns its magnitude.
func (a *normed) row(i int) (x []float64, lo int, diagonal float64) {
	x = a.Row(i)
	if a.part == dense.All {
		return x, 0, 0
	}
	if i < len(x) {
		if diagonal = 1; !a.unit {
			diagonal = math.Abs(x[i])
		}
	}
	if a.part == dense.Lower {
		return x[:min(i, len(x))], 0, diagonal
	}
	lo = min(i+1, len(x))
	return x[lo:], lo, diagonal
}

func (l *Implementation) norm(norm lapack.MatrixNorm, a *normed, work []float64) (top float64) {
	switch norm {
	case lapack.MaxAbs:
		for i := range a.Rows {
			x, _, diagonal := a.row(i)
			top = max(top, diagonal, l.maxAbs(x))
		}
	case lapack.MaxRowSum:
		for i := range a.Rows {
			x, _, diagonal := a.row(i)
			top = max(top, diagonal+l.k.SumAbs(x))
		}
	case lapack.MaxColumnSum:
		top = l.columnSums(a, work)
	case lapack.Frobenius:
		top = l.frobenius(a)
	default:
		args.Fail("illegal", "norm")
	}
	return top
}

func (l *Implementation) columnSums(a *normed, work []float64) float64 {
	if a.Empty() {
		return 0
	}
	args.AtLeast("work", len(work), a.Cols)
	sums := work[:a.Cols]
	clear(sums)
	for i := range a.Rows {
		x, lo, diagonal := a.row(i)
		if sum := l.k.AddAbs(sums[lo:], x); a.mirrored {
			diagonal += sum
		}
		if i < len(sums) {
			sums[i] += diagonal
		}
	}
	return l.maxAbs(sums)
}

func (l *Implementation) frobenius(a *normed) float64 {
	copies := 1.0
	if a.mirrored {
		copies = 2
	}
	var sum float64
	for i := range a.Rows {
		x, _, diagonal := a.row(i)
		sum += copies*l.k.Dot(x, x) + diagonal*diagonal
	}
	if sum > 0x1p-900 && sum <= math.MaxFloat64 || math.IsNaN(sum) {
		return math.Sqrt(sum)
	}
	// The squares have left the range: scale each row's norm instead.
	scale := unitScale(l.norm(lapack.MaxAbs, a, nil))
	sum = 0
	for i := range a.Rows {
		x, _, diagonal := a.row(i)
		off, on := scale*l.e.Norm(x), scale*diagonal
		sum += copies*off*off + on*on
	}
	return math.Sqrt(sum) / scale
}
