package main

import (
	"cmp"
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ballast/ballast/backend"
)

// These tests pin what scripts written against the release (commit 5034c86) rely on. The command
// may gain flags, values and keys, but a line here is never changed or removed.

// releasedFlags lists, for each command, flags that take a value. After "=" come the names that it may be.
var releasedFlags = map[string]string{
	"trs":   "radius decimal=point,comma max-mib method=exact,eigen,cauchy,dogleg,subspace,cg,lanczos,regularized-dogleg,mixed",
	"sweep": "lambda radius steps plot decimal=point,comma max-mib method=tridiagonal,schur",
	"qp":    "decimal=point,comma max-mib method=auto,range,null,ldl",
	"fit": "model start bounds sigma weights loss=squared,huber,cauchy loss-scale max-iterations plot " +
		"decimal=point,comma max-mib method=levenberg-marquardt,gauss-newton",
	"minimize": "start bounds max-iterations plot method=auto,alternating-short-step,alternating-step,bb-long,bb-short," +
		"bfgs,broyden,cg-dy,cg-fr,cg-hs,cg-pr,compass,coordinate,dfp,grid,lbfgs,newton,newton-cg,pattern,powell," +
		"projected-gradient,random-search,random-step,random-walk,short-step,sr1,steepest-descent,trust-region,yuan-step",
	"minimise": "start",
	"bench":    "sizes sides time plot",
	"info":     "",
}

const releasedCommonFlags = " backend=go,simd,openblas,auto threads out cpuprofile memprofile"

func TestReleasedFlagsRemain(t *testing.T) {
	for command, flags := range releasedFlags {
		if r := ballast(command+" --json -h", ""); r.status != exitSolved {
			t.Errorf("%s: %+v", command, r)
		}
		for flag := range strings.FieldsSeq(flags + releasedCommonFlags) {
			name, values, _ := strings.Cut(flag, "=")
			if r := ballast(command+" --"+name, ""); !strings.Contains(r.stderr, "flag needs an argument: --"+name+" ") {
				t.Errorf("%s has no --%s that takes a value: %+v", command, name, r)
			}
			offered := strings.Fields(ballast("__complete "+command+" --"+name+"=", "").stdout)
			for value := range strings.FieldsFuncSeq(values, func(c rune) bool { return c == ',' }) {
				if !slices.Contains(offered, value) {
					t.Errorf("%s --%s has lost the value %s", command, name, value)
				}
			}
		}
	}
	for _, line := range []string{"--version", "-v", "--help", "help trs", "completion bash --no-descriptions"} {
		if r := ballast(line, ""); r.status != exitSolved {
			t.Errorf("%s: %+v", line, r)
		}
	}
}

// releasedKeys lists the keys that a command line prints, by their JSON type. A dot leads into an
// object, and [] into the elements of an array.
var releasedKeys = []struct{ line, numbers, texts, booleans string }{
	{line: "trs H.mtx g.mtx --radius 1", numbers: "lambda value norm residual factorizations products step[]"},
	{
		line:    "sweep H.mtx g.mtx --radius 1,2",
		numbers: "least_eigenvalue points[].radius points[].lambda points[].norm points[].value points[].derivative",
		texts:   "points[].status",
	},
	{line: "qp qp/G.csv qp/c.csv qp/A.csv qp/b.csv", numbers: "value residual rank x[] y[]", texts: "method curvature"},
	{line: "qp saddle.csv pair.csv", numbers: "direction[]"},
	{line: "qp qp/G.csv qp/c.csv twice.csv pair.csv", numbers: "rows[] certificate[]"},
	{
		line:    "fit cooling.csv --model temperature=a+b*exp(-time/c) --start a=20,b=50,c=10",
		numbers: "params.a stderr.a rss rows dof iterations covariance[][]",
		texts:   "method reason",
	},
	{line: "fit cooling.csv --model temperature=a+b+c*time --start a=1,b=1,c=1 --bounds c=0:", texts: "undetermined[] at_bound[]"},
	{
		line:    "minimize (x-2)^2+y^2 --start x=0,y=1 --bounds x=:1",
		numbers: "x.y value gradient_norm iterations evaluations",
		texts:   "method reason at_bound[]",
	},
	{
		line: "bench dgemm --sides go,gonum --sizes 8 --threads 1 --time 1ms",
		numbers: "peak_gflops rows[].n rows[].threads rows[].timings[].seconds rows[].timings[].gflops " +
			"rows[].timings[].share_of_peak rows[].timings[].ratio",
		texts: "cpu sides[].name sides[].description rows[].name rows[].reference rows[].timings[].side",
	},
	{line: "bench dgemm --sides peer --sizes 8 --threads 1 --time 1ms", texts: "notes[]"},
	{
		line: "bench mgh",
		numbers: "runs[].start runs[].evaluations runs[].seconds summary[].start summary[].runs summary[].reached " +
			"summary[].solved summary[].median_evaluations summary[].median_seconds " +
			"summary[].trust_region_median_evaluations summary[].trust_region_median_seconds",
		texts:    "runs[].problem runs[].method runs[].status summary[].method",
		booleans: "runs[].reached runs[].solved",
	},
	{
		line:     "info",
		numbers:  "cpu.l1 cpu.l2 cpu.l3 threads",
		texts:    "version go platform cpu.name kernels[] backends[].name backends[].description",
		booleans: "backends[].available",
	},
}

// collectTypes records the JSON type of each value below v.
func collectTypes(types map[string]string, path string, v any) {
	switch v := v.(type) {
	case map[string]any:
		for key, member := range v {
			collectTypes(types, strings.TrimPrefix(path+"."+key, "."), member)
		}
	case []any:
		for _, element := range v {
			collectTypes(types, path+"[]", element)
		}
	case float64:
		types[path] = "number"
	case string:
		types[path] = "string"
	case bool:
		types[path] = "boolean"
	}
}

func TestReleasedJSONKeysRemain(t *testing.T) {
	inScratch(t, map[string]string{"saddle.csv": "1,0\n0,-1\n", "twice.csv": "1,1,0\n2,2,0\n", "pair.csv": "2,1\n"})
	_, noPeer := backend.Open("openblas")
	// With this set, bench writes a note. OpenBLAS read it at start-up, so its kernels do not change.
	t.Setenv("OPENBLAS_CORETYPE", cmp.Or(os.Getenv("OPENBLAS_CORETYPE"), "Haswell"))
	for _, c := range releasedKeys {
		if strings.Contains(c.line, "peer") && noPeer != nil || c.line == "bench mgh" && testing.Short() {
			continue
		}
		var report any
		r := ballast(c.line+" --json", "")
		if err := json.Unmarshal([]byte(r.stdout), &report); err != nil {
			t.Errorf("%s: %v: %+v", c.line, err, r)
			continue
		}
		types := map[string]string{}
		collectTypes(types, "", report)
		for want, keys := range map[string]string{"number": "seconds " + c.numbers, "string": "status backend " + c.texts, "boolean": c.booleans} {
			for key := range strings.FieldsSeq(keys) {
				if types[key] != want {
					t.Errorf("%s: %s must be a %s, but is %q", c.line, key, want, types[key])
				}
			}
		}
	}
}
