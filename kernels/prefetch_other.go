//go:build purego || !amd64

package kernels

// Prefetch asks for x to be brought into the cache. In this build it does nothing.
func (s *Set) Prefetch(x []float64) {}
