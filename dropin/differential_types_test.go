package dropin_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/blas/cblas128"
	"gonum.org/v1/gonum/blas/cblas64"
	gonumblas "gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

// wellScaled32 is wellScaled in single precision.
const wellScaled32 = 2e-5

// single rounds an operand to float32. It moves the kinds that lie near the ends of
// the range to the same places in the narrower one.
func (in input) single(a *mat.Dense, ofKind bool) blas32.General {
	raw := a.RawMatrix()
	g := blas32.General{Rows: raw.Rows, Cols: raw.Cols, Stride: raw.Stride, Data: make([]float32, len(raw.Data))}
	scale := map[kind]float64{huge: 1e-265, tiny: 1e265, subnormal: 1e272}[in.kind]
	for i, v := range raw.Data {
		if ofKind && scale != 0 {
			v *= scale
		}
		g.Data[i] = float32(v)
	}
	return g
}

func (in input) matrix32(r, c int) blas32.General { return in.single(in.matrix(r, c, false), true) }
func (in input) plain32(r, c int) blas32.General  { return in.single(in.plain(r, c), false) }

// column32 returns a matrix of one column as a vector, so that it has an increment.
func column32(g blas32.General) blas32.Vector {
	return blas32.Vector{N: g.Rows, Inc: g.Stride, Data: g.Data}
}

func (in input) symmetric32(g blas32.General) blas32.Symmetric {
	return blas32.Symmetric{N: g.Rows, Stride: g.Stride, Data: g.Data, Uplo: in.triangle()}
}

func (in input) triangle32(n int) blas32.Triangular {
	g := in.matrix32(n, n)
	return blas32.Triangular{N: n, Stride: g.Stride, Data: g.Data, Uplo: in.triangle(), Diag: blas.NonUnit}
}

// stored returns an op, and the shape in which an r×c operand is stored for it.
func (in input) stored(r, c int) (op blas.Transpose, rows, cols int) {
	if op = []blas.Transpose{blas.NoTrans, blas.Trans, blas.ConjTrans}[in.IntN(3)]; op == blas.NoTrans {
		return op, r, c
	}
	return op, c, r
}

// side returns a side, and the order of the matrix on that side of an m×n one.
func (in input) side() (blas.Side, int) {
	if in.IntN(2) == 0 {
		return blas.Left, in.m
	}
	return blas.Right, in.n
}

func (o *outcome) values32(x ...float32) {
	o.results = append(o.results, result{testmat.Widened(x), wellScaled32})
}

func (o *outcome) matrix32(g blas32.General) {
	var x []float32
	for i := range g.Rows {
		x = append(x, g.Data[i*g.Stride:][:g.Cols]...)
	}
	o.values32(x...)
}

// Squares of these leave the range, and a solve with those has no stable answer.
var (
	notSquared = []kind{huge, tiny, subnormal}
	notSolved  = []kind{lowRank, graded, subnormal}
)

var singleOperations = []operation{
	{"Sdot Snrm2 Sasum Isamax", nil, func(in input, o *outcome) {
		x, y := column32(in.matrix32(in.m, 1)), column32(in.plain32(in.m, 1))
		o.values32(blas32.Dot(x, y), blas32.Asum(x))
		o.values32(blas32.Nrm2(x))
		o.values(float64(blas32.Iamax(x)))
	}},
	{"Saxpy Srot Sswap Sscal Scopy", nil, func(in input, o *outcome) {
		x, y, z := in.matrix32(in.m, 1), in.plain32(in.m, 1), in.plain32(in.m, 1)
		blas32.Axpy(-0.7, column32(x), column32(y))
		blas32.Rot(in.m, column32(x), column32(y), 0.6, 0.8)
		blas32.Swap(column32(x), column32(y))
		blas32.Scal(3, column32(x))
		blas32.Copy(column32(y), column32(z))
		o.matrix32(x)
		o.matrix32(z)
	}},
	{"Sgemv", nil, func(in input, o *outcome) {
		op, r, c := in.stored(in.m, in.n)
		y := in.matrix32(in.m, 1)
		blas32.Gemv(op, 0.7, in.matrix32(r, c), column32(in.plain32(in.n, 1)), -1, column32(y))
		o.matrix32(y)
	}},
	{"Ssymv Strmv", nil, func(in input, o *outcome) {
		x, y := in.plain32(in.n, 1), in.plain32(in.n, 1)
		blas32.Symv(1, in.symmetric32(in.matrix32(in.n, in.n)), column32(x), 0, column32(y))
		op := in.transpose()
		blas32.Trmv(op, in.triangle32(in.n), column32(x))
		o.matrix32(x)
		o.matrix32(y)
	}},
	{"Sger Ssyr Ssyr2", nil, func(in input, o *outcome) {
		x, y, a := column32(in.matrix32(in.n, 1)), column32(in.plain32(in.n, 1)), in.matrix32(in.n, in.n)
		blas32.Ger(2, x, y, a)
		blas32.Syr2(-0.5, x, y, in.symmetric32(a))
		o.matrix32(a)
		blas32.Syr(0.5, y, in.symmetric32(a))
		o.matrix32(a)
	}},
	{"Sgemm", nil, func(in input, o *outcome) {
		k := in.IntN(40)
		opA, ar, ac := in.stored(in.m, k)
		opB, br, bc := in.stored(k, in.n)
		c := in.matrix32(in.m, in.n)
		blas32.Gemm(opA, opB, 0.7, in.matrix32(ar, ac), in.plain32(br, bc), float32(in.IntN(3)), c)
		o.matrix32(c)
	}},
	{"Ssyrk Ssyr2k", notSquared, func(in input, o *outcome) {
		op, r, c := in.stored(in.n, in.m)
		a, out := in.matrix32(r, c), in.plain32(in.n, in.n)
		blas32.Syrk(op, 0.7, a, float32(in.IntN(3)), in.symmetric32(out))
		o.matrix32(out)
		blas32.Syr2k(op, -1, a, in.plain32(r, c), 0.5, in.symmetric32(out))
		o.matrix32(out)
	}},
	{"Ssymm Strmm", nil, func(in input, o *outcome) {
		side, order := in.side()
		op := in.transpose()
		b, c := in.plain32(in.m, in.n), in.plain32(in.m, in.n)
		blas32.Symm(side, 2, in.symmetric32(in.matrix32(order, order)), b, 0, c)
		blas32.Trmm(side, op, 2, in.triangle32(order), b)
		o.matrix32(b)
		o.matrix32(c)
	}},
	{"Strsv Strsm", notSolved, func(in input, o *outcome) {
		side, order := in.side()
		op := in.transpose()
		t, x, b := in.triangle32(order), in.plain32(order, 1), in.plain32(in.m, in.n)
		blas32.Trsv(op, t, column32(x))
		blas32.Trsm(side, op, 2, t, b)
		o.matrix32(x)
		o.matrix32(b)
	}},
}

// complexOperand returns an r×c matrix whose parts are two operands in turn, and its stride.
func complexOperand[C complex64 | complex128](r, c int, part func(r, c int) []float64) (z []C, stride int) {
	re, im, stride := part(r, c), part(r, c), c+2
	z = slices.Repeat([]C{C(complex(math.NaN(), 0))}, r*stride)
	for i := range re {
		z[i/c*stride+i%c] = C(complex(re[i], im[i]))
	}
	return z, stride
}

type complexGemm[C any] func(tA, tB blas.Transpose, m, n, k int, alpha C, a []C, lda int, b []C, ldb int, beta C, c []C, ldc int)

// complexProduct is the operation for one type. It takes the elements of a real operand
// from elements, and the routine from the package that has it installed.
func complexProduct[C complex64 | complex128](name string, tolerance float64, elements func(in input, a *mat.Dense, ofKind bool) []float64, gemm func() complexGemm[C]) operation {
	return operation{name, nil, func(in input, o *outcome) {
		ofKind := func(r, c int) []float64 { return elements(in, in.matrix(r, c, false), true) }
		plain := func(r, c int) []float64 { return elements(in, in.plain(r, c), false) }
		k, scalars := in.IntN(40), []C{0, 1, -0.5, 0.6 - 0.8i}
		opA, ar, ac := in.stored(in.m, k)
		opB, br, bc := in.stored(k, in.n)
		a, lda := complexOperand[C](ar, ac, ofKind)
		b, ldb := complexOperand[C](br, bc, plain)
		c, ldc := complexOperand[C](in.m, in.n, ofKind)
		gemm()(opA, opB, in.m, in.n, k, scalars[in.IntN(4)], a, lda, b, ldb, scalars[in.IntN(4)], c, ldc)
		var parts []float64
		for i, z := range c {
			if i%ldc < in.n {
				parts = append(parts, real(complex128(z)), imag(complex128(z)))
			}
		}
		o.results = append(o.results, result{parts, tolerance})
	}}
}

var complexOperations = []operation{
	complexProduct("Zgemm", wellScaled, func(_ input, a *mat.Dense, _ bool) []float64 {
		var o outcome
		o.matrix(a)
		return o.results[0].values
	}, func() complexGemm[complex128] { return cblas128.Implementation().Zgemm }),
	complexProduct("Cgemm", wellScaled32, func(in input, a *mat.Dense, ofKind bool) []float64 {
		var o outcome
		o.matrix32(in.single(a, ofKind))
		return o.results[0].values
	}, func() complexGemm[complex64] { return cblas64.Implementation().Cgemm }),
}

func TestOtherTypesAgreeWithPlainGonum(t *testing.T) {
	defer backend.Use(nil)
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		for _, op := range slices.Concat(singleOperations, complexOperations) {
			t.Run(op.name, func(t *testing.T) {
				for _, k := range kinds {
					if !slices.Contains(op.except, k) {
						compare(t, b, op, k)
					}
				}
			})
		}
	})
}

// wrapped is a backend whose BLAS a program has replaced by one for float64 alone.
type wrapped struct{ backend.Backend }

func (w wrapped) BLAS() blas.Float64 { return struct{ blas.Float64 }{w.Backend.BLAS()} }

func TestEveryTypeFollowsTheBackend(t *testing.T) {
	defer backend.Use(nil)
	follows := func(t *testing.T, b backend.Backend) {
		t.Helper()
		for _, installed := range []any{blas32.Implementation(), cblas128.Implementation(), cblas64.Implementation()} {
			if installed != any(b.BLAS()) {
				t.Errorf("gonum has a %T that is not the BLAS of %v", installed, b)
			}
		}
	}
	follows(t, backend.Default())
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		for _, used := range []backend.Backend{b, wrapped{b}} {
			usePlainGonum()
			backend.Use(used)
			follows(t, b)
		}
	})
}

// retyped returns the valid calls of the float64 BLAS whose names have the suffix, for
// the routines that start with the letter and take elements like example.
func retyped(letter, suffix string, example any) map[string][]any {
	element := reflect.TypeOf(example)
	convert := func(x float64) reflect.Value {
		if reflect.ValueOf(example).CanComplex() {
			return reflect.ValueOf(complex(x, 0)).Convert(element)
		}
		return reflect.ValueOf(x).Convert(element)
	}
	double, _ := validCalls()
	calls := map[string][]any{}
	for name, arguments := range double {
		for i, argument := range arguments {
			switch v := argument.(type) {
			case float64:
				arguments[i] = convert(v).Interface()
			case []float64:
				list := reflect.MakeSlice(reflect.SliceOf(element), len(v), len(v))
				for j, x := range v {
					list.Index(j).Set(convert(x))
				}
				arguments[i] = list.Interface()
			}
		}
		if strings.HasSuffix(name, suffix) {
			calls[strings.NewReplacer("Id", "I"+strings.ToLower(letter), "D", letter).Replace(name)] = arguments
		}
	}
	return calls
}

func TestMisuseOfOtherTypesPanicsWhereItDoesInGonum(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		compareMisuse(t, b.BLAS(), gonumblas.Implementation{}, func() map[string][]any { return retyped("S", "", float32(0)) })
		for name, example := range map[string]any{"Z": complex128(0), "C": complex64(0)} {
			compareMisuse(t, b.BLAS(), gonumblas.Implementation{}, func() map[string][]any { return retyped(name, "gemm", example) })
			// A product of order 3 is left to gonum, and one of order 9 is not.
			compareMisuse(t, b.BLAS(), gonumblas.Implementation{}, func() map[string][]any {
				calls := retyped(name, "gemm", example)
				for i, argument := range calls[name+"gemm"] {
					if v := reflect.ValueOf(argument); v.Kind() == reflect.Slice {
						calls[name+"gemm"][i] = reflect.MakeSlice(v.Type(), 81, 81).Interface()
					} else if argument == 3 {
						calls[name+"gemm"][i] = 9
					}
				}
				return calls
			})
		}
	})
}
