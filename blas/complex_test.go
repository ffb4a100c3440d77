package blas_test

import (
	"math"
	"math/cmplx"
	"testing"
	"unsafe"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

type complexNumber interface{ complex64 | complex128 }

// complexMatrix is a stored matrix with NaN in its padding, and the op to apply to it.
type complexMatrix[C complexNumber] struct {
	data   []C
	stride int
	op     blas.Transpose
}

// newComplexMatrix returns a matrix that is r×c after op. F is the type of C's parts.
func newComplexMatrix[F dense.Float, C complexNumber](src testmat.Source, op blas.Transpose, r, c int) complexMatrix[C] {
	if op != blas.NoTrans {
		r, c = c, r
	}
	stride := max(c, 1) + src.Pick(0, 0, 3)
	parts := testmat.Rounded[F](src, src.Vector(2*max(0, (r-1)*stride+c)))
	data := unsafe.Slice((*C)(unsafe.Pointer(unsafe.SliceData(parts))), len(parts)/2)
	for i := range data {
		if i%stride >= c {
			data[i] = C(cmplx.NaN())
		}
	}
	return complexMatrix[C]{data, stride, op}
}

func (a *complexMatrix[C]) at(i, j int) complex128 {
	switch a.op {
	case blas.Trans:
		return complex128(a.data[j*a.stride+i])
	case blas.ConjTrans:
		return cmplx.Conj(complex128(a.data[j*a.stride+i]))
	}
	return complex128(a.data[i*a.stride+j])
}

func TestComplexProducts(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		t.Run("Zgemm", func(t *testing.T) { complexProducts[float64](t, b.BLAS().(blas.Complex128).Zgemm) })
		t.Run("Cgemm", func(t *testing.T) { complexProducts[float32](t, b.BLAS().(blas.Complex64).Cgemm) })
	})
}

func complexProducts[F dense.Float, C complexNumber](t *testing.T, gemm func(tA, tB blas.Transpose, m, n, k int, alpha C, a []C, lda int, b []C, ldb int, beta C, c []C, ldc int)) {
	src := testmat.NewSource(t, 4)
	op := func() blas.Transpose { return []blas.Transpose{blas.NoTrans, blas.Trans, blas.ConjTrans}[src.IntN(3)] }
	scalar := func() complex128 { return []complex128{0, 1, -0.75, 1i, 0.5 - 1.25i}[src.IntN(5)] }
	for _, s := range shapes(src) {
		m, n, k, alpha, beta := s[0], s[1], s[2], scalar(), scalar()
		if m*n*k == 0 {
			continue // the differential test has those
		}
		a, b, c := newComplexMatrix[F, C](src, op(), m, k), newComplexMatrix[F, C](src, op(), k, n), newComplexMatrix[F, C](src, blas.NoTrans, m, n)
		want := make([]complex128, len(c.data))
		for at := range want {
			i, j := at/c.stride, at%c.stride
			var sum complex128
			for p := 0; p < k && j < n; p++ {
				sum += a.at(i, p) * b.at(p, j)
			}
			want[at] = alpha*sum + beta*c.at(i, j)
			if beta == 0 {
				c.data[at] = C(cmplx.NaN())
			}
		}
		gemm(a.op, b.op, m, n, k, C(alpha), a.data, a.stride, b.data, b.stride, C(beta), c.data, c.stride)
		for at, w := range want {
			got := complex128(c.data[at])
			if off := cmplx.Abs(got - w); !(off <= 8*testmat.EpsOf[F]()*float64(2+k) || math.IsNaN(real(w)) && cmplx.IsNaN(got)) {
				t.Fatalf("%v %c%c alpha=%v beta=%v: element %d is %v, want %v", s, a.op, b.op, alpha, beta, at, got, w)
			}
		}
	}
}
