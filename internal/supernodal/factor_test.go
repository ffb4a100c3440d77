package supernodal

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/mesh"
	"github.com/ballast/ballast/internal/symbolic"
	"github.com/ballast/ballast/internal/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newFactor(a *csc.Symmetric, b backend.Backend) *Factor {
	return must(New(must(symbolic.Analyze(context.Background(), a, symbolic.Options{})), b))
}

// randomMatrix returns a matrix with a dominant diagonal of the given signs, or a positive one. Its
// pattern is cliques of many sizes.
func randomMatrix(r *rand.Rand, n int, signs []int8) *csc.Symmetric {
	var i, j []int
	var v []float64
	sums := make([]float64, n)
	largest := 2 + r.IntN(1+n>>r.IntN(6))
	for range r.IntN(2 + 2*n/largest) {
		clique := r.Perm(n)[:min(n, 1+r.IntN(largest))]
		for at, p := range clique {
			for _, q := range clique[:at] {
				value := r.NormFloat64()
				i, j, v = append(i, p), append(j, q), append(v, value)
				sums[p] += math.Abs(value)
				sums[q] += math.Abs(value)
			}
		}
	}
	for p, sum := range sums {
		sum += 0.1 + r.Float64()
		if signs != nil {
			sum *= float64(signs[p])
		}
		i, j, v = append(i, p), append(j, p), append(v, sum)
	}
	return must(csc.NewSymmetric(n, i, j, v))
}

// randomOrder favours small orders, and reaches some that are cut into panels.
func randomOrder(r *rand.Rand) int { return 1 + r.IntN(500>>r.IntN(7)) }

func randomSigns(r *rand.Rand, n int) []int8 {
	signs, negative := make([]int8, n), []float64{0.05, 0.5, 1}[r.IntN(3)]
	for i := range signs {
		signs[i] = 1
		if r.Float64() < negative {
			signs[i] = -1
		}
	}
	return signs
}

func randomVector(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

// checkSolution requires a backward error at rounding level in (A + shift·I)·x = b.
func checkSolution(t *testing.T, a *csc.Symmetric, shift float64, x, b []float64) {
	t.Helper()
	residual := slices.Clone(b)
	a.AddMulVec(residual, -1, x)
	floats.AddScaled(residual, -shift, x)
	size := (floats.Norm(a.Lower.Value, math.Inf(1))+math.Abs(shift))*floats.Norm(x, 2) + floats.Norm(b, 2)
	if miss := floats.Norm(residual, 2) / size; !(miss < 2e-15) {
		t.Fatalf("order %d: the backward error is %g", len(x), miss)
	}
}

func checkSolves(t *testing.T, r *rand.Rand, f *Factor, a *csc.Symmetric, shift float64) {
	t.Helper()
	n, k := a.SymmetricDim(), 1+r.IntN(64>>r.IntN(5))
	b, x := randomVector(r, n*k), make([]float64, n*k)
	f.Solve(x[:n], b[:n])
	checkSolution(t, a, shift, x[:n], b[:n])
	copy(x, b)
	columns := dense.RowMajor(k, n, x, n).T()
	f.SolveMany(columns, columns)
	for c := range k {
		checkSolution(t, a, shift, x[c*n:][:n], b[c*n:][:n])
	}
}

func TestCholeskyAgreesWithDenseAlgebra(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		r := rand.New(rand.NewPCG(1, 1))
		for range 60 {
			n, shift := randomOrder(r), r.Float64()
			a := randomMatrix(r, n, nil)
			f := newFactor(a, b)
			for _, s := range []float64{0, shift} {
				if err := f.Cholesky(t.Context(), a.Lower.Value, s); err != nil {
					t.Fatal(err)
				}
				checkSolves(t, r, f, a, s)
			}
			shifted := mat.NewSymDense(n, nil)
			a.Lower.DoNonZero(shifted.SetSym)
			for i := range n {
				shifted.SetSym(i, i, a.At(i, i)+shift)
			}
			var want mat.Cholesky
			if !want.Factorize(shifted) || math.Abs(f.LogDet()-want.LogDet()) > 1e-13*float64(n) {
				t.Fatalf("order %d: the log-determinant is %v, want %v", n, f.LogDet(), want.LogDet())
			}
			rhs, x, y := randomVector(r, n), make([]float64, n), make([]float64, n)
			f.Forward(y, rhs)
			f.Backward(x, y)
			checkSolution(t, a, shift, x, rhs)
			if got, want := floats.Dot(y, y), floats.Dot(rhs, x); math.Abs(got-want) > 1e-13*want {
				t.Fatalf("order %d: |L⁻¹b|² is %v, want %v", n, got, want)
			}
		}
	})
}

func TestQuasiDefiniteSolves(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		r := rand.New(rand.NewPCG(2, 2))
		for range 80 {
			n := randomOrder(r)
			signs := randomSigns(r, n)
			a := randomMatrix(r, n, signs)
			f := newFactor(a, b)
			if replaced, err := f.QuasiDefinite(t.Context(), a.Lower.Value, Pivots{Sign: signs}); replaced != 0 || err != nil {
				t.Fatal(replaced, err)
			}
			checkSolves(t, r, f, a, 0)
		}
	})
}

// A huge replacement takes its row out of the system, and the other rows still hold.
func TestBadPivotsAreReplacedAndCounted(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 40 {
		n := randomOrder(r)
		signs := randomSigns(r, n)
		a := randomMatrix(r, n, signs)
		bad := r.Perm(n)[:r.IntN(min(n, 5))]
		for _, row := range bad {
			signs[row] *= -1
		}
		f, p := newFactor(a, nil), Pivots{Sign: signs, Least: make([]float64, n), Replacement: slices.Repeat([]float64{1e100}, n)}
		if replaced, err := f.QuasiDefinite(t.Context(), a.Lower.Value, p); replaced != len(bad) || err != nil {
			t.Fatalf("replaced %d of %d: %v", replaced, len(bad), err)
		}
		b, x, product := randomVector(r, n), make([]float64, n), make([]float64, n)
		f.Solve(x, b)
		a.MulVec(product, x)
		for _, row := range bad {
			if math.Abs(x[row]) > 1e-90 {
				t.Fatalf("the unknown of a replaced pivot is %g", x[row])
			}
			b[row] = product[row]
		}
		checkSolution(t, a, 0, x, b)
	}
}

func TestAFailedPivotGivesNegativeCurvature(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for range 80 {
		n := randomOrder(r)
		signs, bad := slices.Repeat([]int8{1}, n), r.IntN(n)
		signs[bad] = -1
		a := randomMatrix(r, n, signs)
		f := newFactor(a, nil)
		var pivot *PivotError
		if err := f.Cholesky(t.Context(), a.Lower.Value, 0); !errors.As(err, &pivot) || pivot.Row != bad {
			t.Fatalf("got %v, want row %d", err, bad)
		}
		z, az := make([]float64, n), make([]float64, n)
		f.NegativeCurvature(z)
		a.MulVec(az, z)
		if curvature := floats.Dot(z, az); z[bad] != 1 || !(math.Abs(curvature-pivot.Value) < -1e-13*pivot.Value) {
			t.Fatalf("the curvature is %v, and the pivot %v", curvature, pivot.Value)
		}
		shift := -3 * pivot.Value
		if err := f.Cholesky(t.Context(), a.Lower.Value, shift); err != nil {
			t.Fatal(err)
		}
		checkSolves(t, r, f, a, shift)
	}
}

func TestValuesThatAreNotFiniteFail(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for range 60 {
		n := randomOrder(r)
		a := randomMatrix(r, n, nil)
		a.Lower.Value[r.IntN(len(a.Lower.Value))] = []float64{math.NaN(), math.Inf(1), math.Inf(-1)}[r.IntN(3)]
		f, ones := newFactor(a, nil), slices.Repeat([]float64{1}, n)
		_, repaired := f.QuasiDefinite(t.Context(), a.Lower.Value, Pivots{Least: make([]float64, n), Replacement: ones})
		for _, err := range []error{repaired, f.Cholesky(t.Context(), a.Lower.Value, 0)} {
			if pivot := new(PivotError); !errors.As(err, &pivot) {
				t.Fatalf("got %v", err)
			}
		}
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	for _, a := range []*csc.Symmetric{must(mesh.Grid(18, 3)), must(mesh.Irregular(120, 2))} {
		n := a.SymmetricDim()
		b := randomVector(rand.New(rand.NewPCG(6, 6)), 20*n)
		var want []float64
		for _, threads := range []int{1, 2, 5} {
			f := newFactor(a, must(backend.Open("auto", backend.WithThreads(threads))))
			if f.threads() != threads {
				t.Fatalf("%d threads are used of %d", f.threads(), threads)
			}
			var pivot *PivotError
			if err := f.Cholesky(t.Context(), a.Lower.Value, -0.5); !errors.As(err, &pivot) {
				t.Fatalf("got %v", err)
			}
			got := make([]float64, 22*n)
			f.NegativeCurvature(got[20*n:])
			if err := f.Cholesky(t.Context(), a.Lower.Value, 0); err != nil {
				t.Fatal(err)
			}
			f.SolveMany(dense.RowMajor(n, 20, got, 20), dense.RowMajor(n, 20, b, 20))
			f.Solve(got[21*n:], b)
			checkSolution(t, a, 0, got[21*n:], b[:n])
			got = append(got, float64(pivot.Row), pivot.Value, f.LogDet())
			if want == nil {
				want = got
			}
			if !slices.Equal(got, want) {
				t.Errorf("order %d: %d threads give other bits than one", n, threads)
			}
		}
	}
}

func TestRefactoringAndSolvingDoNotAllocate(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector makes pools allocate")
	}
	a := must(mesh.Grid(14, 3))
	f, x := newFactor(a, must(backend.Open("auto"))), make([]float64, a.SymmetricDim())
	allocations := testenv.Allocations(func() {
		if err := f.Cholesky(t.Context(), a.Lower.Value, 1); err != nil {
			t.Fatal(err)
		}
		f.Solve(x, x)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestBytesCoversWhatNewAllocates(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	for _, a := range []*csc.Symmetric{must(mesh.Grid(20000, 1)), must(mesh.Irregular(150, 2)), must(mesh.Grid(24, 3))} {
		an, b := must(symbolic.Analyze(t.Context(), a, symbolic.Options{})), backend.Default()
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		must(New(an, b))
		runtime.ReadMemStats(&after)
		if used, predicted := float64(after.TotalAlloc-before.TotalAlloc), Bytes(an, b.Threads()); used > predicted || predicted > 1.5*used {
			t.Errorf("order %d: %g bytes were predicted, and %g used", a.SymmetricDim(), predicted, used)
		}
	}
}

// counting is a backend with a BLAS of its own.
type counting struct {
	backend.Backend
	blas.Float64
	products atomic.Int32
	onCall   func()
}

func (c *counting) BLAS() blas.Float64 { return c }

func (c *counting) Dgemm(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, out []float64, ldc int) {
	c.products.Add(1)
	c.onCall()
	c.Float64.Dgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, out, ldc)
}

func TestLargeUpdatesGoToAForeignBLASAndCanBeCancelled(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	a := must(mesh.Grid(24, 3))
	b := &counting{Backend: backend.Default(), Float64: backend.Default().BLAS(), onCall: func() {}}
	f := newFactor(a, b)
	if err := f.Cholesky(t.Context(), a.Lower.Value, 0); err != nil {
		t.Fatal(err)
	}
	all := b.products.Swap(0)

	ctx, cancel := context.WithCancel(t.Context())
	b.onCall = cancel
	if err := f.Cholesky(ctx, a.Lower.Value, 0); !errors.Is(err, context.Canceled) || 2*b.products.Load() > all {
		t.Fatalf("got %v after %d of %d products", err, b.products.Load(), all)
	}
	if err := f.Cholesky(t.Context(), a.Lower.Value, 1); err != nil {
		t.Fatal(err)
	}
	checkSolves(t, rand.New(rand.NewPCG(7, 7)), f, a, 1)
}

func TestAnEmptyMatrixHasAFactor(t *testing.T) {
	f := newFactor(must(csc.NewSymmetric[int](0, nil, nil, nil)), nil)
	if err := f.Cholesky(t.Context(), nil, 0); err != nil || f.LogDet() != 0 {
		t.Fatal(err, f.LogDet())
	}
	f.Solve(nil, nil)
}

// Each of the first rows is joined to most of the last ones, as in the equations of dense constraints.
func TestManySingleColumnsWithTheSameRows(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		r := rand.New(rand.NewPCG(8, 8))
		for _, shared := range []int{25, 40, 300} {
			n := 1500 + shared
			signs := randomSigns(r, n)
			var i, j []int
			var v []float64
			for p := range n {
				i, j, v = append(i, p), append(j, p), append(v, 100*float64(signs[p]))
				for q := n - shared; q < n && p < n-shared; q++ {
					if r.IntN(5) > 0 {
						i, j, v = append(i, q), append(j, p), append(v, r.Float64()-0.5)
					}
				}
			}
			a := must(csc.NewSymmetric(n, i, j, v))
			f := newFactor(a, b)
			if _, err := f.QuasiDefinite(t.Context(), a.Lower.Value, Pivots{Sign: signs}); err != nil {
				t.Fatal(err)
			}
			checkSolves(t, r, f, a, 0)
		}
	})
}
