package main

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/ballast/ballast/internal/matfile"
)

// The test runs itself again, since the signal ends the process.
func TestSignalWhileWritingLeavesNoFile(t *testing.T) {
	const variable = "BALLAST_TEST_INTERRUPTED_FILE"
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot interrupt itself")
	}
	if path := os.Getenv(variable); path != "" {
		t.Fatal(tidily(func() error { return matfile.WriteFile(path, terminateSelf) }))
	}
	dir := t.TempDir()
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), variable+"="+filepath.Join(dir, "steps.csv"))
	output, err := child.CombinedOutput()
	exit, ok := errors.AsType[*exec.ExitError](err)
	if !ok {
		t.Skipf("the test cannot run itself here: %v", err)
	}
	if exit.ExitCode() != exitSignal+int(syscall.SIGTERM) {
		t.Errorf("%v: %s", err, output)
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
}

func terminateSelf(io.Writer) error {
	self, err := os.FindProcess(os.Getpid())
	if err == nil {
		err = self.Signal(syscall.SIGTERM)
	}
	time.Sleep(time.Minute)
	return err
}
