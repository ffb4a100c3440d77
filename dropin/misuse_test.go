package dropin_test

import (
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	gonumblas "gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/lapack"
	gonumlapack "gonum.org/v1/gonum/lapack/gonum"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
)

// validCalls returns fresh arguments of order 3, with no element to spare but in a workspace.
func validCalls() (inBLAS, inLAPACK map[string][]any) {
	const no, up, left, diag, one = blas.NoTrans, blas.Upper, blas.Left, blas.NonUnit, lapack.MaxColumnSum
	a := func() []float64 { return []float64{4, 1, 1, 1, 5, 1, 1, 1, 6} }
	x := func() []float64 { return []float64{1, 0.5, 1} }
	p := func() []int { return []int{2, 1, 2} }
	w := func(n int) []float64 { return make([]float64, n) }
	inBLAS = map[string][]any{
		"Ddot": {3, x(), 1, x(), 1}, "Dswap": {3, x(), 1, x(), 1}, "Dcopy": {3, x(), 1, x(), 1},
		"Dnrm2": {3, x(), 1}, "Dasum": {3, x(), 1}, "Idamax": {3, x(), 1}, "Dscal": {3, 2.0, x(), 1},
		"Daxpy": {3, 2.0, x(), 1, x(), 1}, "Drot": {3, x(), 1, x(), 1, 0.6, 0.8},
		"Dgemv":  {no, 3, 3, 1.0, a(), 3, x(), 1, 1.0, x(), 1},
		"Dsymv":  {up, 3, 1.0, a(), 3, x(), 1, 1.0, x(), 1},
		"Dtrmv":  {up, no, diag, 3, a(), 3, x(), 1},
		"Dtrsv":  {up, no, diag, 3, a(), 3, x(), 1},
		"Dger":   {3, 3, 1.0, x(), 1, x(), 1, a(), 3},
		"Dsyr":   {up, 3, 1.0, x(), 1, a(), 3},
		"Dsyr2":  {up, 3, 1.0, x(), 1, x(), 1, a(), 3},
		"Dgemm":  {no, no, 3, 3, 3, 1.0, a(), 3, a(), 3, 1.0, a(), 3},
		"Dsymm":  {left, up, 3, 3, 1.0, a(), 3, a(), 3, 1.0, a(), 3},
		"Dsyrk":  {up, no, 3, 3, 1.0, a(), 3, 1.0, a(), 3},
		"Dsyr2k": {up, no, 3, 3, 1.0, a(), 3, a(), 3, 1.0, a(), 3},
		"Dtrmm":  {left, up, no, diag, 3, 3, 1.0, a(), 3, a(), 3},
		"Dtrsm":  {left, up, no, diag, 3, 3, 1.0, a(), 3, a(), 3},
	}
	inLAPACK = map[string][]any{
		"Dpotrf": {up, 3, a(), 3}, "Dpotri": {up, 3, a(), 3}, "Dpotrs": {up, 3, 3, a(), 3, a(), 3},
		"Dpbtrf": {up, 3, 2, a(), 3}, "Dpbtrs": {up, 3, 2, 3, a(), 3, a(), 3},
		"Dpbcon": {up, 3, 2, a(), 3, 1.0, w(9), p()},
		"Dpstrf": {up, 3, a(), 3, p(), -1.0, w(6)},
		"Dpocon": {up, 3, a(), 3, 1.0, w(9), p()},
		"Dgecon": {one, 3, a(), 3, 1.0, w(12), p()},
		"Dtrcon": {one, up, diag, 3, a(), 3, w(9), p()},
		"Dgetrf": {3, 3, a(), 3, p()}, "Dgetri": {3, a(), 3, p(), w(3), 3}, "Dgetrs": {no, 3, 3, a(), 3, p(), a(), 3},
		"Dtrtri": {up, diag, 3, a(), 3}, "Dtrtrs": {up, no, diag, 3, 3, a(), 3, a(), 3},
		"Dgeqrf": {3, 3, a(), 3, x(), w(3), 3}, "Dgelqf": {3, 3, a(), 3, x(), w(3), 3},
		"Dorgqr": {3, 3, 3, a(), 3, x(), w(3), 3}, "Dorglq": {3, 3, 3, a(), 3, x(), w(3), 3},
		"Dormqr": {left, no, 3, 3, 3, a(), 3, x(), a(), 3, w(3), 3},
		"Dormlq": {left, no, 3, 3, 3, a(), 3, x(), a(), 3, w(3), 3},
		"Dgeqp3": {3, 3, a(), 3, []int{-1, -1, -1}, x(), w(10), 10},
		"Dgels":  {no, 3, 3, 3, a(), 3, a(), 3, w(6), 6},
		"Dlange": {one, 3, 3, a(), 3, w(3)}, "Dlansy": {one, up, 3, a(), 3, w(3)}, "Dlantr": {one, up, diag, 3, 3, a(), 3, w(3)},
		"Dsyev":  {lapack.EVCompute, up, 3, a(), 3, x(), w(8), 8},
		"Dgesvd": {lapack.SVDAll, lapack.SVDAll, 3, 3, a(), 3, x(), a(), 3, a(), 3, w(15), 15},
		"Dgeev":  {lapack.LeftEVCompute, lapack.RightEVCompute, 3, a(), 3, x(), x(), a(), 3, a(), 3, w(12), 12},
	}
	return inBLAS, inLAPACK
}

// spoilt returns other values for an argument, most of them wrong.
func spoilt(argument any) []any {
	switch v := argument.(type) {
	case float64, float32, complex128, complex64:
		return nil
	case int:
		return []any{-1, 0, v - 1, v + 1}
	case []float64, []float32, []complex128, []complex64:
		list := reflect.ValueOf(v)
		return []any{list.Slice3(0, list.Len()-1, list.Len()-1).Interface(), reflect.Zero(list.Type()).Interface()}
	case []int:
		return []any{slices.Clip(v[:len(v)-1]), append(v, 0), []int{1 << 20, 1, 2}}
	}
	return []any{reflect.Zero(reflect.TypeOf(argument)).Interface()}
}

func panics(receiver any, method string, arguments []any) (panicked bool) {
	defer func() { panicked = recover() != nil }()
	var in []reflect.Value
	for _, v := range arguments {
		in = append(in, reflect.ValueOf(v))
	}
	reflect.ValueOf(receiver).MethodByName(method).Call(in)
	return false
}

func TestMisusePanicsWhereItDoesInGonum(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		compareMisuse(t, b.BLAS(), gonumblas.Implementation{}, func() map[string][]any { calls, _ := validCalls(); return calls })
		compareMisuse(t, b.LAPACK(), gonumlapack.Implementation{}, func() map[string][]any { _, calls := validCalls(); return calls })
	})
}

// sizesOfTau lists the arguments that, made smaller, leave tau longer than it need be.
// gonum panics at that, and by design ballast does not.
var sizesOfTau = map[string][]int{"Dgeqrf": {0, 1}, "Dorgqr": {2}, "Dormqr": {4}}

func compareMisuse(t *testing.T, ours, gonums any, calls func() map[string][]any) {
	for name, valid := range calls() {
		if panics(gonums, name, calls()[name]) || panics(ours, name, calls()[name]) {
			t.Fatalf("%s panics on a valid call", name)
		}
		for i := range valid {
			for j, value := range spoilt(valid[i]) {
				call := func(receiver any) bool {
					arguments := calls()[name]
					arguments[i] = spoilt(arguments[i])[j]
					return panics(receiver, name, arguments)
				}
				if size, ok := value.(int); ok && 0 <= size && size < 3 && slices.Contains(sizesOfTau[name], i) {
					continue
				}
				if got := call(ours); got != call(gonums) {
					t.Errorf("%s with %v for argument %d: panic=%v, unlike gonum", name, value, i, got)
				}
			}
		}
	}
}
