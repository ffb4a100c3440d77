package kernels

import (
	"fmt"
	"os"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/ballast/ballast/internal/dense"
)

// Set is the kernels for one instruction set. It is safe for concurrent use.
//
// The operands of its matrix methods have internal types, so no other module can
// call those, and they may change in any release.
type Set struct {
	name string
	Precision[float64]
	single Precision[float32]
	addAbs func(x, y []float64) float64
	secularKernels
}

// Precision is the kernels of a [Set] that exist for both types of element.
type Precision[F dense.Float] struct {
	target
	vectorKernels[F]
}

// target identifies one build of the assembly, and has the shape of its tile.
type target struct {
	isa     isa
	float32 bool
	shift   uint // log₂ of the vector width
	height  int  // the width, or half of it
	// rowsOrder is the order up to which a triangle of A·B′ goes by dot products of rows, if there is a kernel for those.
	// With AVX2 they are a third faster than a transposed copy at order 6, and level at 15. One tile of AVX-512 holds order 8.
	rowsOrder int
}

// tallest is the greatest height of a tile.
const tallest = 8

// strips returns the two strides that lead in turn to the next t.height lanes of a
// matrix in panels, given those to the next lane and to the next panel.
func (t *target) strips(lane, panel int) (first, second int) {
	if t.height == 1<<(t.shift&7) {
		return panel, panel
	}
	return t.height * lane, panel - t.height*lane
}

type isa int8

const (
	portable isa = iota
	avx2
	avx512
	neon
)

var goSet = &Set{
	name:      "go",
	Precision: Precision[float64]{target{isa: portable, shift: 2, height: goWidth}, goVectors[float64]()},
	single:    Precision[float32]{target{isa: portable, float32: true, shift: 2, height: goWidth}, goVectors[float32]()},
	addAbs:    addAbsGo, secularKernels: goSecular,
}

// Name returns "go", "avx2", "avx512" or "neon".
func (s *Set) Name() string { return s.name }

// Single returns the set's kernels for float32. It serves package blas.
func (s *Set) Single() *Precision[float32] { return &s.single }

// Width returns the number of columns in a panel. A tile is at most three panels wide.
func (s *Precision[F]) Width() int { return 1 << (s.shift & 7) }

// Available returns the sets that this build can run on this CPU, the fastest
// first. The last is always the portable set. A feature that GODEBUG turns off,
// as cpu.avx512f=off and cpu.all=off do, counts as missing.
func Available() []*Set { return append(assemblySets(), goSet) }

// Lookup returns the set of that name, or an error if it cannot run here.
func Lookup(name string) (*Set, error) {
	var names []string
	for _, s := range Available() {
		if s.name == name {
			return s, nil
		}
		names = append(names, s.name)
	}
	return nil, fmt.Errorf("no kernel set %q in this build on this CPU (available: %s)", name, strings.Join(names, ", "))
}

// Default returns the set that BALLAST_KERNELS names, or else the fastest.
func Default() (*Set, error) {
	name := os.Getenv("BALLAST_KERNELS")
	if name == "" {
		return Available()[0], nil
	}
	s, err := Lookup(name)
	if err != nil {
		return nil, fmt.Errorf("BALLAST_KERNELS: %w", err)
	}
	return s, nil
}

// CPU describes a processor. Cache sizes are in bytes, and 0 where unknown.
type CPU struct {
	Name       string
	L1, L2, L3 int
}

// Host describes the processor that the program runs on.
func Host() CPU {
	c := &cpuid.CPU
	return CPU{
		Name: strings.TrimSpace(c.BrandName),
		L1:   max(c.Cache.L1D, 0),
		L2:   max(c.Cache.L2, 0),
		L3:   max(c.Cache.L3, 0),
	}
}
