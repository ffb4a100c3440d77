package kernels

import (
	"unsafe"

	"github.com/ballast/ballast/internal/dense"
)

// moveArgs describes a call of the move kernel, which overwrites it. The kernel
// takes rows×cols values in blocks of the tile's height by Width columns, and transposes
// each block if asked. Strides are in bytes: Row is to the next row in a block,
// Right to the source's next block across, and Down to its next blocks down, in turn.
type moveArgs struct {
	rows, cols       int
	src              unsafe.Pointer
	srcRow, srcRight int
	dst              unsafe.Pointer
	dstRow, dstRight int
	dstDown          [2]int
	transpose        bool
	padded           bool // a transposed row of dst may be overwritten up to a whole vector
}

// Copy sets dst(i, j) = src(i, j) for r rows and c columns. The columns of both
// must be contiguous, and the two must not overlap.
//
// Only this module can call it: an operand has an internal type.
func (s *Precision[F]) Copy(dst, src *dense.PanelsOf[F], r, c int) { s.transfer(dst, src, r, c, false) }

// Transpose is Copy with dst(j, i) = src(i, j).
//
// Only this module can call it: an operand has an internal type.
func (s *Precision[F]) Transpose(dst, src *dense.PanelsOf[F], r, c int) {
	s.transfer(dst, src, r, c, true)
}

func (s *Precision[F]) transfer(dst, src *dense.PanelsOf[F], r, c int, transpose bool) {
	if r <= 0 || c <= 0 {
		return
	}
	s.checkVectors(src, r, c)
	if transpose {
		s.checkVectors(dst, c, r)
	} else {
		s.checkVectors(dst, r, c)
	}
	if s.isa == portable {
		moveGo(dst, src, r, c, transpose)
		return
	}
	size := dense.SizeOf[F]()
	var m moveArgs
	m.rows, m.cols, m.transpose = r, c, transpose
	m.src, m.srcRow, m.srcRight = unsafe.Pointer(&src.Data[0]), size*src.RS, size*src.Step
	m.dst, m.dstRow = unsafe.Pointer(&dst.Data[0]), size*dst.RS
	if transpose {
		m.dstRight = m.dstRow * s.Width()
		m.dstDown[0], m.dstDown[1] = s.strips(size, size*dst.Step)
	} else {
		m.dstRight = size * dst.Step
		m.dstDown[0], m.dstDown[1] = m.dstRow*s.height, m.dstRow*s.height
	}
	s.move(&m)
}

func moveGo[F dense.Float](dst, src *dense.PanelsOf[F], r, c int, transpose bool) {
	for i := range r {
		for j := 0; j < c; j += goWidth {
			from := src.Data[i*src.RS+j/goWidth*src.Step:][:min(goWidth, c-j)]
			at, step := i*dst.RS+j/goWidth*dst.Step, 1
			if transpose {
				at, step = j*dst.RS+column(dst, i), dst.RS
			}
			for _, v := range from {
				dst.Data[at] = v
				at += step
			}
		}
	}
}
