package kernels

import (
	"errors"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
)

func availableNames() (names []string) {
	for _, s := range Available() {
		names = append(names, s.Name())
	}
	return names
}

// Only whoever picks the CPU, as .ci/run does under qemu, knows what it must offer.
func TestExpectedSetsAreChosen(t *testing.T) {
	want := strings.Fields(os.Getenv("BALLAST_TEST_SETS"))
	if len(want) == 0 {
		t.Skip("BALLAST_TEST_SETS is not set")
	}
	if got := availableNames(); !slices.Equal(got, want) {
		t.Errorf("the available sets are %v, want %v", got, want)
	}
	t.Setenv("BALLAST_KERNELS", "")
	s, err := Default()
	if err != nil {
		t.Fatal(err)
	}
	if s.Name() != want[0] {
		t.Errorf("the default set is %s, want %s", s.Name(), want[0])
	}
}

// Package cpu reads GODEBUG at start-up, so each setting needs a process of its own.
func TestGODEBUGTurnsSetsOff(t *testing.T) {
	if os.Getenv("BALLAST_TEST_SETS") != "" {
		t.Skip("the CPU may be emulated, and a new process would run on the real one")
	}
	turnsOff := map[string][]string{"cpu.all=off": {"avx512", "avx2", "neon"}}
	if runtime.GOARCH == "amd64" {
		turnsOff["cpu.avx512f=off"] = []string{"avx512"}
		turnsOff["cpu.avx2=off"] = []string{"avx512", "avx2"}
		turnsOff["cpu.fma=off"] = []string{"avx512", "avx2"}
	}
	for setting, off := range turnsOff {
		want := slices.DeleteFunc(availableNames(), func(name string) bool { return slices.Contains(off, name) })
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestExpectedSetsAreChosen$")
		child.Env = append(os.Environ(), "GODEBUG="+os.Getenv("GODEBUG")+","+setting, "BALLAST_TEST_SETS="+strings.Join(want, " "))
		out, err := child.CombinedOutput()
		if errors.Is(err, syscall.ENOEXEC) {
			t.Skip("under emulation: ", err)
		}
		if err != nil {
			t.Errorf("GODEBUG=%s: %v\n%s", setting, err, out)
		}
	}
}

func TestEnvironmentForcesASet(t *testing.T) {
	for _, want := range Available() {
		t.Setenv("BALLAST_KERNELS", want.Name())
		if got, err := Default(); got != want || err != nil {
			t.Errorf("BALLAST_KERNELS=%s gave another set, or the error %v", want.Name(), err)
		}
	}
}

func TestForcingAMissingSetIsAnError(t *testing.T) {
	available := availableNames()
	for _, name := range []string{"avx2", "avx512", "neon", "sse9"} {
		if slices.Contains(available, name) {
			continue
		}
		t.Setenv("BALLAST_KERNELS", name)
		s, err := Default()
		if s != nil || err == nil {
			t.Fatalf("BALLAST_KERNELS=%s was accepted", name)
		}
		for _, want := range []string{"BALLAST_KERNELS", name, strings.Join(available, ", ")} {
			if !strings.Contains(err.Error(), want) {
				t.Errorf("the error %q does not mention %q", err, want)
			}
		}
	}
}

// Spin is the one kernel that no twin test reaches.
func TestSpinRunsOnEverySet(t *testing.T) {
	for _, s := range Available() {
		if flops := s.Spin(); flops <= 0 {
			t.Errorf("%s: Spin counted %d operations", s.Name(), flops)
		}
	}
}
