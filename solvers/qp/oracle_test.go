package qp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/solvers/qp"
)

// instance is a problem whose answer is known.
type instance struct {
	g, a     dense.View
	c, b     []float64
	status   qp.Status
	rank     int
	definite bool // G itself
}

func fromRows(n int, values ...float64) dense.View {
	return dense.RowMajor(len(values)/n, n, values, n)
}

func (p instance) hessian() *mat.SymDense { return mat.NewSymDense(p.g.Rows, p.g.Data) }

func (p instance) constraints() mat.Matrix {
	if p.a.Rows == 0 {
		return nil
	}
	return mat.NewDense(p.a.Rows, p.a.Cols, p.a.Data)
}

func (p instance) solve(opts qp.Options) (qp.Result, error) {
	return qp.Solve(p.hessian(), p.c, p.constraints(), p.b, opts)
}

func times(a dense.View, x []float64) []float64 {
	y := make([]float64, a.Rows)
	for i := range y {
		for j, v := range x {
			y[i] += a.At(i, j) * v
		}
	}
	return y
}

func dot(x, y []float64) (sum float64) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

func norm(x []float64) (length float64) {
	for _, v := range x {
		length = math.Hypot(length, v)
	}
	return length
}

func plus(x []float64, alpha float64, y []float64) []float64 {
	sum := slices.Clone(x)
	for i, v := range y {
		sum[i] += alpha * v
	}
	return sum
}

// check tests the optimality conditions or the certificate, for a problem in moderate units.
func (p instance) check(r qp.Result, tol float64) error {
	if r.Status != p.status || r.Rank != p.rank {
		return fmt.Errorf("%v with rank %d; want %v with rank %d", r.Status, r.Rank, p.status, p.rank)
	}
	gNorm, aNorm := norm(p.g.Data), norm(p.a.Data)
	if r.Status == qp.Infeasible {
		w := r.Certificate
		for i, v := range w {
			if slices.Contains(r.Rows, i) != (v != 0) {
				return fmt.Errorf("rows %v do not match the certificate %v", r.Rows, w)
			}
		}
		if left := norm(times(p.a.T(), w)); !(left <= tol*aNorm*norm(w) && dot(w, p.b) > 0) {
			return fmt.Errorf("‖Aᵀw‖ = %g, bᵀw = %g", left, dot(w, p.b))
		}
		return nil
	}
	if left := norm(plus(times(p.a, r.X), -1, p.b)); !(left <= tol*(aNorm*norm(r.X)+norm(p.b))) {
		return fmt.Errorf("‖Ax − b‖ = %g with ‖x‖ = %g", left, norm(r.X))
	}
	gradient, size := plus(times(p.g, r.X), 1, p.c), gNorm*norm(r.X)+norm(p.c)
	if r.Status != qp.Unbounded {
		if left := norm(plus(gradient, 1, times(p.a.T(), r.Y))); !(left <= tol*(size+aNorm*norm(r.Y))) {
			return fmt.Errorf("‖Gx + c + Aᵀy‖ = %g beside %g", left, size)
		}
		if want := (dot(gradient, r.X) + dot(p.c, r.X)) / 2; !(math.Abs(r.Value-want) <= tol*size*norm(r.X)) {
			return fmt.Errorf("value %g; want %g", r.Value, want)
		}
	}
	if r.Status == qp.Optimal {
		return nil
	}
	d := plus(make([]float64, len(r.X)), 1/norm(r.Direction), r.Direction)
	curve, slope := dot(d, times(p.g, d)), dot(d, gradient)
	ok := math.Abs(curve) <= tol*gNorm
	switch {
	case r.Curvature == qp.Indefinite:
		ok = curve < 0 && slope <= tol*size
	case r.Status == qp.Unbounded:
		ok = ok && slope < tol*gNorm*norm(r.X)
	default:
		ok = ok && math.Abs(slope) <= tol*size
	}
	if left := norm(times(p.a, d)); !ok || !(left <= tol*aNorm) {
		return fmt.Errorf("%v direction: ‖Ad‖ = %g, curvature %g, slope %g", r.Curvature, left, curve, slope)
	}
	return nil
}

func normal(rng *rand.Rand, r, c int) dense.View {
	return testmat.New(r, c, func(int, int) float64 { return rng.NormFloat64() })
}

func vector(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

// orthogonal applies Gram-Schmidt twice to random rows.
func orthogonal(rng *rand.Rand, n int) dense.View {
	q := normal(rng, n, n)
	for i := range n {
		for k := range 2 * i {
			copy(q.Row(i), plus(q.Row(i), -dot(q.Row(i), q.Row(k%i)), q.Row(k%i)))
		}
		copy(q.Row(i), plus(make([]float64, n), 1/norm(q.Row(i)), q.Row(i)))
	}
	return q
}

// plant makes a problem in the coordinates of a random Q, whose first rows span those of A.
func plant(rng *rand.Rand, n int) instance {
	rank := rng.IntN(n + 1)
	m := rank + rng.IntN(2)*rng.IntN(n+2)
	q, h := orthogonal(rng, n), testmat.Diagonal(n, n, make([]float64, n))
	p := instance{status: qp.Optimal, rank: rank, definite: true}
	for i := range n {
		h.Set(i, i, math.Pow(10, -3*rng.Float64()))
	}
	if rng.IntN(2) == 0 { // anything may happen outside the null space
		for i := range rank {
			for j := i; j < n; j++ {
				h.Set(i, j, rng.NormFloat64())
				h.Set(j, i, h.At(i, j))
			}
			h.Set(i, i, -math.Abs(h.At(i, i)))
			p.definite = false
		}
	}
	kind := rng.IntN(5)
	if rank < n && kind < 3 {
		for i := rank + rng.IntN(n-rank); i < n; i++ {
			h.Set(i, i, 0)
		}
		p.status, p.definite = []qp.Status{qp.NonUnique, qp.Unbounded, qp.Unbounded}[kind], false
		if kind == 2 {
			h.Set(n-1, n-1, -math.Pow(10, -6*rng.Float64()))
		}
	}
	g := testmat.Mul(q.T(), h, q)
	p.g = testmat.New(n, n, func(i, j int) float64 { return g.At(min(i, j), max(i, j)) })
	p.a = testmat.Mul(normal(rng, m, rank), q.RowRange(0, rank))
	x := vector(rng, n)
	p.b, p.c = times(p.a, x), plus(times(p.a.T(), vector(rng, m)), -1, times(p.g, x))
	if p.status == qp.Unbounded {
		p.c = plus(p.c, math.Pow(10, -4*rng.Float64()), q.Row(n-1))
	}
	if m > rank && rng.IntN(3) == 0 {
		p.b, p.status = plus(p.b, math.Pow(10, -4*rng.Float64()), vector(rng, m)), qp.Infeasible
	}
	return p
}

// units is a change of the units of the objective, each variable and each row.
type units struct {
	objective       float64
	variables, rows []float64
}

func randomUnits(rng *rand.Rand, p instance, decades, variableDecades float64) units {
	draw := func(n int, decades float64) []float64 {
		s := make([]float64, n)
		for i := range s {
			s[i] = math.Pow(10, decades*(2*rng.Float64()-1))
		}
		return s
	}
	return units{draw(1, decades)[0], draw(len(p.c), variableDecades), draw(len(p.b), decades)}
}

func scaled(x, s []float64, factor float64) []float64 {
	y := slices.Clone(x)
	for i := range y {
		y[i] *= s[i] * factor
	}
	return y
}

func (u units) apply(p instance) instance {
	g, a, d := p.g, p.a, u.variables
	p.g = testmat.New(g.Rows, g.Cols, func(i, j int) float64 { return g.At(i, j) * (d[i] * d[j]) * u.objective })
	p.a = testmat.New(a.Rows, a.Cols, func(i, j int) float64 { return a.At(i, j) * u.rows[i] * d[j] })
	p.c, p.b = scaled(p.c, d, u.objective), scaled(p.b, u.rows, 1)
	return p
}

// undo turns the result of a problem from apply into one for the original.
func (u units) undo(r qp.Result) qp.Result {
	r.X, r.Direction = scaled(r.X, u.variables, 1), scaled(r.Direction, u.variables, 1)
	r.Y, r.Certificate = scaled(r.Y, u.rows, 1/u.objective), scaled(r.Certificate, u.rows, 1)
	r.Value /= u.objective
	return r
}

func withColumn(a dense.View, column []float64) dense.View {
	return testmat.New(a.Rows, a.Cols+1, func(i, j int) float64 {
		if j == a.Cols {
			return column[i]
		}
		return a.At(i, j)
	})
}

// exactRank is Bareiss's elimination, which does not round on small integers.
func exactRank(v dense.View) (rank int) {
	a, previous := testmat.Clone(v), 1.0
	used := make([]bool, a.Rows)
	for j := range a.Cols {
		pivot := -1
		for i := range a.Rows {
			if !used[i] && a.At(i, j) != 0 {
				pivot = i
			}
		}
		if pivot < 0 {
			continue
		}
		used[pivot], rank = true, rank+1
		for i := range a.Rows {
			for k := a.Cols - 1; k >= j && !used[i]; k-- {
				a.Set(i, k, (a.At(i, k)*a.At(pivot, j)-a.At(i, j)*a.At(pivot, k))/previous)
			}
		}
		previous = a.At(pivot, j)
	}
	return rank
}
