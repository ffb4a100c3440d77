package testenv

import (
	"testing"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/kernels"
)

// EverySet runs a subtest on each kernel set that this CPU has.
func EverySet(t *testing.T, test func(t *testing.T, b backend.Backend)) {
	for _, set := range kernels.Available() {
		t.Run(set.Name(), func(t *testing.T) {
			name := "simd"
			if set.Name() == "go" {
				name = "go"
			}
			t.Setenv("BALLAST_KERNELS", set.Name())
			b, err := backend.Open(name)
			if err != nil {
				t.Fatal(err)
			}
			test(t, b)
		})
	}
}

// Every is EverySet, and a subtest on OpenBLAS if this build has it.
func Every(t *testing.T, test func(t *testing.T, b backend.Backend)) {
	EverySet(t, test)
	if b, err := backend.Open("openblas"); err == nil {
		t.Run("openblas", func(t *testing.T) { test(t, b) })
	}
}
