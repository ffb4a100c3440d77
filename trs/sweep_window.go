package trs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/ballast/ballast/internal/dense"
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
// errors are about the square of the step's. Nor do they need an orthogonal basis (Golub and Strakoš,
// "Estimates in quadratic formulas", 1994), so the vectors are not kept, and are made again for steps.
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
	// stepBlock is the number of Lanczos vectors that go into the steps together.
	stepBlock = 16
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

// open returns window k, with at least one vector.
func (l *ladder) open(k int) (*window, error) {
	for len(l.windows) <= k {
		l.windows = append(l.windows, window{})
	}
	w := &l.windows[k]
	if w.lost {
		return w, errRounding
	}
	if len(w.alpha) > 0 {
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

// resume makes the process that of window k. It then repeats, bit for bit, what it did there before.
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

// system is the projected equation of one shift, (a·I + b·T)y = e₀.
type system struct {
	a, b  float64
	least float64 // the least eigenvalue of the operator that it projects
	// It is solved once either its residual or the relative error of y is this small.
	residual, relativeError float64
}

// systemAt returns the equation of the step at δ above the shift of window k.
//
// The figures of a point have about the square of the step's error. Rounding A gives them one of ε times the
// condition number of A + λI. Where that is vast they are still found to twelve digits, since a badly scaled A may
// determine them so well.
func (l *ladder) systemAt(k int, delta float64, forStep bool) system {
	atShift := l.windows[k].shift - l.pole
	gap := max(atShift+delta, l.margin)
	s := system{a: 1, b: delta, least: min(1, gap/atShift), residual: 8 * epsilon}
	if k == 0 {
		s.a, s.b, s.least = delta, 1, gap
	}
	if !forStep {
		s.relativeError = min(math.Sqrt(epsilon*(1+l.p.a.normBelow/gap)), 0x1p-20)
	}
	return s
}

// solve returns the moments of the step at δ above the shift of window k, and its coordinates y along the
// Lanczos vectors, which last until the next call.
func (l *ladder) solve(k int, delta float64, forStep bool) (m moments, y []float64, err error) {
	w, s := &l.windows[k], l.systemAt(k, delta, forStep)
	order, err := l.orderFor(k, s)
	if err != nil {
		return m, nil, err
	}
	t := &l.small
	t.p, t.alpha, t.beta = l.p, resize(t.alpha, maxWindowOrder)[:order], resize(t.beta, maxWindowOrder)[:order]
	t.reserve(maxWindowOrder)
	t.pivots, t.y, t.w = t.pivots[:order], t.y[:order], t.w[:order]
	l.p.scaleTo(t.alpha, s.b, w.alpha[:order])
	l.p.scaleTo(t.beta, s.b, w.beta[:order])
	if !t.factorize(s.a) {
		return m, nil, errRounding
	}
	clear(t.y)
	t.y[0] = 1
	t.solve(t.y)
	copy(t.w, t.y)
	t.solve(t.w)
	return w.moments(l.p, k == 0, delta, t.y, t.w), t.y, nil
}

// orderFor extends window k until it solves s, and returns the order that does.
// That is one more than meets the tolerance, as the derivative needs where δ is small. Vectors beyond it are
// ignored, so that an answer does not depend on which others have been asked for.
//
// The recurrences are those of conjugate gradients, for the residual, yᵀy, and the products of the direction d.
func (l *ladder) orderFor(k int, s system) (order int, err error) {
	w := &l.windows[k]
	residual, fill, yy, yd, dd := 1.0, 0.0, 0.0, 0.0, 1.0
	for i := 0; ; i++ {
		if i == len(w.alpha) {
			if err := l.extend(k, i+1); err != nil {
				return 0, err
			}
		}
		pivot, off := s.a+s.b*w.alpha[i]-fill, s.b*w.beta[i]
		if !(pivot > 0) {
			return 0, errRounding
		}
		if math.Abs(residual) <= max(s.residual, s.relativeError*s.least*math.Sqrt(yy)) || w.closed && i+1 == len(w.alpha) {
			return i + 1, nil
		}
		length, ratio := residual/pivot, off/pivot
		yy += length * (2*yd + length*dd)
		yd, dd = -ratio*(yd+length*dd), 1+ratio*ratio*dd
		residual, fill = -ratio*residual, ratio*off
	}
}

// moments takes y and u = (a·I + b·T)⁻¹y for a start of length 1, and scales y to the true start.
func (w *window) moments(p *problem, top bool, delta float64, y, u []float64) moments {
	size := w.startNorm * w.startNorm
	m := moments{squares: size * p.dot(y, y)}
	if top {
		m.slope, m.curvature = -size*y[0], size*p.dot(y, u)
	} else { // (A + λI)⁻¹ = B(I + δB)⁻¹ = B − δB²(I + δB)⁻¹
		m.slope = w.slope + delta*size*y[0]
		for i, alpha := range w.alpha[:len(y)] {
			m.curvature += size * alpha * y[i] * u[i]
			if i > 0 {
				m.curvature += size * w.beta[i-1] * (y[i]*u[i-1] + y[i-1]*u[i])
			}
		}
	}
	p.scale(w.startNorm, y)
	return m
}

// pendingStep is a step that is known by its coordinates in a window.
type pendingStep struct {
	row int
	y   []float64
}

// expand writes the steps of window k to their rows, which must ascend. It makes the Lanczos vectors again, and
// multiplies by a block of them at a time.
func (l *ladder) expand(k int, steps []pendingStep, rows blas64.General) error {
	if len(steps) == 0 {
		return nil
	}
	if err := l.resume(k); err != nil {
		return err
	}
	p, order := l.p, 0
	for _, step := range steps {
		order = max(order, len(step.y))
		clear(rowOf(rows, step.row))
	}
	vectors, weights := dense.Borrow(stepBlock*p.n), make([]float64, stepBlock*len(steps))
	defer vectors.Release()
	for first := 0; first < order && !p.stop.Stopped(); first += stepBlock {
		count := min(stepBlock, order-first)
		for i := range count {
			copy(vectors.Data[i*p.n:], l.process.vector(first+i))
		}
		clear(weights)
		for i, step := range steps {
			copy(weights[i*stepBlock:][:count], step.y[min(first, len(step.y)):])
		}
		for lo, hi := 0, 0; lo < len(steps) && !p.stop.Stopped(); lo = hi {
			hi = endOfRun(steps, lo)
			p.blas.Dgemm(blas.NoTrans, blas.NoTrans, hi-lo, p.n, count, 1, weights[lo*stepBlock:], stepBlock,
				vectors.Data, p.n, 1, rows.Data[steps[lo].row*rows.Stride:], rows.Stride)
		}
	}
	if err := canceled(p.stop); err != nil {
		l.live = -1
		return err
	}
	return nil
}

// endOfRun returns the end of the steps from lo on that go to consecutive rows.
func endOfRun(steps []pendingStep, lo int) int {
	hi := lo + 1
	for hi < len(steps) && hi-lo < vectorsPerPiece && steps[hi].row == steps[hi-1].row+1 {
		hi++
	}
	return hi
}

// keep adds the step of a point to the list, if steps are wanted.
func keep(steps []pendingStep, rows blas64.General, row int, y []float64) []pendingStep {
	if rows.Data == nil {
		return nil
	}
	return append(steps, pendingStep{row, slices.Clone(y)})
}
