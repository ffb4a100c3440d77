package trs

import "math"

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
