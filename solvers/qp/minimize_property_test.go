package qp_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/solvers/qp"
)

// source draws the numbers of a problem: normal ones, or small integers of which many are zero, so
// that ties and exact dependencies are common.
type source struct {
	*rand.Rand
	integers bool
}

func newSource(seed uint64) source { return source{rand.New(rand.NewPCG(seed, 11)), seed%2 == 0} }

func (s source) vector(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		if x[i] = s.NormFloat64(); s.integers {
			x[i] = math.Trunc(1.5*x[i]) + 0
		}
	}
	return x
}

func (s source) positive() float64 {
	if s.integers {
		return float64(1 + s.IntN(3))
	}
	return 0.1 + s.ExpFloat64()
}

// orthogonalTo returns a vector at right angles to d, exactly so for integers.
func (s source) orthogonalTo(d []float64) []float64 {
	x := s.vector(len(d))
	if square := floats.Dot(d, d); square > 0 {
		along := floats.Dot(x, d)
		floats.Scale(square, x)
		floats.AddScaled(x, -along, d)
		floats.Scale(math.Ldexp(1, -math.Ilogb(square)), x)
	}
	if largest(x) < 1e-12 {
		clear(x)
	}
	return x
}

// hessian is semidefinite, of any rank, and has Gd = 0. A rank of 0 gives nil.
func (s source) hessian(d []float64) mat.Symmetric {
	n := len(d)
	rank := []int{0, s.IntN(n + 1), n + 2}[s.IntN(3)]
	if rank == 0 {
		return nil
	}
	g := mat.NewSymDense(n, nil)
	for range rank {
		g.SymRankOne(g, 1, mat.NewVecDense(n, s.orthogonalTo(d)))
	}
	return g
}

// around returns sides that value satisfies, and a multiplier that suits them. Many are active with a
// multiplier of zero.
func (s source) around(value float64) (lower, upper, multiplier float64) {
	lower, upper = []float64{-inf, value - s.positive()}[s.IntN(2)], []float64{inf, value + s.positive()}[s.IntN(2)]
	multiplier = float64(s.IntN(2)) * s.positive()
	switch s.IntN(10) {
	case 0, 1, 2:
		return value, upper, -multiplier
	case 3, 4, 5:
		return lower, value, multiplier
	case 6:
		return value, value, multiplier
	}
	return lower, upper, 0
}

// planted is a problem with a known status, and for Optimal a known value.
type planted struct {
	qp.Problem
	status qp.Status
	value  float64
}

// assemble takes the equalities, the rows and then the bounds.
func assemble(g mat.Symmetric, c []float64, equalities int, all []constraint) qp.Problem {
	n, p := len(c), qp.Problem{G: g, C: c}
	var a, rows []float64
	for k, con := range all {
		switch {
		case k < equalities:
			a, p.B = append(a, con.row...), append(p.B, con.lower)
		case k < len(all)-n:
			rows, p.RowLower, p.RowUpper = append(rows, con.row...), append(p.RowLower, con.lower), append(p.RowUpper, con.upper)
		default:
			p.Lower, p.Upper = append(p.Lower, con.lower), append(p.Upper, con.upper)
		}
	}
	if a != nil {
		p.A = mat.NewDense(equalities, n, a)
	}
	if rows != nil {
		p.Rows = mat.NewDense(len(p.RowLower), n, rows)
	}
	return p
}

// plantInequalities builds a problem around a degenerate minimiser. For Unbounded it frees a ray and
// tilts c along it, and for Infeasible it adds a row that contradicts some others.
func plantInequalities(s source, n int, status qp.Status) planted {
	x, ray := s.vector(n), make([]float64, n)
	if status == qp.Unbounded {
		ray = s.vector(n)
		ray[s.IntN(n)] = 1
	}
	g, equalities, rows := s.hessian(ray), s.IntN(n/2+1), 1+s.IntN(2*n)
	c := timesG(qp.Problem{G: g}, x)
	floats.Scale(-1, c)
	var all []constraint
	for k := range equalities + rows + n {
		row := s.vector(n)
		switch j := k - equalities - rows; {
		case j >= 0:
			clear(row)
			row[j] = 1
		case k < equalities || s.IntN(4) == 0:
			row = s.orthogonalTo(ray)
		case k > 0 && s.IntN(4) == 0:
			floats.ScaleTo(row, float64(s.IntN(5)-2), all[s.IntN(k)].row)
		}
		lower, upper, y := s.around(floats.Dot(row, x))
		if k < equalities {
			lower, upper = floats.Dot(row, x), floats.Dot(row, x)
		}
		if rate := floats.Dot(row, ray); rate > 1e-12 {
			upper = inf
		} else if rate < -1e-12 {
			lower = -inf
		}
		floats.AddScaled(c, -y, row)
		all = append(all, constraint{row, lower, upper})
	}
	switch status {
	case qp.Unbounded:
		floats.AddScaled(c, -math.Ceil(max(floats.Dot(c, ray), 0)+1), ray)
	case qp.Infeasible:
		all = slices.Insert(all, equalities, contradiction(s, all))
	}
	// A side far away makes it an inequality problem, whatever was drawn.
	far := constraint{s.orthogonalTo(ray), -1e3 * float64(n), inf}
	p := assemble(g, c, equalities, slices.Insert(all, equalities, far))
	return planted{Problem: p, status: status, value: objective(p, x)}
}

func contradiction(s source, all []constraint) constraint {
	sum := constraint{make([]float64, len(all[0].row)), s.positive() / 16, inf}
	for _, k := range s.Perm(len(all))[:1+s.IntN(len(all))] {
		if w := s.positive(); all[k].upper < inf {
			floats.AddScaled(sum.row, w, all[k].row)
			sum.lower += w * all[k].upper
		} else if all[k].lower > -inf {
			floats.AddScaled(sum.row, -w, all[k].row)
			sum.lower -= w * all[k].lower
		}
	}
	return sum
}

func (p planted) check(r qp.Result) error {
	if r.Status != p.status {
		return fmt.Errorf("the status is %v, want %v", r.Status, p.status)
	}
	if p.status == qp.Optimal && !(math.Abs(r.Value-p.value) <= 1e-8*(1+math.Abs(p.value))) {
		return fmt.Errorf("the value is %v, want %v", r.Value, p.value)
	}
	return checkEvidence(p.Problem, r)
}

// ways are each method, and the interior point on sparse storage, which has no other to fall back on.
var ways = []qp.Options{{}, {Method: qp.InteriorPoint}, {Method: qp.ActiveSet}, {Storage: qp.SparseStorage}}

// solveDisguised solves p in each way, in units of 10^±decades.
func (p planted) solveDisguised(t *testing.T, b backend.Backend, seed uint64, decades float64) {
	t.Helper()
	d := newDisguise(newSource(seed).Rand, p.Problem, decades)
	for _, options := range ways {
		options.Backend = b
		r, err := qp.Minimize(t.Context(), d.apply(p.Problem), options)
		if err == nil {
			err = p.check(d.undo(p.Problem, r))
		}
		if err != nil {
			t.Errorf("seed %d, %d variables, %v by %v, %v, in units of 1e±%v: %v", seed, len(p.C), p.status, options.Method, options.Storage, decades, err)
		}
	}
}

var plantedStatuses = []qp.Status{qp.Optimal, qp.Infeasible, qp.Unbounded}

func TestPlantedInequalities(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		for seed := range trials(600) {
			s := newSource(seed)
			p := plantInequalities(s, 1+s.IntN([]int{4, 12, 40}[s.IntN(3)]), plantedStatuses[seed%3])
			p.solveDisguised(t, b, seed, 0)
			p.solveDisguised(t, b, seed, 8)
		}
	})
}

// boxedProblem is bounded, and has sides that were drawn with no regard to feasibility.
func boxedProblem(s source) qp.Problem {
	n := 1 + s.IntN(3)
	equalities, rows := s.IntN(2), 1+s.IntN(3)
	var all []constraint
	for k := range equalities + rows {
		lower, upper, _ := s.around(s.vector(1)[0])
		if k < equalities {
			lower = s.vector(1)[0]
		}
		all = append(all, constraint{s.vector(n), lower, upper})
	}
	for range n {
		all = append(all, constraint{nil, -s.positive(), s.positive()})
	}
	return assemble(s.hessian(make([]float64, n)), s.vector(n), equalities, all)
}

func byEnumeration(p qp.Problem) planted {
	if value := enumerate(p); value < inf {
		return planted{Problem: p, status: qp.Optimal, value: value}
	}
	return planted{Problem: p, status: qp.Infeasible}
}

func TestAgainstEnumeration(t *testing.T) {
	for seed := range trials(600) {
		p := byEnumeration(boxedProblem(newSource(seed)))
		p.solveDisguised(t, nil, seed, 0)
		p.solveDisguised(t, nil, seed, 8)
	}
}

// TestConvexOnTheEqualities adds AᵀV + VᵀA to G, which changes the objective on Ax = b by a linear term.
func TestConvexOnTheEqualities(t *testing.T) {
	for seed := range trials(300) {
		s := newSource(seed)
		p := plantInequalities(s, 2+s.IntN(10), plantedStatuses[seed%3])
		n := len(p.C)
		g := mat.NewSymDense(n, nil)
		if p.G != nil {
			g.CopySym(p.G)
		}
		for i, b := range p.B {
			v := s.vector(n)
			g.RankTwo(g, 1, mat.NewVecDense(n, mat.Row(nil, i, p.A)), mat.NewVecDense(n, v))
			floats.AddScaled(p.C, -b, v)
		}
		p.G = g
		p.solveDisguised(t, nil, seed, 0)
		p.solveDisguised(t, nil, seed, 8)
	}
}

func TestNotConvexIsRefusedWithItsDirection(t *testing.T) {
	for seed := range trials(200) {
		s := newSource(2*seed + 1)
		p := plantInequalities(s, 2+s.IntN(10), qp.Unbounded)
		ray := must(qp.Minimize(t.Context(), p.Problem, qp.Options{})).Direction
		g := mat.NewSymDense(len(ray), nil)
		if p.G != nil {
			g.CopySym(p.G)
		}
		g.SymRankOne(g, -0.01*(1+mat.Norm(g, 1)), mat.NewVecDense(len(ray), ray))
		p.G = g
		d := newDisguise(s.Rand, p.Problem, 8)
		r, err := qp.Minimize(t.Context(), d.apply(p.Problem), qp.Options{})
		if !errors.Is(err, qp.ErrNotConvex) {
			t.Fatalf("seed %d: got %v and %v", seed, r.Status, err)
		}
		down := d.undo(p.Problem, r).Direction
		if !(floats.Dot(down, timesG(p.Problem, down)) < 0) {
			t.Errorf("seed %d: G does not curve down along %v", seed, down)
		}
		for k, c := range constraintsOf(p.Problem) {
			if rate := floats.Dot(c.row, down); c.lower == c.upper && math.Abs(rate) > 1e-9*largest(c.row)*largest(down) {
				t.Errorf("seed %d: the direction leaves equality %d at the rate %g", seed, k, rate)
			}
		}
	}
}

// TestSolvingAgain changes the vectors by much or little, through every status, and compares each solve
// with one from nothing.
func TestSolvingAgain(t *testing.T) {
	for seed := range trials(160) {
		s := newSource(seed)
		p := plantInequalities(s, 1+s.IntN(25), qp.Optimal).Problem
		m := must(qp.NewMinimizer(p, ways[seed/2%4]))
		original := p
		for change := range 12 {
			r, err := m.Minimize(t.Context())
			fresh := must(qp.Minimize(t.Context(), p, qp.Options{}))
			if err == nil {
				err = planted{Problem: p, status: fresh.Status, value: fresh.Value}.check(r)
			}
			if err != nil {
				t.Errorf("seed %d, change %d: %v", seed, change, err)
			}
			p = perturb(s, original)
			if err := errors.Join(m.SetC(p.C), m.SetB(p.B), m.SetRowSides(p.RowLower, p.RowUpper), m.SetBounds(p.Lower, p.Upper)); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func perturb(s source, p qp.Problem) qp.Problem {
	size := []float64{1. / 64, 1}[s.IntN(2)]
	moved := func(x []float64) []float64 {
		return floats.AddScaledTo(make([]float64, len(x)), x, size, s.vector(len(x)))
	}
	widened := func(x []float64, sign float64) []float64 {
		x = slices.Clone(x)
		for i := range x {
			x[i] += sign * []float64{0, 0, size * s.positive(), inf}[s.IntN(4)]
		}
		return x
	}
	switch s.IntN(4) {
	case 0:
		p.C = moved(p.C)
	case 1:
		p.B = moved(p.B)
	case 2:
		p.C, p.Lower, p.Upper = moved(p.C), widened(p.Lower, -1), widened(p.Upper, 1)
	default:
		p.RowUpper = widened(p.RowUpper, 1)
	}
	return p
}

// TestWildMagnitudes mixes numbers from the whole range of float64. An error is an honest answer to that,
// but a result must be finite where it claims to be, and within its bounds. Nor may the NaNs that a failure
// leaves in the pooled memory reach the next problem.
func TestWildMagnitudes(t *testing.T) {
	solved := 0
	for seed := range trials(1500) {
		s := newSource(seed)
		p := plantInequalities(s, 1+s.IntN(6), plantedStatuses[seed%3]).Problem
		for _, values := range [][]float64{p.C, p.B, p.RowUpper, p.Lower, p.Rows.(*mat.Dense).RawMatrix().Data} {
			for i := range values {
				if s.IntN(8) == 0 {
					values[i] = math.Ldexp(values[i], s.IntN(2080)-1070)
				}
			}
		}
		r, err := qp.Minimize(t.Context(), p, ways[s.IntN(len(ways))])
		if err != nil {
			plantInequalities(s, 1+s.IntN(6), qp.Optimal).solveDisguised(t, nil, seed, 0)
			continue
		}
		solved++
		numbers := slices.Concat(r.X, r.Y, r.RowMultipliers, r.BoundMultipliers, r.Direction, r.Certificate, r.RowCertificate, r.BoundCertificate)
		if slices.ContainsFunc(numbers, func(v float64) bool { return !finite(v) }) || finite(r.Value) != (r.Status == qp.Optimal) ||
			(len(r.Rows)+len(r.ConflictingRows)+len(r.ConflictingBounds) > 0) != (r.Status == qp.Infeasible) {
			t.Errorf("seed %d: got %+v", seed, r)
		}
		for j, x := range r.X {
			if r.Status != qp.Infeasible && (x < p.Lower[j] || x > p.Upper[j]) {
				t.Errorf("seed %d: x[%d] = %v is outside its bounds", seed, j, x)
			}
		}
	}
	if solved < int(trials(1500))/2 {
		t.Errorf("only %d have an answer", solved)
	}
}

// A small program that is solved once takes a short way, and a Minimizer the general one.
func TestSmallProgramsTakeEitherWay(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		for seed := range trials(400) {
			n := 1 + int(seed%34)
			p := smallProblem(n, seed)
			for j, g := 0, p.G.(*mat.SymDense); j < n && seed%3 == 0; j++ { // so ill-conditioned that it needs refinement
				g.SetSym(j, j, g.At(j, j)-0.09999)
			}
			want := must(must(qp.NewMinimizer(p, qp.Options{Backend: b})).Minimize(t.Context()))
			got := must(qp.Minimize(t.Context(), p, qp.Options{Backend: b}))
			err := planted{Problem: p, status: qp.Optimal, value: want.Value}.check(got)
			if err != nil || got.Curvature != qp.Definite || got.Method != qp.ActiveSet || got.Residual > 2e-13 {
				t.Errorf("seed %d: got %v; want %v: %v", seed, got, want, err)
			}
		}
	})
}
