package lapack

import (
	"cmp"
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/kernels"
)

// These are the orders from which a second thread makes each factorisation faster, with AVX-512. A factorisation takes
// turns between steps on one thread and steps on all. Below these orders, moving the matrix between their caches at each
// turn costs more than the sharing saves. They were measured on cores that share no cache, except for LU. There it
// breaks even at 720, but on cores that share one it is a third faster from 450.
const (
	threadedLU          = 440
	threadedQR          = 320
	threadedLDL         = 1150
	threadedInverse     = 600
	threadedTridiagonal = 560
	threadedSpectral    = 240 // Dgesvd, Dgeev, and the vectors of Dsyev
)

// portable reports whether the kernels are plain Go, which is too slow to wait for memory.
func (l *Implementation) portable() bool { return l.k.Name() == "go" }

// threadedFrom returns l for an m×n matrix that is as large as one of the given order, and else l on one thread.
//
// P threads save 1 - 1/P of the arithmetic, which grows with the cube of the order, and the moves grow with its square.
// So the order falls as that share rises from a half, and with the speed of the kernels, for which their width stands.
func (l *Implementation) threadedFrom(order, m, n int) *Implementation {
	if l.portable() {
		return l
	}
	threads := float64(l.e.Threads(dense.Multiplied(m, n, min(m, n))))
	share := 2 * (1 - 1/threads) * 8 / float64(l.k.Width())
	if float64(m)*float64(n)*share*share < float64(order*order) {
		return l.serial
	}
	return l
}

// wholeCholeskyOrder returns the order up to which one thread factors a matrix unblocked. Its triangle then fills
// two thirds of the L2 cache. From about order 420, blocks on two threads are faster however large that is.
func wholeCholeskyOrder(set *kernels.Set) int {
	const least = 200
	if set.Name() == "go" {
		return least
	}
	l2 := min(cmp.Or(kernels.Host().L2, 512<<10), 1<<20)
	return max(int(math.Sqrt(float64(l2)/6)), least)
}
