package trs

import "math"

// spectrum is the eigendecomposition T = QΘQᵀ of a small symmetric tridiagonal matrix. Q is kept as its
// plane rotations and its first and last rows, so all of it costs O(k²).
type spectrum struct {
	values      []float64 // Θ, in no order
	first, last []float64
	off         []float64
	rotations   []rotation
}

// rotation replaces columns i and i+1 of Q, x and y, with cx + sy and cy − sx.
type rotation struct {
	c, s float64
	i    int
}

// decompose runs the QR algorithm on the matrix with the given diagonal and the first len(diagonal)−1
// entries of off. It reports false if that does not converge. There must be room for that order: see reserve.
func (t *spectrum) decompose(diagonal, off []float64) bool {
	k := len(diagonal)
	t.values, t.off, t.first, t.last, t.rotations = t.values[:k], t.off[:k], t.first[:k], t.last[:k], t.rotations[:0]
	copy(t.values, diagonal)
	copy(t.off, off[:k-1])
	t.off[k-1] = 0
	clear(t.first)
	clear(t.last)
	t.first[0], t.last[k-1] = 1, 1

	largest := max(maxAbs(t.values), maxAbs(t.off))
	if !finite(largest) {
		return false
	}
	exp := exponent(largest)
	scaleByPowerOfTwo(t.values, -exp)
	scaleByPowerOfTwo(t.off, -exp)
	for end, sweeps := k-1, 0; end > 0; {
		begin := end
		for begin > 0 && !t.splitsAfter(begin-1) {
			begin--
		}
		if begin == end {
			end--
			continue
		}
		sweeps++
		if sweeps > 30*k {
			return false
		}
		t.sweep(begin, end)
	}
	scaleByPowerOfTwo(t.values, exp)
	return true
}

func (t *spectrum) splitsAfter(i int) bool {
	return math.Abs(t.off[i]) <= epsilon/2*(math.Abs(t.values[i])+math.Abs(t.values[i+1])+epsilon)
}

// sweep makes one implicit QR step, with Wilkinson's shift, on rows begin to end.
func (t *spectrum) sweep(begin, end int) {
	d, e := t.values, t.off
	half, corner := (d[end-1]-d[end])/2, e[end-1]*e[end-1]
	shift := d[end] - corner/(half+math.Copysign(math.Sqrt(half*half+corner), half))
	x, bulge := d[begin]-shift, e[begin]
	for i := begin; i < end; i++ {
		r := math.Sqrt(x*x + bulge*bulge)
		if r < 0x1p-500 {
			r = math.Hypot(x, bulge)
		}
		c, s := 1.0, 0.0
		if r > 0 {
			c, s = x/r, bulge/r
		}
		if i > begin {
			e[i-1] = r
		}
		w := s*(d[i+1]-d[i]) + 2*c*e[i]
		d[i] += s * w
		d[i+1] -= s * w
		e[i] = c*w - e[i]
		if i+1 < end {
			x, bulge = e[i], s*e[i+1]
			e[i+1] *= c
		}
		t.first[i], t.first[i+1] = c*t.first[i]+s*t.first[i+1], c*t.first[i+1]-s*t.first[i]
		t.last[i], t.last[i+1] = c*t.last[i]+s*t.last[i+1], c*t.last[i+1]-s*t.last[i]
		t.rotations = append(t.rotations, rotation{c, s, i})
	}
}

// multiply overwrites y with Qy.
func (t *spectrum) multiply(y []float64) {
	for j := len(t.rotations) - 1; j >= 0; j-- {
		r := t.rotations[j]
		y[r.i], y[r.i+1] = r.c*y[r.i]-r.s*y[r.i+1], r.s*y[r.i]+r.c*y[r.i+1]
	}
}
