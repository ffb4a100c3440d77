package lapack_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

func TestLU(t *testing.T) {
	problems(t, rectangular, func(p *problem) {
		ipiv := make([]int, p.k)
		p.l.Dgetrf(p.m, p.n, p.a.Data, p.a.RS, ipiv)
		lower := unit(p.a.ColRange(0, p.k), dense.Lower)
		p.reproduces(permuted(p.a0, permutation(p.m, ipiv), permutation(p.n, nil)), lower, testmat.Keep(p.a.RowRange(0, p.k), dense.Upper, 0))
		if top := testmat.MaxAbs(lower); top > 1+testmat.Eps {
			p.t.Fatalf("%s: L has an element of size %g", p.what, top)
		}
	})
}

func TestInversesAndConditionEstimates(t *testing.T) {
	definite := func(src testmat.Source, _ string, n int) dense.View { return src.Definite(n) }
	problems(t, definite, func(p *problem) {
		n, ul, work := p.n, triangles[p.IntN(2)], p.work()
		norm := p.l.Dlansy(lapack.MaxColumnSum, ul, n, p.a.Data, p.a.RS, work)
		p.l.Dpotrf(ul, n, p.a.Data, p.a.RS)
		estimate := p.l.Dpocon(ul, n, p.a.Data, p.a.RS, norm, work, make([]int, n))
		p.l.Dpotri(ul, n, p.a.Data, p.a.RS)
		stored := p.a.TIf(ul == blas.Lower)
		inverse := testmat.New(n, n, func(i, j int) float64 { return stored.At(min(i, j), max(i, j)) })
		p.reproduces(testmat.Identity(n), inverse, p.a0)
		if ratio := estimate * norm * p.l.Dlange(lapack.MaxColumnSum, n, n, inverse.Data, n, work); !(ratio > 0.999 && ratio < 4) {
			p.t.Fatalf("%s: the estimate is %g times the reciprocal condition number", p.what, ratio)
		}

		ipiv, shuffled := make([]int, n), permuted(p.a0, p.Perm(n), p.Perm(n))
		testmat.Fill(p.a, shuffled.At)
		p.l.Dgetrf(n, n, p.a.Data, p.a.RS, ipiv)
		p.l.Dgetri(n, p.a.Data, p.a.RS, ipiv, work, len(work))
		p.reproduces(testmat.Identity(n), p.a, shuffled)
	})
}

// checkQR checks the QR factorisation of want that is stored in p.a.
func (p *problem) checkQR(want dense.View, tau []float64) {
	p.t.Helper()
	r, work := testmat.Keep(p.a, dense.Upper, 0), p.work()
	q := testmat.Clone(p.a.ColRange(0, p.k))
	p.l.Dorgqr(p.m, p.k, p.k, q.Data, q.RS, tau, work, len(work))
	orthonormal(p.t, p.what, q)
	p.reproduces(want, q, r.RowRange(0, p.k))
	p.l.Dormqr(blas.Left, blas.NoTrans, p.m, p.n, p.k, p.a.Data, p.a.RS, tau, r.Data, r.RS, work, len(work))
	p.reproduces(want, r)
}

func TestQR(t *testing.T) {
	problems(t, rectangular, func(p *problem) {
		tau, work := make([]float64, p.k), p.work()
		p.l.Dgeqrf(p.m, p.n, p.a.Data, p.a.RS, tau, work, len(work))
		p.checkQR(p.a0, tau)
	})
}

func TestPivotedQR(t *testing.T) {
	problems(t, rectangular, func(p *problem) {
		tau, work, order := make([]float64, p.k), p.work(), make([]int, p.n)
		for j := range order {
			order[j] = -1
		}
		p.l.Dgeqp3(p.m, p.n, p.a.Data, p.a.RS, order, tau, work, len(work))
		p.checkQR(permuted(p.a0, permutation(p.m, nil), order), tau)
		for i := 1; i < p.k; i++ {
			if now, before := math.Abs(p.a.At(i, i)), math.Abs(p.a.At(i-1, i-1)); now > before*(1+1e-6)+1e-300 {
				p.t.Fatalf("%s: R's diagonal grows from %g to %g at %d", p.what, before, now, i)
			}
		}
	})
}

func TestPivotedCholeskyFindsTheRank(t *testing.T) {
	each(t, func(t *testing.T, l backend.LAPACK, src testmat.Source) {
		for _, n := range []int{1, 7, 48, 49, 150} {
			for _, ul := range triangles {
				want := 1 + src.IntN(n)
				b := src.Matrix(want, n)
				a0, order := testmat.Mul(b.T(), b), make([]int, n)
				a := testmat.Keep(a0, args.Part(ul), math.NaN())
				if rank, ok := l.Dpstrf(ul, n, a.Data, a.RS, order, 1e-10, make([]float64, 2*n)); rank != want || ok != (want == n) {
					t.Fatalf("n=%d %c: rank %d, %v; want %d", n, ul, rank, ok, want)
				}
				u := testmat.Keep(a.TIf(ul == blas.Lower).RowRange(0, want), dense.Upper, 0)
				testmat.Close(t, "U′U", testmat.Mul(u.T(), u), permuted(a0, order, order), tolerance(a0))
			}
		}
	})
}

func TestLDL(t *testing.T) {
	problems(t, symmetric, func(p *problem) {
		n := p.n
		e, swaps := make([]float64, n), make([]int, n)
		testmat.Blank(p.a, dense.Upper, math.NaN())
		p.l.LDL(n, p.a.Data, p.a.RS, e, swaps)
		d := testmat.New(n, n, func(i, j int) float64 {
			return map[int]float64{0: p.a.At(i, i), 1: e[i], -1: e[j]}[j-i]
		})
		u, order := unit(p.a, dense.Upper), permutation(n, swaps)
		p.reproduces(permuted(p.a0, order, order), u.T(), d, u)
		if top := testmat.MaxAbs(u); top > 2.79 {
			p.t.Fatalf("%s: L has an element of size %g", p.what, top)
		}
		testmat.Close(p.t, p.what+", lower triangle", p.a, testmat.Keep(p.a, dense.Upper, math.NaN()), 0)
	})
}

// [G A′; A 0], with G definite and A of full rank m, has exactly m negative eigenvalues.
func TestLDLSolvesASaddlePointProblem(t *testing.T) {
	each(t, func(t *testing.T, l backend.LAPACK, src testmat.Source) {
		for _, n := range []int{2, 9, 60, 170} {
			m, k := n/3+n%2, src.Definite(n)
			testmat.Fill(k, func(i, j int) float64 {
				switch {
				case max(i, j) < m:
					return 0
				case min(i, j) < m:
					return 30 * k.At(i, j)
				}
				return k.At(i, j)
			})
			k0, x := testmat.Clone(k), src.Matrix(n, src.Pick(1, 5))
			b, e, swaps := testmat.Clone(x), make([]float64, n), make([]int, n)
			if positive, negative, zero := l.LDL(n, k.Data, k.RS, e, swaps); positive != n-m || negative != m || zero != 0 {
				t.Fatalf("n=%d, m=%d: inertia (%d, %d, %d)", n, m, positive, negative, zero)
			}
			l.LDLSolve(n, x.Cols, k.Data, k.RS, e, swaps, x.Data, x.RS)
			testmat.Close(t, "Kx", testmat.Mul(k0, x), b, tolerance(k0)*testmat.MaxAbs(x))
		}
	})
}

func TestFactorisationsReturnFromInputThatIsNotFinite(t *testing.T) {
	testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
		l, src := b.LAPACK(), testmat.NewSource(t, 1)
		for _, n := range []int{3, 70} {
			for _, bad := range []float64{math.NaN(), math.Inf(1)} {
				ints, x, work := make([]int, n), make([]float64, 3*n), make([]float64, 8*n)
				for name, call := range map[string]func(a []float64){
					"Dgetrf":         func(a []float64) { l.Dgetrf(n, n, a, n, ints) },
					"Dgeqrf":         func(a []float64) { l.Dgeqrf(n, n, a, n, x, work, 8*n) },
					"Dgeqp3":         func(a []float64) { l.Dgeqp3(n, n, a, n, permutation(n, nil), x, work, 8*n) },
					"Dpstrf":         func(a []float64) { l.Dpstrf(blas.Upper, n, a, n, ints, -1, work) },
					"LDL":            func(a []float64) { l.LDL(n, a, n, x, ints) },
					"Tridiagonalize": func(a []float64) { l.Tridiagonalize(n, a, n, x, x[n:], x[2*n:]) },
					"Dtrcon": func(a []float64) {
						a[0] = 1 / l.Dtrcon(lapack.MaxRowSum, blas.Upper, blas.NonUnit, n, a, n, work, ints)
					},
				} {
					a := testmat.Clone(src.Definite(n))
					a.Set(1, 2, bad)
					clear(x)
					if call(a.Data); dense.Finite(a.Data) && dense.Finite(x) {
						t.Errorf("%s, n=%d: %g left no trace", name, n, bad)
					}
				}
			}
		}
	})
}
