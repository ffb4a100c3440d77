package lapack_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	gonumblas "gonum.org/v1/gonum/blas"
	gonumlapack "gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/blas"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/kernels"
	"github.com/ballast/ballast/lapack"
)

// inStages reduces a copy of the upper triangle of a, with NaN in all memory that must not be read.
func inStages(l *lapack.Implementation, stop interrupt.Check, a dense.View) (q dense.Staged, d, e []float64) {
	n := a.Rows
	unknown := func(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
	q = dense.Staged{A: testmat.Keep(a, dense.Upper, math.NaN()), Tau: unknown(n), Chased: unknown(dense.ChasedLen(n))}
	d, e = unknown(n), unknown(n-1)
	l.TridiagonalizeInStages(stop, q, d, e)
	return q, d, e
}

func symmetrized(a dense.View) dense.View {
	return testmat.New(a.Rows, a.Rows, func(i, j int) float64 { return a.At(min(i, j), max(i, j)) })
}

func TestStagesMultiplyBack(t *testing.T) {
	for _, set := range kernels.Available() {
		l, src := lapack.New(blas.NewEngine(set, 0)), testmat.NewSource(t, 1)
		for i, n := range []int{1, 2, 3, 23, 24, 25, 47, 48, 49, 50, 71, 72, 73, 74, 96, 97, 121, 130, 169, 200} {
			for _, kind := range []string{"random", kinds[1+i%(len(kinds)-1)]} {
				what, a := fmt.Sprintf("%s: %s of order %d", set.Name(), kind, n), symmetrized(awkward(src, kind, n, n))
				staged, d, e := inStages(l, interrupt.Check{}, a)
				qt, q := testmat.Identity(n), testmat.Identity(n)
				l.ApplyStaged(interrupt.Check{}, staged, false, qt)
				l.ApplyStaged(interrupt.Check{}, staged, true, q)
				tol := testmat.Eps * float64(n+16)
				testmat.Close(t, what+", Q′Q", testmat.Mul(qt, qt.T()), testmat.Identity(n), tol)
				testmat.Close(t, what+", Q′", q.T(), qt, tol)
				testmat.Close(t, what+", QTQ′", testmat.Mul(q, banded(d, e, true), qt), a, tol*testmat.MaxAbs(banded(d, e, true)))
				for trans, want := range map[bool]dense.View{false: qt, true: q} {
					last := testmat.Identity(n).RowRange(n-1, n)
					l.ApplyStaged(interrupt.Check{}, staged, trans, last)
					testmat.Close(t, what+", one vector", last, want.RowRange(n-1, n), tol)
				}
				for i := 1; i < n; i++ {
					if slices.ContainsFunc(staged.A.Row(i)[:i], func(x float64) bool { return !math.IsNaN(x) }) {
						t.Fatalf("%s: the lower triangle has changed", what)
					}
				}
			}
		}
	}
}

// These orders have several blocks in a pass, several tiles, and room for several waves.
func TestLargeStagesOnAnyNumberOfThreads(t *testing.T) {
	orders := []int{1301, 2150}
	if testing.Short() {
		orders = []int{610}
	}
	set, src := kernels.Available()[0], testmat.NewSource(t, 2)
	for _, n := range orders {
		a, x := src.Symmetric(n), src.Matrix(70, n)
		var first []float64
		for _, threads := range []int{1, 3} {
			l := lapack.New(blas.NewEngine(set, threads))
			q, d, e := inStages(l, interrupt.Check{}, a)
			y := testmat.Clone(x)
			l.ApplyStaged(interrupt.Check{}, q, false, y)
			if got := slices.Concat(d, e, y.Data); first == nil {
				first = got
			} else if !slices.Equal(got, first) {
				t.Errorf("order %d: the bits depend on the threads", n)
			}
			image := testmat.Clone(testmat.Mul(y.RowRange(0, 1), a))
			l.ApplyStaged(interrupt.Check{}, q, true, image)
			want := testmat.Mul(x.RowRange(0, 1), banded(d, e, true))
			testmat.Close(t, fmt.Sprintf("Q′AQx of order %d", n), image, want, testmat.Eps*float64(n)*testmat.MaxAbs(a))
		}
	}
}

func TestStagesStop(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	l := lapack.New(blas.NewEngine(kernels.Available()[0], 0))
	if _, d, _ := inStages(l, interrupt.Check{Context: ended}, testmat.NewSource(t, 3).Symmetric(100)); dense.Finite(d) {
		t.Error("the reduction went on to its end")
	}
}

// The eigenvalues of the matrix min(i, j), counted from 1, are 1/(4·sin²((2k-1)π/(4n+2))).
func TestEigenvaluesAloneOfALargeMatrix(t *testing.T) {
	const n = 850
	l := lapack.New(blas.NewEngine(kernels.Available()[0], 0))
	a, w := testmat.New(n, n, func(i, j int) float64 { return float64(min(i, j) + 1) }), make([]float64, n)
	if !l.Dsyev(gonumlapack.EVNone, gonumblas.Lower, n, a.Data, n, w, make([]float64, 3*n), 3*n) {
		t.Fatal("no convergence")
	}
	want := testmat.New(1, n, func(_, j int) float64 {
		return math.Pow(2*math.Sin(float64(2*(n-j)-1)*math.Pi/(4*n+2)), -2)
	})
	testmat.Close(t, "eigenvalues", dense.RowMajor(1, n, w, n), want, 32*testmat.Eps*testmat.MaxAbs(want))
}
