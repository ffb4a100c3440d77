package equality

import (
	"fmt"
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
)

// contradiction looks for a dependent row whose right-hand side disagrees with those of the rows that
// it is made of. It reports whether there is one, and leaves the multipliers of the worst in s.certificate.
func (s *Solver) contradiction(b []float64) bool {
	p, basis, sys := &s.problem, &s.null.basis, &s.system
	s.certificate = vec.Zeros(s.certificate, p.M+p.N)
	sys.set(p, nil, b)
	sys.balance(basis.scale)
	clear(sys.v)
	basis.shortest(sys.v[:p.N], sys.rhs)
	sys.clearIdle()
	sys.measure()
	worst, gap := s.worstRow()
	if worst < 0 {
		return false
	}
	w, scale := s.certificate[:p.M], basis.scale[p.N:]
	w[basis.Order[basis.rank+worst]] = 1
	for k, t := range basis.combination.Row(worst) {
		w[basis.Order[k]] = -t
	}
	multiply(w, scale)
	p.normalize(w, -gap)
	return true
}

// ErrUnproved says that the problem is too close to singular for any status.
var ErrUnproved = fmt.Errorf("%w: the problem is singular to working precision", ErrNotConverged)

var (
	errNoCertificate = fmt.Errorf("%w, and some rows neither hold together nor provably contradict each other", ErrUnproved)
	errNoRay         = fmt.Errorf("%w, and has neither a minimiser nor a provable ray", ErrUnproved)
)

// checkIn returns the checker, which then takes these units for those in which noise is small.
func (s *Solver) checkIn(scale []float64) *proof.Checker {
	s.units.Adopt(&s.problem.Data, scale)
	s.checker.Reset(&s.problem.Data, &s.units)
	return &s.checker
}

// proveRay has s.direction checked, whose multipliers are in s.probe.
func (s *Solver) proveRay() error {
	checker := s.checkIn(s.null.scale)
	if s.Curvature == Indefinite && checker.CurvesDown(s.direction) {
		return nil
	}
	if checker.Descends(s.direction) || checker.DescendsWith(s.direction, s.probe.v[s.problem.N:]) {
		return nil
	}
	return errNoRay
}

// proveContradiction has the certificate checked, and gives it to r.
func (s *Solver) proveContradiction(r *Result) error {
	p := &s.problem
	if !s.checkIn(s.null.basis.scale).Infeasible(s.certificate) {
		return errNoCertificate
	}
	r.Certificate, s.rows = s.certificate[:p.M:p.M], vec.Resize(s.rows, p.M)[:0]
	for i, v := range r.Certificate {
		r.Certificate[i] = 0 - v
		if v != 0 {
			s.rows = append(s.rows, i)
		}
	}
	r.Rows = s.rows
	return nil
}

// worstRow returns the index among the dependent rows of the one whose gap is furthest beyond its
// allowance, or −1. Taking the gap from the residuals cancels the errors of x and of the coefficients.
func (s *Solver) worstRow() (worst int, gap float64) {
	p, basis, sys := &s.problem, &s.null.basis, &s.system
	r, allowed := p.work[:p.M], p.work[p.M:2*p.M]
	p.gather(r, sys.r, basis.Order, basis.scale)
	for k, i := range basis.Order {
		// The last term is for the rounding of coefficients that should be zero.
		allowed[k] = (sys.allowance(p.N+i) + p.negligible()*sys.floor(p.N+i)/basis.least) * basis.scale[p.N+i]
	}
	worst, excess := -1, 1.0
	for k := range p.M - basis.rank {
		t := basis.combination.Row(k)
		left := r[basis.rank+k] - p.Dot(t, r)
		if e := math.Abs(left) / addTerms(allowed[basis.rank+k], math.Inf(1), t, 1, allowed[:len(t)]); e > excess {
			worst, gap, excess = k, left, e
		}
	}
	return worst, gap
}

// ray reports whether the objective falls along a flat direction, and leaves that in s.direction.
//
// The slope has a part from c and a part from b. They are judged apart, or the rounding of the larger
// would hide the smaller; only a real slope from b can cancel one from c.
func (s *Solver) ray(c, b []float64) bool {
	if s.slopes(nil, b) {
		return s.slopes(c, b)
	}
	return s.slopes(c, nil)
}

func (s *Solver) slopes(c, b []float64) bool {
	if vec.IsZero(c) && vec.IsZero(b) {
		return false
	}
	p, sys, d := &s.problem, &s.system, s.direction
	sys.set(p, c, b)
	sys.solve(s.null)
	copy(d, sys.unsettled)
	if !s.null.flatten(d) {
		return false
	}
	s.polish()
	// With its multipliers, the direction is a null vector z of K. Unlike the slope at x, zᵀr does not
	// depend on the errors of x.
	z := s.probe.v
	sign := math.Copysign(1, p.Dot(z, sys.r))
	p.parts.confine(z, p.parts.part, func(k int) float64 { return sign * z[k] * sys.r[k] })
	allowed := 0.0
	for k, v := range z {
		if v != 0 {
			allowed += math.Abs(v) * sys.allowance(k)
		}
	}
	falls := math.Abs(p.Dot(z, sys.r)) > allowed && !vec.IsZero(z[:p.N])
	p.Scal(sign, z)
	copy(d, z)
	return falls
}

// polish refines s.direction, which is accurate only in the scaled variables. It leaves the direction
// and its multipliers in s.probe.
func (s *Solver) polish() {
	p, sys := &s.problem, &s.probe
	sys.set(p, nil, nil)
	clear(sys.v)
	copy(sys.v, s.direction)
	for range 2 {
		p.residual(sys.r, sys.gx, sys.rhs, sys.v)
		s.null.solve(sys.r)
		p.Axpy(1, sys.r, sys.v)
	}
	copy(s.direction, sys.v)
}

// Direction follows a Factor that was not Definite. It returns a unit vector that keeps the equalities, along
// which G curves down or else is flat.
func (s *Solver) Direction() []float64 {
	s.direction = vec.Resize(s.direction, s.problem.N)
	p, f, d := &s.problem, s.null, s.direction
	copy(d[f.basis.rank:], f.direction)
	f.expand(d)
	s.polish()
	if f.curvature == Indefinite {
		p.parts.confine(d, p.parts.block, func(j int) float64 { return -d[j] * s.probe.gx[j] })
	} else {
		p.parts.confine(d, p.parts.part, func(j int) float64 { return math.Abs(d[j] / f.scale[j]) })
	}
	p.normalize(d, 1)
	return d
}

// orient sets s.direction. A flat one starts with a positive entry, and a downward one does not climb from the
// last solution.
func (s *Solver) orient(c []float64) {
	p, d := &s.problem, s.Direction()
	sign := -p.Dot(d, c) - p.Dot(d, s.system.gx)
	if s.Curvature == Semidefinite {
		sign = 0
	}
	for j := 0; j < len(d) && sign == 0; j++ {
		if math.Abs(d[j]) > surelyCurved {
			sign = d[j]
		}
	}
	p.normalize(d, sign)
}
