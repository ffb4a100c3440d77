package trs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Solve minimises gᵀs + sᵀHs/2 subject to ‖s‖ ≤ radius. It leaves its inputs unchanged. The exact method leaves its
// dense memory in a pool for the next call, which the garbage collector empties when it is not in use.
func Solve(h mat.Symmetric, g []float64, radius float64, opts Options) (Result, error) {
	return SolveContext(context.Background(), h, g, radius, opts)
}

// SolveContext is Solve that gives up soon after ctx ends, as Solver.SolveContext does.
func SolveContext(ctx context.Context, h mat.Symmetric, g []float64, radius float64, opts Options) (Result, error) {
	if err := opts.Method.check(); err != nil {
		return Result{}, err
	}
	s := borrowSolver(opts.Method, len(g))
	r, err := s.solveOnce(ctx, h, g, radius, opts)
	r.Step = s.release(r.Step)
	return r, err
}

func (s *Solver) solveOnce(ctx context.Context, h mat.Symmetric, g []float64, radius float64, opts Options) (Result, error) {
	s.problem.watch(ctx)
	if err := s.configure(opts); err != nil {
		return Result{}, err
	}
	if err := s.SetHessian(h); err != nil {
		return Result{}, err
	}
	if err := s.SetGradient(g); err != nil {
		return Result{}, err
	}
	return s.SolveContext(ctx, radius)
}

// Solver solves a sequence of subproblems. It keeps its workspace, its factor while H and the metric
// stay the same, and its last multiplier as a guess for the next H. A setter that returns an error
// changes nothing. A Solver comes from NewSolver and is not safe for concurrent use.
//
// What it keeps:
//   - For a new radius, the factor and the Krylov spaces. A smaller radius seldom needs a factorisation. CG and
//     Lanczos retrace their stored vectors, which leaves one product to measure the step.
//   - For a new g, the factor and the bounds on H's least eigenvalue.
//   - For a new H or M, the last λ. That affects the work, and the answer only by rounding or among ties.
//
// Once its workspace has grown to the problem it allocates nothing, but for a few small objects when Eigen calls
// OpenBLAS, and the error of a sparse factorisation that fails. [Solver.Reserve] grows it at once.
type Solver struct {
	name    Method
	method  method
	problem problem
}

// NewSolver returns a Solver that awaits SetHessian and SetGradient, in either order.
func NewSolver(opts Options) (*Solver, error) {
	if err := opts.Method.check(); err != nil {
		return nil, err
	}
	s := blankSolver(opts.Method)
	if err := s.configure(opts); err != nil {
		return nil, err
	}
	return s, nil
}

// configure gives a blank Solver the rest of its options.
func (s *Solver) configure(opts Options) error {
	s.problem.matrixFree, s.problem.free.explores = opts.Method.MatrixFree(), opts.Method == Lanczos
	s.problem.objective, s.problem.work = opts.Objective, oneSolve
	if opts.Method == Eigen {
		s.problem.work = eigenvectors
	}
	if err := s.problem.configure(opts); err != nil {
		return err
	}
	if opts.Objective != nil && opts.Method != Mixed {
		return fmt.Errorf("trs: method %v cannot use an objective; only mixed can", opts.Method)
	}
	return cmp.Or(s.SetMetric(opts.Metric), s.SetPreconditioner(opts.Preconditioner),
		s.SetTolerance(opts.Tolerance), s.SetMaxIterations(opts.MaxIterations))
}

// SetHessian sets H. The Solver may refer to h in place of a copy: after changing h, call SetHessian again before the
// next Solve. A sparse H with the pattern of the last keeps its ordering and analysis. One of another type than
// *sparse.Symmetric is copied at each call.
func (s *Solver) SetHessian(h mat.Symmetric) error { return s.problem.setHessian(h) }

// SetHessianProduct sets H, for a MatrixFree method, by a function that writes Hv to dst. The length of g gives the
// order of H. The function must not change v or keep either slice, and must give the same result for the same v. Call
// SetHessianProduct again whenever H changes. A NaN or an infinity from it is an error that names the entry.
func (s *Solver) SetHessianProduct(product func(dst, v []float64)) error {
	if product == nil {
		return errors.New("trs: the Hessian product is nil")
	}
	if err := s.needMatrixFree("a Hessian product", true); err != nil {
		return err
	}
	p := &s.problem
	p.hessian, p.free.product, p.matrixDone = nil, product, false
	return nil
}

// SetGradient sets g to a copy of its argument. The factor is kept.
func (s *Solver) SetGradient(g []float64) error { return s.problem.setGradient(g) }

// SetMetric replaces Options.Metric. The Solver keeps a factor of m, and does not refer to m itself.
func (s *Solver) SetMetric(m mat.Symmetric) error { return s.problem.setMetric(m) }

// SetPreconditioner replaces Options.Preconditioner. Call it again whenever M changes.
func (s *Solver) SetPreconditioner(solve func(dst, v []float64)) error {
	p := &s.problem
	if err := s.needMatrixFree("a preconditioner", solve != nil); err != nil {
		return err
	}
	if solve != nil && p.metric.kind != ball {
		return errTwoNorms
	}
	if solve != nil || p.free.preconditioner != nil {
		p.free.preconditioner, p.matrixDone = solve, false
	}
	return nil
}

// SetTolerance replaces Options.Tolerance. The Krylov spaces are kept.
func (s *Solver) SetTolerance(tolerance float64) error {
	if !(tolerance >= 0 && tolerance < 1) {
		return fmt.Errorf("trs: the tolerance is %v; it must be at least 0 and less than 1", tolerance)
	}
	if err := s.needMatrixFree("a tolerance", tolerance != 0); err != nil {
		return err
	}
	s.problem.free.tolerance = cmp.Or(tolerance, defaultTolerance)
	return nil
}

// SetMaxIterations replaces Options.MaxIterations. The Krylov spaces are kept.
func (s *Solver) SetMaxIterations(limit int) error {
	if limit < 0 {
		return fmt.Errorf("trs: the iteration limit is %d; it must not be negative", limit)
	}
	if err := s.needMatrixFree("an iteration limit", limit != 0); err != nil {
		return err
	}
	s.problem.free.limit = cmp.Or(limit, defaultIterations)
	return nil
}

func (s *Solver) needMatrixFree(what string, given bool) error {
	if given && !s.name.MatrixFree() {
		return fmt.Errorf("trs: method %v cannot use %s; cg and lanczos can", s.name, what)
	}
	return nil
}

// Solve solves the subproblem for a positive, finite radius. The result's Step belongs to the Solver,
// and the next Solve or Estimate overwrites it.
func (s *Solver) Solve(radius float64) (Result, error) {
	return s.SolveContext(context.Background(), radius)
}

// SolveContext is Solve that gives up soon after ctx ends: after the product, the callback or the piece of a
// factorisation that is in progress. A piece has about 2·10¹⁰ operations, and the cuts change no bit on "go" and
// "simd". The error then matches both ctx.Err() and context.Cause(ctx) under errors.Is. The Solver keeps its data and
// stays usable, but its next solve starts afresh. NewSolver and SetMetric factor a dense metric with no context; the
// function [SolveContext] watches its own there too.
//
// OpenBLAS cannot be stopped inside a call, nor can any backend's tridiagonal eigensolver. SolveContext returns
// without waiting for such a call if it is long: from n ≈ 3,700 for Cholesky's factorisation, and n ≈ 1,300 for the
// rest. The call finishes in the background, and holds its memory and its threads until then. One that has not begun
// is dropped. At those sizes each such call costs a goroutine and a few allocations.
func (s *Solver) SolveContext(ctx context.Context, radius float64) (Result, error) {
	if s.method == nil {
		return Result{}, errors.New("trs: the Solver does not come from NewSolver")
	}
	if !(radius > 0) || math.IsInf(radius, 1) {
		return Result{}, fmt.Errorf("trs: the radius is %v; it must be positive and finite", radius)
	}
	p := &s.problem
	p.watch(ctx)
	defer p.unwatch()
	if err := canceled(p.stop); err != nil {
		return Result{}, err
	}
	r, err := s.solve(radius)
	r.Storage, r.FactorEntries = p.storageUsed()
	if err := canceled(p.stop); err != nil {
		p.matrixDone = false
		clear(r.Step)
		return Result{Step: r.Step, Factorizations: r.Factorizations, Products: r.Products}, err
	}
	return r, err
}

func (s *Solver) solve(radius float64) (Result, error) {
	p := &s.problem
	p.a.products, p.free.err = 0, nil
	if err := p.standardize(); err != nil {
		return Result{Products: p.a.products}, err
	}
	if p.n == 0 {
		return Result{Step: []float64{}}, nil
	}
	p.units = p.unitsFor(radius)
	out, err := s.method.solve(p, p.units.radius)
	if p.free.err != nil {
		err, p.matrixDone = p.free.err, false
	}
	if err != nil {
		clear(p.step)
		return Result{Step: p.step, Residual: min(1, p.gNorm), Factorizations: out.factorizations, Products: p.a.products}, err
	}
	return p.restore(out, p.units)
}
