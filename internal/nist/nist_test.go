package nist

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"testing"
)

// invented is in the format of the sets. It has an equation over two lines, and two tables that start with "Data:".
const invented = `Dataset Name:  Invented

Data:          1 Response  (y = height)
               2 Predictors

Model:         2 Parameters (b1 and b2)

               log[y] = b1*exp[-x1] +
                        arctan[b2/x2]  +  e

        Start 1     Start 2           Parameter     Standard Deviation
  b1 =   50          25           2.5000000000E+01  1.5E+00
  b2 =   -0.1        -0.5        -4.0000000000E-01  2.5E-03

Residual Sum of Squares:                    1.25E-01

Data:   y      x1     x2
      1.5E0    1      -2
      2.5E0    3      .5

`

func TestAllReadsEveryPartOfASet(t *testing.T) {
	root := t.TempDir()
	path := filepath.Join(root, "nist", "Invented.dat")
	t.Setenv("BALLAST_TESTDATA", root)
	if err := os.Mkdir(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(invented), 0o600); err != nil {
		t.Fatal(err)
	}
	want := []Set{{
		Name: "Invented", Path: path, Model: "log(y) = b1*exp(-x1) + atan(b2/x2)", Parameters: []string{"b1", "b2"},
		Starts: [2][]float64{{50, -0.1}, {25, -0.5}}, Certified: []float64{25, -0.4}, StdErr: []float64{1.5, 0.0025}, RSS: 0.125,
		Names: []string{"y", "x1", "x2"}, Columns: map[string][]float64{"y": {1.5, 2.5}, "x1": {1, 3}, "x2": {-2, 0.5}}, Rows: 2,
	}}
	if got := All(t); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

// Tests of accuracy rest on Digits, so it must give nothing for a value that is no number.
func TestDigitsAreThoseOfTheWorstValue(t *testing.T) {
	certified := []float64{-200, 1e-9}
	for _, c := range []struct {
		got  []float64
		want float64
	}{
		{certified, 11},
		{[]float64{-200.02, 1.000001e-9}, 4},
		{[]float64{-200.0002, 0.999e-9}, 3},
		{[]float64{200, 1e-9}, 0},
		{[]float64{math.NaN(), 1e-9}, 0},
		{[]float64{-200, math.Inf(1)}, 0},
	} {
		if digits := Digits(c.got, certified); !(math.Abs(digits-c.want) < 1e-9) {
			t.Errorf("%v has %v digits, want %v", c.got, digits, c.want)
		}
	}
}
