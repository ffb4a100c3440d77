package blas

import (
	"cmp"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/kernels"
)

// tuning holds the block sizes and thresholds of one kernel set on one CPU.
type tuning struct {
	// depth is the most terms that a tile sums at once. It fixes the order of
	// additions, so it does not depend on the CPU.
	depth int
	// block is the number of elements in a packed block of B, which stays in L2.
	block int
	// near is the size in elements up to which an operand is used in place.
	near int
	// leaf is the order of triangle that the solve kernel takes whole.
	leaf int
	// threadFlops is the least work for which a further thread pays.
	threadFlops dense.Flops
	// packAlways is for a set whose kernel is faster on packed operands.
	packAlways bool
}

func tune(set *kernels.Set, cpu kernels.CPU) tuning {
	t := tuning{
		depth:       256,
		block:       min(max(cmp.Or(cpu.L2, 512<<10), 256<<10), 2<<20) / 16,
		near:        cmp.Or(cpu.L1, 32<<10) / 8,
		leaf:        192,
		threadFlops: 250e3,
	}
	if set.Name() == "go" {
		t.threadFlops, t.packAlways = 40e3, true
	}
	return t
}
