package datafile

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/sparse"
)

func from(text string) *Reader { return NewReader(strings.NewReader(text)) }

const coordinate = "%%MatrixMarket matrix coordinate real "

func TestEveryFormGivesTheSameMatrix(t *testing.T) {
	want := mat.NewSymDense(4, []float64{2, 0, 0, -1, 0, 3, 0, 0, 0, 0, 0, 0, -1, 0, 0, 0})
	t.Chdir(t.TempDir())
	types := map[string]string{"general": "*sparse.Matrix *sparse.Symmetric", "-": "*sparse.Symmetric *sparse.Symmetric"}
	err := errors.Join(
		os.WriteFile("general", []byte(coordinate+"general\n4 4 4\n1 1 2\n4 1 -1\n1 4 -1\n2 2 3\n"), 0o600),
		os.WriteFile("-", []byte(coordinate+"symmetric\n4 4 3\n1 1 2\n4 1 -1\n2 2 3\n"), 0o600))
	for _, name := range []string{"a.mtx", "a.npy", "a.csv", "a.tsv.gz"} {
		err = errors.Join(err, matfile.Write(name, want))
		types[name] = "*mat.Dense *mat.SymDense"
	}
	if err != nil {
		t.Fatal(err)
	}
	for name, wantTypes := range types {
		r := File(name)
		stored, storedErr := r.Matrix()
		symmetric, symmetricErr := r.Symmetric()
		dense, denseErr := r.Dense()
		compressed, compressedErr := r.SparseSymmetric()
		if err := errors.Join(storedErr, symmetricErr, denseErr, compressedErr); err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprintf("%T %T", stored, symmetric); got != wantTypes {
			t.Errorf("%s: got %s, want %s", name, got, wantTypes)
		}
		for _, m := range []mat.Matrix{stored, symmetric, dense, compressed} {
			if !mat.Equal(m, want) {
				t.Errorf("%s: got the %T\n%v", name, m, mat.Formatted(m))
			}
		}
	}
}

func TestAListedZeroStaysInThePattern(t *testing.T) {
	const text = coordinate + "symmetric\n9 9 2\n1 1 1\n2 1 %v\n"
	first, firstErr := from(fmt.Sprintf(text, 0)).SparseSymmetric()
	second, secondErr := from(fmt.Sprintf(text, 0.5)).SparseSymmetric()
	if err := errors.Join(firstErr, secondErr); err != nil {
		t.Fatal(err)
	}
	c, err := sparse.NewCholesky(t.Context(), first, sparse.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if err := c.Factor(t.Context(), second, 1); err != nil {
		t.Error(err)
	}
}

func TestVectorsAndSides(t *testing.T) {
	r := from("1,5\n2,5\n")
	r.Decimal = ','
	if got, err := r.Vector(); err != nil || !slices.Equal(got, []float64{1.5, 2.5}) || len(r.Notes) != 1 {
		t.Errorf("got %v, %v, with the notes %q", got, err, r.Notes)
	}
	if got, err := from("-inf 0 inf").Sides(); err != nil || !slices.Equal(got, []float64{math.Inf(-1), 0, math.Inf(1)}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestColumns(t *testing.T) {
	type columns = map[string][]float64
	for _, c := range []struct {
		text  string
		names []string
		want  columns
		notes int
	}{
		{"x,y\n1,2\n3,4\n", nil, columns{"x": {1, 3}, "y": {2, 4}}, 0},
		{"1 2\n3 4\n", nil, columns{"col1": {1, 3}, "col2": {2, 4}}, 0},
		{"site,y\nnorth,2\nsouth,4\nTotal,6\n", nil, columns{"y": {2, 4}}, 2},
		{"x,y\n1,NA\n3,NA\n", nil, columns{"x": {1, 3}}, 1},
		{"x,2020\n1,2\n3,4\n", nil, columns{"x": {1, 3}, "2020": {2, 4}}, 1},
		{"x,y\n1,oops\n3,4\n", []string{"x", "x"}, columns{"x": {1, 3}}, 0},
		{"Flow rate (l/s),y\n1,2\n", []string{"flow_rate", "col2"}, columns{"flow_rate": {1}, "col2": {2}}, 2},
		{coordinate + "general\n2 2 1\n2 2 7\n", []string{"col2"}, columns{"col2": {0, 7}}, 0},
	} {
		r := from(c.text)
		if got, err := r.Columns(c.names...); err != nil || !reflect.DeepEqual(got, c.want) || len(r.Notes) != c.notes {
			t.Errorf("%q: got %v, %v, with the notes %q", c.text, got, err, r.Notes)
		}
	}
}

func errorOf[T any](content T, err error) error {
	if !reflect.ValueOf(&content).Elem().IsZero() {
		return errors.New("content is returned")
	}
	return err
}

func TestErrorsNameTheCause(t *testing.T) {
	small, negative, dashed := from(coordinate+"general\n99 99 0\n"), from("1"), from("1")
	spent := from("1")
	_, _ = spent.Vector()
	small.Limit, negative.Limit, dashed.Decimal = 1000, -1, '-'
	for words, err := range map[string]error{
		"(see Reader.Limit)":             errorOf(small.Dense()),
		"the Limit must not be negative": errorOf(negative.Dense()),
		"the Decimal must be":            errorOf(dashed.Dense()),
		"there is no input":              errorOf(new(Reader).Matrix()),
		"or a reader to NewReader":       errorOf(NewReader(nil).Matrix()),
		"has been read already":          errorOf(spent.Vector()),
		"set Reader.Decimal":             errorOf(from("1,5\n2,5\n").Vector()),
		"line 2, column 1":               errorOf(from("1\ninf\n").Vector()),
		"line 2, column 2":               errorOf(from("1 2\n3 x\n").Matrix()),
		"not symmetric: entry (1,2)":     errorOf(from("1 2\n3 4\n").Symmetric()),
		"not symmetric: entry (1,3)":     errorOf(from(coordinate + "general\n3 3 1\n3 1 1\n").Symmetric()),
		"must be square":                 errorOf(from("7 2\n").SparseSymmetric()),
		`the columns are ["x" "y"]`:      errorOf(from("x,y\n1,2\n").Columns("z")),
		"columns 1 and 2 both have it":   errorOf(from("x,x\n1,2\n").Columns()),
		`line 2, column "x": "-"`:        errorOf(from("x,y\n-,NA\n3,4\n").Columns()),
		"set Reader.SkipMissing":         errorOf(from("x,y\n1,2\n3,NA\n").Columns()),
	} {
		if err == nil || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "--") {
			t.Errorf("got %v, want an error with %q", err, words)
		}
	}
	_, err := File(filepath.Join(t.TempDir(), "absent.csv")).Vector()
	if !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "absent.csv") {
		t.Errorf("a missing file: got %v", err)
	}
}
