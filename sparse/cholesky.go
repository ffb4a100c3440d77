package sparse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/internal/supernodal"
	"github.com/ballast/ballast/internal/symbolic"
)

// Options adjusts [NewCholesky]. The zero value takes the defaults.
type Options struct {
	// Backend supplies the kernels and the limit on threads. The default is [backend.Default].
	Backend backend.Backend
}

// Cholesky is the factorisation P·A·P′ = L·L′ of the positive definite matrices that have one pattern.
// It holds the factor of one of them at a time. It is safe for concurrent use, but its calls run in turn.
//
// The backward error of a solve is at rounding level, and the error of x is up to the condition number times that. A
// singular matrix may pass as definite, if rounding leaves its last pivot positive.
type Cholesky struct {
	analysis *symbolic.Analysis

	mu       sync.Mutex
	factor   *supernodal.Factor
	factored bool
}

// PivotError says that a matrix is not positive definite.
type PivotError struct {
	// Row is the row of the matrix, counted from 0, at which the factorisation stopped. The rows that
	// were eliminated before it make a definite matrix, and with it they do not.
	Row int
	// Pivot is what was left of that row's diagonal element. It is not positive, or has overflowed.
	Pivot float64
}

func (e *PivotError) Error() string {
	if !finite(e.Pivot) {
		return fmt.Sprintf("sparse: the matrix is not positive definite, or is too large in scale: the pivot of row %d has overflowed", e.Row)
	}
	return fmt.Sprintf("sparse: the matrix is not positive definite: the pivot of row %d is %g", e.Row, e.Pivot)
}

var (
	errNotAnalysed = errors.New("sparse: a Cholesky must come from NewCholesky")
	errNotFactored = errors.New("sparse: there is no factor to solve with: Factor has not been called, or it failed")
)

// NewCholesky orders and analyses the pattern of a, and allocates a factor for it. It reads no value: call
// [Cholesky.Factor] next. A factor that would not fit in memory is refused before it is allocated.
func NewCholesky(ctx context.Context, a *Symmetric, opts Options) (*Cholesky, error) {
	if err := a.check(); err != nil {
		return nil, err
	}
	if opts.Backend == nil {
		opts.Backend = backend.Default()
	}
	analysis, err := symbolic.Analyze(ctx, &a.columns, symbolic.Options{Threads: opts.Backend.Threads()})
	if err != nil {
		return nil, fmt.Errorf("sparse: %w", err)
	}
	factor, err := supernodal.New(analysis, opts.Backend)
	if err != nil {
		return nil, fmt.Errorf("sparse: %w", err)
	}
	return &Cholesky{analysis: analysis, factor: factor}, nil
}

func (s *Symmetric) check() error {
	if s == nil {
		return errors.New("sparse: the matrix is nil")
	}
	if s.SymmetricDim() == 0 {
		return errEmpty(0, 0)
	}
	return nil
}

// NonZeros returns the number of entries of L, with its diagonal. The zeros that are stored to widen its
// dense blocks do not count.
func (c *Cholesky) NonZeros() int {
	if c.analysis == nil {
		return 0
	}
	return int(c.analysis.NonZeros)
}

// Factor factors A + shift·I. A must have the pattern that was analysed, in which diagonal entries may be
// absent. If the sum is not positive definite, the error is a *[PivotError]. After any error there is no
// factor until a call succeeds. A call that succeeds allocates nothing.
func (c *Cholesky) Factor(ctx context.Context, a *Symmetric, shift float64) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.factored = false
	if err := c.checkMatrix(a, shift); err != nil {
		return err
	}
	if err := c.factor.Cholesky(ctx, a.columns.Lower.Value, shift); err != nil {
		if pivot, ok := errors.AsType[*supernodal.PivotError](err); ok {
			return &PivotError{Row: pivot.Row, Pivot: pivot.Value}
		}
		return fmt.Errorf("sparse: %w", err)
	}
	c.factored = true
	return nil
}

func (c *Cholesky) checkMatrix(a *Symmetric, shift float64) error {
	if c.analysis == nil {
		return errNotAnalysed
	}
	if err := a.check(); err != nil {
		return err
	}
	if !finite(shift) {
		return fmt.Errorf("sparse: the shift is %v; it must be finite", shift)
	}
	if err := c.analysis.CheckPattern(&a.columns); err != nil {
		return fmt.Errorf("sparse: %w; a new pattern needs NewCholesky", err)
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func firstNotFinite(x []float64) int {
	return slices.IndexFunc(x, func(v float64) bool { return !finite(v) })
}

// Solve sets x to the solution of (A + shift·I)·x = b. The two may be the same. It allocates nothing.
func (c *Cholesky) Solve(x, b []float64) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.factored {
		return errNotFactored
	}
	if n := len(c.analysis.Order); len(x) != n || len(b) != n {
		return fmt.Errorf("sparse: x has %d values and b has %d, but the matrix has order %d", len(x), len(b), n)
	}
	if i := firstNotFinite(b); i >= 0 {
		return fmt.Errorf("sparse: b[%d] is %v; it must be finite", i, b[i])
	}
	c.factor.Solve(x, b)
	return nil
}

// SolveMany is [Cholesky.Solve] for each column of b, and is faster for each if there are many. An
// empty x is resized. The two may be the same.
func (c *Cholesky) SolveMany(x *mat.Dense, b mat.Matrix) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.factored {
		return errNotFactored
	}
	if err := c.checkSides(x, b); err != nil {
		return err
	}
	rows, cols := b.Dims()
	if x.IsEmpty() {
		x.ReuseAs(rows, cols)
	} else if _, transposed := b.(mat.Untransposer); transposed {
		b = mat.DenseCopyOf(b) // it may be x's, and gonum cannot transpose in place
	}
	x.Copy(b)
	raw := x.RawMatrix()
	sides := dense.RowMajor(rows, cols, raw.Data, raw.Stride)
	c.factor.SolveMany(sides, sides)
	return nil
}

func (c *Cholesky) checkSides(x *mat.Dense, b mat.Matrix) error {
	if x == nil || b == nil {
		return errors.New("sparse: x and b must not be nil")
	}
	rows, cols := b.Dims()
	if n := len(c.analysis.Order); rows != n || cols == 0 {
		return fmt.Errorf("sparse: b is %d×%d; it needs %d rows and a column", rows, cols, n)
	}
	if r, k := x.Dims(); !x.IsEmpty() && (r != rows || k != cols) {
		return fmt.Errorf("sparse: x is %d×%d, and b is %d×%d", r, k, rows, cols)
	}
	if x.IsEmpty() {
		if err := memory.Check(fmt.Sprintf("a %d×%d solution", rows, cols), float64(rows)*float64(cols)); err != nil {
			return fmt.Errorf("sparse: %w", err)
		}
	}
	for i := range rows {
		for j := range cols {
			if v := b.At(i, j); !finite(v) {
				return fmt.Errorf("sparse: b at (%d, %d) is %v; it must be finite", i, j, v)
			}
		}
	}
	return nil
}

// LogDet returns the logarithm of the determinant of A + shift·I, or NaN if there is no factor.
func (c *Cholesky) LogDet() float64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.factored {
		return math.NaN()
	}
	return c.factor.LogDet()
}
