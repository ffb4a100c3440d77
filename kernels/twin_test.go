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
// operands, and compares the memory that it returns. Package backend's tests
// compare every set, the portable one too, with plain loops.
func againstTwin(t *testing.T, cases int, run func(s *Set, src testmat.Source) []float64) {
	for _, s := range assemblySets() {
		t.Run(s.name, func(t *testing.T) {
			for seed := range uint64(cases) {
				got, want := run(s, testmat.NewSource(t, seed)), run(goSet, testmat.NewSource(t, seed))
				n := len(want)
				testmat.Close(t, fmt.Sprint("seed ", seed), dense.RowMajor(1, n, got, n), dense.RowMajor(1, n, want, n), 1e-13)
			}
		})
	}
}

// operand returns v as s takes it, packed half of the time.
func operand(s *Set, src testmat.Source, v dense.View) dense.Panels {
	w := s.Width()
	if src.Flip() {
		return v.Panels(w)
	}
	p := dense.Panels{Data: make([]float64, v.Rows*dense.RoundUp(v.Cols, w)), RS: w, CS: 1, Step: v.Rows * w}
	for i := range v.Rows {
		for j := range v.Cols {
			p.Data[i*w+j%w+j/w*p.Step] = v.At(i, j)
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

func TestMultiply(t *testing.T) {
	againstTwin(t, 1500, func(s *Set, src testmat.Source) []float64 {
		m, n, k := 1+src.IntN(26), 1+src.IntN(60), src.Pick(1, 2, 5, 9, 16, 27)
		p := dense.Product{
			Alpha: src.Scalar(), Beta: src.Scalar(), K: k, C: src.Matrix(m, n), Cold: src.Flip(),
			A: operand(s, src, eitherWay(src, k, m)), B: operand(s, src, src.Matrix(k, n)),
			Part: dense.Part(src.IntN(3)), Diagonal: src.IntN(60) - 30,
		}
		if p.Beta == 0 {
			p.C.Data[0] = math.NaN()
		}
		s.Multiply(&p)
		return p.C.Data
	})
}

func TestSubstitute(t *testing.T) {
	againstTwin(t, 800, func(s *Set, src testmat.Source) []float64 {
		m, n := 1+src.IntN(20), 1+src.IntN(60)
		order := m + src.Pick(0, 0, 3, 8)
		a, x, inv := eitherWay(src, m, order), src.Matrix(order, n), src.Vector(m)
		p := x.Panels(s.Width())
		if src.Flip() {
			s.Forward(&a, inv, &p, n)
		} else {
			s.Backward(&a, inv, &p, n)
		}
		return x.Data
	})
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

func TestMove(t *testing.T) {
	againstTwin(t, 500, func(s *Set, src testmat.Source) []float64 {
		r, c := 1+src.IntN(26), 1+src.IntN(26)
		from, same, turned := operand(s, src, src.Matrix(r, c)), src.Matrix(r, c), src.Matrix(c, r)
		to := same.Panels(s.Width())
		s.Copy(&to, &from, r, c)
		to = turned.Panels(s.Width())
		s.Transpose(&to, &from, r, c)
		return slices.Concat(same.Data, turned.Data)
	})
}

func TestMatrixVector(t *testing.T) {
	againstTwin(t, 500, func(s *Set, src testmat.Source) []float64 {
		m, n := 1+src.IntN(26), 1+src.IntN(40)
		a, y, z := src.Matrix(m, n), src.Vector(m), src.Vector(n)
		s.Dots(y, src.Scalar(), &a, src.Vector(n))
		s.Combine(z, src.Scalar(), &a, src.Vector(m))
		sym, part := src.Matrix(n, n), dense.Upper+dense.Part(src.IntN(2))
		testmat.Blank(sym, part, math.NaN())
		s.Symmetric(z, &sym, part, src.IntN(n)&^7, min(n, src.Pick(16, 40)), src.Vector(n))
		return slices.Concat(y, z)
	})
}

func TestVector(t *testing.T) {
	againstTwin(t, 400, func(s *Set, src testmat.Source) []float64 {
		n := src.IntN(80)
		x, y := src.Vector(n), src.Vector(n)
		sums := []float64{s.Dot(x, y), s.SumAbs(x), s.AddAbs(y, x)}
		s.Axpy(y, 0.3, x)
		s.Rotate(x, y, 0.6, 0.8)
		s.Swap(x, y)
		out := slices.Concat(sums, x, y)
		s.Scale(y, -2, x)
		if n > 0 {
			x[src.IntN(n)] = math.NaN()
		}
		return slices.Concat(out, y, []float64{s.MaxAbs(x)})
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
