package qp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/solvers/internal/valid"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/driver"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// Minimize solves a convex quadratic or linear program. A problem without a minimiser is not an error:
// see Result.Status. Minimize leaves its inputs unchanged.
//
// G, A and Rows may be dense, or sparse as in package sparse: see [Storage].
//
// If no row of Rows and no variable has a finite side, it gives what [Solve] gives, unless it is asked for
// InteriorPoint or ActiveSet. Otherwise:
//   - G must be convex on the null space of the equalities, or the error wraps [ErrNotConvex].
//   - Optimal means that the optimality conditions hold in p's own data, each to Options.Tolerance of
//     the magnitudes of its terms. Other minimisers are not looked for.
//   - Unbounded comes with a feasible X, and a Direction that keeps every constraint.
//   - Infeasible comes with a certificate in three parts.
//
// It polls ctx between factorisations, and at each change of the active set. If ctx ends first, the error wraps its
// cause. With that error, and with [ErrNotConverged], the Result has the last point if there is one: see
// Result.PrimalResidual. A problem that would not fit in memory is refused with an error.
func Minimize(ctx context.Context, p Problem, opts Options) (Result, error) {
	m := borrowMinimizer(&p)
	defer m.retire()
	opts.Backend = interrupt.Bind(ctx, opts.backend())
	if err := m.set(&p, opts, false); err != nil {
		return Result{}, err
	}
	return m.Minimize(ctx)
}

// idleMinimizers keeps the memory of Minimize, whose allocation would take as long as a small solve. The collector
// empties a sync.Pool that is not in use.
var idleMinimizers sync.Pool

// borrowMinimizer lets go of memory for a far larger problem, or a stream of small ones would hold it for ever.
func borrowMinimizer(p *Problem) *Minimizer {
	const slack = 100
	n := p.variables()
	equalities, _ := valid.Dims(p.A)
	others, _ := valid.Dims(p.Rows)
	m, ok := idleMinimizers.Get().(*Minimizer)
	if ok && cap(m.form.C) <= 2*n+slack && cap(m.form.Lower) <= 2*(n+equalities+others)+slack {
		return m
	}
	return new(Minimizer)
}

// retire forgets the caller's matrices, and hands m to the next Minimize.
func (m *Minimizer) retire() {
	if m.equality != nil {
		m.equality.release()
	}
	m.equality, m.options, m.form.hessian, m.form.G, m.form.A = nil, Options{}, dense.View{}, dense.View{}, dense.View{}
	m.results = results{} // they now belong to the caller
	m.driver.Forget()
	idleMinimizers.Put(m)
}

// Minimizer solves one problem many times, with new vectors: for a controller, or along an efficient
// frontier. Each solve starts from the active set of the last, with its dense factors or its sparse
// analysis. If that takes too long it starts afresh, as it does after any status but Optimal, and always under
// the method InteriorPoint. In sparse storage a solve takes one factorisation if the last active set still holds.
//
// A solve allocates only when it is the first to need a method, or an active set of about its size.
//
// A Minimizer refers to G, A and Rows, which must not change while it is in use, and copies the vectors.
// It comes from NewMinimizer and is not safe for concurrent use.
type Minimizer struct {
	options Options
	form    standardForm
	driver  driver.Driver
	// equality is nil until a solve has had equalities alone.
	equality *Solver
	results  results
}

// NewMinimizer checks the problem, and leaves the work to the first Minimize.
func NewMinimizer(p Problem, opts Options) (*Minimizer, error) {
	m := new(Minimizer)
	if err := m.set(&p, opts, true); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Minimizer) set(p *Problem, opts Options, repeated bool) error {
	if err := opts.check(); err != nil {
		return err
	}
	if !(opts.Tolerance >= 0 && opts.Tolerance < 1) {
		return fmt.Errorf("qp: the tolerance must be at least 0 and below 1, not %v", opts.Tolerance)
	}
	opts.Backend = opts.backend()
	m.options = opts
	m.form.Space = vec.NewSpace(opts.Backend, 0)
	if err := m.form.set(p); err != nil {
		return err
	}
	b := backendFor(opts.Backend, m.form.N, m.form.N+m.form.M, threadedInequalities)
	m.form.Space = vec.NewSpace(b, m.form.N)
	settings := driver.Settings{
		Method: driverMethods[opts.Method], Storage: driverStorages[opts.Storage],
		Tolerance: cmp.Or(opts.Tolerance, DefaultTolerance), Repeated: repeated,
	}
	if opts.Method.needsDense() {
		settings.Storage = driver.Dense
	}
	if observer := opts.Observer; observer != nil {
		settings.Progress = func(iteration int, value float64, e program.Errors) {
			observer.Observe(Progress{iteration, value, e.Primal, e.Dual, e.Gap})
		}
	}
	m.driver.Reset(&m.form.Data, settings)
	return nil
}

var (
	driverMethods  = [...]driver.Method{InteriorPoint: driver.InteriorPoint, ActiveSet: driver.ActiveSet}
	driverStorages = [...]driver.Storage{DenseStorage: driver.Dense, SparseStorage: driver.Sparse}
)

// SetC replaces Problem.C. Like the other setters, it changes nothing if it returns an error.
func (m *Minimizer) SetC(c []float64) error { return m.form.setC(c) }

// SetB replaces Problem.B.
func (m *Minimizer) SetB(b []float64) error { return m.form.setB(b) }

// SetRowSides replaces Problem.RowLower and Problem.RowUpper.
func (m *Minimizer) SetRowSides(lower, upper []float64) error {
	return m.form.setRowSides(lower, upper)
}

// SetBounds replaces Problem.Lower and Problem.Upper.
func (m *Minimizer) SetBounds(lower, upper []float64) error { return m.form.setBounds(lower, upper) }

// Minimize solves the problem as it now stands, as the function [Minimize] does. The slices of the Result
// belong to m, and the next call overwrites them.
func (m *Minimizer) Minimize(ctx context.Context) (Result, error) {
	if m.form.N == 0 {
		return Result{}, errors.New("qp: the Minimizer does not come from NewMinimizer")
	}
	if ctx == nil {
		ctx = context.Background()
	}
	stop := interrupt.Check{Context: ctx}
	if stop.Stopped() {
		return Result{}, fmt.Errorf("qp: %w", stop.Err())
	}
	method := m.options.Method
	if method.takesEqualitiesAlone() && !m.form.hasInequality() {
		// Rows that look dependent in the units of G may be independent in those of the interior point.
		if r, err := m.solveEqualities(stop); method != Auto || !errors.Is(err, errUnproved) {
			return r, err
		}
	}
	if !method.takesInequalities() {
		return Result{}, fmt.Errorf("qp: the method %v takes no inequalities; use auto, interior or active", method)
	}
	if k := valid.Crossed(m.form.Lower, m.form.Upper); k >= 0 {
		return m.crossedResult(k), nil
	}
	return m.result(m.driver.Solve(stop))
}
