package args

import (
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/internal/dense"
)

// Assembly relies on Fits, so no product that overflows may pass for a small one.
func TestFitsAgreesWithExactArithmetic(t *testing.T) {
	sizes := []int{1, 2, 3, 5, 7, 11, math.MaxInt/2 + 1, math.MaxInt/2 + 2, math.MaxInt}
	for _, r := range sizes {
		for _, c := range sizes {
			for _, stride := range sizes {
				need := big.NewInt(int64(r - 1))
				need.Mul(need, big.NewInt(int64(stride))).Add(need, big.NewInt(int64(c)))
				for _, length := range append([]int{0}, sizes...) {
					if want := need.Cmp(big.NewInt(int64(length))) <= 0; Fits(r, c, length, stride) != want {
						t.Fatalf("%d×%d with the stride %d, in %d elements: want %t", r, c, stride, length, want)
					}
				}
			}
		}
	}
}

func room(n int) []float64 { return make([]float64, n) }

func panicOf(call func()) (message string) {
	defer func() {
		if r := recover(); r != nil {
			message = fmt.Sprint(r)
		}
	}()
	call()
	return ""
}

// Each call takes one number, which passes at its least value and is named in the panic at one less.
func TestEachLimitIsExact(t *testing.T) {
	const upper, all, none = blas.Upper, lapack.SVDAll, lapack.SVDNone
	const left, noLeft, noRight = lapack.LeftEVCompute, lapack.LeftEVNone, lapack.RightEVNone
	a := room(100)
	for k, c := range []struct {
		least int
		cause string
		call  func(n int)
	}{
		{0, "negative size of a", func(n int) { Matrix("a", n, 3, room(0), 3) }},
		{3, "leading dimension of a", func(n int) { Matrix("a", 2, 3, a, n) }},
		{1, "leading dimension of a", func(n int) { Matrix("a", 2, 0, a, n) }},
		{8, "length of a", func(n int) { Matrix("a", 2, 3, room(n), 5) }},
		{0, "negative size n", func(n int) { Vector("x", n, a, 1) }},
		{1, "zero increment of x", func(n int) { Vector("x", 0, a, n) }},
		{4, "length of x", func(n int) { Vector("x", 4, room(n), 1) }},
		{10, "length of x", func(n int) { Vector("x", 4, room(n), -3) }},
		{3, "length of e", func(n int) { Tridiagonal(4, a, room(n)) }},
		{3, "leading dimension of ab", func(n int) { Band(upper, 5, 2, a, n) }},
		{19, "length of ab", func(n int) { Band(upper, 5, 2, room(n), 4) }},
		{11, "declared length of work", func(n int) { Eigen(lapack.EVNone, upper, 4, a, 4, a, a, n) }},
		{20, "insufficient length of work", func(n int) { Eigen(lapack.EVNone, upper, 4, a, 4, a, room(n), 20) }},
		{15, "declared length of work", func(n int) { Singular(none, none, 9, 2, a, 2, a, nil, 1, nil, 1, a, n) }},
		{20, "declared length of work", func(n int) { Singular(none, none, 4, 5, a, 5, a, nil, 1, nil, 1, a, n) }},
		{81, "length of u", func(n int) { Singular(all, none, 9, 2, a, 2, a, room(n), 9, nil, 1, a, 99) }},
		{18, "length of vt", func(n int) { Singular(none, lapack.SVDStore, 2, 9, a, 9, a, nil, 1, room(n), 9, a, 99) }},
		{9, "declared length of work", func(n int) { GeneralEigen(noLeft, noRight, 3, a, 3, a[:3], a[:3], nil, 1, nil, 1, a, n) }},
		{12, "declared length of work", func(n int) { GeneralEigen(left, noRight, 3, a, 3, a[:3], a[:3], a, 3, nil, 1, a, n) }},
		{9, "length of vl", func(n int) { GeneralEigen(left, noRight, 3, a, 3, a[:3], a[:3], room(n), 3, nil, 1, a, 99) }},
	} {
		if message := panicOf(func() { c.call(c.least) }); message != "" {
			t.Errorf("case %d, at %d: %s", k, c.least, message)
		}
		if message := panicOf(func() { c.call(c.least - 1) }); !strings.HasSuffix(message, c.cause) {
			t.Errorf("case %d, at %d: the panic is %q, want %q", k, c.least-1, message, c.cause)
		}
	}
}

func TestAQueryNeedsNoOperands(t *testing.T) {
	work := room(1)
	if Eigen(lapack.EVCompute, blas.Lower, 4, nil, 4, nil, work, -1) || work[0] != 11 {
		t.Errorf("Eigen has work to do, or asks for %v", work[0])
	}
	if _, due := Singular(lapack.SVDAll, lapack.SVDAll, 0, 3, nil, 3, nil, nil, 1, nil, 3, work, -1); due || work[0] != 1 {
		t.Errorf("Singular has work to do, or asks for %v", work[0])
	}
}

func TestRefuseReadsOnlyItsPart(t *testing.T) {
	a := dense.RowMajor(2, 2, []float64{1, 2, math.NaN(), math.Inf(1), 3}, 3)
	for part, want := range map[dense.Part]bool{dense.Upper: false, dense.Lower: true, dense.All: true} {
		first, second := room(1), room(2)
		if got := Refuse(a, part, first, second); got != want || math.IsNaN(first[0]) != want || math.IsNaN(second[1]) != want {
			t.Errorf("part %v: got %t, with the results %v and %v", part, got, first, second)
		}
	}
}
