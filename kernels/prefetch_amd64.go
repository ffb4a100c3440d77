//go:build !purego

package kernels

//go:noescape
func prefetchLines(x []float64)

// Prefetch asks for x to be brought into the cache, and does not wait for it. It is for
// an order of reading that the processor cannot foresee.
func (s *Set) Prefetch(x []float64) {
	if s.isa != portable {
		prefetchLines(x[:min(len(x), piece)])
	}
}
