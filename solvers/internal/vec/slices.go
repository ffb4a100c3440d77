package vec

import "slices"

// Resize returns n unspecified values, in the memory of x if they fit.
func Resize[T any](x []T, n int) []T { return slices.Grow(x[:0], n)[:n] }

// Zeros returns n zeros, in the memory of x if they fit.
func Zeros[T any](x []T, n int) []T {
	x = Resize(x, n)
	clear(x)
	return x
}

// Fill sets every entry of x.
func Fill[T any](x []T, value T) {
	for i := range x {
		x[i] = value
	}
}

// Sequence returns 0 to n−1, in the memory of x if they fit.
func Sequence(x []int, n int) []int {
	x = Resize(x, n)
	for i := range x {
		x[i] = i
	}
	return x
}

// IsZero reports whether every entry of x is zero.
func IsZero(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return v != 0 })
}

// Select returns the entries of x at the given indices, in a new slice.
func Select[T any](x []T, indices []int) []T {
	selected := make([]T, len(indices))
	for k, i := range indices {
		selected[k] = x[i]
	}
	return selected
}
