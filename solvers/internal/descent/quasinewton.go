package descent

import (
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/secant"
)

// Broyden returns the method whose Hessian is (1 − θ)·BFGS + θ·DFP.
func Broyden(it *iterate.Iterate, s Settings) (*Loop, error) {
	if err := model.CheckMemory(it.N, 1); err != nil {
		return nil, err
	}
	style := looseSearch
	if s.Theta > 0.5 {
		// Near DFP the update is slow to mend what a loose search has spoilt (Powell 1986).
		style = closeSearch
	}
	return newLoop(it, &broyden{it, s, secant.NewDense(it.BLAS, it.N)}, style, s), nil
}

// DFP returns Broyden with θ = 1.
func DFP(it *iterate.Iterate, s Settings) (*Loop, error) {
	s.Theta = 1
	return Broyden(it, s)
}

type broyden struct {
	it       *iterate.Iterate
	settings Settings
	inverse  *secant.Dense
}

func (m *broyden) propose(d []float64) bool { return m.inverse.Step(d, m.it.Projected) }
func (m *broyden) forget()                  { m.inverse.Reset() }

func (m *broyden) learn(last *move) {
	if misleads(m.it, m.settings.Search, last) {
		m.forget()
	}
	// Bd = −g and s = td give sᵀBs.
	m.inverse.Broyden(last.s, last.y, m.settings.Theta, -last.t*last.t*last.slope)
}

// misleads reports whether a backtracking search has crossed negative curvature. The update skips such a
// move and the search cannot lengthen the next, so a model that was kept would repeat one short step.
func misleads(it *iterate.Iterate, search Search, last *move) bool {
	return (search == Armijo || search == TwoPoint) && it.Dot(last.s, last.y) <= 0
}

// SR1 returns the method of the symmetric rank-one update.
func SR1(it *iterate.Iterate, s Settings) (*Loop, error) {
	if err := model.CheckMemory(it.N, 1); err != nil {
		return nil, err
	}
	return newLoop(it, &rankOne{it, secant.NewDense(it.BLAS, it.N)}, looseSearch, s), nil
}

type rankOne struct {
	it      *iterate.Iterate
	inverse *secant.Dense
}

func (m *rankOne) learn(last *move) { m.inverse.SR1(last.s, last.y) }
func (m *rankOne) forget()          { m.inverse.Reset() }

func (m *rankOne) propose(d []float64) bool {
	if !m.inverse.Step(d, m.it.Projected) {
		return false
	}
	if m.it.Dot(m.it.Projected, d) > 0 {
		// The model has a maximum along d, so it falls the other way.
		m.it.Scal(-1, d)
	}
	return true
}

// LBFGS returns L-BFGS, or with bounds L-BFGS-B.
func LBFGS(it *iterate.Iterate, s Settings) (*Loop, error) {
	m := &limited{it: it, search: s.Search}
	if it.Bounds.Lower != nil {
		m.bounded = secant.NewBounded(it.BLAS, it.Backend.LAPACK(), s.Memory, it.Bounds.Lower, it.Bounds.Upper)
		m.pairs = m.bounded.Limited
	} else {
		m.pairs = secant.NewLimited(it.BLAS, it.N, s.Memory)
	}
	return newLoop(it, m, looseSearch, s), nil
}

type limited struct {
	it      *iterate.Iterate
	search  Search
	pairs   *secant.Limited
	bounded *secant.Bounded // nil without bounds
}

func (m *limited) forget() { m.pairs.Reset() }

func (m *limited) learn(last *move) {
	if misleads(m.it, m.search, last) {
		m.forget()
	}
	m.pairs.Update(last.s, last.y)
}

func (m *limited) propose(d []float64) bool {
	if m.bounded == nil {
		return m.pairs.Step(d, m.it.Projected)
	}
	ok := m.bounded.Step(d, m.it.X, m.it.G)
	if !ok {
		m.forget()
	}
	return ok
}
