package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// twoByTwo is the diagonal block [a b; c d]. In standard form either c is 0, or a = d
// and b·c < 0, so that the eigenvalues are a ± i·√(-b·c).
type twoByTwo struct{ a, b, c, d float64 }

func blockAt(h *dense.View, k int) twoByTwo {
	return twoByTwo{h.At(k, k), h.At(k, k+1), h.At(k+1, k), h.At(k+1, k+1)}
}

// coupling returns √|b·c|.
func (m twoByTwo) coupling() float64 { return math.Sqrt(math.Abs(m.b)) * math.Sqrt(math.Abs(m.c)) }

// offset returns, if the eigenvalues are real, λ - d for the one farther from d. Otherwise
// it returns their imaginary part.
func (m twoByTwo) offset() (offset float64, isReal bool) {
	half := (m.a - m.d) / 2
	if m.b == 0 || m.c == 0 {
		return m.a - m.d, true
	}
	scale := unitScale(max(math.Abs(half), m.coupling()))
	discriminant := (half*scale)*(half*scale) + (m.b*scale)*(m.c*scale)
	root := math.Sqrt(math.Abs(discriminant)) / scale
	if discriminant < 0 {
		return root, false
	}
	return half + math.Copysign(root, half), true
}

// eigenvalues returns both. If they are real, the second is the one nearer d.
func (m twoByTwo) eigenvalues() shiftPair {
	offset, isReal := m.offset()
	switch {
	case !isReal:
		return shiftPair{(m.a + m.d) / 2, (m.a + m.d) / 2, offset}
	case offset == 0:
		return shiftPair{first: m.d, second: m.d}
	}
	return shiftPair{first: m.d + offset, second: m.d - m.b/offset*m.c}
}

// standard returns G·M·G′ in standard form, and the rotation G = [cos sin; -sin cos].
func (m twoByTwo) standard() (form twoByTwo, cos, sin float64) {
	offset, isReal := m.offset()
	switch {
	case m.c == 0, !isReal && m.a == m.d:
		return m, 1, 0
	case m.b == 0:
		return twoByTwo{m.d, -m.c, 0, m.a}, 0, 1
	case isReal: // the first row of G is an eigenvector
		values := m.eigenvalues()
		cos, sin, _ = givens(offset, m.c)
		return twoByTwo{values.first, m.b - m.c, 0, values.second}, cos, sin
	}
	// The diagonal becomes equal at the angle θ with tan 2θ = (d - a)/(b + c).
	cosDouble, sinDouble, _ := givens(math.Abs(m.b+m.c), (m.d-m.a)*math.Copysign(1, m.b+m.c))
	cos = math.Sqrt((1 + cosDouble) / 2)
	sin = sinDouble / (2 * cos)
	mean, mixed := (m.a+m.d)/2, (m.d-m.a)*cos*sin
	equal := twoByTwo{mean, m.b*cos*cos - m.c*sin*sin + mixed, m.c*cos*cos - m.b*sin*sin + mixed, mean}
	// Rounding may have made the eigenvalues real.
	form, cosMore, sinMore := equal.standard()
	return form, cos*cosMore - sin*sinMore, sin*cosMore + cos*sinMore
}

// standardize puts the 2×2 block at row k in standard form.
func (s *schur) standardize(k int) {
	h := &s.h
	m, cos, sin := blockAt(h, k).standard()
	h.Set(k, k, m.a)
	h.Set(k, k+1, m.b)
	h.Set(k+1, k, m.c)
	h.Set(k+1, k+1, m.d)
	if s.z.Empty() {
		return
	}
	s.l.k.Rotate(h.Row(k)[k+2:], h.Row(k + 1)[k+2:], cos, sin)
	for i := range k {
		x := h.Row(i)[k : k+2]
		x[0], x[1] = cos*x[0]+sin*x[1], cos*x[1]-sin*x[0]
	}
	s.l.rotateRows(&s.z, k, k+1, cos, sin)
}

// blockBefore returns the order of the diagonal block that ends before row end.
func (s *schur) blockBefore(end int) int {
	if end >= 2 && s.h.At(end-1, end-2) != 0 {
		return 2
	}
	return 1
}

// boundary returns the first row from k on at which a diagonal block starts.
func (s *schur) boundary(k int) int {
	if k > 0 && k < s.h.Rows && s.h.At(k, k-1) != 0 {
		return k + 1
	}
	return max(k, 0)
}
