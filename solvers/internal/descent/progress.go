package descent

import (
	"slices"

	"github.com/ballast/ballast/solvers/internal/iterate"
)

// patience is how many steps in a row a short run may fail to improve.
const patience = 50

// progress follows a line-search run through steps whose gain in f cannot be seen, because the search
// lets f rise or because f is flat to rounding.
type progress struct {
	recent []float64 // the last values of f, less the current one
	steps  int

	lowF, lowNorm float64 // the least f and gradient norm so far
	idle          int     // the steps since either fell to any purpose
	owed          float64 // the fall in f that the slopes have promised since f last fell
	noise         float64
}

func newProgress(it *iterate.Iterate, window int) progress {
	p := progress{recent: make([]float64, max(window, 1))}
	p.restart(it)
	return p
}

func (p *progress) restart(it *iterate.Iterate) {
	clear(p.recent)
	*p = progress{recent: p.recent, lowF: it.F, lowNorm: it.GradNorm}
}

// note records a move to the last trial of l, which the given search found.
func (p *progress) note(l *ray, search Search) {
	it, change, noise := l.it, l.change, l.search.Noise
	for i := range p.recent {
		p.recent[i] -= change
	}
	p.steps++
	p.recent[p.steps%len(p.recent)] = 0

	p.idle++
	if search == Wolfe && l.trials > 8 && -change <= noise {
		// Sound slopes meet the Wolfe conditions in a few trials, so these are noise like f.
		p.idle += patience / 2
	}
	p.owed -= change
	p.noise = max(p.noise, noise)
	if it.F < p.lowF {
		p.lowF, p.owed, p.noise = it.F, 0, noise
		if l.t > creep*l.search.Min {
			p.idle = 0
		}
	}
	if it.GradNorm < 0.9*p.lowNorm {
		p.lowNorm, p.idle = it.GradNorm, 0
	}
}

// allowance is how far the next step may raise f (Grippo, Lampariello and Lucidi 1986).
func (p *progress) allowance() float64 { return slices.Max(p.recent) }

// stuck reports whether the steps lead nowhere: f does not bear the slopes out, or nothing has improved
// for a good part of the run.
func (p *progress) stuck() bool {
	return p.owed > 8*p.noise || p.idle > patience+p.steps/4
}
