package backend_test

import (
	"maps"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/pool"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

// operands are n×n: a is general, s positive definite, and c takes a result, as
// do the n values of x.
type operands struct {
	b             blas.Float64
	l             backend.LAPACK
	n             int
	a, s, c, x, w []float64
	ints          []int
}

const no, tr, up, lo = blas.NoTrans, blas.Trans, blas.Upper, blas.Lower

// calls has every routine that may use threads.
var calls = map[string]func(o *operands, n int){
	"Dgemm":       func(o *operands, n int) { o.b.Dgemm(no, no, n, n, n, 1, o.a, n, o.s, n, 0.5, o.c, n) },
	"Dgemm TT":    func(o *operands, n int) { o.b.Dgemm(tr, tr, n, n, n, 1, o.a, n, o.s, n, 0, o.c, n) },
	"Dgemm long":  func(o *operands, n int) { o.b.Dgemm(tr, no, 9, 9, n*n/9, 1, o.a, 9, o.s, 9, 0, o.c, 9) },
	"Dgemm tall":  func(o *operands, n int) { o.b.Dgemm(no, no, n*n/17, 17, 17, 1, o.a, 17, o.s, 17, 0, o.c, 17) },
	"Dsyrk":       func(o *operands, n int) { o.b.Dsyrk(lo, no, n, n, 1, o.a, n, 1, o.c, n) },
	"Dsyr2k":      func(o *operands, n int) { o.b.Dsyr2k(up, tr, n, n, 1, o.a, n, o.s, n, 1, o.c, n) },
	"Dsymm":       func(o *operands, n int) { o.b.Dsymm(blas.Left, up, n, n, 1, o.s, n, o.a, n, 0, o.c, n) },
	"Dtrmm":       func(o *operands, n int) { o.b.Dtrmm(blas.Left, up, no, blas.NonUnit, n, n, 1, o.s, n, o.a, n) },
	"Dtrmm right": func(o *operands, n int) { o.b.Dtrmm(blas.Right, up, no, blas.NonUnit, n, n, 1, o.s, n, o.a, n) },
	"Dtrsm":       func(o *operands, n int) { o.b.Dtrsm(blas.Left, lo, no, blas.NonUnit, n, n, 1, o.s, n, o.a, n) },
	"Dtrsm right": func(o *operands, n int) { o.b.Dtrsm(blas.Right, lo, tr, blas.NonUnit, n, n, 1, o.s, n, o.a, n) },
	"Dgemv":       func(o *operands, n int) { o.b.Dgemv(no, n, n, 1, o.a, n, o.s, 1, 0, o.x, 1) },
	"Dgemv T":     func(o *operands, n int) { o.b.Dgemv(tr, n, n, 1, o.a, n, o.s, 1, 0, o.x, 1) },
	"Dsymv":       func(o *operands, n int) { o.b.Dsymv(lo, n, 1, o.s, n, o.a, 1, 0, o.x, 1) },
	"Dtrmv":       func(o *operands, n int) { o.b.Dtrmv(up, no, blas.NonUnit, n, o.s, n, o.a, 1) },
	"Dsbmv":       func(o *operands, n int) { o.b.Dsbmv(up, n, 5, 1, o.s, n, o.a, 1, 0, o.x, 1) },
	"Daxpy":       func(o *operands, n int) { o.b.Daxpy(n*n, 2, o.a, 1, o.c, 1) },
	"Dtrsv":       func(o *operands, n int) { o.b.Dtrsv(up, tr, blas.NonUnit, n, o.s, n, o.a, 1) },
	"Dger":        func(o *operands, n int) { o.b.Dger(n, n, 1, o.a, 1, o.s, 1, o.c, n) },
	"Dsyr":        func(o *operands, n int) { o.b.Dsyr(lo, n, 1, o.a, 1, o.c, n) },
	"Dsyr2":       func(o *operands, n int) { o.b.Dsyr2(up, n, 1, o.a, 1, o.s, 1, o.c, n) },
	"Dpotrf":      func(o *operands, n int) { o.l.Dpotrf(up, n, o.s, n) },
	"Dpotrf L":    func(o *operands, n int) { o.l.Dpotrf(lo, n, o.s, n) },
	"Dpotri":      func(o *operands, n int) { o.l.Dpotri(up, n, o.s, n) },
	"Dpstrf":      func(o *operands, n int) { o.l.Dpstrf(up, n, o.s, n, o.ints, -1, o.w) },
	"LDL":         func(o *operands, n int) { o.l.LDL(n, o.a, n, o.x, o.ints) },
	"Dpbtrf": func(o *operands, n int) {
		kd := 2 * n / 3
		o.l.Dpbtrf(up, n-1, kd, o.s, n+1) // with this stride, the band of s
		o.l.Dpbtrs(up, n-1, kd, n, o.s, n+1, o.c, n)
	},
	"Dgetri": func(o *operands, n int) {
		o.l.Dgetrf(n, n, o.a, n, o.ints)
		o.l.Dgetri(n, o.a, n, o.ints, o.w, len(o.w))
	},
	"Dorgqr": func(o *operands, n int) {
		o.l.Dgeqrf(n, n, o.a, n, o.x, o.w, len(o.w))
		o.l.Dorgqr(n, n, n, o.a, n, o.x, o.w, len(o.w))
	},
	"Dgels tall": func(o *operands, n int) { o.l.Dgels(no, n*n/30, 30, 5, o.a, 30, o.s, 5, o.w, len(o.w)) },
	"Dgeqp3": func(o *operands, n int) {
		o.l.Dgeqp3(n, n, o.a, n, slices.Repeat([]int{-1}, n), o.x, o.w, len(o.w))
	},
	"Dsyev":        func(o *operands, n int) { o.l.Dsyev(lapack.EVCompute, up, n, o.a, n, o.x, o.w, len(o.w)) },
	"Dsyev values": func(o *operands, n int) { o.l.Dsyev(lapack.EVNone, lo, n, o.a, n, o.x, o.w, len(o.w)) },
	"Dgeev": func(o *operands, n int) {
		o.l.Dgeev(lapack.LeftEVCompute, lapack.RightEVCompute, n, o.a, n, o.x, o.w[:n], o.s, n, o.c, n, o.w[n:], 7*n)
	},
	"Dgeev values": func(o *operands, n int) {
		o.l.Dgeev(lapack.LeftEVNone, lapack.RightEVNone, n, o.a, n, o.x, o.c[:n], nil, 1, nil, 1, o.w, len(o.w))
	},
	"Dgesvd": func(o *operands, n int) {
		o.l.Dgesvd(lapack.SVDStore, lapack.SVDStore, n, n, o.a, n, o.x, o.s, n, o.c, n, o.w, len(o.w))
	},
}

func newOperands(t *testing.T, n int) operands {
	src := testmat.NewSource(t, uint64(n))
	return operands{n: n, a: src.Vector(n * n), s: testmat.Clone(src.Definite(n)).Data, c: src.Vector(n * n)}
}

// run makes a call on copies of the operands, and returns all that it may have written.
func (o operands) run(b backend.Backend, name string) []float64 {
	n := o.n
	all := slices.Concat(o.a, o.s, o.c, make([]float64, n))
	o.a, o.s, o.c, o.x = all[:n*n], all[n*n:2*n*n], all[2*n*n:3*n*n], all[3*n*n:]
	o.b, o.l, o.w, o.ints = b.BLAS(), b.LAPACK(), make([]float64, 8*n), make([]int, n)
	calls[name](&o, n)
	return all
}

func sameBits(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }

func TestTheSameBitsOnAnyNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
		sizes := []int{73, 209}
		if b.Name() != "go" && !testing.Short() {
			sizes = append(sizes, 137, 345, 729, 1161)
		}
		for _, n := range sizes {
			o := newOperands(t, n)
			for name := range calls {
				if n > 1000 && name != "LDL" && name != "Dpstrf" { // only these use no threads below that order
					continue
				}
				runtime.GOMAXPROCS(1)
				want := o.run(b, name)
				for _, threads := range []int{2, 7} {
					runtime.GOMAXPROCS(threads)
					if !slices.EqualFunc(o.run(b, name), want, sameBits) {
						t.Errorf("%s, n=%d: %d threads give other bits than 1", name, n, threads)
					}
				}
				// On few cores, one thread often does the tasks of many. Under the model all sixteen take part.
				runtime.GOMAXPROCS(16)
				pool.Model(func() {
					if !slices.EqualFunc(o.run(b, name), want, sameBits) {
						t.Errorf("%s, n=%d: 16 modelled threads give other bits than 1", name, n)
					}
				})
			}
		}
	})
}

func TestManyGoroutinesShareABackend(t *testing.T) {
	o, names := newOperands(t, 150), slices.Sorted(maps.Keys(calls))
	for _, b := range testenv.Backends(t) {
		want := map[string][]float64{}
		for _, name := range names {
			want[name] = o.run(b, name)
		}
		var group sync.WaitGroup
		for i := range 64 {
			group.Go(func() {
				name := names[i%len(names)]
				near := func(x, y float64) bool { return math.Abs(x-y) <= 1e-9*(1+math.Abs(y)) }
				if !slices.EqualFunc(o.run(b, name), want[name], near) {
					t.Errorf("%s on %s differs from the same call alone", name, b.Name())
				}
			})
		}
		group.Wait()
	}
}

func TestRepeatedCallsDoNotAllocate(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector makes pools forget")
	}
	testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
		for _, n := range []int{3, 32, 100, 230, 450} {
			o := newOperands(t, n)
			o.b, o.l, o.x = b.BLAS(), b.LAPACK(), make([]float64, n)
			s := slices.Clone(o.s)
			for _, name := range []string{"Dgemm", "Dgemm TT", "Dsyrk", "Dtrsm", "Dsymv", "Dpotrf", "Dpotrf L"} {
				if count := testenv.Allocations(func() {
					copy(o.s, s)
					calls[name](&o, n)
				}); count != 0 {
					t.Errorf("%s, n=%d: %d allocations", name, n, count)
				}
			}
		}
	})
}
