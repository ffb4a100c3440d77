package matfile

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestWriteKeepsEveryBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	data := []float64{math.MaxFloat64, math.SmallestNonzeroFloat64, 1.234, 0}
	for len(data) < 60 {
		data = append(data, math.Ldexp(random.NormFloat64(), random.IntN(200)-100))
	}
	for _, ext := range []string{".mtx", ".npy", ".CSV", ".tsv", ".txt", ".mtx.gz", ".npy.gz"} {
		path := filepath.Join(t.TempDir(), "out"+ext)
		for _, c := range []struct {
			m     mat.Matrix
			names []string
		}{{mat.NewDense(20, 3, data), []string{"a", "b c", "d"}}, {mat.NewVecDense(60, data), nil}} {
			if err := Write(path, c.m, c.names...); err != nil {
				t.Fatal(err)
			}
			if got, err := Read(path); err != nil || !mat.Equal(got, c.m) {
				t.Errorf("%s: got %v, %v", ext, got, err)
			}
		}
	}
}

func TestFailedWriteChangesNothing(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "out.csv")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	wantError(t, WriteFile(path, func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<16))
		return errors.Join(err, errors.New("disk full"))
	}), "out.csv: cannot write: disk full")
	wantError(t, CheckWritable(dir), "not a regular file")
	wantError(t, CheckWritable(filepath.Join(dir, "absent", "out.csv")), "cannot write")
	wantError(t, Write(filepath.Join(dir, "out.xlsx"), mat.NewVecDense(1, nil)), "extension")
	text, _ := os.ReadFile(path)
	if files, _ := os.ReadDir(dir); len(files) != 1 || string(text) != "old" {
		t.Errorf("left %v, with %q", files, text)
	}
}
