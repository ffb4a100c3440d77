package trs

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"
)

// roundTrip requires v to be written as want, and to be read back as it was. The Go syntax shows a NaN as equal to itself.
func roundTrip[T any](t *testing.T, v T, want string) {
	t.Helper()
	data, err := json.Marshal(v)
	if err != nil || string(data) != want {
		t.Errorf("got %s, %v; want %s", data, err, want)
	}
	var back T
	if err := json.Unmarshal(data, &back); err != nil || fmt.Sprintf("%#v", back) != fmt.Sprintf("%#v", v) {
		t.Errorf("%s is read as %#v, %v", data, back, err)
	}
}

func TestResultsSurviveJSON(t *testing.T) {
	inf := math.Inf(1)
	roundTrip(t, Result{[]float64{0.1, -inf}, inf, -2, 3, HardCase, math.NaN(), 4, 5, true, SparseStorage, 6},
		`{"Step":[0.1,"-Inf"],"Lambda":"+Inf","Value":-2,"Norm":3,"Residual":null,"Case":"hard-case",`+
			`"Factorizations":4,"Products":5,"Limited":true,"Storage":"sparse","FactorEntries":6}`)
	roundTrip(t, []Point{{-1, inf, -inf, -inf, Boundary, true}, {0, 1, -2, -3, Interior, false}},
		`[{"Lambda":-1,"Norm":"+Inf","Derivative":"-Inf","Value":"-Inf","Case":"boundary","NotDefinite":true},`+
			`{"Lambda":0,"Norm":1,"Derivative":-2,"Value":-3,"Case":"interior","NotDefinite":false}]`)
	roundTrip(t, map[Case]int{Boundary: 7}, `{"boundary":7}`)
}

func TestACaseIsReadAsANumberToo(t *testing.T) {
	var stored struct {
		Result Result
		Counts map[Case]int
	}
	err := json.Unmarshal([]byte(`{"Result":{"Step":[1],"Norm":1,"Case":2},"Counts":{"1":7}}`), &stored)
	if err != nil || stored.Result.Case != HardCase || stored.Result.Norm != 1 || stored.Counts[Boundary] != 7 {
		t.Errorf("got %+v, %v", stored, err)
	}
	if err := json.Unmarshal([]byte(`{"Case":"edge"}`), new(Point)); err == nil || !strings.Contains(err.Error(), "interior, boundary") {
		t.Errorf("an unknown case: got %v", err)
	}
}

func TestResultsPrintReadably(t *testing.T) {
	r := Result{Step: make([]float64, 12), Lambda: 0.5, Value: -2, Norm: 1, Case: Boundary, Residual: 1e-3, Products: 9, Limited: true}
	got := fmt.Sprintf("%v\n%v\n%v", r, Point{Lambda: 2, Norm: 3, Value: -4, Case: Boundary}, Point{Lambda: -1, NotDefinite: true})
	const want = `boundary: value -2, norm 1, λ 0.5, residual 0.001 (0 factorisations, 9 products), at the iteration limit
step: [0 0 0 0 0 0 0 0 0 0] and 2 more
λ 2: boundary, value -4, norm 3
λ -1: not definite`
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
