// Package direct holds the methods that use values of f alone: local searches, and sampling over a box.
//
// Steps that fail prove nothing, since they also fail on a ridge, at a saddle and on a plateau. So a local search
// that has come to rest gets the same convergence test as any other method, on differenced derivatives.
package direct

import (
	"math"
	"math/rand/v2"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Settings adjust a method. Each uses only those that apply to it.
type Settings struct {
	// FirstStep is the length of the first steps; 0 means a quarter of the size of each variable.
	FirstStep float64
	// Points is the number of samples, and Refinements the number of further rounds of them.
	Points, Refinements int
	// Parallel lets the samples be taken on several goroutines.
	Parallel bool
	// Seed chooses the random numbers.
	Seed uint64
}

func (s Settings) random() *rand.Rand { return rand.New(rand.NewPCG(s.Seed, 1)) }

// base is what the methods share.
type base struct {
	*iterate.Iterate
	Settings
}

// firstStep returns the length of a search's first step along variable i.
func (b *base) firstStep(i int) float64 {
	if b.FirstStep > 0 {
		return max(b.FirstStep, 4*vec.Epsilon*math.Abs(b.X[i]))
	}
	return max(math.Abs(b.X[i]), 1) / 4
}

// resolution returns the change in variable i below which a search gives up.
func (b *base) resolution(i int) float64 { return max(b.Tolerance.Step, 4*vec.Epsilon) * b.Size(i) }

// localSearch is a method that looks for lower values near the current point.
type localSearch interface {
	// restart forgets all that has been learnt.
	restart()
	// iterate makes one iteration, and reports whether the search can still make progress.
	iterate() bool
}

// loop makes a localSearch an iterate.Method.
type loop struct {
	search localSearch
	atRest bool
}

func newLoop(search localSearch) *loop {
	search.restart()
	return &loop{search: search}
}

func (l *loop) AtRest() bool { return l.atRest }
func (l *loop) Step()        { l.atRest = !l.search.iterate() }

func (l *loop) Resume([]float64) {
	l.search.restart()
	l.atRest = false
}
