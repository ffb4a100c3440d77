package dense

// ProductOf describes C = Alpha·A′·B + Beta·C to a kernel. A and B have K rows,
// at least one. C is not read if Beta is 0.
type ProductOf[F Float] struct {
	Alpha, Beta F
	A, B        PanelsOf[F]
	K           int
	C           ViewOf[F]
	// Part limits the product to the elements on and above, or on and below, the
	// diagonal j-i = Diagonal.
	Part     Part
	Diagonal int
	// Cold says that C is probably not in a near cache.
	Cold bool
}

// GemmOf describes C = Alpha·op(A)·op(B) + Beta·C, in a Part of C, with the arguments of Dgemm.
type GemmOf[F Float] struct {
	M, N, K        int
	Alpha, Beta    F
	A, B, C        []F
	LDA, LDB, LDC  int
	TransA, TransB bool
	Part           Part
}

// Blend returns alpha·x + beta·y, in which y counts for nothing if beta is 0.
func Blend[F Float](alpha, x, beta, y F) F {
	if beta == 0 {
		return alpha * x
	}
	return alpha*x + beta*y
}

// Flops is an amount of work, in floating-point operations of level 3.
type Flops float64

// Multiplied is the work of an m×k by k×n product.
func Multiplied(m, n, k int) Flops { return 2 * Flops(m) * Flops(n) * Flops(k) }

// Streamed is the work that takes as long as one pass over an r×c matrix.
func Streamed(r, c int) Flops { return 12 * Flops(r) * Flops(c) }
