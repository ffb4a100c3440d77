package main

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/modelfile"
	"github.com/ballast/ballast/solvers/qp"
)

func TestSenseAndRelaxation(t *testing.T) {
	inScratch(t, map[string]string{
		"segment.lp": "Maximize\n 2 x + 3\nBounds\n 1 <= x <= 4\nEnd\n",
		"pulp.mps":   "*SENSE:Maximize\nNAME p\nROWS\n N f\nCOLUMNS\n x f 2\nRHS\n RHS f -3\nBOUNDS\n LO B x 1\n UP B x 4\nENDATA\n",
		"cap.csv":    "-2,0\n0,-2\n", "pull.csv": "2,4\n",
		"cap.mtx": "%%MatrixMarket matrix coordinate real symmetric\n5 5 2\n1 1 -2\n2 2 -2\n", "five.csv": "2,4,0,0,0\n",
	})
	for _, c := range []struct {
		line  string
		value float64
		note  string
	}{
		{"segment.lp", 11, ""},
		{"segment.lp --maximize --relax", 11, ""},
		{"segment.lp --minimize", 5, ""},
		{"pulp.mps", 11, "is maximised"},
		{"pulp.mps", 11, "GLPK and lp_solve mean -3\nballast: note: with the constant read the other way, the value is 5\n"},
		{"pulp.mps --minimize", 5, "the value is -1\n"},
		{"cap.csv pull.csv --maximize", 5, ""},
		{"cap.mtx five.csv --maximize --lower 0 --upper 1", 4, ""},
		// With the flour used up and the rolls at their bound, the profit is 302.4 + 8.04 c − 0.15 c².
		{"qp/bakery.lp --relax", 302.4 + 8.04*8.04/0.6, "integrality is dropped from 1 of the 3"},
	} {
		r := ballast("qp --json "+c.line, "")
		got := decode[inequalityJSON](t, r)
		if math.Abs(*got.Value-c.value) > 1e-9 || !strings.Contains(r.stderr, c.note) || c.note == "" && r.stderr != "" {
			t.Errorf("%s: got %+v", c.line, r)
		}
	}
	for line, want := range map[string]string{
		"qp/bakery.lp":                     "; --relax solves",
		"qp/bakery.lp --relax --minimize":  "not convex",
		"segment.lp --maximize --minimize": "contradict",
		"cap.csv pull.csv --relax":         "is for a model file",
	} {
		wantRefusal(t, ballast("qp "+line, ""), want)
	}
}

// chain minimises the sum of n variables, of which each two neighbours sum to at least 1.
func chain(n int) string {
	var objective, rows strings.Builder
	for j := range n {
		fmt.Fprintf(&objective, " + x%d", j)
		fmt.Fprintf(&rows, " x%d + x%d >= 1\n", j, (j+1)%n)
	}
	return "min\n" + objective.String() + "\nst\n" + rows.String() + "end\n"
}

func TestALargeModelIsSummarised(t *testing.T) {
	inScratch(t, nil)
	r := ballast("qp - --out all.json", chain(201))
	text := strings.Join(strings.Fields(r.stdout), " ")
	for _, want := range []string{"size 201 variables, 201 rows, 402 nonzeros", "value 100.5", "active 201 of the rows, and the bounds of 0", "--out FILE"} {
		if !strings.Contains(text, want) || strings.Count(r.stdout, "\n") > 20 {
			t.Fatalf("no %q in a short text: %+v", want, r)
		}
	}
	saved, err := os.ReadFile("all.json")
	if got := decode[inequalityJSON](t, result{stdout: string(saved)}); err != nil || len(got.X) != 201 || len(got.Active) != 201 {
		t.Errorf("--out has %d variables and %d active constraints: %v", len(got.X), len(got.Active), err)
	}
	if r := ballast("qp -", chain(49)); !strings.Contains(r.stdout, "x[x48]") || !strings.Contains(r.stdout, "R49") {
		t.Errorf("a small model is not whole: %+v", r)
	}
	wantRefusal(t, ballast("qp - --max-mib 1", chain(5000)), "more than the limit of 1 MiB (see --max-mib)")
}

func TestStorageIsChosenOrForced(t *testing.T) {
	for flag, want := range map[string]string{"auto": "sparse", "sparse": "sparse", "dense": "dense"} {
		got := decode[struct {
			Storage string
			Value   float64
		}](t, ballast("qp - --json --storage "+flag, chain(201)))
		if got.Storage != want || math.Abs(got.Value-100.5) > 1e-9 {
			t.Errorf("%s: got %+v", flag, got)
		}
	}
	wantRefusal(t, ballast("qp - --storage packed", chain(3)), "auto, dense")
}

// canceling is the command's observer, and ends the solve at its second iteration.
type canceling struct {
	qpObserver
	cancel context.CancelFunc
}

func (c canceling) Observe(at qp.Progress) {
	c.qpObserver.Observe(at)
	if at.Iteration == 1 {
		c.cancel()
	}
}

func TestARunThatFallsShortPrintsItsLastPoint(t *testing.T) {
	m, err := modelfile.ReadFile("../../examples/qp/portfolio.qps")
	if err != nil {
		t.Fatal(err)
	}
	m.Maximize, m.Constant = true, -100
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	p, line := (*namedProblem)(m), new(progress)
	var r qp.Result
	head, err := (&app{backend: backend.Default()}).solve(func(context.Context) (status string, err error) {
		r, err = qp.Minimize(ctx, m.Problem, qp.Options{Method: qp.InteriorPoint, Observer: canceling{qpObserver{line, p}, cancel}})
		return r.Status.String(), err
	})
	o := p.shortOutcome(head, r, err)
	var text, object strings.Builder
	if err := errors.Join(writeText(&text, o.report), writeJSON(&object, o.report)); err != nil {
		t.Fatal(err)
	}
	got := decode[inequalityJSON](t, result{stdout: object.String()})
	if got.Status != "canceled" || len(got.X) != 4 || math.Abs(*got.Value-m.Objective(got.X)) > 1e-9 || !strings.Contains(object.String(), `"residuals":{"primal":`) {
		t.Errorf("got %s", &object)
	}
	if o.solution != nil || !strings.Contains(o.failure.Error(), "the last one") || !strings.Contains(text.String(), "(primal ") || strings.Count(text.String(), "x[") != 4 {
		t.Errorf("got %s with %v", &text, o.failure)
	}
	if shown := line.detail(); !strings.Contains(shown, "iteration 1, value ") {
		t.Errorf("the line of progress has %q", shown)
	}
}

func TestControlCharactersAreEscaped(t *testing.T) {
	const name, escaped = "a\x1b[2J\x01\u009b", `a\x1b[2J\x01\u009b`
	inScratch(t, map[string]string{
		"solved.mps":     "ROWS\n N f\n G " + name + "\nCOLUMNS\n " + name + " f 1 " + name + " 1\nRHS\n R " + name + " 1\nENDATA\n",
		"infeasible.mps": "ROWS\n N f\n L " + name + "\nCOLUMNS\n " + name + " f 1 " + name + " 1\nRHS\n R " + name + " -1\nENDATA\n",
		"table.csv":      "x," + name + "\n1,2\n2,4.1\n3,5.9\n",
	})
	for _, line := range []string{"qp solved.mps", "qp infeasible.mps", "fit table.csv --model y=k*x"} {
		r := ballast(line, "")
		if shown := r.stdout + r.stderr; strings.ContainsAny(shown, "\x1b\x01\u009b") || !strings.Contains(shown, escaped) {
			t.Errorf("%s: got %q", line, shown)
		}
	}
	r := ballast("fit table.csv --plot fit.svg --model `"+name+"`=k*x", "")
	picture, err := os.ReadFile("fit.svg")
	for parser := xml.NewDecoder(strings.NewReader(string(picture))); err == nil; {
		_, err = parser.Token()
	}
	if !errors.Is(err, io.EOF) || !strings.Contains(string(picture), escaped) {
		t.Errorf("the plot: %v, after %+v", err, r)
	}
}
