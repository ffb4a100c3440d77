package solvers

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// member is a problem of a family, with the value of f at each of its local minimisers.
type member struct {
	written
	minima []float64
}

// family draws problems whose minima are known in closed form. At least the given share of the runs must converge.
type family struct {
	name  string
	draw  func(r *rand.Rand) member
	share float64
}

var families = []family{
	{"a plane over a sphere in its box", planeOverSphere, 0.99},
	{"a quadratic over a sphere in its box", quadraticOverSphere, 0.99},
	{"a plane over a ball in its box", planeOverBall, 0.99},
	{"a bowl over a simplex in its box", bowlOverSimplex, 0.99},
	{"a dome over a simplex in its box", domeOverSimplex, 0.99},
	{"a parabola that touches its box", parabolaInBox, 0.99},
	{"a circle that touches a disc from within", circleInDisc, 0.99},
	{"two discs that touch", touchingDiscs, 0.95},
	{"a quartic that touches a bound", quarticOnBound, 0.99},
	{"a pole", besidePole, 0},
	{"complementarity", complementarity, 0.98},
	{"two axes", onTheAxes, 0.98},
	{"a bilevel model", bilevel, 0.95},
	{"a cusp", cusp, 0.9},
	{"an equality that is squared", squaredEquality, 0.9},
	{"a saddle at the tip of a cone", saddleInCone, 0.98},
	{"a minimiser far below the start", tinyMinimiser, 0.9},
}

var names = [...]string{"x", "y", "z", "w"}

// sumOf returns the sum of a term for each coefficient, from a format that takes that and the variable's name.
func sumOf(format string, coefficients []float64) string {
	terms := make([]string, len(coefficients))
	for j, c := range coefficients {
		terms[j] = fmt.Sprintf(format, c, names[j])
	}
	return strings.Join(terms, " + ")
}

func planeOf(c []float64) string { return sumOf("(%v)*%s", c) }
func bowlAt(c []float64) string  { return sumOf("((%v) - %s)^2", c) }

func uniform(r *rand.Rand, n int, lower, upper float64) []float64 {
	x := make([]float64, n)
	for j := range x {
		x[j] = lower + (upper-lower)*r.Float64()
	}
	return x
}

func (w written) upToOne(lower float64) written {
	return w.within(slices.Repeat(at(lower), len(w.x0)), slices.Repeat(at(1), len(w.x0)))
}

func planeOverSphere(r *rand.Rand) member {
	n := 2 + r.IntN(3)
	c := normalVector(r, n)
	return member{subjectTo(planeOf(c), uniform(r, n, -1, 1), equal(bowlAt(make([]float64, n)), 1)).upToOne(-1), at(-floats.Norm(c, 2))}
}

// The minimiser of a plane that is parallel to a face is where the ball touches that.
func planeOverBall(r *rand.Rand) member {
	n := 2 + r.IntN(3)
	c := normalVector(r, n)
	clear(c[1+r.IntN(n):])
	return member{subjectTo(planeOf(c), uniform(r, n, -1, 1), atMost(bowlAt(make([]float64, n)), 1)).upToOne(-1), at(-floats.Norm(c, 2))}
}

// Half of these have their stationary points on the axes, where the sphere touches the box.
func quadraticOverSphere(r *rand.Rand) member {
	n := 2 + r.IntN(3)
	d, coupling := normalVector(r, n), float64(r.IntN(2))*r.NormFloat64()
	least := (d[0]+d[1])/2 - math.Hypot((d[0]-d[1])/2, coupling)
	f := fmt.Sprintf("%s + 2*(%v)*x*y", sumOf("(%v)*%s^2", d), coupling)
	return member{subjectTo(f, uniform(r, n, -1, 1), equal(bowlAt(make([]float64, n)), 1)).upToOne(-1), at(slices.Min(append(d[2:], least)))}
}

func bowlOverSimplex(r *rand.Rand) member {
	n := 2 + r.IntN(3)
	centre := normalVector(r, n)
	// The nearest point of the simplex is the centre less one shift, cut off at 0.
	shift, sum := math.Inf(-1), 0.0
	for k, c := range slices.Backward(slices.Sorted(slices.Values(centre))) {
		sum += c
		shift = max(shift, (sum-1)/float64(n-k))
	}
	least := 0.0
	for _, c := range centre {
		least += math.Pow(min(c, shift), 2)
	}
	return member{subjectTo(bowlAt(centre), uniform(r, n, 0, 1), equal(planeOf(slices.Repeat(at(1), n)), 1)).upToOne(0), at(least)}
}

// Every vertex is a minimiser, and nothing else is.
func domeOverSimplex(r *rand.Rand) member {
	n := 2 + r.IntN(3)
	d := uniform(r, n, -2, -0.5)
	return member{subjectTo(sumOf("(%v)*%s^2", d), uniform(r, n, 0, 1), equal(planeOf(slices.Repeat(at(1), n)), 1)).upToOne(0), d}
}

// Along the curve, f is a·x + b·(1 − x²) for x from −1 to 1.
func parabolaInBox(r *rand.Rand) member {
	a, b := r.NormFloat64(), r.NormFloat64()
	m := member{written: subjectTo(planeOf(at(a, b)), uniform(r, 2, -1, 1), equal("x^2+y", 1)).upToOne(-1)}
	for _, end := range at(-1, 1) {
		if (a-2*b*end)*end < 0 {
			m.minima = append(m.minima, a*end)
		}
	}
	if x := a / b / 2; b < 0 && math.Abs(x) < 1 {
		m.minima = append(m.minima, a*x+b*(1-x*x))
	}
	return m
}

func circleInDisc(r *rand.Rand) member {
	c := normalVector(r, 2)
	sin, cos := math.Sincos(7 * r.Float64())
	return member{subjectTo(planeOf(c), uniform(r, 2, -2, 2), equal("x^2+y^2", 1), atMost(bowlAt(at(cos, sin)), 4)), at(-floats.Norm(c, 2))}
}

// Only (1, 0) is feasible.
func touchingDiscs(r *rand.Rand) member {
	c := normalVector(r, 2)
	return member{subjectTo(planeOf(c), uniform(r, 2, -2, 2), atMost("x^2+y^2", 1), atMost("(x-3)^2+y^2", 4)), c[:1]}
}

// Along the curve, f is (x − c)².
func quarticOnBound(r *rand.Rand) member {
	f := fmt.Sprintf("(x - (%v))^2 + 3*(y + x^4)", 0.8*r.Float64()-0.4)
	return member{subjectTo(f, uniform(r, 2, -1, 1), equal("y+x^4", 1)).upToOne(-1), at(3)}
}

// Along the line, f is a/t + t/20 − 1 for t = x − y, which falls without bound on the other side of its pole.
func besidePole(r *rand.Rand) member {
	a := math.Pow(10, 3*r.Float64())
	return member{subjectTo(fmt.Sprintf("%v/(x-y) - y/10", a), uniform(r, 2, 8, 12), equal("x+y", 20)), at(2*math.Sqrt(a/20) - 1)}
}

// minimaOfPair returns those of (a − p)² + (b − q)² on the two positive half-axes.
func minimaOfPair(p, q float64) (minima []float64) {
	if p > 0 {
		minima = append(minima, q*q)
	}
	if q > 0 {
		minima = append(minima, p*p)
	}
	if p <= 0 && q <= 0 {
		minima = append(minima, p*p+q*q)
	}
	return minima
}

func complementarity(r *rand.Rand) member {
	c := normalVector(r, 4)
	c[0] *= float64(r.IntN(3)) // 0 makes a bound weak
	rows := [...][]writtenRow{{equal("x*y", 0), equal("z*w", 0)}, {atMost("x*y", 0), atMost("z*w", 0)}, {equal("x*y+z*w", 0)}}[r.IntN(3)]
	m := member{written: subjectTo(bowlAt(c), uniform(r, 4, 0, 3), rows...).within(at(0, 0, 0, 0), nil)}
	for _, first := range minimaOfPair(c[0], c[1]) {
		for _, second := range minimaOfPair(c[2], c[3]) {
			m.minima = append(m.minima, first+second)
		}
	}
	return m
}

// The origin is stationary on one axis, and f falls along the other.
func onTheAxes(r *rand.Rand) member {
	c := r.NormFloat64()
	return member{subjectTo(bowlAt(at(0, c)), uniform(r, 2, -2, 2), equal("x*y", 0)), at(0)}
}

// The inner problem makes y = max(x, 0), with the multiplier z. Its kink is a minimiser if f rises on both branches.
func bilevel(r *rand.Rand) member {
	p, q := r.NormFloat64(), r.NormFloat64()
	m := member{written: subjectTo(bowlAt(at(p, q)), uniform(r, 3, 0, 2), equal("y-x-z", 0), equal("y*z", 0)).within(at(math.Inf(-1), 0, 0), nil)}
	if p < 0 {
		m.minima = append(m.minima, q*q)
	}
	if p+q > 0 {
		m.minima = append(m.minima, (p-q)*(p-q)/2)
	}
	if p >= 0 && p+q <= 0 {
		m.minima = append(m.minima, p*p+q*q)
	}
	return m
}

// The tip is the nearest point to any that lies beyond it.
func cusp(r *rand.Rand) member {
	centre := at(-0.5-r.Float64(), 0.2*r.Float64()-0.1)
	rows := [...][]writtenRow{{atMost("y^2-x^3", 0)}, {equal("y^2-x^3", 0)}, {atMost("y-x^3", 0), atLeast("y+x^3", 0)}}[r.IntN(3)]
	return member{subjectTo(bowlAt(centre), uniform(r, 2, 0.1, 1), rows...), at(floats.Dot(centre, centre))}
}

// The gradient of the constraint is 0 wherever it holds.
func squaredEquality(r *rand.Rand) member {
	c := normalVector(r, 3)
	if r.IntN(2) == 0 {
		return member{subjectTo(planeOf(c[:2]), uniform(r, 2, -2, 2), equal("(x^2+y^2-1)^2", 0)), at(-floats.Norm(c[:2], 2))}
	}
	return member{subjectTo(bowlAt(c), uniform(r, 3, -2, 2), atMost("(x+y+z-1)^2", 0)), at(math.Pow(floats.Sum(c)-1, 2) / 3)}
}

// Three constraints meet at the start, where the gradient is 0. f falls only near the edge x = y of their cone, along
// which it is (1 − a)·x² + x⁴.
func saddleInCone(r *rand.Rand) member {
	a := 1.1 + r.Float64()
	f := fmt.Sprintf("x^2 - %v*x*y + x^4", a)
	return member{subjectTo(f, at(0, 0), atLeast("x-y", 0), atLeast("x", 0), atLeast("y", 0)), at(-(a - 1) * (a - 1) / 4)}
}

func tinyMinimiser(r *rand.Rand) member {
	scale := math.Pow(10, float64(8+r.IntN(10)))
	if r.IntN(2) == 0 {
		return member{subjectTo(fmt.Sprintf("%v*x + (y-2)^2", scale), uniform(r, 2, 0.5, 2), atLeast(fmt.Sprintf("%v*x", scale), 1)), at(1)}
	}
	return member{subjectTo(fmt.Sprintf("(%v*x-1)^4 + y^2", scale), uniform(r, 2, 0.5, 2), atLeast("x+y", 2)), at(4)}
}

// Each seed takes every level of derivatives, and the next variation.
func TestFamiliesWithKnownMinima(t *testing.T) {
	seeds := 2 * len(variations)
	if os.Getenv("BALLAST_TEST_THOROUGH") != "" {
		seeds *= 8
	}
	for k, f := range families {
		t.Run(f.name, func(t *testing.T) {
			converged := 0
			for seed := range seeds {
				m, v := f.draw(rand.New(rand.NewPCG(uint64(seed), uint64(k)))), variations[seed%len(variations)]
				for _, level := range levels {
					res := v.solve(t, atLevel(m.problem(t), level), m.x0, Options{})
					right := slices.ContainsFunc(m.minima, func(least float64) bool { return math.Abs(res.F-least) <= 1e-6*max(1, math.Abs(least)) })
					if res.Status == Converged {
						converged++
					}
					if res.Status == Converged && !right {
						t.Errorf("seed %d, %+v %s, with %s: converged at %v, f = %v (%v)", seed, m, v.name, level, res.X, res.F, res.Reason)
					} else if res.Status != Converged && f.share > 0 {
						t.Logf("seed %d, %+v %s, with %s: %v at %v, f = %v (%v)", seed, m, v.name, level, res.Status, res.X, res.F, res.Reason)
					}
				}
			}
			if runs := seeds * len(levels); converged == 0 || float64(converged) < math.Floor(f.share*float64(runs)) {
				t.Errorf("%d of %d runs converged", converged, runs)
			}
		})
	}
}
