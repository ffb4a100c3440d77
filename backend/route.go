//go:build openblas && cgo

package backend

import (
	"github.com/ballast/ballast/internal/pool"
)

// routine is a family of routines that cross over at about the same size.
type routine int

const (
	level2 routine = iota
	level3
	cholesky
	bandCholesky // its size is the width of the band
	lu
	qr
	symmetricEigen
	svd
	generalEigen
	routines
)

// crossover is auto's table: the least size, as the smallest dimension of a call,
// at which OpenBLAS measured faster than the portable set.
// To measure it: ballast bench dgemv core lapack --sides go,simd,openblas --sizes 4,8,12,16,32,64.
var crossover = [routines]int{
	level2:         16,
	level3:         4,
	cholesky:       12,
	bandCholesky:   11,
	lu:             14,
	qr:             14,
	symmetricEigen: 14,
	svd:            14,
	generalEigen:   32,
}

// OpenBLAS counts in 32 bits, its workspaces too. Within these bounds none of them wraps.
const (
	longestSide  = 1 << 23 // blocked routines ask for up to 130 times as much
	largestEigen = 32_000  // dsyevd asks for 2n² + 6n + 1
	largestSVD   = 20_000  // dgesdd asks for up to 4n² + 7n, and blocks
)

// leastThreaded is the work, in multiplications, below which a call into OpenBLAS
// is held to one thread. It is no slower so, and other calls can run beside it.
const leastThreaded = 1 << 17

// router chooses between OpenBLAS and ballast's own routines for each call. from
// has the least size that goes to OpenBLAS.
type router struct {
	from  [routines]int
	limit int
	done  <-chan struct{} // of the caller's context, or nil
}

// enter waits for a turn at the gate, which the caller must then use. It reports
// false if the context ends first; ballast's own routine then takes the call.
func (r *router) enter(threads int) bool { return library.enter(threads, r.done) }

// threads returns the number of threads on which OpenBLAS is to make a call of
// about m·n·k multiplications (m·n in level 2), or 0 if ballast's own routine is to.
// counts has the call's strides, increments and lengths. Empty calls and negative
// sizes never go to OpenBLAS.
func (r *router) threads(family routine, m, n, k int, counts ...int) int {
	least := min(m, n, k)
	switch {
	case least < max(r.from[family], 1), max(m, n, k) > longestSide:
		return 0
	case family == symmetricEigen && least > largestEigen, family == svd && least > largestSVD:
		return 0
	}
	for _, c := range counts {
		if c != int(int32(c)) {
			return 0
		}
	}
	work := float64(m) * float64(n)
	if family != level2 {
		work *= float64(k)
	}
	if work < leastThreaded {
		return 1
	}
	return pool.Threads(r.limit)
}
