package trs

import (
	"slices"
	"sync"
)

// idle holds the Solvers of the exact method that the function Solve has finished with, for their memory:
// allocating, clearing and collecting it would take about as long as the solve. The collector empties a
// sync.Pool that is not in use.
var idle sync.Pool

// blankSolver returns a Solver that has the given method and no other setting.
func blankSolver(m Method) *Solver { return &Solver{name: m, method: methods[m].make()} }

// borrowSolver is blankSolver for one problem of order n, with used memory if there is some. Memory for
// a far larger problem is let go, or a stream of small ones would hold it for ever.
func borrowSolver(m Method, n int) *Solver {
	if m == Exact {
		if s, ok := idle.Get().(*Solver); ok && cap(s.problem.gradient) <= 2*n {
			return s
		}
	}
	return blankSolver(m)
}

// release ends the use of a borrowed Solver, and returns its last step in memory that the caller may keep.
// Only buffers pass to the next borrower, so no result depends on an earlier one.
func (s *Solver) release(step []float64) []float64 {
	e, ok := s.method.(*exact)
	if !ok {
		return step
	}
	step = slices.Clone(step)
	p := &s.problem
	a := matrix{diagonal: p.a.diagonal, denseMatrix: denseMatrix{storage: p.a.storage}}
	*p = problem{gradient: p.gradient, g: p.g, step: p.step, a: a}
	*e = exact{direct: e.direct, inverted: e.inverted, leastVector: e.leastVector, work: e.work}
	idle.Put(s)
	return step
}
