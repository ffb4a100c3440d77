package cutest

import "testing"

func TestTheJudge(t *testing.T) {
	zero := 0.0
	for _, c := range []struct {
		objective string
		x         []float64
		lower     *float64 // on the first variable
		want      bool
	}{
		{"100*(x2-x1^2)^2+(1-x1)^2", []float64{1, 1}, nil, true},
		{"100*(x2-x1^2)^2+(1-x1)^2", []float64{0.99, 0.9801}, nil, false},
		{"1e8*(x2-x1^2)^2+(1-x1)^2", []float64{0.5, 0.25}, nil, false},
		{"x1^2-x2^2", []float64{0, 0}, nil, false},
		{"x1^3+x2^2", []float64{0, 0}, nil, false},
		{"x1+x2^2", []float64{0, 0}, &zero, true},
		{"x1+x2^2", []float64{-1e-3, 0}, &zero, false},
		// The next well is lower and within reach, but beyond a hill.
		{"x2^2-cos(x1-1000)+(x1-1000)^3/1e6", []float64{1000, 0}, nil, true},
	} {
		r := record{Start: c.x, Lower: []*float64{c.lower, nil}, Upper: make([]*float64, 2), Objective: c.objective}
		p, err := r.compile()
		if err != nil {
			t.Fatal(err)
		}
		if got := p.Solves(c.x); got != c.want {
			t.Errorf("%s at %v: got %v", c.objective, c.x, got)
		}
	}
}
