package trs

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// Form is the decomposition behind a Sweep. The forms give the same answers, to rounding.
type Form int

const (
	// Tridiagonal is H = QTQᵀ with T tridiagonal, the cheaper form. It takes 4n³/3 operations and n² floats, and Q is
	// never formed. Each λ is then an LDLᵀ solve with T + λI, and each step 2n² operations. Near the hard case λ does
	// not determine the step of a radius to full accuracy, so a call with such a radius takes its steps as Schur
	// does.
	//
	// From n = 900, or 600 with AVX-512, the SIMD kernels reach T faster in two stages, by way of a band. That takes
	// n²/2 more floats and 6n² operations a step. Many steps in one call cost less: they span few dimensions, and Q is
	// applied only to a basis of those.
	Tridiagonal Form = iota
	// Schur is the spectral form, H = VΘVᵀ with Θ diagonal. It goes on from T, in O(n²) time, and each λ is then one
	// sum. Each step takes 2n² more operations, and the first forms the eigenvectors of T.
	Schur
)

// String returns "tridiagonal" or "schur".
func (f Form) String() string {
	switch f {
	case Tridiagonal:
		return "tridiagonal"
	case Schur:
		return "schur"
	}
	return fmt.Sprintf("Form(%d)", int(f))
}

// Point describes one step s on the curve (H + λM)s = −g.
type Point struct {
	// Lambda is λ.
	Lambda float64
	// Norm is √(sᵀMs).
	Norm float64
	// Derivative is that of Norm with respect to λ. It is never positive, and −Inf in the hard case.
	Derivative float64
	// Value is the model's value gᵀs + sᵀHs/2.
	Value float64
	// Case says where the step for a radius lies. For a given λ it is Interior at 0, and else Boundary.
	Case Case
	// NotDefinite marks a given λ that has no step, because it is at or below −λmin to working
	// precision. Norm is then +Inf, and Derivative and Value are −Inf.
	NotDefinite bool
}

// Sweep answers any number of multipliers or radii from one decomposition of H, at O(n) each. A sparse H
// is not decomposed: a few Cholesky factors and their Krylov spaces answer them, whatever the Form.
// It comes from NewSweep and is not safe for concurrent use.
//
// # Accuracy
//
// The answers are exact for an H that differs from the given one by a few roundings of ‖H‖, and scaling H, g and the
// radius changes nothing but the units. A norm has a relative error of about 1e-16·‖H‖/(λ + λmin). [Exact] resolves
// the small eigenvalues of a badly scaled H better, since Cholesky's errors follow the diagonal.
//
// A λ counts as at −λmin when it is within about (8 + √n)·2⁻⁵²·‖H‖ of it, so λ = 0 is NotDefinite for a singular H,
// however its zero eigenvalue was rounded. For a diagonal H that margin is 2⁻⁵⁰·|λmin|. In sparse storage it is some
// hundreds of roundings of the diagonal entries that the least eigenvector touches.
//
// For a radius, a part of g along the least eigenvectors counts as zero if rounding can account for it. A singular H
// with g in its range then gives the shortest minimiser, as an interior step. In sparse storage it gives the step of
// Exact, which need not be the shortest.
//
// # Cost in sparse storage
//
// The cost follows the decades of λ + λmin that the points span, and hardly their number:
//   - λmin takes 2 factorisations and about 10 solves, or up to 6 and 60 if many eigenvalues are close to it.
//   - All the points above about ‖H‖/128 take about 100 products with H.
//   - Each two decades below that take 1 factorisation and about 25 solves.
//   - Steps take up to four times the solves and products, and a matrix product.
//
// A radius needs every range from the top down to its λ: six or seven near the hard case, where two exact solves
// serve all the radii whose λ is within rounding of −λmin. The first call of AtLambdas places the ranges, so later
// answers depend on it within rounding.
type Sweep struct {
	form      Form
	backend   backend.Backend
	problem   problem
	reduction reduction
	basis     eigenbasis
	ladder    ladder  // in place of those two, for a sparse A
	least     float64 // the least eigenvalue of A
	margin    float64 // how far rounding may have moved it
}

// NewSweep decomposes h, in O(n³) time, or finds the least eigenvalue of a sparse h. It uses the Backend,
// Metric, Storage and Progress of opts, and leaves its inputs unchanged.
func NewSweep(h mat.Symmetric, g []float64, form Form, opts Options) (*Sweep, error) {
	return NewSweepContext(context.Background(), h, g, form, opts)
}

// NewSweepContext is NewSweep that gives up soon after ctx ends, as Solver.SolveContext does. The Sweep does
// not keep ctx.
func NewSweepContext(ctx context.Context, h mat.Symmetric, g []float64, form Form, opts Options) (*Sweep, error) {
	if form != Tridiagonal && form != Schur {
		return nil, fmt.Errorf("trs: unknown form %v", form)
	}
	if opts.Preconditioner != nil {
		return nil, errors.New("trs: a sweep takes no Preconditioner; give the Metric instead")
	}
	s := &Sweep{form: form}
	p := &s.problem
	if err := p.configure(opts); err != nil {
		return nil, err
	}
	s.backend, p.work = p.a.backend, wholeSweep
	if form == Schur {
		p.work.squares = eigenvectors.squares
	}
	p.watch(ctx)
	defer p.unwatch()
	if err := p.setMetric(opts.Metric); err != nil {
		return nil, err
	}
	if err := p.setGradient(g); err != nil {
		return nil, err
	}
	if err := s.SetHessianContext(ctx, h); err != nil {
		return nil, err
	}
	return s, nil
}

var errNoSweep = errors.New("trs: the Sweep does not come from NewSweep")

// SetHessian decomposes another H of the same order, in the storage of the last.
func (s *Sweep) SetHessian(h mat.Symmetric) error {
	return s.SetHessianContext(context.Background(), h)
}

// SetHessianContext is SetHessian that gives up soon after ctx ends. The Sweep then has no H, and answers
// with an error until it is given one.
func (s *Sweep) SetHessianContext(ctx context.Context, h mat.Symmetric) error {
	if s.backend == nil {
		return errNoSweep
	}
	if n := len(s.problem.gradient); !isNil(h) && h.SymmetricDim() != n {
		return fmt.Errorf("trs: H is %d×%[1]d but g has length %d", h.SymmetricDim(), n)
	}
	p := &s.problem
	p.watch(ctx)
	defer p.unwatch()
	err := p.setHessian(h)
	if err == nil {
		err = s.update()
	}
	if err := canceled(p.stop); err != nil {
		p.hessian = nil
		return err
	}
	return err
}

// SetGradient replaces g, in O(n²) time. For a sparse H, the next points take new factorisations.
func (s *Sweep) SetGradient(g []float64) error {
	if s.backend == nil {
		return errNoSweep
	}
	if n := len(s.problem.gradient); len(g) != n {
		return fmt.Errorf("trs: H is %d×%[1]d but g has length %d", n, len(g))
	}
	if err := s.problem.setGradient(g); err != nil {
		return err
	}
	return s.update()
}

// LeastEigenvalue returns λmin, the least θ that makes H − θM singular. It is +Inf if H is empty, and NaN
// after a SetHessianContext that gave up.
func (s *Sweep) LeastEigenvalue() float64 {
	if s.problem.n == 0 {
		return math.Inf(1)
	}
	if s.problem.hessian == nil {
		return math.NaN()
	}
	return math.Ldexp(s.least, s.lambdaExp())
}

// lambdaExp is the power of two that takes a standard λ to the caller's.
func (s *Sweep) lambdaExp() int { return s.problem.a.exp - 2*s.problem.metric.exp }

// update brings the decomposition up to date. It costs nothing unless a setter has run, or has failed.
func (s *Sweep) update() error {
	if s.backend == nil {
		return errNoSweep
	}
	p := &s.problem
	if err := p.standardize(); err != nil || p.n == 0 {
		return err
	}
	if s.usesLadder() {
		err := s.ladder.follow(p)
		s.least, s.margin = 0-s.ladder.pole, s.ladder.margin
		return err
	}
	newMatrix, err := s.basis.follow(&s.reduction, p)
	if newMatrix && err == nil {
		s.least, s.margin = s.reduction.leastEigenvalue(), s.reduction.roundingBound
	}
	return err
}

// usesLadder reports whether A is sparse, and has no decomposition.
func (s *Sweep) usesLadder() bool { return s.problem.a.isSparse && !s.problem.a.isDiagonal }

// Storage returns the way in which H is held, and the entries of a Cholesky factor there, as a Result does.
func (s *Sweep) Storage() (storage Storage, factorEntries int64) { return s.problem.storageUsed() }

// spectral reports whether the eigenbasis answers everything. A diagonal matrix is its own Schur form.
func (s *Sweep) spectral() bool { return s.form == Schur || s.problem.a.isDiagonal }

// query runs answer, which spoils nothing that the Sweep keeps if ctx ends meanwhile.
func (s *Sweep) query(ctx context.Context, answer func() ([]Point, error)) ([]Point, error) {
	s.problem.watch(ctx)
	defer s.problem.unwatch()
	points, err := answer()
	if err := canceled(s.problem.stop); err != nil {
		return nil, err
	}
	return points, err
}

// begin starts a query of count points. The rows have no data if no steps are wanted.
func (s *Sweep) begin(count int, steps *mat.Dense) (points []Point, rows blas64.General, err error) {
	if err := s.update(); err != nil {
		return nil, rows, err
	}
	if s.usesLadder() {
		newSteps := 0
		if steps != nil && steps.IsEmpty() {
			newSteps = count
		}
		if err := s.ladder.checkMemory(newSteps); err != nil {
			return nil, rows, err
		}
	}
	if n := s.problem.n; steps != nil && count > 0 && n > 0 {
		if steps.IsEmpty() {
			steps.ReuseAs(count, n)
		}
		rows = steps.RawMatrix()
		if rows.Rows != count || rows.Cols != n {
			return nil, rows, fmt.Errorf("trs: steps is %d×%d; it must be empty or %d×%d", rows.Rows, rows.Cols, count, n)
		}
	}
	return make([]Point, count), rows, nil
}

// rowOf returns row i of x, or nil if x has no data.
func rowOf(x blas64.General, i int) []float64 {
	if x.Data == nil {
		return nil
	}
	return x.Data[i*x.Stride:][:x.Cols]
}

// share cuts count points among the threads, and lends each piece scratch for some vectors of length n.
func (s *Sweep) share(count, vectors int, do func(lo, hi int, scratch []float64)) {
	const entriesPerThread = 1 << 15 // about 50 µs of work
	const pointsPerPoll = 16 * lanes
	n := s.problem.n
	pieces := max(1, min(s.backend.Threads(), count/max(lanes, entriesPerThread/n)))
	pool.For(pieces, pieces, func(i int) {
		scratch := dense.Borrow(vectors * n)
		defer scratch.Release()
		lo, hi := dense.Share(i, pieces, count, lanes)
		for ; lo < hi && !s.problem.stop.Stopped(); lo += pointsPerPoll {
			do(lo, min(lo+pointsPerPoll, hi), scratch.Data)
		}
	})
}

// finishSteps takes rows in the eigenbasis, or else in the basis Q, to the caller's variables.
func (s *Sweep) finishSteps(rows blas64.General, inEigenbasis bool) error {
	if rows.Data == nil {
		return nil
	}
	change := func(x blas64.General) {
		if inEigenbasis {
			s.leaveEigenbasis(x)
		}
		s.reduction.reflect(blas.NoTrans, x)
	}
	if p := &s.problem; p.a.isDiagonal {
		change(rows) // it only moves entries
	} else {
		changeBasis(p.stop, p.blas, rows, change)
	}
	return s.restoreVariables(rows)
}

// restoreVariables undoes the metric's change of variables in each row, and checks that it is finite.
func (s *Sweep) restoreVariables(rows blas64.General) error {
	p := &s.problem
	if m := &p.metric; m.kind == denseMetric {
		m.solveRows(p.stop, p.blas, blas.Trans, rows)
	}
	for i := 0; i < rows.Rows && !p.stop.Stopped(); i++ {
		step := rowOf(rows, i)
		if p.metric.kind == diagonalMetric {
			p.metric.solve(p.blas, blas.NoTrans, step)
		}
		for j, v := range step {
			if !finite(v) {
				return fmt.Errorf("trs: the step for point %d overflows float64", i)
			}
			step[j] = v + 0 // turns −0 into 0
		}
	}
	return nil
}

// leaveEigenbasis multiplies the rows by Z in blocks, which bounds the copy that the product needs.
func (s *Sweep) leaveEigenbasis(rows blas64.General) {
	const block = 512
	n := rows.Cols
	scratch := dense.Borrow(min(block, rows.Rows) * n)
	defer scratch.Release()
	for first := 0; first < rows.Rows && !s.problem.stop.Stopped(); first += block {
		dst := blas64.General{Rows: min(block, rows.Rows-first), Cols: n, Stride: rows.Stride, Data: rows.Data[first*rows.Stride:]}
		y := blas64.General{Rows: dst.Rows, Cols: n, Stride: n, Data: scratch.Data}
		for i := range y.Rows {
			copy(rowOf(y, i), rowOf(dst, i))
		}
		s.basis.expand(dst, y)
	}
}
