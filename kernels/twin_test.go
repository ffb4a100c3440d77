package kernels

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testmat"
)

// againstTwin runs a case on each set and on the portable one, with the same
// operands, and compares the memory that it returns. Package blas's tests
// compare every set, the portable one too, with plain loops.
func againstTwin(t *testing.T, cases int, run func(s *Set, src testmat.Source) []float64) {
	compareSets(t, cases, 1e-13, run)
}

func compareSets(t *testing.T, cases int, tolerance float64, run func(s *Set, src testmat.Source) []float64) {
	for _, s := range assemblySets() {
		t.Run(s.name, func(t *testing.T) {
			for seed := range uint64(cases) {
				got, want := run(s, testmat.NewSource(t, seed)), run(goSet, testmat.NewSource(t, seed))
				n := len(want)
				testmat.Close(t, fmt.Sprint("seed ", seed), dense.RowMajor(1, n, got, n), dense.RowMajor(1, n, want, n), tolerance)
			}
		})
	}
}

// twinCase is a case for the kernels of one precision.
type twinCase[F dense.Float] func(s *Precision[F], src testmat.Source) []float64

// inBothPrecisions is againstTwin for the two instances of a generic case.
func inBothPrecisions(t *testing.T, cases int, double twinCase[float64], single twinCase[float32]) {
	againstTwin(t, cases, func(s *Set, src testmat.Source) []float64 { return double(&s.Precision, src) })
	t.Run("float32", func(t *testing.T) {
		compareSets(t, cases, 2e-5, func(s *Set, src testmat.Source) []float64 { return single(&s.single, src) })
	})
}

func matrix[F dense.Float](src testmat.Source, r, c int) dense.ViewOf[F] {
	return testmat.RoundedView[F](src, src.Matrix(r, c))
}

func vector[F dense.Float](src testmat.Source, n int) []F {
	return testmat.Rounded[F](src, src.Vector(n))
}

// operand returns v as s takes it, packed half of the time.
func operand[F dense.Float](s *Precision[F], src testmat.Source, v dense.View) dense.PanelsOf[F] {
	w := s.Width()
	if src.Flip() {
		return testmat.RoundedView[F](src, v).Panels(w)
	}
	p := dense.PanelsOf[F]{Data: make([]F, v.Rows*dense.RoundUp(v.Cols, w)), RS: w, CS: 1, Step: v.Rows * w}
	for i := range v.Rows {
		for j := range v.Cols {
			p.Data[i*w+j%w+j/w*p.Step] = F(v.At(i, j))
		}
	}
	return p
}

func eitherWay(src testmat.Source, r, c int) dense.View {
	if src.Flip() {
		return src.Matrix(c, r).T()
	}
	return src.Matrix(r, c)
}

func TestMultiply(t *testing.T) { inBothPrecisions(t, 1500, multiplyCase, multiplyCase) }

func multiplyCase[F dense.Float](s *Precision[F], src testmat.Source) []float64 {
	m, n, k := 1+src.IntN(36), 1+src.IntN(480/dense.SizeOf[F]()), src.Pick(1, 2, 5, 9, 16, 27)
	p := dense.ProductOf[F]{
		Alpha: F(src.Scalar()), Beta: F(src.Scalar()), K: k, C: matrix[F](src, m, n), Cold: src.Flip(),
		A: operand(s, src, eitherWay(src, k, m)), B: operand(s, src, src.Matrix(k, n)),
		Part: dense.Part(src.IntN(3)), Diagonal: src.IntN(60) - 30,
	}
	if p.Beta == 0 {
		p.C.Data[0] = F(math.NaN())
	}
	s.Multiply(&p)
	return testmat.Widened(p.C.Data)
}

func TestSmall(t *testing.T) { inBothPrecisions(t, 2500, smallCase, smallCase) }

func smallCase[F dense.Float](s *Precision[F], src testmat.Source) []float64 {
	most := src.Pick(4, 9, 26, 64)
	p := dense.GemmOf[F]{
		M: 1 + src.IntN(most), N: 1 + src.IntN(most), K: 1 + src.IntN(most), TransA: src.Flip(), TransB: src.Flip(),
		Alpha: F(src.Scalar()), Beta: F(src.Scalar()), Part: dense.Part(src.IntN(3)),
	}
	stored := func(r, c int, transposed bool) ([]F, int) {
		if transposed {
			r, c = c, r
		}
		v := matrix[F](src, r, c)
		return v.Data[:(r-1)*v.RS+c], v.RS
	}
	p.A, p.LDA = stored(p.M, p.K, p.TransA)
	p.B, p.LDB = stored(p.K, p.N, p.TransB)
	p.C, p.LDC = stored(p.M, p.N, false)
	if p.Beta == 0 {
		p.C[0] = F(math.NaN())
	}
	for _, operand := range []*[]F{&p.A, &p.B, &p.C} {
		whole := *operand
		*operand = whole[:len(whole)-1]
		if s.Small(&p) {
			panic("took an operand that is too short")
		}
		*operand = whole
	}
	if !s.Small(&p) && p.Alpha != 0 && min(p.M, p.N) > 1 && p.LDB <= 256 {
		panic("refused a small product")
	}
	return testmat.Widened(p.C)
}

func TestEliminate(t *testing.T) {
	compareSets(t, 2500, 1e-12, func(s *Set, src testmat.Source) []float64 {
		a := src.Matrix(1+src.IntN(30), 1+src.IntN(30))
		pivots := make([]int, 1+src.IntN(min(a.Rows, a.Cols)))
		first := max(0, len(pivots)-1-src.IntN(eliminateWidth))
		// The first column has ties, or is zero, or has a NaN.
		for i, kind := first, src.IntN(6); i < a.Rows; i++ {
			switch {
			case kind == 0:
				a.Set(i, first, float64(src.IntN(5)-2))
			case kind == 1:
				a.Set(i, first, 0)
			case kind == 2 && src.IntN(8) == 0:
				a.Set(i, first, math.NaN())
			}
		}
		s.Eliminate(&a, first, pivots)
		results := slices.Clone(a.Data)
		for _, p := range pivots {
			results = append(results, float64(p))
		}
		return results
	})
}

func TestSubstitute(t *testing.T) { inBothPrecisions(t, 800, substituteCase, substituteCase) }

func substituteCase[F dense.Float](s *Precision[F], src testmat.Source) []float64 {
	m, n := 1+src.IntN(20), 1+src.IntN(60)
	order := m + src.Pick(0, 0, 3, 8)
	a, x, inv := testmat.RoundedView[F](src, eitherWay(src, m, order)), matrix[F](src, order, n), vector[F](src, m)
	p := x.Panels(s.Width())
	if src.Flip() {
		s.Forward(&a, inv, &p, n)
	} else {
		s.Backward(&a, inv, &p, n)
	}
	return testmat.Widened(x.Data)
}

func TestTriangular(t *testing.T) { inBothPrecisions(t, 600, triangularCase, triangularCase) }

func triangularCase[F dense.Float](s *Precision[F], src testmat.Source) []float64 {
	m, n := 1+src.IntN(26), 1+src.IntN(70)
	a, part, unit := eitherWay(src, m, m), dense.Upper+dense.Part(src.IntN(2)), src.Flip()
	testmat.Blank(a, part, math.NaN())
	for i := 0; i < m && unit; i++ {
		a.Set(i, i, math.NaN())
	}
	c := matrix[F](src, m, n)
	x := c.Panels(s.Width())
	if src.Flip() {
		x = operand(s, src, src.Matrix(m, n))
	}
	s.Triangular(&c, &dense.TriangleOf[F]{View: testmat.RoundedView[F](src, a), Part: part, Unit: unit}, &x)
	return testmat.Widened(c.Data)
}

func TestCholesky(t *testing.T) {
	againstTwin(t, 300, func(s *Set, src testmat.Source) []float64 {
		n := 1 + src.IntN(goWidth)
		a, inv := src.Definite(n), src.Vector(n)
		testmat.Blank(a, dense.Upper, math.NaN())
		if bad := src.IntN(2 * n); bad < n {
			a.Set(bad, bad, []float64{0, -1, math.NaN()}[src.IntN(3)])
		}
		done := s.Cholesky(&a, inv)
		return slices.Concat([]float64{float64(done)}, inv, a.Data[:min(done*a.RS, len(a.Data))])
	})
}

func TestMove(t *testing.T) { inBothPrecisions(t, 500, moveCase, moveCase) }

func moveCase[F dense.Float](s *Precision[F], src testmat.Source) []float64 {
	r, c := 1+src.IntN(36), 1+src.IntN(36)
	from, same, turned := operand(s, src, src.Matrix(r, c)), matrix[F](src, r, c), matrix[F](src, c, r)
	to := same.Panels(s.Width())
	s.Copy(&to, &from, r, c)
	to = turned.Panels(s.Width())
	s.Transpose(&to, &from, r, c)
	// The layout of panels depends on the set, so they are seen through a second transposition.
	between, back := operand(s, src, src.Matrix(c, r)), matrix[F](src, r, c)
	s.Transpose(&between, &from, r, c)
	to = back.Panels(s.Width())
	s.Transpose(&to, &between, c, r)
	return testmat.Widened(same.Data, turned.Data, back.Data)
}

func TestTwist(t *testing.T) { inBothPrecisions(t, 100, twistCase, twistCase) }

// twistCase has the same numbers in each even row, however many a set's row holds.
func twistCase[F dense.Float](s *Precision[F], src testmat.Source) []float64 {
	const numbers = 24
	w, parts := s.Width(), src.Vector(2*numbers)
	at := func(i int) int { return i/w*2*w + i%w }
	panel := vector[F](src, 4*numbers)
	for i, v := range parts {
		panel[at(i)] = F(v)
	}
	s.Twist(panel, F(src.Scalar()), F(src.Scalar()), F(src.Pick(1, -1)), F(src.Pick(1, -1)))
	var out []F
	for i := range parts {
		out = append(out, panel[at(i)], panel[at(i)+w])
	}
	return testmat.Widened(out)
}

func TestMatrixVector(t *testing.T) { inBothPrecisions(t, 500, matrixVectorCase, matrixVectorCase) }

func matrixVectorCase[F dense.Float](s *Precision[F], src testmat.Source) []float64 {
	m, n := 1+src.IntN(26), 1+src.IntN(56)
	a, y, z := matrix[F](src, m, n), vector[F](src, m), vector[F](src, n)
	s.Dots(y, F(src.Scalar()), &a, vector[F](src, n))
	s.Combine(z, F(src.Scalar()), &a, vector[F](src, m))
	stored, part := src.Matrix(n, n), dense.Upper+dense.Part(src.IntN(2))
	testmat.Blank(stored, part, math.NaN())
	sym := testmat.RoundedView[F](src, stored)
	s.Symmetric(z, &sym, part, src.IntN(n)&^7, min(n, src.Pick(16, 56)), vector[F](src, n))
	return testmat.Widened(y, z)
}

func TestVector(t *testing.T) { inBothPrecisions(t, 400, vectorCase, vectorCase) }

func vectorCase[F dense.Float](s *Precision[F], src testmat.Source) []float64 {
	n := src.IntN(640 / dense.SizeOf[F]())
	x, y := vector[F](src, n), vector[F](src, n)
	sums := []F{s.Dot(x, y), s.SumAbs(x)}
	s.Axpy(y, 0.3, x)
	s.Rotate(x, y, 0.6, 0.8)
	s.Swap(x, y)
	out := slices.Concat(sums, x, y)
	s.Scale(y, -2, x)
	if n > 0 {
		x[src.IntN(n)] = F(math.NaN())
	}
	return testmat.Widened(out, y, []F{s.MaxAbs(x)})
}

func TestAddAbs(t *testing.T) {
	againstTwin(t, 200, func(s *Set, src testmat.Source) []float64 {
		y := src.Vector(src.IntN(80))
		sum := s.AddAbs(y, src.Vector(len(y)))
		return slices.Concat(y, []float64{sum})
	})
}

func TestSecular(t *testing.T) {
	againstTwin(t, 300, func(s *Set, src testmat.Source) []float64 {
		n := src.IntN(60)
		d, w, gaps, near := src.Vector(n), src.Vector(n), src.Vector(n), src.Vector(n)
		s.Gaps(gaps, d, 0.4, src.Flip())
		sum, slope := s.PoleSums(gaps, w, 3)
		s.Quotients(gaps, w, -3)
		for i := range near {
			near[i] = d[i] * (1 + w[i]/16)
		}
		return slices.Concat(gaps, []float64{sum, slope, s.Ratios(near, d)})
	})
}

func TestOperandOutsideItsSlicePanics(t *testing.T) {
	for _, s := range Available() {
		good, x := dense.RowMajor(4, 4, make([]float64, 16), 4), make([]float64, 4)
		whole := good.Panels(s.Width())
		for _, bad := range []dense.View{
			dense.RowMajor(4, 4, make([]float64, 15, 99), 4),
			dense.RowMajor(4, 4, good.Data, -1),
			dense.RowMajor(4, 4, good.Data, math.MaxUint/3+1),
		} {
			cut := bad.Panels(s.Width())
			for name, call := range map[string]func(){
				"Multiply A": func() { s.Multiply(&dense.Product{A: cut, B: whole, C: good, K: 4}) },
				"Multiply B": func() { s.Multiply(&dense.Product{A: whole, B: cut, C: good, K: 4}) },
				"Multiply C": func() { s.Multiply(&dense.Product{A: whole, B: whole, C: bad, K: 4}) },
				"Forward":    func() { s.Forward(&bad, x, &whole, 4) },
				"Backward":   func() { s.Backward(&good, x, &cut, 4) },
				"Triangular": func() { s.Triangular(&good, &dense.Triangle{View: bad, Part: dense.Lower}, &whole) },
				"Cholesky":   func() { s.Cholesky(&bad, x) },
				"Copy":       func() { s.Copy(&cut, &whole, 4, 4) },
				"Transpose":  func() { s.Transpose(&whole, &cut, 4, 4) },
				"Dots":       func() { s.Dots(x, 1, &bad, x) },
				"Combine":    func() { s.Combine(x[:3], 1, &good, x) },
				"Symmetric":  func() { s.Symmetric(x, &bad, dense.Upper, 0, 4, x) },
				"Axpy":       func() { s.Axpy(x[:3], 1, x) },
			} {
				func() {
					defer func() {
						if recover() == nil {
							t.Errorf("%s: %s with stride %d did not panic", s.name, name, bad.RS)
						}
					}()
					call()
				}()
			}
		}
	}
}
