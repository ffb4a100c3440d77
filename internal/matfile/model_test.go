package matfile

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestSidesMayBeInfinite(t *testing.T) {
	want := []float64{math.Inf(-1), 1.5, math.Inf(1)}
	for _, text := range []string{
		"-inf\n1.5\ninf\n", "lower\n-Inf\n1.5\n+Inf\n", "-Infinity,1.5,Infinity", "−∞;1,5;∞",
		"%%MatrixMarket matrix array real general\n3 1\n-inf\n1.5\ninf\n",
	} {
		if got, err := from(text).Sides("-"); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
		if _, err := from(text).Vector("-"); err == nil {
			t.Errorf("%q passes for a finite vector", text)
		}
	}
	path := filepath.Join(t.TempDir(), "sides.npy")
	for _, middle := range []float64{1.5, math.NaN()} {
		if err := Write(path, mat.NewVecDense(3, []float64{want[0], middle, want[2]})); err != nil {
			t.Fatal(err)
		}
		if got, err := new(Reader).Sides(path); (err == nil && slices.Equal(got, want)) != (middle == 1.5) || err == nil && middle != 1.5 {
			t.Errorf("with %v in .npy: got %v, %v", middle, got, err)
		}
	}
	_, err := from("1\nnan\n").Sides("-")
	wantError(t, err, "line 2")
}

func TestModelsAreDecodedAndLimited(t *testing.T) {
	const model = "\ufeffNAME\r\nROWS\r\n N cost\r\n G größe\r\nCOLUMNS\r\n x cost 2 größe 3\r\nENDATA\r\n"
	if m, err := from(model).Model("-"); err != nil || m.RowNames[0] != "größe" || m.Rows.At(0, 0) != 3 {
		t.Errorf("got %+v, %v", m, err)
	}
	var wide strings.Builder
	for i := range 400 {
		wide.WriteString(" x" + strings.Repeat("y", i) + " cost 1\n")
	}
	for words, text := range map[string]string{
		"a 400×400 matrix": "ROWS\n N cost\nCOLUMNS\n" + wide.String() + "QUADOBJ\n x x 1\nENDATA\n",
		"a model of":       strings.Repeat("*\n", 20000) + model,
	} {
		r := from(text)
		r.Limit = 1 << 20
		_, err := r.Model("-")
		wantError(t, err, words)
	}
}
