// Package testenv tells tests what this build and machine offer them.
package testenv

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/ballast/ballast/backend"
)

// Data returns the path of elem under $BALLAST_TESTDATA. It skips the test where that is unset, and
// fails it where the path does not exist.
func Data(t testing.TB, elem ...string) string {
	t.Helper()
	root := os.Getenv("BALLAST_TESTDATA")
	if root == "" {
		t.Skip("BALLAST_TESTDATA is not set")
	}
	path := filepath.Join(root, filepath.Join(elem...))
	if _, err := os.Stat(path); err != nil {
		t.Fatalf("BALLAST_TESTDATA: %v", err)
	}
	return path
}

// Thorough skips a slow test unless BALLAST_TEST_THOROUGH is set.
func Thorough(t testing.TB) {
	t.Helper()
	if os.Getenv("BALLAST_TEST_THOROUGH") == "" {
		t.Skip("slow; set BALLAST_TEST_THOROUGH=1 to run it")
	}
}

// Backends returns every backend that opens in this build on this CPU, and logs why the others do not.
func Backends(t testing.TB, opts ...backend.Option) []backend.Backend {
	t.Helper()
	var open []backend.Backend
	for _, name := range backend.Names() {
		b, err := backend.Open(name, opts...)
		if err != nil {
			t.Logf("without backend %s: %v", name, err)
			continue
		}
		open = append(open, b)
	}
	if len(open) == 0 {
		t.Fatal("no backend opens")
	}
	return open
}
