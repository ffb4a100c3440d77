package ballast_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/ballast/ballast"

// The lists name what a package may link, so that a new dependency must be put here to get in.
func TestAnImportLinksOnlyWhatItNeeds(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("there is no go command to list the imports")
	}
	core := []string{module, "gonum.org/v1/gonum", "github.com/klauspost/cpuid/v2", "golang.org/x/sys"}
	ourParsers := []string{module + "/internal/expression", module + "/internal/matfile"}
	minimizers := []string{"golang.org/x/tools"} // for sets of integers, by way of gonum
	formulas := append(minimizers, module+"/internal/expression", "github.com/expr-lang/expr")
	files := []string{module + "/internal/matfile", "golang.org/x/text"}
	for dir, more := range map[string][]string{
		"dropin": nil, "sparse": nil, "trs": nil, "solvers/qp": nil, "solvers": minimizers,
		"fit": formulas, "formula": formulas, "modelfile": files, "datafile": files,
	} {
		out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{with .Module}}{{.Path}} {{$.ImportPath}}{{end}}", "./"+dir).Output()
		if err != nil || !strings.Contains(string(out), module+"/kernels\n") {
			t.Fatalf("%s: got %s, %v", dir, out, err)
		}
		for line := range strings.Lines(string(out)) {
			from, path, _ := strings.Cut(strings.TrimSpace(line), " ")
			foreign := !slices.Contains(core, from) && !slices.Contains(more, from)
			if foreign || slices.Contains(ourParsers, path) && !slices.Contains(more, path) {
				t.Errorf("%s links %s", dir, path)
			}
		}
	}
}
