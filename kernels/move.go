package kernels

import "github.com/ballast/ballast/internal/dense"

// moveArgs describes a call of the move kernel, which overwrites it. The kernel
// takes rows×cols values in square blocks of the vector width, and transposes
// each block if asked. Strides are in bytes: Row is to the next row in a block,
// Right to the source's next block across, and Down to its next block down.
type moveArgs struct {
	rows, cols                int
	src                       *float64
	srcRow, srcRight          int
	dst                       *float64
	dstRow, dstRight, dstDown int
	transpose                 bool
}

// Copy sets dst(i, j) = src(i, j) for r rows and c columns. The columns of both
// must be contiguous, and the two must not overlap.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) Copy(dst, src *dense.Panels, r, c int) { s.transfer(dst, src, r, c, false) }

// Transpose is Copy with dst(j, i) = src(i, j).
//
// Only this module can call it: an operand has an internal type.
func (s *Set) Transpose(dst, src *dense.Panels, r, c int) { s.transfer(dst, src, r, c, true) }

func (s *Set) transfer(dst, src *dense.Panels, r, c int, transpose bool) {
	if r <= 0 || c <= 0 {
		return
	}
	s.checkVectors(src, r, c)
	right, down := dst.Step, dst.RS*s.Width()
	if transpose {
		s.checkVectors(dst, c, r)
		right, down = down, right
	} else {
		s.checkVectors(dst, r, c)
	}
	if s.isa == portable {
		moveGo(dst, src, r, c, transpose)
		return
	}
	var m moveArgs
	m.rows, m.cols, m.transpose = r, c, transpose
	m.src, m.srcRow, m.srcRight = &src.Data[0], 8*src.RS, 8*src.Step
	m.dst, m.dstRow, m.dstRight, m.dstDown = &dst.Data[0], 8*dst.RS, 8*right, 8*down
	s.move(&m)
}

func moveGo(dst, src *dense.Panels, r, c int, transpose bool) {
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
