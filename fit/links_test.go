package fit_test

import (
	"os/exec"
	"strings"
	"testing"
)

func TestAnImportLinksOnlyWhatItNeeds(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("there is no go command to list the imports")
	}
	heavy := []string{"gonum.org/v1/plot", "internal/chart", "internal/matfile", "spf13/cobra"}
	parser := []string{"expr-lang/expr", "internal/expression"}
	for pkg, unwanted := range map[string][]string{".": heavy, "../formula": heavy, "../solvers": append(parser, heavy...)} {
		linked, err := exec.Command("go", "list", "-deps", pkg).Output()
		if err != nil || !strings.Contains(string(linked), "ballast/solvers\n") {
			t.Fatalf("%s: got %s, %v", pkg, linked, err)
		}
		for _, path := range unwanted {
			if strings.Contains(string(linked), path) {
				t.Errorf("%s links %s", pkg, path)
			}
		}
	}
}
