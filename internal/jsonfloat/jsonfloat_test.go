package jsonfloat

import (
	"encoding/json"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestEveryNumberComesBack(t *testing.T) {
	values := []float64{0.1, math.NaN(), math.Inf(1), math.Inf(-1)}
	text, err := json.Marshal(Convert[Number](values))
	if err != nil || string(text) != `[0.1,null,"+Inf","-Inf"]` {
		t.Fatalf("wrote %s, %v", text, err)
	}
	var back []Number
	if err := json.Unmarshal(text, &back); err != nil || !floats.Same(Convert[float64](back), values) {
		t.Errorf("read %v, %v", back, err)
	}
}

func TestSymmetric(t *testing.T) {
	given := Symmetric{mat.NewSymDense(2, []float64{1, 2, 0, math.Inf(1)})}
	text, err := json.Marshal(given)
	if err != nil || string(text) != `[[1,2],[2,"+Inf"]]` {
		t.Fatalf("wrote %s, %v", text, err)
	}
	var back Symmetric
	if err := json.Unmarshal(text, &back); err != nil || !mat.Equal(back.Matrix, given.Matrix) {
		t.Errorf("read %v, %v", back, err)
	}
	for _, none := range []string{"null", "{}", "[]"} {
		if err := json.Unmarshal([]byte(none), &back); err != nil || back.Matrix != nil {
			t.Errorf("%s: read %v, %v", none, back, err)
		}
	}
	if err := json.Unmarshal([]byte("[[1,2]]"), &back); err == nil {
		t.Error("a matrix of 1×2 was read")
	}
}
