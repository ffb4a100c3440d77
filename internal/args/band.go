package args

import "gonum.org/v1/gonum/blas"

// BandShape checks the sizes of a symmetric band matrix of order n, with kd
// diagonals beside the main one.
func BandShape(ul blas.Uplo, n, kd, stride int) {
	Part(ul)
	Size("kd", kd)
	checkShape("ab", n, kd+1, stride)
}

// Band is BandShape that also checks the length of ab.
func Band(ul blas.Uplo, n, kd int, ab []float64, stride int) {
	BandShape(ul, n, kd, stride)
	Length("ab", n, kd+1, ab, stride)
}
