package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

const (
	// vectorGroup is the number of eigenvectors in one task.
	vectorGroup = 96
	// substitutionBlock is the number of rows that are solved between matrix products.
	substitutionBlock = 24
)

// eigenvectors sets the columns of left and right, unless they are empty, to the
// eigenvectors of the matrix that was balanced by b and has the Schur form s. It spoils s.
func (s *schur) eigenvectors(b balancing, left, right dense.View) {
	l, n := s.l, s.h.Rows
	threads, groups := l.e.Threads(dense.Multiplied(n, n, n)), dense.CeilDiv(n, vectorGroup)
	if !right.Empty() {
		eigenvectorLoop.Run(threads, groups, eigenvectorJob{schur{l: l.serial, h: s.h, z: s.z}, b, right, false})
	}
	if !left.Empty() {
		s.reverse()
		for i, x := range b.scale {
			b.scale[i] = 1 / x
		}
		eigenvectorLoop.Run(threads, groups, eigenvectorJob{schur{l: l.serial, h: s.h, z: s.z}, b, left, true})
	}
}

// reverse makes s the Schur form of the transposed matrix, with the eigenvalues in
// reverse order. Its right eigenvectors are the conjugates of the left ones sought. So
// taking them in reverse order, which exchanges real and imaginary parts, gives those times i.
func (s *schur) reverse() {
	h, last := &s.h, s.h.Rows-1
	for i := range last {
		for j := max(i-1, 0); i+j < last; j++ {
			x := h.At(i, j)
			h.Set(i, j, h.At(last-j, last-i))
			h.Set(last-j, last-i, x)
		}
	}
	for i := 0; i < last-i; i++ {
		s.l.k.Swap(s.z.Row(i), s.z.Row(last-i))
	}
}

// eigenvectorJob finds one group of eigenvectors in each task, the longest first.
type eigenvectorJob struct {
	schur
	balancing
	out      dense.View
	reversed bool
}

var eigenvectorLoop pool.Loop[eigenvectorJob]

func (j eigenvectorJob) Do(task int) {
	l, n := j.l, j.h.Rows
	lo, hi := j.boundary(n-(task+1)*vectorGroup), j.boundary(n-task*vectorGroup)
	count := hi - lo
	if count == 0 {
		return
	}
	all, scratch := dense.BorrowMatrix(2*count, n)
	defer scratch.Release()
	x, v := all.RowRange(0, count), all.RowRange(count, 2*count)
	j.triangularVectors(x.ColRange(0, hi), lo)
	l.e.Gemm(1, x.ColRange(0, hi), j.z.RowRange(0, hi), 0, v)

	// x now takes the vectors in their final order and coordinates.
	for i := range count {
		to := x.Row(i)
		if j.reversed {
			to = x.Row(count - 1 - i)
		}
		for k, value := range v.Row(i) {
			to[j.order[k]] = value * j.scale[k]
		}
	}
	for k := lo; k < hi; {
		end := j.boundary(k + 1)
		if j.reversed {
			l.normalize(x.RowRange(hi-end, hi-k))
		} else {
			l.normalize(x.RowRange(k-lo, end-lo))
		}
		k = end
	}
	if j.reversed {
		lo, hi = n-hi, n-lo
	}
	l.e.Copy(j.out.ColRange(lo, hi), x.T())
}

// normalize gives norm 1 to a vector, which is one real row, or a real and an imaginary
// one. It turns a complex vector so that its largest element is real.
func (l *Implementation) normalize(v dense.View) {
	re := v.Row(0)
	if v.Rows == 1 {
		l.divide(re, l.e.Norm(re))
		return
	}
	im := v.Row(1)
	_, _, norm := givens(l.e.Norm(re), l.e.Norm(im))
	l.divide(re, norm)
	l.divide(im, norm)
	var at int
	var largest float64
	for i, x := range re {
		if size := x*x + im[i]*im[i]; size > largest {
			at, largest = i, size
		}
	}
	sign := math.Copysign(1, re[at])
	cos, sin, _ := givens(sign*re[at], sign*im[at])
	l.k.Rotate(re, im, cos, sin)
	im[at] = 0
}
