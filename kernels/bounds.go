package kernels

import (
	"math/bits"

	"github.com/ballast/ballast/internal/dense"
)

const outOfBounds = "kernels: operand reaches outside its slice"

// reach returns i*stride, or a value beyond any slice if that overflows or
// either is negative. Three results add up without overflow.
func reach(i, stride int) uint64 {
	hi, lo := bits.Mul64(uint64(i), uint64(stride))
	if hi != 0 || lo >= 1<<61 {
		return 1 << 61
	}
	return lo
}

// modest reports whether sizes and strides, joined by |, are not negative and so small that an extent cannot overflow.
func modest(all int) bool { return uint(all) < 1<<(bits.UintSize/2-2) }

// checkView panics unless all of the non-empty v lies in its slice.
func checkView[F dense.Float](v *dense.ViewOf[F]) {
	if reach(v.Rows-1, v.RS)+reach(v.Cols-1, v.CS) >= uint64(len(v.Data)) {
		panic(outOfBounds)
	}
}

// checkRows is checkView for an operand whose rows must be contiguous.
func checkRows[F dense.Float](v *dense.ViewOf[F]) {
	if v.CS != 1 && v.Cols != 1 {
		panic(outOfBounds)
	}
	checkView(v)
}

// checkPanels panics unless the first r×c elements of p, at least one, lie in its slice.
func (s *Precision[F]) checkPanels(p *dense.PanelsOf[F], r, c int) {
	last := s.Width() - 1
	panel, lane := (c-1)>>(s.shift&7), (c-1)&last
	var farthest, width uint64
	if modest((r - 1) | (c - 1) | p.RS | p.CS | p.Step) {
		farthest, width = uint64((r-1)*p.RS+panel*p.Step+lane*p.CS), uint64(last*p.CS)
	} else {
		farthest, width = reach(r-1, p.RS)+reach(panel, p.Step)+reach(lane, p.CS), reach(last, p.CS)
	}
	// The last column is the farthest only if panels do not overlap.
	if farthest >= uint64(len(p.Data)) || panel > 0 && uint64(p.Step) < width {
		panic(outOfBounds)
	}
}

// checkVectors is checkPanels for an operand that is loaded by whole vectors.
func (s *Precision[F]) checkVectors(p *dense.PanelsOf[F], r, c int) {
	if p.CS != 1 && c != 1 {
		panic(outOfBounds)
	}
	s.checkPanels(p, r, c)
}
