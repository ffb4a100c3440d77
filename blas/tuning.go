package blas

import (
	"cmp"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/kernels"
)

// tuning holds the block sizes and thresholds of one kernel set on one CPU, in one precision.
type tuning struct {
	// depth is the most terms that a tile sums at once. 512 is 1% faster than 256
	// on one thread and 4% on two, but leaves a small L2 too few columns.
	depth int
	// block is the number of elements in a packed block of B, which stays in L2. At
	// 3/8 of it, the rows of A and C that pass through do not push it out.
	block int
	// near is the size in elements up to which an operand is used in place.
	near int
	// leaf is the order of triangle that the solve kernel takes whole.
	leaf int
	// threadFlops is the least work for which a further thread pays: 3.5 µs, where
	// starting and ending a loop takes up to 2 µs between the chips of an EPYC.
	threadFlops dense.Flops
	// inPlaceCost multiplies threadFlops for a triangle, since a thread must fetch its share of the B that it overwrites.
	// Beside the arithmetic of narrower kernels, that fetch counts for less.
	inPlaceCost dense.Flops
	// packAlways is for a set whose kernel is faster on packed operands.
	packAlways bool
}

// tune returns the tuning for elements of the given size in bytes.
func tune(set *kernels.Set, cpu kernels.CPU, size int) tuning {
	l2 := min(max(cmp.Or(cpu.L2, 512<<10), 256<<10), 2<<20)
	t := tuning{
		depth:       256,
		block:       l2 / size * 3 / 8,
		near:        cmp.Or(cpu.L1, 32<<10) / size,
		leaf:        192,
		threadFlops: 400e3 * dense.Flops(8/size),
		inPlaceCost: 5,
	}
	if l2 >= 1<<20 {
		t.depth = 512
	}
	if set.Width() == 4 {
		t.inPlaceCost = 2
	}
	if set.Name() == "go" {
		t.depth, t.threadFlops, t.packAlways = 256, 40e3, true
	}
	return t
}

// inPlaceSize is the extent of B, in elements, up to which it is not packed. At
// order 128, packing costs 6% and gains nothing.
func (t *tuning) inPlaceSize() int { return t.block * 2 / 3 }
