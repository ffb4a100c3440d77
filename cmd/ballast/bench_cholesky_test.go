package main

import (
	"strings"
	"testing"

	"github.com/ballast/ballast/internal/sparsebench"
)

func TestBenchCholesky(t *testing.T) {
	inScratch(t, map[string]string{
		"chain.mtx": "%%MatrixMarket matrix coordinate real symmetric\n4 4 5\n1 1 2\n2 2 2\n3 3 2\n4 4 2\n2 1 1\n",
	})
	report := decode[sparsebench.Report](t, ballast("bench cholesky chain.mtx grid3-6 mesh2-12 --time 0 --json", ""))
	if len(report.Rows) != 3 || report.Rows[0].Ours.Entries != 5 || report.Rows[1].N != 216 {
		t.Fatalf("got %+v", report)
	}
	if row := report.Rows[0]; report.Peer == "" {
		t.Log(report.Note)
	} else if row.CHOLMOD.Entries != 5 || row.Ratios.Factor != row.CHOLMOD.Factor/row.Ours.Factor || !(report.Mean.Solve > 0) {
		t.Errorf("CHOLMOD has %+v, and the ratios are %+v", row.CHOLMOD, row.Ratios)
	}
	t.Setenv("CC", "./no-compiler")
	if r := ballast("bench cholesky grid2-5 --time 0", ""); !strings.Contains(r.stdout, "CHOLMOD is left out") || !strings.Contains(r.stdout, "grid2-5") {
		t.Errorf("without a compiler: %+v", r)
	}
	wantRefusal(t, ballast("bench cholesky .", ""), "H.mtx: sparse: the matrix is not positive definite")
	wantRefusal(t, ballast("bench cholesky grid4-5", ""), "not a file")
	wantRefusal(t, ballast("bench cholesky grid3-100000", ""), "of memory")
	wantRefusal(t, ballast("bench cholesky --sizes 3", ""), "--sizes does not apply")
}
