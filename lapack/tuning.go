package lapack

import (
	"cmp"
	"math"

	"github.com/ballast/ballast/kernels"
)

// These are the orders from which a second thread makes each factorisation faster, measured with AVX-512 on cores
// that share no cache. A factorisation takes turns between steps on one thread and steps on all. Below these orders,
// moving the matrix between their caches at each turn costs more than the sharing saves.
const (
	threadedLU          = 720
	threadedQR          = 320
	threadedLDL         = 1150
	threadedInverse     = 600
	threadedTridiagonal = 560
	threadedSpectral    = 240 // Dgesvd, Dgeev, and the vectors of Dsyev
)

// portable reports whether the kernels are plain Go, which is too slow to wait for memory.
func (l *Implementation) portable() bool { return l.k.Name() == "go" }

// threadedFrom returns l for an m×n matrix that is as large as one of the given order, and else l on one thread.
func (l *Implementation) threadedFrom(order, m, n int) *Implementation {
	if float64(m)*float64(n) < float64(order*order) && !l.portable() {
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
