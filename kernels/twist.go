package kernels

import (
	"unsafe"

	"github.com/ballast/ballast/internal/dense"
)

// twistArgs describes a call of the twist kernel. x has count pairs of rows of the
// vector width, at least one. weights is three pairs P, Q and R, each of which is
// repeated along a row. With b the first row of a pair, and b̃ the same with its
// neighbouring lanes exchanged, the kernel sets b to P·b, plus Q·b̃ if mixed is set,
// and then the second row to R·b̃.
type twistArgs struct {
	x, weights unsafe.Pointer
	count      int
	mixed      bool
}

// Twist completes a packed panel of the real factor of a complex product. Each even
// row of it holds complex numbers x + iy as pairs. They become b = (re + i·im)·(x +
// i·sign·y), and the next row becomes i·turn·b. If im is 0, no part is multiplied by it.
// It serves package blas.
func (s *Precision[F]) Twist(panel []F, re, im, sign, turn F) {
	weights := [6]F{re, sign * re, -sign * im, im, -turn, turn}
	count := len(panel) >> (s.shift + 1)
	switch {
	case count == 0:
	case s.isa == portable:
		twistGo(panel, &weights, im != 0)
	default:
		s.twist(&twistArgs{unsafe.Pointer(&panel[0]), unsafe.Pointer(&weights), count, im != 0})
	}
}

func twistGo[F dense.Float](x []F, w *[6]F, mixed bool) {
	for ; len(x) >= 2*goWidth; x = x[2*goWidth:] {
		for j := 0; j < goWidth; j += 2 {
			re, im := w[0]*x[j], w[1]*x[j+1]
			if mixed {
				re, im = re+w[2]*x[j+1], im+w[3]*x[j]
			}
			x[j], x[j+1], x[goWidth+j], x[goWidth+j+1] = re, im, w[4]*im, w[5]*re
		}
	}
}
