package trs

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/ballast/ballast/internal/memory"
)

// ladder answers the shifts of a sweep over a sparse A, which has no decomposition to offer.
//
// It cuts the gap λ + λmin into windows, each with one Lanczos process that serves all of its shifts. The top
// one runs on A from g, since A + λI is well conditioned there. Each one below runs on B = (A + σI)⁻¹ from
// b = −Bg, for a σ at its geometric middle, and finds the step at σ + δ from (I + δB)s = b. That system's
// condition number is at most √windowRatio, whatever A's is.
//
// The norm, its derivative and the value are Gauss quadratures: they need only the tridiagonal T, and their
// errors are about the square of the step's. Nor do they need an orthogonal basis, so the vectors are
// not kept, and are made again for steps.
type ladder struct {
	p       *problem
	exact   exact // finds the pole, and owns the factor
	pole    float64
	margin  float64 // a gap up to this is lost to rounding
	version version

	anchor  float64 // the greatest gap of window 1, which may overlap the top one
	windows []window
	live    int // the window that the process belongs to, or −1
	process lanczos
	small   projected // the last system that was solved
}

// window is the projection of one range of shifts.
type window struct {
	shift       float64 // σ, or 0 for the top window
	startNorm   float64
	slope       float64 // gᵀb
	alpha, beta []float64
	closed      bool // the space is invariant
	lost        bool // the factorisation has failed
}

const (
	// topCondition is the greatest condition number of A + λI in the top window. A decade more would take as long
	// in products as it does in solves.
	topCondition = 128
	// windowRatio is that of the gaps at the ends of a window. Wider ones take more solves for each decade, and
	// narrower ones more factorisations.
	windowRatio = 100
	// maxWindowOrder is several times what the condition numbers call for.
	maxWindowOrder = 1000
)

var (
	errWindow = fmt.Errorf("%w: a Krylov space of the sweep did not reach its accuracy", ErrNotConverged)
	// errRounding marks a shift above the margin at which A + λI is still not definite to working precision. The
	// margin is that of one eigenvector, and another whose eigenvalue is as low may be stiffer.
	errRounding = errors.New("trs: the shift is within rounding of the pole")
)

// follow brings the ladder up to date with p.
func (l *ladder) follow(p *problem) error {
	newMatrix := l.version.matrixID != p.matrixID
	if !l.version.update(p) {
		return nil
	}
	l.p, l.windows, l.live = p, l.windows[:0], -1
	if !newMatrix {
		return nil
	}
	var ok bool
	p.free.err = nil
	l.pole, ok = l.exact.findPole(p)
	l.margin, l.anchor = l.exact.margin, l.topGap()
	if !ok {
		l.version = version{}
		count := l.exact.out.factorizations
		return cmp.Or(p.free.err, fmt.Errorf("%w: the least eigenvalue of H was not found in %d factorisations", ErrNotConverged, count))
	}
	return nil
}

// checkMemory refuses a query whose vectors do not fit together with so many new steps.
func (l *ladder) checkMemory(steps int) error {
	n, vectors := l.p.n, steps
	if steps > 0 {
		vectors += stepBlock
	}
	if l.process.basis == nil { // the first query also makes this basis, and may make one for the exact method
		vectors += 2*ringBasis(n, maxWindowOrder).vectors() + 2
	}
	if vectors == 0 {
		return nil
	}
	return memory.Check(fmt.Sprintf("trs: a sweep of order %d with %d steps", n, steps), float64(vectors)*float64(n))
}

// topGap returns the least gap of the top window.
func (l *ladder) topGap() float64 { return (l.p.a.normAbove + math.Abs(l.pole)) / topCondition }

// lowerEnd returns the least gap of window k.
func (l *ladder) lowerEnd(k int) float64 {
	if k == 0 {
		return l.topGap()
	}
	return l.anchor / math.Pow(windowRatio, float64(k))
}

// windowOf returns the window of a gap.
func (l *ladder) windowOf(gap float64) int {
	if gap >= l.topGap() {
		return 0
	}
	return int(max(1, math.Ceil(math.Log(l.anchor/gap)/math.Log(windowRatio))))
}

// centerOn places the lower windows so that as few as can cover the gaps from least to greatest, unless one of
// them is in use.
func (l *ladder) centerOn(least, greatest float64) {
	if len(l.windows) > 1 || !(least <= greatest) {
		return
	}
	count := math.Floor(math.Log(greatest/least)/math.Log(windowRatio)) + 1
	l.anchor = math.Sqrt(least * greatest * math.Pow(windowRatio, count))
	for l.anchor < l.topGap() {
		l.anchor *= windowRatio
	}
}

// open returns window k, with at least one vector. Steps must have the T of the very process that makes their
// vectors, so for them an earlier one's is dropped.
func (l *ladder) open(k int, forSteps bool) (*window, error) {
	for len(l.windows) <= k {
		l.windows = append(l.windows, window{})
	}
	w := &l.windows[k]
	if w.lost {
		return w, errRounding
	}
	if len(w.alpha) > 0 && (l.live == k || !forSteps) {
		return w, nil
	}
	err := l.extend(k, 1)
	w.lost = errors.Is(err, errRounding)
	return w, err
}

// extend takes window k to the given order, or until its space is closed.
func (l *ladder) extend(k, order int) error {
	if order > maxWindowOrder {
		return errWindow
	}
	if err := l.resume(k); err != nil {
		return err
	}
	l.process.extend(order)
	if err := canceled(l.p.stop); err != nil {
		l.live = -1
		return err
	}
	w, t := &l.windows[k], &l.process
	w.alpha, w.beta, w.closed = append(w.alpha[:0], t.alpha...), append(w.beta[:0], t.beta...), t.closed
	return nil
}

// resume makes the process that of window k. It starts again from its first vector.
func (l *ladder) resume(k int) error {
	if l.live == k {
		return nil
	}
	p, w, factor := l.p, &l.windows[k], &l.exact.factor
	l.live = -1
	layout := ringBasis(p.n, maxWindowOrder)
	l.process.reserve(layout, p.n)
	if k == 0 {
		start := l.process.reset(p, &p.a, layout)
		p.scaleTo(start, -1, p.g)
		w.startNorm, l.live = p.normalize(start), k
		return nil
	}
	if !l.exact.factorFor(p, l.pole+max(l.lowerEnd(k)*math.Sqrt(windowRatio), 2*l.margin)) {
		return cmp.Or(canceled(p.stop), errRounding)
	}
	start := l.process.reset(p, factor, layout)
	factor.apply(start, p.g)
	p.scale(-1, start)
	if err := canceled(p.stop); err != nil {
		return err
	}
	w.shift, w.slope = factor.shift, p.dot(p.g, start)
	w.startNorm, l.live = p.normalize(start), k
	return nil
}
