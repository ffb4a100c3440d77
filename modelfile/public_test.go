package modelfile

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/solvers/qp"
)

// glpkExamples is where Debian's glpk-utils has them.
const glpkExamples = "/usr/share/doc/glpk-utils/examples"

// TestGLPKsExamples reads each as it is, and as glpsol writes it in every format. The optima are glpsol's.
func TestGLPKsExamples(t *testing.T) {
	if found, _ := filepath.Glob(filepath.Join(glpkExamples, "plan.mps")); found == nil {
		t.Skip("it needs glpk-utils, with its examples")
	}
	for name, optimum := range map[string]float64{
		"plan.mps": 296.2166065, "alloy.mps": 2149.247891, "furnace.mps": 2141.923551, "icecream.mps": 962.8214691, "samp1.mps": 24.07692308, "samp2.mps": 24.07692308,
	} {
		paths := []string{filepath.Join(glpkExamples, name)}
		for _, format := range []string{"wlp", "wmps", "wfreemps"} {
			path := filepath.Join(t.TempDir(), format)
			if out, err := exec.Command("glpsol", "--check", "--mps", paths[0], "--"+format, path).CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
			paths = append(paths, path)
		}
		for _, path := range paths {
			m := parsed(t, textOf(t, path), Options{Relax: true})
			r, err := qp.Minimize(t.Context(), m.Problem, qp.Options{})
			if err != nil || r.Status != qp.Optimal || !scalar.EqualWithinRel(m.Objective(r.X), optimum, 1e-9) {
				t.Errorf("%s as %s: got %v at %v, %v; want %v", name, filepath.Base(path), r.Status, r.Value, err, optimum)
			}
		}
	}
}

func textOf(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	text, err := matfile.Text(bytes.NewReader(data), 0)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func BenchmarkParse(b *testing.B) {
	run := func(name, text string) {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				parsed(b, text, Options{})
			}
		})
	}
	for format, text := range largeModels(100_000, 5) {
		run(format, text)
	}
	for _, name := range []string{"BOYD1.qps.gz", "maros-r7.mps.gz", "CVXQP3_L.qps.gz"} {
		run(name, textOf(b, filepath.Join(testenv.Data(b, "programs"), name)))
	}
}
