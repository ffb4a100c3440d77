package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/trs"
)

// exampleStep solves the problem in examples/ at radius 1: (H + 3I)s = −g exactly.
var exampleStep = []float64{-0.5, 0.5, -0.5, 0.5}

// result is what a user sees of a run.
type result struct {
	status         int
	stdout, stderr string
}

// ballast runs a command line, split at its spaces.
func ballast(line, stdin string) result {
	var stdout, stderr bytes.Buffer
	status := run(strings.Fields(line), strings.NewReader(stdin), &stdout, &stderr)
	return result{status, stdout.String(), stderr.String()}
}

// inScratch moves to a new directory that holds the example's H.mtx and g.mtx, and the given files.
func inScratch(t *testing.T, files map[string]string) {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../examples")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func decode[T any](t *testing.T, r result) (v T) {
	t.Helper()
	if err := json.Unmarshal([]byte(r.stdout), &v); err != nil || r.status != exitSolved {
		t.Fatalf("%+v: %v", r, err)
	}
	return v
}

func wantRefusal(t *testing.T, r result, want string) {
	t.Helper()
	if r.status != exitBadInput || r.stdout != "" || strings.Count(r.stderr, "\n") != 1 || !strings.Contains(r.stderr, want) {
		t.Errorf("got %+v; want status 2 and one line with %q", r, want)
	}
}

type trsJSON struct {
	Status, Backend                        string
	Step                                   []float64
	Seconds, Lambda, Value, Norm, Residual float64
	Factorizations                         int
}

func TestTRS(t *testing.T) {
	inScratch(t, map[string]string{"hard.csv": "-2,0\n0,1\n", "convex.txt": "2 0\n0 4\n"})
	for _, c := range []struct {
		line, stdin, status string
		want                []float64 // lambda, value, norm
	}{
		{"H.mtx g.mtx", "", "boundary", []float64{3, -3.75, 1}},
		{"hard.csv -", "0 1", "hard-case", []float64{2, -7.0 / 6, 1}},
		{"convex.txt - --threads 1 --method exact", "1\n0\n", "interior", []float64{0, -0.25, 0.5}},
	} {
		got := decode[trsJSON](t, ballast("trs --radius 1 --json --backend go "+c.line, c.stdin))
		if got.Status != c.status || got.Backend != "go" || got.Residual > 1e-10 ||
			!floats.EqualApprox([]float64{got.Lambda, got.Value, got.Norm}, c.want, 1e-9) {
			t.Errorf("%s: got %+v; want %s %v", c.line, got, c.status, c.want)
		}
	}
	keys := decode[map[string]json.RawMessage](t, ballast("trs H.mtx g.mtx --radius 1 --json", ""))
	for key := range strings.FieldsSeq("status backend seconds step lambda value norm residual factorizations") {
		if keys[key] == nil {
			t.Errorf("no key %q", key)
		}
	}
}

func TestTextAndNotes(t *testing.T) {
	inScratch(t, nil)
	r := ballast("trs H.mtx - --radius 1", "gradient\n3\n-3\n0.75\n-2.25\n")
	if r.status != exitSolved || !strings.HasPrefix(r.stdout, "status          boundary\n") || !strings.Contains(r.stdout, "step[4]") ||
		!strings.HasPrefix(r.stderr, `ballast: note: standard input: line 1 ("gradient")`) {
		t.Errorf("got %+v", r)
	}
}

func TestBadInput(t *testing.T) {
	inScratch(t, map[string]string{
		"skew.csv": "1,2\n3,4\n", "nan.csv": "1\nnan\n", "short.csv": "about 1\n2\n3\n4\n", "commas.csv": "1,5\n2,5\n3,5\n4,5\n",
		"cut.mtx":  "%%MatrixMarket matrix array real general\n2 2\n1\n",
		"huge.mtx": "%%MatrixMarket matrix coordinate real general\n99999 99999 0\n",
	})
	for line, want := range map[string]string{
		"skew.csv g.mtx":                             "skew.csv: not symmetric: entry (1,2) is 2",
		"H.mtx nan.csv":                              `nan.csv: line 2, column 1: "nan" is not finite`,
		"cut.mtx g.mtx":                              "cut.mtx: line 3: truncated",
		"H.mtx short.csv":                            `but the matrix in H.mtx is 4×4; short.csv: line 1 ("about`,
		"g.mtx H.mtx":                                "g.mtx: the matrix must be square",
		"H.mtx H.mtx":                                "one row or one column",
		"H.mtx commas.csv":                           "--decimal comma",
		"absent.mtx g.mtx":                           "absent.mtx: ",
		". g.mtx":                                    "is a directory",
		"- -":                                        "only one input",
		"huge.mtx g.mtx --max-mib 1":                 "more than the limit of 1 MiB",
		"H.mtx":                                      "missing argument: g",
		"H.mtx g.mtx more":                           `unexpected argument "more"`,
		"H.mtx g.mtx --radius -1":                    "--radius must be positive",
		"H.mtx g.mtx --radius 0,5":                   `"--radius" flag: not a valid number`,
		"H.mtx g.mtx --backend abacus":               "abacus",
		"H.mtx g.mtx --radius nan":                   "--radius must be positive",
		"H.mtx g.mtx --method magic":                 "magic",
		"H.mtx g.mtx --threads -1":                   "--threads",
		"H.mtx g.mtx --decimal dash":                 "--decimal",
		"H.mtx g.mtx --max-mib 0":                    "--max-mib",
		"H.mtx g.mtx --colour":                       "unknown flag",
		"H.mtx g.mtx --out s.xlsx":                   "extension",
		"H.mtx g.mtx --out ./g.mtx":                  "would overwrite an input",
		"H.mtx g.mtx --cpuprofile H.mtx":             "would overwrite an input",
		"H.mtx g.mtx --out absent/s.csv":             "cannot write",
		"H.mtx g.mtx --out s.csv --memprofile s.csv": "both name",
	} {
		wantRefusal(t, ballast("trs --json --radius 1 "+line, "1"), want)
	}
	wantRefusal(t, ballast("trs H.mtx g.mtx", ""), "--radius is required")
	wantRefusal(t, ballast("tsr", ""), "Did you mean this? trs")
	wantRefusal(t, ballast("info --out info.npy", ""), ".json or .txt")
	decode[trsJSON](t, ballast("trs H.mtx commas.csv --radius 1 --decimal comma --json", ""))
}

func TestOutputFiles(t *testing.T) {
	inScratch(t, nil)
	for _, name := range []string{"s.mtx", "s.npy", "s.csv.gz"} {
		got := decode[trsJSON](t, ballast("trs H.mtx g.mtx --radius 1 --json --out "+name, ""))
		saved, err := new(matfile.Reader).Vector(name)
		if err != nil || !slices.Equal(saved, got.Step) || !floats.EqualApprox(saved, exampleStep, 1e-9) {
			t.Errorf("%s: saved %v, %v; printed %v", name, saved, err, got.Step)
		}
	}
	r := ballast("trs H.mtx g.mtx --radius 1 --json --out r.json --cpuprofile cpu --memprofile mem", "")
	for name, prefix := range map[string]string{"r.json": r.stdout, "cpu": "\x1f\x8b", "mem": "\x1f\x8b"} {
		if data, err := os.ReadFile(name); err != nil || !strings.HasPrefix(string(data), prefix) {
			t.Errorf("%s: %.40q, %v", name, data, err)
		}
	}
}

func TestInputIsKeptUnderAnyName(t *testing.T) {
	inScratch(t, nil)
	stdin, err := os.Open("g.mtx")
	if err != nil {
		t.Fatal(err)
	}
	var stdout, stderr bytes.Buffer
	status := run(strings.Fields("trs H.mtx - --radius 1 --out g.mtx"), stdin, &stdout, &stderr)
	wantRefusal(t, result{status, stdout.String(), stderr.String()}, "would overwrite an input")
	if err := errors.Join(stdin.Close(), os.Symlink("g.mtx", "link.mtx")); err != nil {
		t.Skip(err)
	}
	wantRefusal(t, ballast("trs H.mtx g.mtx --radius 1 --out link.mtx", ""), "would overwrite an input")
}

func TestNoSolutionIsPrintedButNotSaved(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s.csv")
	var stdout, stderr bytes.Buffer
	a := &app{stdout: &stdout, stderr: &stderr, flags: commonFlags{json: true, out: path}}
	err := a.runE(withSolution, func([]string) (outcome, error) {
		report := trsReport{Step: numbers([]float64{math.Inf(1)}), Residual: number(math.NaN())}
		return outcome{report: report, failure: fmt.Errorf("stalled: %w", trs.ErrNotConverged)}, nil
	})(nil, nil)
	if !errors.As(err, new(noSolutionError)) || !json.Valid(stdout.Bytes()) || !strings.Contains(stdout.String(), `"step":[null]`) {
		t.Errorf("error %v, output %s", err, &stdout)
	}
	if _, err := os.Stat(path); err == nil || !strings.Contains(stderr.String(), "not written") {
		t.Errorf("%s was written, or the note is missing from %q", path, &stderr)
	}
}

func TestInfo(t *testing.T) {
	got := decode[infoReport](t, ballast("info --json --backend go --threads 1", ""))
	if got.Backend != "go" || got.Threads != 1 || !slices.Contains(got.Kernels, "go") || !got.Backends[0].Available {
		t.Errorf("got %+v", got)
	}
}

func TestManners(t *testing.T) {
	lines := map[string]string{
		"info":                        "kernels",
		"--version":                   "ballast version ",
		"completion bash":             "bash completion",
		"__complete trs --method e":   "exact",
		"__complete info --backend s": "simd",
	}
	for _, cmd := range append(new(app).commands(), &cobra.Command{}) {
		lines[cmd.Name()+" --help"] = "Examples:\n"
	}
	for line, want := range lines {
		if r := ballast(line, ""); r.status != exitSolved || !strings.Contains(r.stdout, want) {
			t.Errorf("%s: got %+v; want %q", line, r, want)
		}
	}
}

func TestProgressErasesItself(t *testing.T) {
	ticks, done := make(chan time.Time), make(chan struct{})
	go func() {
		ticks <- time.Time{}
		close(done)
	}()
	var shown strings.Builder
	var latest progress
	latest.set(7, "rss", 0.5)
	countSeconds(&shown, "work", &latest, ticks, done)
	if want := "\rwork: 1 s, iteration 7, rss 0.5\r" + strings.Repeat(" ", 31) + "\r"; shown.String() != want {
		t.Errorf("got %q; want %q", shown.String(), want)
	}
}
