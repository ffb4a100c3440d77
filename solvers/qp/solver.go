package qp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/solvers/internal/valid"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/driver"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
	"github.com/ballast/ballast/solvers/qp/internal/units"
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
	if err := s.problem.setHessian(g); err != nil {
		return Result{}, err
	}
	if len(c)+rows > driver.SmallOrder && opts.Storage == AutoStorage && s.problem.MostlyZero() {
		return solveByMinimize(Problem{G: g, C: c, A: a, B: b}, opts)
	}
	if err := s.factor(); err != nil {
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
// A Solver is dense: for a sparse sequence, use a [Minimizer]. It refers to A and G and does not copy them: after changing one, pass it in again before the
// next Solve. It comes from NewSolver and is not safe for concurrent use.
type Solver struct {
	method  Method
	problem problem
	// invalid is the error of the last SetConstraints.
	invalid error
	// redundant is set once A is known to have dependent rows.
	redundant bool

	// factors is nil unless the last Factor succeeded for the present A.
	factors   factorization
	used      Method
	rank      int
	curvature Curvature

	rangeSpace rangeSpace
	kkt        kkt
	scalings   [2]nullSpace // by G, and by A
	null       *nullSpace   // the better of them
	balancer   balancer
	all        []int // every row

	units   units.Units
	checker proof.Checker

	system, probe          system // for x, and for the direction
	direction, certificate []float64
	rows                   []int
}

var (
	errNoSolver = errors.New("qp: the Solver does not come from NewSolver")
	errOverflow = errors.New("qp: the solution or its value overflows float64; rescale the problem")
)

// NewSolver returns a Solver with no constraints, which awaits Factor.
func NewSolver(opts Options) (*Solver, error) {
	if opts.Method == InteriorPoint || opts.Method == ActiveSet {
		return nil, fmt.Errorf("qp: the method %v is for Minimize, not for Solve", opts.Method)
	}
	if err := opts.check(); err != nil {
		return nil, err
	}
	b := opts.Backend
	if b == nil {
		b = backend.Default()
	}
	return &Solver{method: opts.Method, problem: problem{host: b}}, nil
}

// SetConstraints sets A; nil means no constraints. Factor must follow.
func (s *Solver) SetConstraints(a mat.Matrix) error {
	if s.problem.host == nil {
		return errNoSolver
	}
	s.factors, s.redundant = nil, false
	s.scalings[0].basis.valid, s.scalings[1].basis.valid = false, false
	s.invalid = s.problem.setConstraints(a)
	return s.invalid
}

// Factor sets G, does the O(n³) work, and classifies the reduced Hessian. The QR factorisation of Aᵀ,
// if one is needed, is kept from the last G unless this one calls for another scaling of the variables.
func (s *Solver) Factor(g mat.Symmetric) (Curvature, error) {
	if s.problem.host == nil {
		return 0, errNoSolver
	}
	if s.factors = nil; s.invalid != nil {
		return 0, s.invalid
	}
	if err := s.problem.setHessian(g); err != nil {
		return 0, err
	}
	if err := s.factor(); err != nil {
		return 0, err
	}
	return s.curvature, nil
}

// Solve solves the factored problem for c and b in O(n² + mn) operations. Should the residual be poor,
// Auto and LDL factor once more, by the null space. The slices of the Result belong to the Solver, and
// the next Solve overwrites them.
func (s *Solver) Solve(c, b []float64) (Result, error) {
	if s.factors == nil {
		return Result{}, errors.New("qp: Solve needs a successful Factor, after any SetConstraints")
	}
	p := &s.problem
	if err := checkVectors(c, b, p.N, p.M); err != nil {
		return Result{}, err
	}
	p.setVectors(c, b)
	c, b = p.C, p.Lower[:p.M]
	r := s.answer(c, b)
	if s.used != NullSpace && s.method != RangeSpace && r.Status == Optimal && !(r.Residual <= s.expected()) {
		s.factors = nil
		s.chooseBasis()
		if err := s.factorNull(); err != nil {
			return Result{}, err
		}
		r = s.answer(c, b)
	}
	if err := s.verify(&r); err != nil {
		return Result{}, err
	}
	return r, nil
}

// expected is the Residual that stable factors reach. Redundant rows add the error of their data.
func (s *Solver) expected() float64 {
	if s.rank < s.problem.M {
		return acceptable
	}
	return s.problem.negligible()
}

func (s *Solver) answer(c, b []float64) Result {
	p, sys := &s.problem, &s.system
	s.direction = vec.Resize(s.direction, p.N)
	r := Result{Status: s.classify(c, b), Curvature: s.curvature, Rank: s.rank, Method: s.used, Storage: DenseStorage}
	if r.Status == Unbounded {
		sys.set(p, nil, b) // any feasible point will do, and a large c would only blur it
	} else {
		sys.set(p, c, b)
	}
	sys.solve(s.factors)
	r.X, r.Y = sys.v[:p.N:p.N], sys.v[p.N:]
	dual, primal := sys.residuals()
	sys.restore()
	switch r.Status {
	case Infeasible:
		r.Value, r.Residual = math.Inf(1), primal
	case Unbounded:
		r.Value, r.Residual, r.Direction = math.Inf(-1), primal, s.direction
		clear(r.Y)
		if s.curvature == Indefinite {
			s.orient(c)
		}
	case NonUnique:
		s.orient(c)
		r.Direction = s.direction
		fallthrough
	case Optimal:
		r.Value, r.Residual = p.Dot(r.X, c)+p.Dot(r.X, sys.gx)/2, max(dual, primal)
	}
	return r
}

func (s *Solver) classify(c, b []float64) Status {
	switch {
	case s.rank < s.problem.M && s.contradiction(b):
		return Infeasible
	case s.curvature == Definite:
		return Optimal
	case s.curvature == Indefinite || s.ray(c, b):
		return Unbounded
	}
	return NonUnique
}

func (s *Solver) verify(r *Result) error {
	switch {
	case r.Status == Infeasible:
		return s.prove(r)
	case !vec.Finite(r.Residual) || r.Status != Unbounded && !vec.Finite(r.Value):
		return errOverflow
	case r.Residual <= acceptable:
		return nil
	case s.used == RangeSpace:
		return fmt.Errorf("%w: its residual stays at %.2g; use auto, null or ldl", ErrNotApplicable, r.Residual)
	}
	return fmt.Errorf("%w: the residual stays at %.2g, above %.2g", ErrNotConverged, r.Residual, acceptable)
}

// release returns the matrices to the pool. No Result refers to them.
func (s *Solver) release() {
	f := &s.rangeSpace
	release(&s.problem.gCopy, &s.problem.aCopy, &f.g.u, &f.schur.u, &f.w, &s.kkt.k)
	for i := range s.scalings {
		f := &s.scalings[i]
		release(&f.basis.lq, &f.basis.combination, &f.h, &f.coupling, &f.factors)
	}
}
