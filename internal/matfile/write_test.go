package matfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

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

// written returns the content of the file that Write makes, which must read back as m.
func written(t *testing.T, ext string, m mat.Matrix, names ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out"+ext)
	if err := Write(path, m, names...); err != nil {
		t.Fatal(err)
	}
	if got, err := Read(path); err != nil || !mat.Equal(got, m) {
		t.Errorf("%s reads back as %v, %v", ext, got, err)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestNPYDataAreAligned(t *testing.T) {
	for shape, m := range map[string]mat.Matrix{
		"(4,)": mat.NewVecDense(4, nil), "(1, 1)": mat.NewDense(1, 1, nil), "(1000, 30)": mat.NewDense(30, 1000, nil).T(),
	} {
		text := written(t, ".npy", m)
		rows, cols := m.Dims()
		if start := len(text) - 8*rows*cols; start%64 != 0 || text[start-1] != '\n' || !strings.Contains(text[:start], shape) {
			t.Errorf("shape %s has the header %q, of %d bytes", shape, text[:start], start)
		}
	}
}

func TestMarketLinesAreShort(t *testing.T) {
	names := []string{strings.Repeat("𝛽", 2000), "two\nlines"}
	for i := range 150 {
		names = append(names, fmt.Sprint("parameter", i))
	}
	var comments []string
	for line := range strings.Lines(written(t, ".mtx", mat.NewDense(1, len(names), nil), names...)) {
		if len(line) > 1024 || !utf8.ValidString(line) {
			t.Errorf("a line has %d bytes: %.40q", len(line), line)
		}
		if comment, ok := strings.CutPrefix(line, "% "); ok {
			comments = append(comments, strings.Fields(comment)...)
		}
	}
	if got, want := strings.Join(comments, ""), strings.ReplaceAll(strings.Join(names, ""), "\n", ""); got != want || !slices.Contains(comments, "parameter149") {
		t.Errorf("the comments hold %q", comments)
	}
}

func TestASpreadsheetTakesEveryNameAsText(t *testing.T) {
	m := mat.NewDense(1, 7, []float64{-1, 2, 3, 4, 5, 6, 7})
	for ext, separator := range separators {
		r := csv.NewReader(strings.NewReader(written(t, ext, m, "@SUM(1)", "=A1", "+a", "-b", "\t=c", "＝d", "e-f")))
		r.Comma = separator
		rows, err := r.ReadAll()
		if want := []string{"'@SUM(1)", "'=A1", "'+a", "'-b", "'\t=c", "'＝d", "e-f"}; err != nil || !slices.Equal(rows[0], want) || rows[1][0] != "-1" {
			t.Errorf("%s: got %q, %v", ext, rows, err)
		}
	}
}
