package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ballast/ballast/trs"
)

// chainFiles holds the tridiagonal matrix (−1, 1, −1) of order n, whose least eigenvalue is 1 − 2cos(π/(n+1)),
// and a gradient.
func chainFiles(n int) map[string]string {
	var h strings.Builder
	fmt.Fprintf(&h, "%%%%MatrixMarket matrix coordinate real symmetric\n%d %d %d\n1 1 1\n", n, n, 2*n-1)
	for i := 2; i <= n; i++ {
		fmt.Fprintf(&h, "%d %d 1\n%d %d -1\n", i, i, i, i-1)
	}
	return map[string]string{"chain.mtx": h.String(), "ones.txt": strings.Repeat("1\n", n)}
}

type storedJSON struct {
	Storage         string
	FactorEntries   int `json:"factor_entries"`
	Value           float64
	LeastEigenvalue float64 `json:"least_eigenvalue"`
	Points          []struct{ Value float64 }
}

func TestReportsNameTheStorage(t *testing.T) {
	const n = 500
	inScratch(t, chainFiles(n))
	want := decode[storedJSON](t, ballast("trs chain.mtx ones.txt --radius 50 --json --method eigen", ""))
	for _, c := range []struct {
		flags, storage string
		entries        int
	}{{"", "sparse", 2*n - 1}, {" --storage sparse", "sparse", 2*n - 1}, {" --storage dense", "dense", n * (n + 1) / 2}} {
		one := decode[storedJSON](t, ballast("trs chain.mtx ones.txt --radius 50 --json"+c.flags, ""))
		sweep := decode[storedJSON](t, ballast("sweep chain.mtx ones.txt --radius 50 --json"+c.flags, ""))
		sweep.Value = sweep.Points[0].Value
		for _, got := range []storedJSON{one, sweep} {
			if got.Storage != c.storage || got.FactorEntries != c.entries || math.Abs(got.Value/want.Value-1) > 1e-12 {
				t.Errorf("%q: %+v; want the value %v", c.flags, got, want.Value)
			}
		}
		if least := 1 - 2*math.Cos(math.Pi/(n+1)); math.Abs(sweep.LeastEigenvalue-least) > 1e-14 {
			t.Errorf("%q: λmin = %v, want %v", c.flags, sweep.LeastEigenvalue, least)
		}
	}
	if r := ballast("trs chain.mtx ones.txt --radius 1", ""); !strings.Contains(r.stdout, "storage         sparse\nentries of L    999\n") {
		t.Errorf("got %+v", r)
	}
}

// A dense matrix of this order would have over a terabyte.
func TestLargeCoordinateFileStaysSparse(t *testing.T) {
	const header = "%%MatrixMarket matrix coordinate real "
	inScratch(t, map[string]string{"vast.mtx": header + "symmetric\n400000 400000 1\n2 1 1\n", "e1.mtx": header + "general\n400000 1 1\n1 1 1\n"})
	const line = "trs vast.mtx e1.mtx --radius 1 "
	if r := ballast(line, ""); r.status != exitSolved || !strings.Contains(r.stdout, "value           -1.29903810568\n") { // −3√3/4
		t.Errorf("got %+v", r)
	}
	wantRefusal(t, ballast(line+"--method eigen", ""), "the method eigen holds H dense, and so at order 400000 it needs about")
	wantRefusal(t, ballast(line+"--storage dense", ""), "holds H dense")
	wantRefusal(t, ballast(line+"--storage thin", ""), "must be auto, dense or sparse")
}

func TestProgressCountsFactorisations(t *testing.T) {
	a := new(app)
	opts := a.subproblemOptions(trs.Options{})
	opts.Progress()
	opts.Progress()
	if got := a.progress.detail(); got != ", factorisation 2" {
		t.Errorf("got %q", got)
	}
}
