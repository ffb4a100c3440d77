package lapack

import (
	"math"

	"github.com/ballast/ballast/kernels"
)

// secular is the equation 1 + Σ wⱼ/(dⱼ - λ) = 0, with ascending poles d and
// positive weights w = z². Its roots are the eigenvalues of diag(d) + z·z′. If
// squared is set, dⱼ² stands for dⱼ, and the roots are squared singular values.
//
// Root i is held as its offset from the nearer pole, which keeps every dⱼ - λ
// accurate to a few ulps however close the two are.
type secular struct {
	k              *kernels.Set
	d, w           []float64
	origin, offset []float64
	squared        bool
}

// value returns root i, or for a squared equation its square root.
func (s *secular) value(i int) float64 {
	o, x := s.origin[i], s.offset[i]
	if s.squared {
		return o + x/(o+math.Sqrt(o*o+x))
	}
	return o + x
}

// sides holds the terms on either side of a split between poles, and their derivatives.
type sides struct{ left, leftSlope, right, rightSlope float64 }

func (s *secular) evaluate(gaps []float64, split int, x float64) (t sides) {
	t.left, t.leftSlope = s.k.PoleSums(gaps[:split], s.w, x)
	t.right, t.rightSlope = s.k.PoleSums(gaps[split:], s.w[split:], x)
	return t
}

// secularSteps bounds the iteration, which takes about four steps as a rule. A
// step that leaves the bracket is replaced by one that shrinks it.
const secularSteps = 400

// solve finds root i by Li's "middle way" (LAPACK Working Note 89): each side is
// matched in value and slope by a constant and one pole. gaps is scratch.
func (s *secular) solve(i int, gaps []float64) {
	n := len(s.d)
	s.origin[i] = s.d[i]
	if n == 1 {
		s.offset[i] = s.w[0]
		return
	}
	s.k.Gaps(gaps, s.d, s.d[i], s.squared)
	last, split := i == n-1, min(i+1, n-1)
	var lo, hi, x float64
	if last {
		x = s.k.SumAbs(s.w)
		hi = 2 * x
	} else {
		x = gaps[i+1] / 2
		hi = x
	}
	t := s.evaluate(gaps, split, x)
	if !last && 1+t.left+t.right < 0 {
		s.origin[i] = s.d[i+1]
		s.k.Gaps(gaps, s.d, s.d[i+1], s.squared)
		lo, hi, x = -x, 0, -x
	}
	p, q := gaps[split-1], gaps[split]
	// The first step keeps the true weights of the two poles.
	wp, wq := s.w[split-1], s.w[split]
	for range secularSteps {
		f := 1 + t.left + t.right
		if math.Abs(f) <= 4*roundoff*(1+math.Abs(t.left)+math.Abs(t.right)) {
			break
		}
		if f < 0 {
			lo = x
		} else {
			hi = x
		}
		next := twoPoleRoot(f-wp/(p-x)-wq/(q-x), p, wp, q, wq, last)
		if math.Abs(next-x) <= 4*roundoff*math.Abs(x) && math.Abs(f) <= 64*roundoff*(1+math.Abs(t.left)+math.Abs(t.right)) {
			break
		}
		if !(lo < next && next < hi) {
			if next = between(lo, hi); next == lo || next == hi {
				break
			}
		}
		x = next
		t = s.evaluate(gaps, split, x)
		wp, wq = t.leftSlope*(p-x)*(p-x), t.rightSlope*(q-x)*(q-x)
	}
	s.offset[i] = x
}

// twoPoleRoot returns the root of c + wp/(p-x) + wq/(q-x) that lies between p and
// q, or beyond both if asked. One of the poles is 0, and the root is found with
// a small relative error.
func twoPoleRoot(c, p, wp, q, wq float64, beyond bool) float64 {
	near, far, pole := wp, wq, q
	if q == 0 {
		near, far, pole = wq, wp, p
	}
	// The root solves c·x² - b·x + near·pole = 0.
	b, u := c*pole+near+far, c*pole+far-near
	root := math.Sqrt(u*u + 4*near*far)
	if beyond {
		root = -root
	}
	if (b > 0) != beyond {
		return 2 * near * pole / (b + root)
	}
	return (b - root) / (2 * c)
}

// between returns a point inside a bracket that lies on one side of 0. A root may
// be many orders of magnitude nearer to 0 than the far end is.
func between(lo, hi float64) float64 {
	if lo == 0 || hi == 0 {
		return (lo + hi) / 16
	}
	if ratio := lo / hi; ratio < 0.25 || ratio > 4 {
		return hi * math.Sqrt(ratio)
	}
	return (lo + hi) / 2
}

// fitted returns the |zⱼ| for which the computed roots are exact (Löwner's
// formula). Vectors made from these are orthogonal to working precision (Gu and
// Eisenstat, SIAM J. Matrix Anal. Appl. 16, 1995). roots and poles are scratch.
func (s *secular) fitted(j int, roots, poles []float64) float64 {
	last := len(s.d) - 1
	s.k.Gaps(roots, s.origin, s.d[j], s.squared)
	s.k.Axpy(roots, 1, s.offset)
	s.k.Gaps(poles, s.d, s.d[j], s.squared)
	// Without pole j, each root pairs with a pole that is just farther away.
	copy(poles[j:], poles[j+1:])
	return math.Sqrt(math.Abs(roots[last] * s.k.Ratios(roots[:last], poles)))
}
