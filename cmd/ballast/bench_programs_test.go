package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/ballast/ballast/bench"
)

var programFiles = map[string]string{
	"a.lp":       "max\n 3 x + 2 y + 1\nst\n 1 <= x + y <= 4\n x - y = 1\nend\n", // 11.5 at (2.5, 1.5)
	"b.lp":       "min\n x\nst\n x + y <= -1\nend\n",
	"c.qps":      profit,
	"d.lp":       "min\n x\nbounds\n x >= 2\nend\n",
	"optima.tsv": "file\toptimum\tpiqp_seconds\na.lp\t11.5\t-\nb.lp\tinfeasible\t-\nc.qps\t18.375\t6\n",
}

func TestBenchProgramsWithoutThePeer(t *testing.T) {
	inScratch(t, programFiles)
	t.Setenv("BALLAST_PYTHON", "no-such-interpreter")
	got := decode[bench.ProgramReport](t, ballast("bench programs . --time 0 --json", ""))
	if len(got.Runs) != 4 || got.Peer != "" || !strings.Contains(got.Notes[0], "no HiGHS") || got.Runs[2].PIQP != 6 || got.Runs[1].Status != "infeasible" {
		t.Errorf("got %+v", got)
	}
	if err := os.WriteFile("optima.tsv", []byte("file\toptimum\na.lp\t11.4999\nb.lp\t0\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	r := ballast("bench programs a.lp b.lp d.lp --time 0", "")
	for _, want := range []string{"Right on 1 of the 3", "a.lp: the value is 11.5, but the optimum is 11.4999", "b.lp: infeasible, but the model is optimal"} {
		if r.status != exitNoSolution || !strings.Contains(r.stdout, want) {
			t.Errorf("no %q in %+v", want, r)
		}
	}
	for line, want := range map[string]string{"": "takes model files", "nowhere": "nowhere", ". --sizes 3": "does not apply"} {
		wantRefusal(t, ballast("bench programs "+line, ""), want)
	}
}

func TestBenchProgramsBesideHiGHS(t *testing.T) {
	const python = "/usr/bin/python3"
	if testing.Short() || exec.Command(python, "-c", "import scipy").Run() != nil {
		t.Skip("it needs the system's Python with SciPy, and a few seconds")
	}
	inScratch(t, programFiles)
	t.Setenv("BALLAST_PYTHON", python)
	r := ballast("bench programs . --time 0 --json", "")
	var got bench.ProgramReport
	if err := json.Unmarshal([]byte(r.stdout), &got); err != nil || r.status != exitSolved || len(got.Runs) != 4 || got.Speeds[0].Models != 2 {
		t.Fatalf("got %+v, %v", r, err)
	}
	for _, run := range got.Runs {
		if run.PeerFault != "" || (run.HiGHS > 0) == run.Quadratic || run.Linprog < run.HiGHS {
			t.Errorf("got %+v", run)
		}
	}
}
