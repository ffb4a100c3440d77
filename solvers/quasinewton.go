package solvers

import (
	"cmp"

	"github.com/ballast/ballast/solvers/internal/secant"
)

func solveBFGS(r *run) error    { return solveBroydenFamily(r, 0) }
func solveDFP(r *run) error     { return solveBroydenFamily(r, 1) }
func solveBroyden(r *run) error { return solveBroydenFamily(r, r.opts.LineSearch.Theta) }

func solveBroydenFamily(r *run, theta float64) error {
	style := looseSearch
	if theta > 0.5 {
		// Near DFP the update is slow to mend what a loose search has spoilt (Powell 1986).
		style = closeSearch
	}
	return r.searchLines(&broydenMethod{r, secant.NewDense(r.blas, r.n), theta}, style)
}

type broydenMethod struct {
	r       *run
	inverse *secant.Dense
	theta   float64
}

func (m *broydenMethod) propose(d []float64) bool { return m.inverse.Step(d, m.r.pg) }
func (m *broydenMethod) forget()                  { m.inverse.Reset() }

func (m *broydenMethod) learn(move *lineMove) {
	if m.r.misleads(move) {
		m.forget()
	}
	// Bd = −g and s = td give sᵀBs.
	m.inverse.Broyden(move.s, move.y, m.theta, -move.t*move.t*move.slope)
}

// misleads reports whether a backtracking search has crossed negative curvature. The update skips such a
// move and the search cannot lengthen the next, so a model that was kept would repeat one short step.
func (r *run) misleads(move *lineMove) bool {
	search := r.opts.LineSearch.Search
	return (search == Armijo || search == TwoPoint) && r.dot(move.s, move.y) <= 0
}

func solveSR1(r *run) error {
	return r.searchLines(&sr1Method{r, secant.NewDense(r.blas, r.n)}, looseSearch)
}

type sr1Method struct {
	r       *run
	inverse *secant.Dense
}

func (m *sr1Method) learn(move *lineMove) { m.inverse.SR1(move.s, move.y) }
func (m *sr1Method) forget()              { m.inverse.Reset() }

func (m *sr1Method) propose(d []float64) bool {
	if !m.inverse.Step(d, m.r.pg) {
		return false
	}
	if m.r.dot(m.r.pg, d) > 0 {
		// The model has a maximum along d, so it falls the other way.
		m.r.scale(-1, d)
	}
	return true
}

func solveLBFGS(r *run) error {
	memory := cmp.Or(r.opts.LineSearch.Memory, defaultMemory)
	m := &limitedMethod{r: r}
	if r.box.present() {
		m.bounded = secant.NewBounded(r.blas, r.backend.LAPACK(), memory, r.box.lower, r.box.upper)
		m.pairs = m.bounded.Limited
	} else {
		m.pairs = secant.NewLimited(r.blas, r.n, memory)
	}
	return r.searchLines(m, looseSearch)
}

type limitedMethod struct {
	r       *run
	pairs   *secant.Limited
	bounded *secant.Bounded // nil without bounds
}

func (m *limitedMethod) forget() { m.pairs.Reset() }

func (m *limitedMethod) learn(move *lineMove) {
	if m.r.misleads(move) {
		m.forget()
	}
	m.pairs.Update(move.s, move.y)
}

func (m *limitedMethod) propose(d []float64) bool {
	if m.bounded == nil {
		return m.pairs.Step(d, m.r.pg)
	}
	ok := m.bounded.Step(d, m.r.x, m.r.g)
	if !ok {
		m.forget()
	}
	return ok
}
