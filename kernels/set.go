package kernels

import (
	"fmt"
	"os"
	"strings"

	"github.com/klauspost/cpuid/v2"
)

// Set is the kernels for one instruction set. It is safe for concurrent use.
//
// The operands of its matrix methods have internal types, so no other module can
// call those, and they may change in any release.
type Set struct {
	name  string
	isa   isa
	shift uint // log₂ of the vector width
	vectorKernels
	secularKernels
}

type isa int8

const (
	portable isa = iota
	avx2
	avx512
	neon
)

var goSet = &Set{name: "go", isa: portable, shift: 2, vectorKernels: goVectors, secularKernels: goSecular}

// Name returns "go", "avx2", "avx512" or "neon".
func (s *Set) Name() string { return s.name }

// Width returns the number of columns in a panel, and of rows in a tile. A tile
// is at most three panels wide.
func (s *Set) Width() int { return 1 << s.shift }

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
