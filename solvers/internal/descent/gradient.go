package descent

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// steepest learns nothing, and so always goes down the gradient.
type steepest struct{}

func (steepest) propose([]float64) bool { return false }
func (steepest) learn(*move)            {}
func (steepest) forget()                {}

// Steepest returns the method of steepest descent.
func Steepest(it *iterate.Iterate, s Settings) (*Loop, error) {
	return newLoop(it, steepest{}, exactSearch, s), nil
}

// spectral is the method of Barzilai and Borwein (1988). With constraints it is the spectral projected
// gradient of Birgin, Martínez and Raydan (2000).
type spectral struct {
	it    *iterate.Iterate
	long  bool
	alpha float64
}

// LongSpectral returns the method with the step sᵀs/sᵀy.
func LongSpectral(it *iterate.Iterate, s Settings) (*Loop, error) {
	return newLoop(it, &spectral{it: it, long: true}, nonmonotoneSearch, s), nil
}

// ShortSpectral returns the method with the step sᵀy/yᵀy.
func ShortSpectral(it *iterate.Iterate, s Settings) (*Loop, error) {
	return newLoop(it, &spectral{it: it}, nonmonotoneSearch, s), nil
}

func (m *spectral) forget() { m.alpha = 0 }

func (m *spectral) learn(last *move) {
	sy := m.it.Dot(last.s, last.y)
	if m.long {
		m.alpha = m.it.Dot(last.s, last.s) / sy
	} else {
		m.alpha = sy / m.it.Dot(last.y, last.y)
	}
}

func (m *spectral) propose(d []float64) bool {
	for i, g := range m.it.Projected {
		d[i] = -m.alpha * g
	}
	return m.alpha > 0 && vec.Finite(m.alpha)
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

func relax(it *iterate.Iterate, s Settings, factor func(k int, l *ray, t float64) float64) (*Loop, error) {
	if s.Search == Armijo || s.Search == TwoPoint || s.Search == Bracketing {
		return nil, fmt.Errorf("the method needs the minimum along each line, which the search %s does not find", s.Search)
	}
	return newLoop(it, &relaxed{factor: factor}, exactSearch, s), nil
}

// ShortStep returns the method that takes 0.8 of each minimising step (Dai and Yuan, 2003).
func ShortStep(it *iterate.Iterate, s Settings) (*Loop, error) {
	return relax(it, s, func(int, *ray, float64) float64 { return 0.8 })
}

// AlternatingShortStep returns the method that takes 0.75 of every other one.
func AlternatingShortStep(it *iterate.Iterate, s Settings) (*Loop, error) {
	return relax(it, s, func(k int, _ *ray, _ float64) float64 {
		if k%2 == 1 {
			return 0.75
		}
		return 1
	})
}

// AlternatingStep returns the method that minimises f and the norm of the gradient in turn.
func AlternatingStep(it *iterate.Iterate, s Settings) (*Loop, error) {
	return relax(it, s, func(k int, l *ray, _ float64) float64 {
		if k%2 == 1 {
			return 1
		}
		// The gradient is about g + u·y, where y is its change up to the minimiser; u makes that least.
		var gy, yy float64
		for i, g := range it.Projected {
			y := (l.tangent[i] - g) / it.GradNorm
			gy += g / it.GradNorm * y
			yy += y * y
		}
		return -gy / yy
	})
}

// RandomStep returns the method that takes a random multiple, from 0 to 2, of each minimising step.
func RandomStep(it *iterate.Iterate, s Settings) (*Loop, error) {
	random := rand.New(rand.NewPCG(s.Seed, 0))
	return relax(it, s, func(int, *ray, float64) float64 { return 2 * random.Float64() })
}

// YuanStep returns the method that takes the step of Yuan (2006) once in three. With a = 1/α* of the last step s and b = 1/α*
// now, it is 2/(√((a − b)² + 4‖g‖²/‖s‖²) + a + b).
func YuanStep(it *iterate.Iterate, s Settings) (*Loop, error) {
	var a, last float64
	return relax(it, s, func(k int, l *ray, t float64) float64 {
		g, length := it.Norm(it.Projected), t*it.Norm(l.d)
		b := g / length
		if k%3 != 2 {
			a, last = b, length
			return 1
		}
		return 2 * b / (math.Hypot(a-b, 2*g/last) + a + b)
	})
}
