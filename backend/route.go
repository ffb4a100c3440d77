//go:build openblas && cgo

package backend

import (
	"math"
	"runtime"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/netlib/blas/netlib"

	"github.com/ballast/ballast/internal/pool"
)

// routine is a family of routines that cross over at about the same size.
type routine int

const (
	level2 routine = iota
	level3
	cholesky
	lu
	qr
	symmetricEigen
	svd
	generalEigen
	routines
)

const never = math.MaxInt

// crossover is auto's table: the least size, as the smallest dimension of a call,
// at which OpenBLAS measured faster than the SIMD sets and than the portable set.
// To measure it: ballast bench dgemv core lapack mat-eigen --sides go,simd,openblas --sizes 4,8,12,16,64.
var crossover = [routines]struct{ simd, portable int }{
	level2:         {never, 16},
	level3:         {never, 4},
	cholesky:       {never, 12},
	lu:             {never, 14},
	qr:             {never, 14},
	symmetricEigen: {never, 14},
	svd:            {never, 14},
	generalEigen:   {8, 8},
}

// router chooses between OpenBLAS and the routines in blas and lapack for each
// call. With from all zero, it always chooses OpenBLAS.
type router struct {
	from   [routines]int
	limit  int
	blas   blas.Float64
	lapack LAPACK
}

// permit is the number of processors that a call holds.
type permit int

// gate keeps concurrent calls into OpenBLAS within GOMAXPROCS, which cgo calls
// otherwise escape, and carries each call's thread limit to the library, whose
// setting is global.
var gate = struct {
	*sync.Cond
	held, threads int
	// most is the library's own choice, which honours OPENBLAS_NUM_THREADS.
	most int
}{Cond: sync.NewCond(new(sync.Mutex)), threads: openblasThreads(), most: openblasThreads()}

func (r *router) enter() permit {
	threads := min(pool.Threads(r.limit), gate.most)
	gate.L.Lock()
	defer gate.L.Unlock()
	for gate.held > 0 && (gate.threads != threads || gate.held+threads > runtime.GOMAXPROCS(0)) {
		gate.Wait()
	}
	if gate.threads != threads {
		setOpenBLASThreads(threads)
		gate.threads = threads
	}
	gate.held += threads
	return permit(threads)
}

func (p permit) release() {
	if p == 0 {
		return
	}
	gate.L.Lock()
	gate.held -= int(p)
	gate.L.Unlock()
	gate.Broadcast()
}

// ungated is the number of elements below which a BLAS call is over before a
// turn at the gate would pay. OpenBLAS runs such calls on one thread.
const ungated = 40 * 40

// pickBLAS routes a call whose dimensions are m, n and k.
func (r *router) pickBLAS(family routine, m, n, k int) (blas.Float64, permit) {
	switch side := float64(max(m, n, k)); {
	case max(min(m, n, k), 0) < r.from[family]:
		return r.blas, 0
	case side*side < ungated:
		return netlib.Implementation{}, 0
	}
	return netlib.Implementation{}, r.enter()
}

// pickLAPACK routes a call whose smallest dimension is n.
func (r *router) pickLAPACK(family routine, n int) (LAPACK, permit) {
	if max(n, 0) < r.from[family] {
		return r.lapack, 0
	}
	return openblasLAPACK{}, r.enter()
}
