package bench

import (
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

const scipyName = "scipy"

//go:embed scipy_side.py
var scipyScript string

// openSciPy finds SciPy in the interpreter that BALLAST_PYTHON names, or else in python3.
func openSciPy(ctx context.Context) (side, error) {
	return openPython(ctx, scipyName, "SciPy", scipyScript)
}

// openPython makes a side of a script, which prints its library's version when asked to.
func openPython(ctx context.Context, name, library, source string) (side, error) {
	s := side{python: cmp.Or(os.Getenv("BALLAST_PYTHON"), "python3"), source: source}
	version, err := s.script(ctx, nil, "version", name)
	if err != nil {
		return side{}, fmt.Errorf("no %s; set BALLAST_PYTHON to an interpreter that has it: %w", library, err)
	}
	s.Side = Side{name, library + " " + strings.TrimSpace(string(version))}
	return s, nil
}

func (s side) script(ctx context.Context, input []byte, args ...string) ([]byte, error) {
	var complaint strings.Builder
	cmd := exec.CommandContext(ctx, s.python, append([]string{"-c", s.source}, args...)...)
	cmd.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS="+strconv.Itoa(runtime.GOMAXPROCS(0)))
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &complaint
	out, err := cmd.Output()
	if err != nil {
		lines := strings.Split(strings.TrimSpace(complaint.String()), "\n")
		return nil, fmt.Errorf("%s: %w %s", s.python, err, lines[len(lines)-1])
	}
	return out, nil
}

// scipy returns a trial that sends the side's script a matrix and vectors for one of its
// problems, and takes the time that the script reports.
func (s side) scipy(problem string, rows, cols int, operands ...[]float64) *trial {
	var t *trial
	t = solving(func() ([]float64, error) {
		start := time.Now()
		input, err := binary.Append(nil, binary.LittleEndian, slices.Concat(operands...))
		if err != nil {
			return nil, err
		}
		out, err := s.script(context.Background(), input, problem, strconv.Itoa(rows), strconv.Itoa(cols))
		if err != nil {
			return nil, err
		}
		var reply struct {
			Seconds float64
			Answer  []float64
		}
		err = json.Unmarshal(out, &reply)
		t.untimed = time.Since(start) - time.Duration(reply.Seconds*float64(time.Second))
		return reply.Answer, err
	})
	return t
}
