package sparsebench

import (
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ballast/ballast/internal/csc"
)

//go:embed peer/cholmod.c
var driverSource []byte

// cholmod is the driver program, built in a folder of its own.
type cholmod struct{ folder, description string }

func (c *cholmod) program() string { return filepath.Join(c.folder, "cholmod") }

// buildCHOLMOD compiles the driver with the compiler that CC names, or else cc.
func buildCHOLMOD(ctx context.Context) (*cholmod, error) {
	folder, err := os.MkdirTemp("", "ballast-cholmod")
	if err != nil {
		return nil, err
	}
	c := &cholmod{folder: folder}
	compiler := strings.Fields(cmp.Or(strings.TrimSpace(os.Getenv("CC")), "cc"))
	args := append(compiler[1:], "-O2", "-I/usr/include/suitesparse", "-x", "c", "-", "-o", c.program(), "-lcholmod", "-ldl")
	if _, err := output(exec.CommandContext(ctx, compiler[0], args...), driverSource); err != nil {
		c.remove()
		return nil, err
	}
	description, err := output(c.command(ctx, 1), nil)
	if err != nil {
		c.remove()
		return nil, err
	}
	c.description = strings.TrimSpace(string(description))
	return c, nil
}

// remove deletes the program. What it cannot delete is left in the system's temporary folder.
func (c *cholmod) remove() { _ = os.RemoveAll(c.folder) }

// command leaves out the variables that hold OpenBLAS to slower kernels than its best. CHOLMOD's own
// OpenMP loops get one thread: they ask for four, and compete with OpenBLAS's.
func (c *cholmod) command(ctx context.Context, threads int, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, c.program(), args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "OPENBLAS_") })
	cmd.Env = append(cmd.Env, "OPENBLAS_NUM_THREADS="+strconv.Itoa(threads), "OMP_THREAD_LIMIT=1")
	return cmd
}

// output runs a command, and puts the first line of its complaint in the error.
func output(cmd *exec.Cmd, input []byte) ([]byte, error) {
	var complaint strings.Builder
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &complaint
	out, err := cmd.Output()
	if err != nil {
		line, _, _ := strings.Cut(complaint.String(), "\n")
		return nil, fmt.Errorf("%s: %w", cmp.Or(line, filepath.Base(cmd.Path)), err)
	}
	return out, nil
}

// measure takes the best time of each phase from a run on one thread and a run on the given number.
func (c *cholmod) measure(ctx context.Context, a *csc.Symmetric, b []float64, threads int, span time.Duration) (*Result, error) {
	input, err := encode(&a.Lower, b)
	if err != nil {
		return nil, err
	}
	var best *Result
	for _, t := range slices.Compact([]int{1, threads}) {
		out, err := output(c.command(ctx, t, fmt.Sprint(span.Seconds())), input)
		if err != nil {
			return nil, err
		}
		reply := make([]float64, 4+len(b))
		if _, err := binary.Decode(out, binary.NativeEndian, reply); err != nil {
			return nil, err
		}
		r := &Result{Analysis: reply[0], Factor: reply[1], Solve: reply[2], Entries: int64(reply[3]), BackwardError: backwardError(a, reply[4:], b)}
		if best != nil {
			r.Analysis, r.Factor, r.Solve = min(r.Analysis, best.Analysis), min(r.Factor, best.Factor), min(r.Solve, best.Solve)
			r.BackwardError = max(r.BackwardError, best.BackwardError)
		}
		best = r
	}
	return best, nil
}

// encode writes a system as the driver reads it.
func encode(lower *csc.Matrix, b []float64) ([]byte, error) {
	integers := []int32{int32(lower.Cols), int32(len(lower.Index))}
	for _, start := range lower.Start {
		integers = append(integers, int32(start))
	}
	input, err := binary.Append(nil, binary.NativeEndian, append(integers, lower.Index...))
	if err != nil {
		return nil, err
	}
	return binary.Append(input, binary.NativeEndian, slices.Concat(lower.Value, b))
}
