//go:build !linux && !darwin

package testmat

import "testing"

// guarded has no guard pages on this system.
func guarded(_ testing.TB, n int, _ bool) []float64 { return make([]float64, n) }
