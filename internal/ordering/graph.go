package ordering

import (
	"errors"
	"math"
)

// Graph is the pattern of a symmetric matrix without its diagonal. The
// neighbours of vertex v are Adjacent[Start[v]:Start[v+1]], in any order. Each
// edge appears once at each of its ends. No function here changes a Graph.
type Graph struct {
	Start    []int
	Adjacent []int32
}

// maxEntries bounds the vertices and edge ends of a graph, taken together, so
// that 32 bits can index a workspace of twice that size.
const maxEntries = math.MaxInt32 / 2

var errTooLarge = errors.New("the pattern has over a billion entries, too many to order")

func (g Graph) vertices() int { return max(len(g.Start)-1, 0) }

func (g Graph) degree(v int32) int { return g.Start[v+1] - g.Start[v] }

func (g Graph) neighbours(v int32) []int32 { return g.Adjacent[g.Start[v]:g.Start[v+1]] }

func (g Graph) checkSize() error {
	if len(g.Adjacent) > maxEntries-g.vertices() {
		return errTooLarge
	}
	return nil
}

// none stands where there is no vertex.
const none = -1

// resized returns a slice of length n, with any contents, on the memory of s if that is enough.
func resized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

// filled is resized with every element set to value.
func filled[T any](s []T, n int, value T) []T {
	s = resized(s, n)
	for i := range s {
		s[i] = value
	}
	return s
}
