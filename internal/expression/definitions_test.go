package expression

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestDefinedFunctions(t *testing.T) {
	root3, tested := math.Sqrt(3), ""
	// Each has its value and its slope at a = 1.
	for text, want := range map[string][2]float64{
		"sind(30*a)": {0.5, root3 * math.Pi / 12}, "CosD(60*a)": {0.5, -root3 * math.Pi / 6}, "tand(45*a)": {1, math.Pi / 2},
		"asind(a/2)": {30, 180 / math.Pi / root3}, "acosd(a/2)": {60, -180 / math.Pi / root3},
		"atand(a)": {45, 90 / math.Pi}, "atan2d(a, -1)": {135, -90 / math.Pi},
		"np.radians(90*a)": {math.Pi / 2, math.Pi / 2}, "degrees(pi*a)": {180, 180},
		"sinpi(a/6)": {0.5, root3 * math.Pi / 12}, "cospi(a/3)": {0.5, -root3 * math.Pi / 6}, "tanpi(a/4)": {1, math.Pi / 2},
		"sec(a-1+pi/3)": {2, 2 * root3}, "csc(a-1+pi/6)": {2, -2 * root3}, "cot(a-1+pi/4)": {1, -2},
		"sech(log(2*a))": {0.8, -0.48}, "csch(log(2*a))": {4. / 3, -20. / 9}, "coth(log(2*a))": {5. / 3, -16. / 9},
		"square(a+2)": {9, 6}, "exp2(a+2)": {8, 8 * math.Ln2}, "exp10(a+1)": {100, 100 * math.Ln10},
		"logb(8, 2*a)": {3, -3 / math.Ln2}, "log(100*a, base=10)": {2, math.Log10E}, "LOG(log(256, base=a+1), base = (2))": {3, -0.5 / math.Ln2 / math.Ln2},
		"expit(log(3*a))": {0.75, 3. / 16}, "logit(a/2)": {0, 2}, "ndtr(a)": {0.8413447460685429, 0.24197072451914337},
		"clip(a, 0, 2)": {1, 1}, "clamp(a, 2, 3*a)": {2, 0}, "clip(5, 2, 3*a)": {3, 3},
		"pmin(2, 3*a)": {2, 0}, "pmax(0, 3*a, 2)": {3, 3}, "min(4, 3, 2*a, 5)": {2, 2},
	} {
		tested += " " + strings.ToLower(strings.TrimPrefix(text, "np."))
		tape, value, slopes := bindToX(t, text, []float64{0}), make([]float64, 1), mat.NewDense(1, 3, nil)
		tape.Values(value, []float64{1, 7, 7})
		tape.Jacobian(slopes, []float64{1, 7, 7})
		if !(math.Abs(value[0]-want[0])+math.Abs(slopes.At(0, 0)-want[1]) < 1e-12) {
			t.Errorf("%s: got %v with the slope %v, want %v", text, value[0], slopes.At(0, 0), want)
		}
	}
	for name := range definitions {
		if !strings.Contains(tested, " "+name+"(") {
			t.Errorf("%s has no case", name)
		}
	}
}

func TestADefinitionBringsNoNames(t *testing.T) {
	const text = "log(base, base=k) + cosd(pi)"
	f, err := Parse(text)
	if err != nil || strings.Join(f.Names(), " ") != "base k pi" || f.String() != text {
		t.Fatalf("got %v, %v", f, err)
	}
	if got, err := Rename(text, map[string]string{"base": "col1"}); err != nil || got != "log(col1, base=k) + cosd(pi)" {
		t.Errorf("renamed: got %q, %v", got, err)
	}
}
