package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// swap exchanges the diagonal block of order p at row k with the one of order q after it,
// unless their eigenvalues are too close for that to be stable (Bai and Demmel, 1993).
// With the two as [A C; 0 B] and A·X - X·B = C, the columns of [-X; I] span B's invariant
// subspace, and their QR factorisation brings it to the front.
func (s *schur) swap(k, p, q int) (ok bool) {
	n, kernel := p+q, s.l.k
	var room [16]float64
	trial := dense.RowMajor(n, n, room[:], 4)
	var size float64
	for i := range n {
		for _, x := range s.h.Row(k + i)[k : k+n] {
			if x = math.Abs(x); x > size {
				size = x
			}
		}
	}
	scale := unitScale(size)
	for i := range n {
		for j, x := range s.h.Row(k + i)[k : k+n] {
			room[4*i+j] = x * scale
		}
	}

	x := sylvester(&room, p, q)
	var basis [2][4]float64 // by columns
	for j := range q {
		for i := range p {
			basis[j][i] = -x[i*q+j]
		}
		basis[j][p+j] = 1
	}
	var r [2]shortReflector
	r[0], _ = newShortReflector(basis[0][0], basis[0][1], basis[0][2], p+1)
	if q == 2 {
		second := dense.RowMajor(1, 4, basis[1][:], 4)
		r[0].onColumns(kernel, &second, 0, 0, 1)
		r[1], _ = newShortReflector(basis[1][1], basis[1][2], basis[1][3], p+1)
	}

	for j := range q {
		r[j].onRows(kernel, &trial, j, 0, n)
	}
	for j := range q {
		r[j].onColumns(kernel, &trial, j, q, n)
	}
	for i := q; i < n; i++ {
		for j := range q {
			if !(math.Abs(trial.At(i, j)) <= 10*ulp*size*scale) {
				return false
			}
		}
	}

	for j := range q {
		r[j].onRows(kernel, &s.h, k+j, k, s.h.Cols)
		r[j].onRows(kernel, &s.z, k+j, 0, s.z.Cols)
	}
	for j := range q {
		r[j].onColumns(kernel, &s.h, k+j, 0, k+n)
	}
	for i := q; i < n; i++ {
		clear(s.h.Row(k + i)[k : k+q])
	}
	return true
}

// sylvester solves A·X - X·B = C for the p×q matrix X, by rows. t is [A C; 0 B], of size
// about 1, with a stride of 4. It eliminates with partial pivoting, and raises a pivot
// that is lost in rounding.
func sylvester(t *[16]float64, p, q int) (x [4]float64) {
	const least = ulp * ulp
	var system [4][5]float64
	n := p * q
	for i := range p {
		for j := range q {
			row := &system[i*q+j]
			for k := range p {
				row[k*q+j] = t[4*i+k]
			}
			for k := range q {
				row[i*q+k] -= t[4*(p+k)+p+j]
			}
			row[4] = t[4*i+p+j]
		}
	}
	for k := range n {
		best := k
		for i := k + 1; i < n; i++ {
			if math.Abs(system[i][k]) > math.Abs(system[best][k]) {
				best = i
			}
		}
		system[k], system[best] = system[best], system[k]
		pivot := &system[k]
		if math.Abs(pivot[k]) < least {
			pivot[k] = least
		}
		for i := k + 1; i < n; i++ {
			row := &system[i]
			f := row[k] / pivot[k]
			for j := k + 1; j < 5; j++ {
				row[j] -= f * pivot[j]
			}
		}
	}
	for k := n - 1; k >= 0; k-- {
		sum := system[k][4]
		for j := k + 1; j < n; j++ {
			sum -= system[k][j] * x[j]
		}
		x[k] = sum / system[k][k]
	}
	return x
}
