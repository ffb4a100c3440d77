package solvers

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// steepest learns nothing, and so always goes down the gradient.
type steepest struct{}

func (steepest) propose([]float64) bool { return false }
func (steepest) learn(*lineMove)        {}
func (steepest) forget()                {}

func solveSteepest(r *run) error { return r.searchGradients(steepest{}, exactSearch) }

// searchGradients allows for the many cheap steps of a method that converges linearly.
func (r *run) searchGradients(method lineMethod, style searchStyle) error {
	r.limitIterations(200_000 + 20*min(r.n, 1e6))
	return r.searchLines(method, style)
}

// spectral is the method of Barzilai and Borwein (1988). With constraints it is the spectral projected
// gradient of Birgin, Martínez and Raydan (2000).
type spectral struct {
	r     *run
	long  bool
	alpha float64
}

func solveLongSpectral(r *run) error {
	return r.searchGradients(&spectral{r: r, long: true}, nonmonotoneSearch)
}

func solveShortSpectral(r *run) error { return r.searchGradients(&spectral{r: r}, nonmonotoneSearch) }

func (m *spectral) forget() { m.alpha = 0 }

func (m *spectral) learn(move *lineMove) {
	sy := m.r.dot(move.s, move.y)
	if m.long {
		m.alpha = m.r.dot(move.s, move.s) / sy
	} else {
		m.alpha = sy / m.r.dot(move.y, move.y)
	}
}

func (m *spectral) propose(d []float64) bool {
	for i, g := range m.r.pg {
		d[i] = -m.alpha * g
	}
	return m.alpha > 0 && finite(m.alpha)
}

// relaxed is steepest descent with a multiple of the minimising step, which breaks its zigzag.
type relaxed struct {
	steepest
	// factor returns the multiple for step k, counted from 1. The minimiser t is the last trial of l.
	factor func(k int, l *ray, t float64) float64
	k      int
}

func (m *relaxed) forget() { m.k = 0 }

func (m *relaxed) alter(l *ray, t float64) float64 {
	m.k++
	return t * m.factor(m.k, l, t)
}

func (r *run) relax(factor func(k int, l *ray, t float64) float64) error {
	if s := r.opts.LineSearch.Search; s == Armijo || s == TwoPoint || s == Bracketing {
		return fmt.Errorf("solvers: method %v needs the minimum along each line, which the search %s does not find",
			r.opts.Method, s)
	}
	return r.searchGradients(&relaxed{factor: factor}, exactSearch)
}

// The short steps are those of Dai and Yuan (2003).
func solveShortStep(r *run) error {
	return r.relax(func(int, *ray, float64) float64 { return 0.8 })
}

func solveAlternatingShortStep(r *run) error {
	return r.relax(func(k int, _ *ray, _ float64) float64 {
		if k%2 == 1 {
			return 0.75
		}
		return 1
	})
}

func solveAlternatingStep(r *run) error {
	return r.relax(func(k int, l *ray, _ float64) float64 {
		if k%2 == 1 {
			return 1
		}
		// The gradient is about g + u·y, where y is its change up to the minimiser; u makes that least.
		var gy, yy float64
		for i, g := range r.pg {
			y := (l.pg[i] - g) / r.gradNorm
			gy += g / r.gradNorm * y
			yy += y * y
		}
		return -gy / yy
	})
}

func solveRandomStep(r *run) error {
	random := rand.New(rand.NewPCG(r.opts.Seed, 0))
	return r.relax(func(int, *ray, float64) float64 { return 2 * random.Float64() })
}

// solveYuanStep takes the step of Yuan (2006) once in three. With a = 1/α* of the last step s and b = 1/α*
// now, it is 2/(√((a − b)² + 4‖g‖²/‖s‖²) + a + b).
func solveYuanStep(r *run) error {
	var a, last float64
	return r.relax(func(k int, l *ray, t float64) float64 {
		g, length := r.norm(r.pg), t*r.norm(l.d)
		b := g / length
		if k%3 != 2 {
			a, last = b, length
			return 1
		}
		return 2 * b / (math.Hypot(a-b, 2*g/last) + a + b)
	})
}
