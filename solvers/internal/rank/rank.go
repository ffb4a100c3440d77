// Package rank has the one rule by which the solvers tell independent rows from dependent ones.
package rank

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Rounding is the tolerance for exact rows of length 1, in a problem with so many rows and columns together:
// what a stable factorisation may leave of a row that depends on the others, with room to spare.
func Rounding(order int) float64 { return 8 * (16 + math.Sqrt(float64(order))) * vec.Epsilon }

// Finder holds the memory of Find, and what that leaves besides the factors. The zero value is ready for use.
type Finder struct {
	// Order lists the independent rows, in the order in which they were chosen, and then the others.
	Order []int
	// Tau has the scalar factors of the reflectors.
	Tau []float64

	work []float64
}

// Find returns the number of independent rows. It takes in turn the row that has most outside the span of those
// taken, for as long as that is longer than the tolerance (Businger and Golub, 1965). The rows should
// therefore have a length near 1.
//
// They are the columns of the row-major transposed, which Find overwrites with its QR factors, as Dgeqp3 does.
func (f *Finder) Find(space *vec.Space, transposed dense.View, tolerance float64) (rank int) {
	n, m := transposed.Rows, transposed.Cols
	f.Order, f.Tau = vec.Sequence(f.Order, m), vec.Resize(f.Tau, min(m, n))
	if transposed.Empty() {
		return 0
	}
	f.work = vec.Resize(f.work, 4*(m+n)+1)
	vec.Fill(f.Order, -1)
	space.LAPACK.Dgeqp3(n, m, transposed.Data, transposed.RS, f.Order, f.Tau, f.work, len(f.work))
	for rank < len(f.Tau) && math.Abs(transposed.At(rank, rank)) > tolerance {
		rank++
	}
	return rank
}
