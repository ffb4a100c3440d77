package dropin_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/blas/cblas128"
	"gonum.org/v1/gonum/blas/cblas64"
	gonumblas "gonum.org/v1/gonum/blas/gonum"
	gonumlapack "gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
)

// kind is a sort of input.
type kind string

const (
	ordinary   kind = "ordinary"
	zero       kind = "zero"
	zeroLine   kind = "zero row and column" // singular in any arithmetic
	lowRank    kind = "low rank"            // singular but for rounding
	graded     kind = "graded"
	huge       kind = "huge" // squares overflow
	tiny       kind = "tiny" // squares underflow
	subnormal  kind = "subnormal"
	withNaN    kind = "NaN"
	withInf    kind = "Inf"
	wellScaled      = 1e-11 // the agreement of well-conditioned results, relative to their largest
)

var kinds = []kind{ordinary, zero, zeroLine, lowRank, graded, huge, tiny, subnormal, withNaN, withInf}

// input makes the operands of one trial, the same for each side.
type input struct {
	*rand.Rand
	kind kind
	m, n int
}

// plain returns an r×c view with no element near zero, whose padding holds NaN.
func (in input) plain(r, c int) *mat.Dense {
	stride := max(c, 1) + 3*in.IntN(2)
	a := new(mat.Dense)
	a.SetRawMatrix(blas64.General{Rows: r, Cols: c, Stride: stride, Data: slices.Repeat([]float64{math.NaN()}, r*stride)})
	for i := range r {
		for j := range c {
			a.Set(i, j, math.Copysign(0.1+in.Float64(), in.NormFloat64()))
		}
	}
	return a
}

// matrix returns an operand of the trial's kind. An ordinary one has a dominant, positive diagonal.
func (in input) matrix(r, c int, symmetric bool) *mat.Dense {
	a, k := in.plain(r, c), min(r, c)
	if k == 0 {
		return a
	}
	x, y, row, col := in.plain(max(r, c), 2), in.plain(max(r, c), 2), in.IntN(k), in.IntN(k)
	if row, col = min(row, col), max(row, col); symmetric {
		y = x
	}
	for i := range r {
		for j := range c {
			v := a.At(i, j)
			if i == j {
				v = math.Abs(v) + 2*float64(max(r, c))
			}
			switch in.kind {
			case zero:
				v = 0
			case zeroLine:
				if i == row || j == row {
					v = 0
				}
			case lowRank:
				v = x.At(i, 0)*y.At(j, 0) + x.At(i, 1)*y.At(j, 1)
			case graded:
				v *= math.Pow(1e-25, float64(i+j)/float64(k))
			case huge:
				v *= 1e290
			case tiny:
				v *= 1e-290
			case subnormal:
				v *= 1e-311
			case withNaN, withInf:
				if i == row && j == col {
					v = map[kind]float64{withNaN: math.NaN(), withInf: math.Inf(1)}[in.kind]
				}
			}
			if symmetric && j < i {
				v = a.At(j, i)
			}
			a.Set(i, j, v)
		}
	}
	return a
}

func (in input) general() *mat.Dense { return in.matrix(in.m, in.n, false) }
func (in input) square() *mat.Dense  { return in.matrix(in.n, in.n, false) }

func (in input) tall() *mat.Dense { return in.matrix(max(in.m, in.n), min(in.m, in.n), false) }
func (in input) wide() *mat.Dense { return in.matrix(min(in.m, in.n), max(in.m, in.n), false) }

// rhs returns a right-hand side, or a second factor, of r rows.
func (in input) rhs(r int) *mat.Dense { return in.plain(r, []int{1, 3, 20}[in.IntN(3)]) }

// vector returns a column of a matrix, so that it has an increment.
func (in input) vector(n int) *mat.VecDense {
	v := new(mat.VecDense)
	v.ColViewOf(in.plain(n, 1), 0)
	return v
}

// outcome is what a program sees of an operation.
type outcome struct {
	panicked bool
	failed   bool     // with an error
	verdicts []string // errors and ok results, in order
	results  []result
}

// result is values that agree within tolerance times the largest of them.
type result struct {
	values    []float64
	tolerance float64
}

func (r result) notFinite() bool { return !dense.Finite(r.values) }

func (o *outcome) ok(ok bool) bool {
	o.verdicts = append(o.verdicts, fmt.Sprint("ok=", ok))
	return ok
}

func (o *outcome) check(err error) bool {
	o.verdicts = append(o.verdicts, fmt.Sprintf("error=%T", err))
	o.failed = o.failed || err != nil
	return err == nil
}

func (o *outcome) values(x ...float64) {
	o.results = append(o.results, result{slices.Clone(x), wellScaled})
}

func (o *outcome) matrix(a mat.Matrix) {
	r, c := a.Dims()
	x := make([]float64, 0, r*c)
	for i := range r * c {
		x = append(x, a.At(i/c, i%c))
	}
	o.values(x...)
}

// estimate records a condition number or its reciprocal. Estimators may take other
// paths on other rounding errors, but they agree on the order of magnitude.
func (o *outcome) estimate(x float64) { o.results = append(o.results, result{[]float64{x}, 0.9}) }

// operation is some calls into gonum.
type operation struct {
	name string
	// except lists the kinds on which it differs by design, or rounding decides the outcome.
	except []kind
	run    func(in input, o *outcome)
}

func (op operation) on(k kind, m, n int, seed uint64) (o outcome) {
	defer func() { o.panicked = recover() != nil }()
	op.run(input{rand.New(rand.NewPCG(seed, 1)), k, m, n}, &o)
	return o
}

// differs describes the first way in which o departs from gonum's outcome, if any.
func (o outcome) differs(want outcome, k kind) string {
	if o.failed && !want.failed && !o.panicked && slices.ContainsFunc(want.results, result.notFinite) {
		return "" // by design: gonum's answer is worthless, and it does not say so
	}
	if o.panicked != want.panicked || !slices.Equal(o.verdicts, want.verdicts) {
		return fmt.Sprintf("panic=%v %v, but gonum has panic=%v %v", o.panicked, o.verdicts, want.panicked, want.verdicts)
	}
	for i, w := range want.results {
		got := o.results[i].values
		if k == withInf && !dense.Finite(got) {
			continue // gonum skips a multiplier of zero, where we get 0·Inf
		}
		if dense.Finite(got) != dense.Finite(w.values) {
			return fmt.Sprintf("result %d is %.4g, but gonum has %.4g", i, got[:min(len(got), 6)], w.values[:min(len(got), 6)])
		}
		if !dense.Finite(got) {
			continue // how far a NaN spreads depends on the order of the work
		}
		var size float64
		for j, v := range w.values {
			size = max(size, math.Abs(v), math.Abs(got[j]))
		}
		tolerance := w.tolerance
		if k == subnormal {
			tolerance = max(tolerance, 1e-9) // the operands have 12 digits
		}
		for j, v := range w.values {
			if math.Abs(got[j]-v) > tolerance*size {
				return fmt.Sprintf("result %d has %g at %d, but gonum has %g", i, got[j], j, v)
			}
		}
	}
	return ""
}

// shapes has empty operands, and both sides of the sizes at which routines change their method.
var shapes = [][2]int{{0, 0}, {0, 3}, {3, 0}, {1, 1}, {2, 2}, {3, 2}, {1, 5}, {4, 4}, {9, 7}, {12, 13}, {17, 17}, {40, 15}, {21, 34}, {70, 66}}

func usePlainGonum() {
	blas64.Use(gonumblas.Implementation{})
	lapack64.Use(gonumlapack.Implementation{})
	blas32.Use(gonumblas.Implementation{})
	cblas128.Use(gonumblas.Implementation{})
	cblas64.Use(gonumblas.Implementation{})
}

func TestEveryBackendAgreesWithPlainGonum(t *testing.T) {
	defer backend.Use(nil)
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		for _, op := range slices.Concat(matOperations, statOperations, lapackOperations) {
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

func compare(t *testing.T, b backend.Backend, op operation, k kind) {
	for i := range 2 * len(shapes) {
		m, n, seed := shapes[i%len(shapes)][0], shapes[i%len(shapes)][1], uint64(i)
		usePlainGonum()
		want := op.on(k, m, n, seed)
		if want.panicked && k == ordinary && min(m, n) > 1 {
			t.Fatalf("%d×%d: the operation is not valid", m, n)
		}
		backend.Use(b)
		if fault := op.on(k, m, n, seed).differs(want, k); fault != "" {
			t.Errorf("%s, %d×%d, seed %d: %s", k, m, n, seed, fault)
			return
		}
	}
}
