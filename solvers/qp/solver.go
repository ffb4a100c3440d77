package qp

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/valid"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/driver"
	"github.com/ballast/ballast/solvers/qp/internal/equality"
)

// Solve minimises xᵀGx/2 + cᵀx subject to Ax = b. With a and b nil there are no constraints. A problem
// without a minimiser is not an error: see Result.Status. Solve leaves its inputs unchanged.
func Solve(g mat.Symmetric, c []float64, a mat.Matrix, b []float64, opts Options) (Result, error) {
	s, err := NewSolver(opts)
	if err != nil {
		return Result{}, err
	}
	defer s.release()
	rows, _ := valid.Dims(a)
	if !valid.IsNil(g) { // spare a large problem its factorisation
		if err := cmp.Or(checkColumns(a, g.SymmetricDim()), checkVectors(c, b, g.SymmetricDim(), rows)); err != nil {
			return Result{}, err
		}
		if len(c) > 0 && (opts.Storage == SparseStorage || anySparse(g, a)) {
			return solveByMinimize(Problem{G: g, C: c, A: a, B: b}, opts)
		}
	}
	if err := s.SetConstraints(a); err != nil {
		return Result{}, err
	}
	if err := s.setHessian(g); err != nil {
		return Result{}, err
	}
	if len(c)+rows > driver.SmallOrder && opts.Storage == AutoStorage && s.equality.MostlyZero() {
		return solveByMinimize(Problem{G: g, C: c, A: a, B: b}, opts)
	}
	if err := s.equality.Factor(); err != nil {
		return Result{}, err
	}
	return s.Solve(c, b)
}

// solveByMinimize is Solve with the choice of storage.
func solveByMinimize(p Problem, opts Options) (Result, error) {
	opts.Tolerance = 0
	r, err := Minimize(context.Background(), p, opts)
	r.RowMultipliers, r.BoundMultipliers, r.RowCertificate, r.BoundCertificate = nil, nil, nil, nil
	r.ConflictingRows, r.ConflictingBounds = nil, nil
	return r, err
}

// Solver solves a sequence of problems: SetConstraints for each A, Factor for each G, and Solve for
// each c and b. Once its memory has grown to a size and a kind of problem, none of them allocates.
//
// A Solver is dense: for a sparse sequence, use a [Minimizer]. It refers to A and G and does not copy them:
// after changing one, pass it in again before the next Solve. It comes from NewSolver and is not safe for concurrent use.
type Solver struct {
	host     backend.Backend
	equality equality.Solver

	given        mat.Matrix // A
	aCopy, gCopy vec.Matrix
	// invalid is the error of the last SetConstraints.
	invalid error
}

var (
	errNoSolver = errors.New("qp: the Solver does not come from NewSolver")
	errOverflow = equality.ErrOverflow
	errUnproved = equality.ErrUnproved
)

// NewSolver returns a Solver with no constraints, which awaits Factor.
func NewSolver(opts Options) (*Solver, error) {
	if opts.Method == InteriorPoint || opts.Method == ActiveSet {
		return nil, fmt.Errorf("qp: the method %v is for Minimize, not for Solve", opts.Method)
	}
	if err := opts.check(); err != nil {
		return nil, err
	}
	b := opts.backend()
	return &Solver{host: b, equality: equality.Solver{Method: equality.Method(opts.Method)}}, nil
}

// SetConstraints sets A; nil means no constraints. Factor must follow.
func (s *Solver) SetConstraints(a mat.Matrix) error {
	if s.host == nil {
		return errNoSolver
	}
	rows, err := s.rowsOf(a)
	s.equality.SetRows(rows)
	s.given, s.invalid = a, err
	return err
}

// rowsOf checks A, and returns its rows.
func (s *Solver) rowsOf(a mat.Matrix) (rows dense.View, err error) {
	if valid.IsNil(a) {
		return rows, nil
	}
	if err := checkRoom("A", a); err != nil {
		return rows, err
	}
	rows = rowsView(a, &s.aCopy)
	return rows, refusal(valid.View(new(vec.NewSpace(s.host, rows.Cols)), "A", rows, dense.All))
}

// Factor sets G, does the O(n³) work, and classifies the reduced Hessian. The QR factorisation of Aᵀ,
// if one is needed, is kept from the last G unless this one calls for another scaling of the variables.
func (s *Solver) Factor(g mat.Symmetric) (Curvature, error) {
	if s.host == nil {
		return 0, errNoSolver
	}
	s.equality.Forget()
	if s.invalid != nil {
		return 0, s.invalid
	}
	if err := s.setHessian(g); err != nil {
		return 0, err
	}
	if err := s.equality.Factor(); err != nil {
		return 0, err
	}
	return Curvature(s.equality.Curvature), nil
}

// setHessian does not look at the entries: a Cholesky factorisation that succeeds has checked them.
func (s *Solver) setHessian(g mat.Symmetric) error {
	if valid.IsNil(g) {
		return errors.New("qp: G is nil")
	}
	n := g.SymmetricDim()
	if err := cmp.Or(checkColumns(s.given, n), checkRoom("G", g)); err != nil {
		return err
	}
	_, m := s.equality.Size()
	space := vec.NewSpace(backendFor(s.host, n, n+m, threadedEqualities), n)
	s.equality.SetHessian(space, upperView(g, &s.gCopy))
	return nil
}

// Solve solves the factored problem for c and b in O(n² + mn) operations. Should the residual be poor,
// Auto and LDL factor once more, by the null space. The slices of the Result belong to the Solver, and
// the next Solve overwrites them.
func (s *Solver) Solve(c, b []float64) (Result, error) {
	if !s.equality.Factored() {
		return Result{}, errors.New("qp: Solve needs a successful Factor, after any SetConstraints")
	}
	n, m := s.equality.Size()
	if err := checkVectors(c, b, n, m); err != nil {
		return Result{}, err
	}
	r, err := s.equality.Solve(c, b)
	if err != nil {
		return Result{}, err
	}
	return Result{
		Status: Status(r.Status), X: r.X, Y: r.Y, Value: r.Value, Residual: r.Residual,
		Direction: r.Direction, Curvature: Curvature(s.equality.Curvature), Rows: r.Rows, Certificate: r.Certificate,
		Rank: r.Rank, Method: Method(r.Method), Storage: DenseStorage,
	}, nil
}

// release returns the matrices to the pool. No Result refers to them.
func (s *Solver) release() {
	s.aCopy.Release()
	s.gCopy.Release()
	s.equality.Release()
}
