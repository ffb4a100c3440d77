// Package supernodal factors a sparse symmetric matrix as P·A·P′ = L·S·L′, where S is diagonal with
// the entries ±1. With S = I that is Cholesky's factorisation. With given signs it is the LDL′ of a
// quasi-definite matrix, which exists under any ordering (Vanderbei, 1995).
//
// The method is left-looking (Ng and Peyton, 1993): a supernode subtracts the updates of its descendants,
// in a fixed order, and then factors its own columns. One thread does all of that, so the bits do not depend
// on the number of threads. Low in the tree, threads take whole subtrees. High in it they take consecutive
// supernodes, each of which waits only when it comes to an update whose source is not finished.
//
// A supernode's columns are contiguous, so the kernels see it as a row-major block of U = L′.
package supernodal

import (
	"context"
	"fmt"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/internal/pool"
	"github.com/ballast/ballast/internal/symbolic"
	"github.com/ballast/ballast/internal/tasktree"
	"github.com/ballast/ballast/kernels"
)

// Factor holds the factor of one matrix at a time, for a pattern that has been analysed. It
// serves one goroutine at a time.
type Factor struct {
	symbolic.Layout
	matrix  symbolic.Permuted
	order   []int32
	backend backend.Backend
	kernels *kernels.Set
	blas    blas.Float64 // for the large updates, or nil
	tasks   *tasktree.Tree
	workers []worker
	pass    float64 // see passCost

	values  []float64 // of L, whose diagonal is not read
	sign    []float64 // S
	inverse []float64 // the reciprocals of L's diagonal

	input input
	// failed is the first pivot that has failed, or the order of the matrix. The pivots before it are
	// all completed, so it is the same on any number of threads. Its value is left in inverse.
	failed atomic.Int32

	solver
}

// input is what the factorisation under way was given.
type input struct {
	values []float64
	shift  float64
	pivots Pivots
	stop   interrupt.Check
}

// Pivots says what the pivots of a quasi-definite matrix should be. Each slice has a value for each row.
type Pivots struct {
	// Sign is 1 or -1. If it is nil, all are 1.
	Sign []int8
	// A pivot d is replaced by Sign·Replacement unless Sign·d > Least. Least must not be negative, and
	// Replacement must be positive. If they are nil, a pivot of the wrong sign fails.
	Least, Replacement []float64
}

// PivotError names the first pivot that had the wrong sign, or was not finite.
type PivotError struct {
	Row   int // of the matrix
	Value float64
}

func (e *PivotError) Error() string {
	return fmt.Sprintf("the pivot of row %d is %g", e.Row, e.Value)
}

// Bytes predicts the memory that [New] allocates, for a backend with so many threads.
func Bytes(an *symbolic.Analysis, threads int) float64 {
	const perColumn = 8 // S, the reciprocals, a solve's vector, and the planning of the tasks
	n := len(an.Order)
	passed := float64(min(n, tasktree.Usual)) * float64(an.Size.Tallest)
	return an.Size.Bytes + 8*(an.Size.Values+passed+perColumn*float64(n)) + float64(threads)*workerBytes(an.Size, n)
}

// New allocates a factor, unless it would not fit in memory. A nil backend is the default one.
func New(an *symbolic.Analysis, b backend.Backend) (*Factor, error) {
	if b == nil {
		b = backend.Default()
	}
	n, threads := len(an.Order), b.Threads()
	what := fmt.Sprintf("a factor of order %d with %d entries", n, an.NonZeros)
	if err := memory.Check(what, Bytes(an, threads)/8); err != nil {
		return nil, err
	}
	f := &Factor{order: an.Order, backend: b, pass: passCost(an.Size.Values, n)}
	f.kernels, f.blas = arithmeticOf(b)
	halves := [...]func(){
		func() {
			f.Layout = an.Layout()
			f.tasks = f.planTasks()
			f.orderUpdates()
			f.solver = newSolver(f)
		},
		func() {
			f.matrix = an.Permuted()
			f.values, f.sign, f.inverse = dense.Reserve(int(an.Size.Values)), make([]float64, n), make([]float64, n)
		},
	}
	pool.For(threadsFor(f.pass, threads), len(halves), func(i int) { halves[i]() })
	f.workers = make([]worker, max(1, min(threads, len(f.tasks.Tasks)/tasksPerThread)))
	for i := range f.workers {
		f.workers[i] = newWorker(f, an.Size)
	}
	return f, nil
}

// arithmeticOf returns the kernel set of a backend, and its BLAS if that is more than the set. A type that embeds a
// backend shows no set, and gets the default one.
func arithmeticOf(b backend.Backend) (*kernels.Set, blas.Float64) {
	own, ok := b.(interface{ Kernels() (*kernels.Set, bool) })
	if !ok {
		set, _ := arithmeticOf(backend.Default())
		return set, b.BLAS()
	}
	set, alone := own.Kernels()
	if alone {
		return set, nil
	}
	return set, b.BLAS()
}

// Cholesky factors A + shift·I, where values are those of the lower triangle that was analysed.
// The error is a *[PivotError] or the context's. It does not allocate otherwise.
func (f *Factor) Cholesky(ctx context.Context, values []float64, shift float64) error {
	_, err := f.factor(input{values: values, shift: shift, stop: interrupt.Check{Context: ctx}})
	return err
}

// QuasiDefinite is [Factor.Cholesky] for pivots of given signs. It returns the number that it replaced.
func (f *Factor) QuasiDefinite(ctx context.Context, values []float64, p Pivots) (replaced int, err error) {
	return f.factor(input{values: values, pivots: p, stop: interrupt.Check{Context: ctx}})
}

func (f *Factor) factor(in input) (replaced int, err error) {
	f.setSigns(in.pivots.Sign)
	f.input = in
	f.failed.Store(int32(len(f.order)))
	f.tasks.Run(f.threads(), tasktree.Up, factoring{f})
	f.input = input{}
	for i := range f.workers {
		replaced += f.workers[i].replaced
		f.workers[i].replaced = 0
	}
	if err := in.stop.Err(); err != nil {
		return replaced, err
	}
	if j := int(f.failed.Load()); j < len(f.order) {
		return replaced, &PivotError{Row: int(f.order[j]), Value: f.inverse[j]}
	}
	return replaced, nil
}

func (f *Factor) setSigns(byRow []int8) {
	sign := f.sign[:len(f.order)]
	for j, row := range f.order {
		sign[j] = 1
		if byRow != nil {
			sign[j] = float64(byRow[row])
		}
	}
}

// factoring is the sweep of a factorisation.
type factoring struct{ *Factor }

func (f factoring) Do(thread, task int) {
	w, t := &f.workers[thread], &f.tasks.Tasks[task]
	if f.input.stop.Stopped() {
		f.fail(0)
	}
	w.foreign = int32(t.First)
	for s := t.First; s < t.End && f.Supernodes[s].First < f.failed.Load(); s++ {
		if f.Supernodes[s].Width == 1 {
			w.factorColumn(s)
		} else {
			w.factorSupernode(s)
		}
	}
}

// fail ends the work on pivot j and all after it.
func (f *Factor) fail(j int32) {
	for old := f.failed.Load(); j < old && !f.failed.CompareAndSwap(old, j); {
		old = f.failed.Load()
	}
}

// block returns the values of a supernode.
func (f *Factor) block(node *symbolic.Supernode) []float64 {
	return f.values[node.Values:][:int(node.Width)*int(node.Height)]
}

// LogDet returns the logarithm of the absolute value of the determinant.
func (f *Factor) LogDet() float64 {
	// A product of fractions is cheaper than a sum of logarithms, and its error does not grow with their size.
	product, exponent := 1.0, 0.0
	for _, inverse := range f.inverse {
		fraction, shift := math.Frexp(product * inverse)
		product, exponent = fraction, exponent+float64(shift)
	}
	return -2 * (math.Log2(product) + exponent) * math.Ln2
}
