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

func TestTextIsDecoded(t *testing.T) {
	if text, err := Text(strings.NewReader("\ufeffROWS\r\n G gr\xf6\xdfe\r\n"), 0); err != nil || text != "ROWS\n G größe\n" {
		t.Errorf("got %q, %v", text, err)
	}
}
