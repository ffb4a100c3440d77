package lapack_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testmat"
)

func row(x []float64) dense.View { return dense.RowMajor(1, len(x), x, len(x)) }

func TestSymmetricEigen(t *testing.T) {
	problems(t, symmetric, func(p *problem) {
		n, ul, work := p.n, triangles[p.IntN(2)], p.work()
		testmat.Blank(p.a, args.Part(ul), math.NaN())
		again, w, alone := testmat.Clone(p.a), make([]float64, n), make([]float64, n)
		if !p.l.Dsyev(lapack.EVCompute, ul, n, p.a.Data, p.a.RS, w, work, len(work)) || !slices.IsSorted(w) ||
			!p.l.Dsyev(lapack.EVNone, ul, n, again.Data, n, alone, work, len(work)) {
			p.t.Fatalf("%s: failed, or not in order: %v", p.what, w)
		}
		orthonormal(p.t, p.what, p.a)
		p.reproduces(p.a0, p.a, testmat.Diagonal(n, n, w), p.a.T())
		p.reproduces(row(w), row(alone))
	})
}

func TestTridiagonalize(t *testing.T) {
	problems(t, symmetric, func(p *problem) {
		n, work := p.n, p.work()
		d, e, tau := make([]float64, n), make([]float64, n), make([]float64, n)
		testmat.Blank(p.a, dense.Upper, math.NaN())
		p.l.Tridiagonalize(n, p.a.Data, p.a.RS, d, e, tau)
		qt := testmat.Identity(n)
		if n > 1 {
			p.l.Dormlq(blas.Left, blas.NoTrans, n-1, n, n-1, p.a.Data[1:], p.a.RS, tau[:n-1], qt.Data[n:], n, work, len(work))
		}
		orthonormal(p.t, p.what, qt)
		p.reproduces(p.a0, qt.T(), banded(d, e, true), qt)
	})
}

// banded returns the symmetric tridiagonal, or upper bidiagonal, matrix (d, e).
func banded(d, e []float64, symmetric bool) dense.View {
	a := testmat.Diagonal(len(d), len(d), d)
	for i := range len(d) - 1 {
		if a.Set(i, i+1, e[i]); symmetric {
			a.Set(i+1, i, e[i])
		}
	}
	return a
}

// hardBands calls check with the matrices that have broken other solvers.
func hardBands(src testmat.Source, check func(what string, d, e []float64)) {
	wilkinson := func(glue float64) func(i, n int) (float64, float64) {
		return func(i, _ int) (float64, float64) {
			if i%21 == 20 {
				return 10, glue
			}
			return math.Abs(float64(i%21 - 10)), 1
		}
	}
	power := func(span, x float64) float64 { return math.Pow(10, -span*x) }
	for _, c := range []struct {
		name string
		at   func(i, n int) (d, e float64)
	}{
		{"Wilkinson", func(i, n int) (float64, float64) { return math.Abs(float64(i - n/2)), 1 }},
		{"glued by 1e-4", wilkinson(1e-4)},
		{"glued by 1e-8", wilkinson(1e-8)},
		{"glued by 1e-14", wilkinson(1e-14)},
		{"Toeplitz", func(int, int) (float64, float64) { return 2, -1 }},
		{"zero diagonal", func(i, n int) (float64, float64) { return 0, math.Sqrt(float64((i + 1) * (n - 1 - i))) }},
		{"one cluster", func(int, int) (float64, float64) { return 1 + 1e-14*src.Float64(), 1e-14 * src.Float64() }},
		{"three clusters", func(i, _ int) (float64, float64) { return float64(i % 3), 1e-7 * src.Float64() }},
		{"graded down", func(i, n int) (float64, float64) { x := power(300, float64(i)/float64(n)); return x, x / 2 }},
		{"graded up", func(i, n int) (float64, float64) { x := power(40, float64(n-i)/float64(n)); return x, x }},
		{"wild", func(int, int) (float64, float64) { return power(30, src.Float64()), power(30, src.Float64()) }},
		{"very wild", func(int, int) (float64, float64) { return power(320, src.Float64()), power(320, src.Float64()) }},
	} {
		for _, n := range []int{2 + src.IntN(15), 17 + src.IntN(30), 105} {
			d, e := make([]float64, n), make([]float64, n)
			for i := range d {
				d[i], e[i] = c.at(i, n)
			}
			check(fmt.Sprintf("%s, n=%d", c.name, n), d, e[:n-1])
		}
	}
}

func TestHardTridiagonalMatrices(t *testing.T) {
	each(t, func(t *testing.T, l backend.LAPACK, src testmat.Source) {
		hardBands(src, func(what string, d, e []float64) {
			n, a, w := len(d), banded(d, e, true), slices.Clone(d)
			z, x := src.Matrix(n, n), src.Vector(n)
			y := slices.Clone(x)
			if !l.TridiagonalEigen(n, w, slices.Clone(e), z.Data, z.RS) || !l.TridiagonalProject(n, d, e, y) {
				t.Fatalf("%s: failed", what)
			}
			orthonormal(t, what, z)
			testmat.Close(t, what, testmat.Mul(z.T(), testmat.Diagonal(n, n, w), z), a, tolerance(a))
			testmat.Close(t, what, row(d), row(w), tolerance(a))
			// The coordinates are fixed only up to a rotation in each cluster; x′Aᵏx is not.
			for _, power := range [][2]dense.View{{testmat.Identity(n), testmat.Identity(n)}, {a, testmat.Diagonal(n, n, d)}} {
				testmat.Close(t, what, testmat.Mul(row(y), power[1], row(y).T()), testmat.Mul(row(x), power[0], row(x).T()), 4*tolerance(power[0]))
			}
		})
	})
}

// checkSVD decomposes p.a with the given jobs, and compares with the values alone.
func (p *problem) checkSVD(jobU, jobVT lapack.SVDJob) {
	p.t.Helper()
	count := func(job lapack.SVDJob, all int) int {
		return map[lapack.SVDJob]int{lapack.SVDAll: all, lapack.SVDStore: p.k}[job]
	}
	u, vt, work := p.Matrix(p.m, count(jobU, p.m)), p.Matrix(count(jobVT, p.n), p.n), p.work()
	s, alone, again := make([]float64, p.k), make([]float64, p.k), testmat.Clone(p.a)
	if !p.l.Dgesvd(jobU, jobVT, p.m, p.n, p.a.Data, p.a.RS, s, u.Data, u.RS, vt.Data, vt.RS, work, len(work)) ||
		!p.l.Dgesvd(lapack.SVDNone, lapack.SVDNone, p.m, p.n, again.Data, again.RS, alone, nil, 1, nil, 1, work, len(work)) {
		p.t.Fatalf("%s: failed", p.what)
	}
	if s[p.k-1] < 0 || !slices.IsSortedFunc(s, func(x, y float64) int { return cmp.Compare(y, x) }) {
		p.t.Fatalf("%s: not descending: %v", p.what, s)
	}
	p.reproduces(row(s), row(alone))
	if jobU == lapack.SVDOverwrite {
		u = p.a.ColRange(0, p.k)
	}
	orthonormal(p.t, p.what, u)
	orthonormal(p.t, p.what, vt.T())
	if !u.Empty() && !vt.Empty() {
		p.reproduces(p.a0, u, testmat.Diagonal(u.Cols, vt.Rows, s), vt)
		return
	}
	// One side alone: the rows of U′A, or of V′A′, have the values for their norms.
	rows := testmat.Mul(u.T(), p.a0)
	if u.Empty() {
		rows = testmat.Mul(vt, p.a0.T())
	}
	for i := range p.k {
		alone[i] = 0
		for _, x := range rows.Row(i) {
			alone[i] = math.Hypot(alone[i], x)
		}
	}
	p.reproduces(row(s), row(alone))
}

func TestSVD(t *testing.T) {
	const all, thin, none = lapack.SVDAll, lapack.SVDStore, lapack.SVDNone
	jobs := [][2]lapack.SVDJob{{thin, thin}, {thin, thin}, {all, all}, {all, thin}, {thin, none}, {none, all}, {lapack.SVDOverwrite, thin}}
	problems(t, rectangular, func(p *problem) {
		job := jobs[p.IntN(len(jobs))]
		p.what += fmt.Sprintf(" %c%c", job[0], job[1])
		p.checkSVD(job[0], job[1])
	})
}

func TestHardBidiagonalMatrices(t *testing.T) {
	each(t, func(t *testing.T, l backend.LAPACK, src testmat.Source) {
		hardBands(src, func(what string, d, e []float64) {
			n, a := len(d), banded(d, e, false)
			(&problem{src, t, l, what, n, n, n, a, testmat.Clone(a)}).checkSVD(lapack.SVDStore, lapack.SVDStore)
		})
	})
}

func TestSpectraOfInputThatIsNotFinite(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	each(t, func(t *testing.T, l backend.LAPACK, _ testmat.Source) {
		for n, a := range map[int][]float64{3: {inf, 1, 1, 1, 1, 1, 1, 1, 1}, 2: {0, nan, nan, inf}} {
			work := make([]float64, 40)
			for name, solves := range map[string]func(a, w []float64) bool{
				"Dsyev": func(a, w []float64) bool { return l.Dsyev(lapack.EVCompute, blas.Upper, n, a, n, w, work, 40) },
				"Dgesvd": func(a, w []float64) bool {
					return l.Dgesvd(lapack.SVDNone, lapack.SVDNone, n, n, a, n, w, nil, 1, nil, 1, work, 40)
				},
				"Dgeev": func(a, w []float64) bool {
					return l.Dgeev(lapack.LeftEVNone, lapack.RightEVNone, n, a, n, w, make([]float64, n), nil, 1, nil, 1, work, 40) == 0
				},
			} {
				if w := make([]float64, n); solves(slices.Clone(a), w) || !math.IsNaN(w[0]) {
					t.Errorf("%s of %v claims %v", name, a, w)
				}
			}
		}
	})
}

// gonum's own tests of package mat compare these vectors, signs and all.
func TestSingularVectorsOfASmallMatrixHaveGonumsSigns(t *testing.T) {
	factor := func(l lapack.Float64) dense.View {
		a, vt, work := []float64{2, 4, 1, 3, 0, 0, 0, 0}, testmat.Identity(2), make([]float64, 200)
		l.Dgesvd(lapack.SVDStore, lapack.SVDStore, 4, 2, a, 2, make([]float64, 2), make([]float64, 8), 2, vt.Data, 2, work, len(work))
		return vt
	}
	testmat.Close(t, "V′", factor(backend.Default().LAPACK()), factor(gonum.Implementation{}), 1e-14)
}
