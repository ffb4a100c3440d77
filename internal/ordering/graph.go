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

// weighted is a graph whose vertices and edges stand for those of a finer one.
type weighted struct {
	Graph
	weight   []int32 // how many unknowns each vertex stands for
	strength []int32 // how many edges each entry of Adjacent stands for
	total    int32   // the sum of the weights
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

// bit is 1 for true. Inner loops compute with it where a branch could not be predicted.
func bit(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

// goldenRatio is 2³²/φ. A product with it spreads a number into the high bits.
const goldenRatio = 0x9e3779b9

// scramble returns bits that look random, and are a function of v.
func scramble(v int32) uint32 {
	h := uint32(v+1) * goldenRatio
	return (h ^ h>>15) * goldenRatio
}

// pick returns a number below n that looks random, and is a function of the seed.
func pick(seed int32, n int) int32 { return int32(uint64(scramble(seed)) * uint64(n) >> 32) }

// identity returns the numbers below n in order.
func identity(n int) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}
