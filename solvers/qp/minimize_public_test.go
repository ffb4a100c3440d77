package qp_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/modelfile"
	"github.com/ballast/ballast/solvers/qp"
)

// publicProblem is from the Maros-Mészáros set or from Netlib.
type publicProblem struct {
	name string
	qp.Problem
	constant float64
	optimum  float64 // as published; +Inf if the problem is infeasible
}

func publicProblems(t testing.TB) []publicProblem { return publicProblemsIn(t, "qps", math.MaxInt64) }

// publicProblemsIn leaves out the files of more than most bytes.
func publicProblemsIn(t testing.TB, name string, most int64) (all []publicProblem) {
	t.Helper()
	folder := testenv.Data(t, name)
	table, err := os.ReadFile(filepath.Join(folder, "optima.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		fields := strings.Split(line, "\t")
		file, answer := fields[0], fields[1]
		if must(os.Stat(filepath.Join(folder, file))).Size() > most {
			continue
		}
		optimum, numberErr := strconv.ParseFloat(strings.Replace(answer, "infeasible", "Inf", 1), 64)
		m, err := modelfile.ReadFile(filepath.Join(folder, file))
		if err := errors.Join(err, numberErr); err != nil {
			t.Fatal(err)
		}
		all = append(all, publicProblem{file[:strings.Index(file, ".")], m.Problem, m.Constant, optimum})
	}
	return all
}

func (p publicProblem) check(r qp.Result) error {
	return cmp.Or(p.checkValue(r), checkEvidence(p.Problem, r))
}

func (p publicProblem) checkValue(r qp.Result) error {
	if got := r.Value + p.constant; got != p.optimum && !(math.Abs(got-p.optimum) <= 1e-6*math.Abs(p.optimum)+1e-9) || math.IsInf(got, 1) != math.IsInf(p.optimum, 1) {
		return fmt.Errorf("%v with the value %.10g, want %.10g", r.Status, got, p.optimum)
	}
	return nil
}

// TestPublicProblems logs the counts that docs/performance.md gives.
func TestPublicProblems(t *testing.T) {
	problems := publicProblems(t)
	for _, options := range []qp.Options{{}, {Method: qp.InteriorPoint, Storage: qp.DenseStorage}, {Method: qp.ActiveSet}, {Storage: qp.SparseStorage}} {
		method := fmt.Sprintf("%v with %v storage", options.Method, options.Storage)
		var quadratic, within6, within9 int
		for _, p := range problems {
			r, err := qp.Minimize(t.Context(), p.Problem, options)
			if err == nil {
				err = p.check(r)
			}
			if err != nil || (r.Note != "") != (p.name == "VALUES") {
				t.Errorf("%s by %v: %v, with the note %q", p.name, method, err, r.Note)
				continue
			}
			if p.G == nil {
				continue
			}
			primal, dual, gap := absoluteResiduals(p.Problem, r)
			worst := max(primal, dual, gap)
			if quadratic++; worst <= 1e-6 {
				within6++
			}
			if worst <= 1e-9 {
				within9++
			} else {
				t.Logf("%s by %v: violation %.1e, gradient %.1e, gap %.1e", p.name, method, primal, dual, gap)
			}
		}
		t.Logf("%v: of %d quadratic programs, %d have absolute residuals within 1e-6, and %d within 1e-9", method, quadratic, within6, within9)
	}
}

func TestPublicProblemsInDisguise(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, p := range publicProblems(t) {
		for _, decades := range []float64{0, 2, 8} {
			d := newDisguise(random, p.Problem, decades)
			r, err := qp.Minimize(t.Context(), d.apply(p.Problem), qp.Options{})
			if err == nil {
				err = p.check(d.undo(p.Problem, r))
			}
			if err != nil {
				t.Errorf("%s, with units of 1e±%v: %v", p.name, decades, err)
			}
		}
	}
}

// TestLargePublicProblems takes only the files of up to 100 kB, unless it is to be thorough.
func TestLargePublicProblems(t *testing.T) {
	most := int64(100_000)
	if os.Getenv("BALLAST_TEST_THOROUGH") != "" {
		most = math.MaxInt64
	}
	for _, p := range publicProblemsIn(t, "programs", most) {
		r, err := qp.Minimize(t.Context(), p.Problem, qp.Options{})
		if err := cmp.Or(err, p.checkValue(r)); err != nil || r.Note != "" {
			t.Errorf("%s: %v, with the note %q", p.name, err, r.Note)
		}
	}
}

func TestLooseSidesChangeNothing(t *testing.T) {
	for file, optimum := range map[string]float64{"STADAT1.qps.gz": -2.8526864e7, "pang.mps.gz": inf} {
		p := publicProblem{Problem: must(modelfile.ReadFile(testenv.Data(t, "programs", file))).Problem, optimum: optimum}
		for _, sides := range [][]float64{p.Lower, p.Upper, p.RowLower, p.RowUpper} {
			for k, side := range sides {
				sides[k] = min(max(side, -1e13), 1e13)
			}
		}
		r, err := qp.Minimize(t.Context(), p.Problem, qp.Options{Storage: qp.SparseStorage})
		if err := cmp.Or(err, p.checkValue(r)); err != nil {
			t.Errorf("%s: %v", file, err)
		}
	}
}

// Two new variables give STADAT1 a ray. With G but no c, its minimiser is too degenerate to serve as the feasible point.
func TestARayNeedsOnlyAFeasiblePoint(t *testing.T) {
	p := must(modelfile.ReadFile(testenv.Data(t, "programs", "STADAT1.qps.gz"))).Problem
	m, n := p.Rows.Dims()
	var g, rows entries
	p.G.(mat.NonZeroDoer).DoNonZero(func(i, j int, v float64) {
		if i >= j {
			g.add(i, j, v)
		}
	})
	p.Rows.(mat.NonZeroDoer).DoNonZero(rows.add)
	for i, v := range map[int]float64{649: -2, 890: -2, 1021: 1, 2443: 0.5} {
		rows.add(i, n, v)
		rows.add(i, n+1, -2*v)
	}
	cost := largest(p.C)
	p.G, p.Rows, p.C = g.symmetric(n+2), rows.matrix(m, n+2), append(p.C, cost, -2.1*cost)
	p.Lower, p.Upper = append(p.Lower, 0, 0), append(p.Upper, inf, inf)
	if r, err := qp.Minimize(t.Context(), p, qp.Options{}); err != nil || r.Status != qp.Unbounded {
		t.Errorf("got %v and %v", r.Status, err)
	}
}
