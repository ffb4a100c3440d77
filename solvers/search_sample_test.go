package solvers

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestGridSearchVisitsEachNodeOnce(t *testing.T) {
	visits := map[[3]float64]int{}
	p := Problem{Lower: []float64{-1, 7, -4}, Upper: []float64{3, 7, 0}, Func: func(x []float64) float64 {
		visits[[3]float64(x)]++
		return tiltedBowl(x[0], x[2])
	}}
	r, err := Minimize(t.Context(), p, []float64{0.5, 7, -0.5}, Options{Method: GridSearch, Search: SearchOptions{Points: 5}})
	if err != nil || r.Status != Sampled || !slices.Equal(r.X, []float64{1, 7, -2}) || r.FuncEvaluations != 1+25 {
		t.Errorf("%+v, %v", r, err)
	}
	for k := range 25 {
		if node := [3]float64{float64(k%5 - 1), 7, float64(k/5 - 4)}; visits[node] != 1 {
			t.Errorf("%v is visited %d times", node, visits[node])
		}
	}
}

func TestRandomSearchIsUniform(t *testing.T) {
	var cells [4][4]float64
	p := Problem{Lower: []float64{0, 10}, Upper: []float64{4, 18}, Func: ofPlane(func(x, y float64) float64 {
		cells[int(x)][int(y-10)/2]++
		return x
	})}
	r, err := Minimize(t.Context(), p, []float64{1, 11}, Options{Method: RandomSearch, Search: SearchOptions{Points: 16000}})
	chiSquare := 0.0
	for k := range 16 {
		excess := cells[k/4][k%4] - 1000
		chiSquare += excess * excess / 1000
	}
	// 37.7 is the 99.9% point for 15 degrees of freedom.
	if err != nil || r.Status != Sampled || r.FuncEvaluations != 16001 || chiSquare > 37.7 {
		t.Errorf("%+v, %v, chi-square %v", r, err, chiSquare)
	}
}

func TestSamplingFindsTheLowestOfManyMinima(t *testing.T) {
	rastrigin := func(x float64) float64 { return x*x - 10*math.Cos(2*math.Pi*x) }
	p := Problem{Lower: []float64{-3, -3}, Upper: []float64{3, 3}, Func: ofPlane(func(x, y float64) float64 {
		return rastrigin(x-0.123) + rastrigin(y+1.456) + 0*math.Sqrt(2-x)
	})}
	for _, m := range []Method{GridSearch, RandomSearch} {
		r := mustSearch(t, p, []float64{2, 2}, Options{Method: m, Search: SearchOptions{Refinements: math.MaxInt}})
		if r.Status != Sampled || !floats.EqualApprox(r.X, []float64{0.123, -1.456}, 1e-7) {
			t.Errorf("%v: %+v", m, r)
		}
	}
}

func TestSamplingInParallelIsTheSameAsInSeries(t *testing.T) {
	// The ties test the order in which values are compared.
	p := Problem{Lower: []float64{-3, -3}, Upper: []float64{3, 3}, Func: ofPlane(func(x, y float64) float64 { return math.Floor(tiltedBowl(x, y)) })}
	for _, o := range []Options{
		{Method: GridSearch, Search: SearchOptions{Points: 30, Refinements: 2}},
		{Method: GridSearch, Search: SearchOptions{Points: 30}, MaxEvaluations: 901},
		{Method: RandomSearch, Search: SearchOptions{Points: 900, Refinements: 2}, Seed: 3},
		{Method: RandomSearch, MaxEvaluations: 300},
	} {
		series := mustSearch(t, p, []float64{3, 3}, o)
		o.Search.Parallel = true
		parallel, err := Minimize(t.Context(), p, []float64{3, 3}, o)
		series.GradientNorm, parallel.GradientNorm = 0, 0 // NaN
		if err != nil || !reflect.DeepEqual(series, parallel) {
			t.Errorf("%+v in series; %+v, %v in parallel", series, parallel, err)
		}
	}
}

func TestSamplingAtTheEndsOfTheRange(t *testing.T) {
	vast := Problem{Lower: []float64{-math.MaxFloat64}, Upper: []float64{math.MaxFloat64}, Func: func(x []float64) float64 { return x[0] }}
	for _, m := range []Method{GridSearch, RandomSearch} {
		if r := mustSearch(t, vast, []float64{0}, Options{Method: m, Search: SearchOptions{Refinements: 1}}); r.Status != Sampled || r.Iterations != 2 || r.F > -1e308 {
			t.Errorf("%v: %+v", m, r)
		}
	}
	pole := Problem{Lower: []float64{0}, Upper: []float64{1}, Func: func(x []float64) float64 { return math.Log(x[0]) }}
	if r := mustSearch(t, pole, []float64{1}, Options{Method: GridSearch}); r.Status != Unbounded {
		t.Errorf("log x: %+v", r)
	}
}
