package dropin_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	_ "github.com/ballast/ballast/dropin"
	"github.com/ballast/ballast/internal/testenv"
)

func Example() {
	// The blank import is all that it takes.
	var f mat.Cholesky
	f.Factorize(mat.NewSymDense(2, []float64{4, 2, 2, 5}))
	fmt.Printf("%.6g\n", f.Det())
	// Output: 16
}

func TestImportInstallsTheDefault(t *testing.T) {
	if blas64.Implementation() != backend.Default().BLAS() {
		t.Errorf("gonum has %T", blas64.Implementation())
	}
}

func goTool(t *testing.T, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip(err)
	}
	cmd := exec.CommandContext(t.Context(), "go", args...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %v: %v\n%s%s", args, err, out, &stderr)
	}
	return strings.TrimSpace(string(out))
}

// noisyExamples print what rounding decides: a 16th digit, the sign of a zero, and
// the basis of a null space.
const noisyExamples = "^Example(SVD_SolveTo|QR_solveTo|GSVD)$"

// TestGonumsMatTests runs the tests of package mat, in a temporary copy of gonum
// to which it adds the blank import.
func TestGonumsMatTests(t *testing.T) {
	testenv.Thorough(t)
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	dir := t.TempDir()
	gonum, modfile := filepath.Join(dir, "gonum"), filepath.Join(dir, "go.mod")
	must(os.CopyFS(gonum, os.DirFS(goTool(t, "list", "-m", "-f", "{{.Dir}}", "gonum.org/v1/gonum"))))
	must(os.WriteFile(filepath.Join(gonum, "mat", "dropin_test.go"), []byte(`package mat; import _ "github.com/ballast/ballast/dropin"`), 0o600))
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join("..", name))
		must(err)
		must(os.WriteFile(filepath.Join(dir, name), text, 0o600))
	}
	goTool(t, "mod", "edit", "-replace", "gonum.org/v1/gonum="+gonum, modfile)

	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		t.Setenv("BALLAST_BACKEND", b.Name())
		args := []string{"test", "-modfile", modfile, "-trimpath", "-vet=off", "-count=1", "-skip", noisyExamples}
		if _, err := backend.Open("openblas"); err == nil {
			args = append(args, "-tags=openblas")
		}
		t.Log(goTool(t, append(args, "gonum.org/v1/gonum/mat")...))
	})
}
