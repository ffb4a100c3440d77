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
		r := record{Start: []*float64{&c.x[0], &c.x[1]}, Lower: []*float64{c.lower, nil}, Upper: make([]*float64, 2), Objective: c.objective}
		p, err := r.compile()
		if err != nil {
			t.Fatal(err)
		}
		if got := p.Solves(c.x); got != c.want {
			t.Errorf("%s at %v: got %v", c.objective, c.x, got)
		}
	}
}

func TestTheJudgeOfConstraints(t *testing.T) {
	for _, c := range []struct {
		objective string
		rows      []string // each is at least 0
		equal     bool     // the first is 0
		x         []float64
		want      bool
	}{
		{"x1+x2", []string{"x1^2+x2^2-2"}, true, []float64{-1, -1}, true},
		{"x1+x2", []string{"x1^2+x2^2-2"}, true, []float64{1, 1}, false},
		{"x1+x2", []string{"x1^2+x2^2-2"}, true, []float64{-1.00001, -1}, false},
		{"x1+x2", []string{"x1^2+x2^2-2"}, true, []float64{-0.99, -1.0099009852455834}, false},
		{"x1+x2", []string{"2-x1^2-x2^2"}, false, []float64{-1, -1}, true},
		{"x1+x2", []string{"x1^2+x2^2-2"}, false, []float64{-1, -1}, false},
		{"x2", []string{"x2-x1^3"}, false, []float64{0, 0}, false},
		{"x1*x2", []string{"x1", "x2", "x1+x2"}, false, []float64{0, 0}, true},
		{"-x1*x2", []string{"x1", "x2", "x1+x2"}, false, []float64{0, 0}, false},
		{"x1+2*x2", []string{"x1+x2-1", "x2"}, false, []float64{0.9999, 0.0001}, false},
	} {
		r := record{Start: []*float64{&c.x[0], &c.x[1]}, Lower: make([]*float64, 2), Upper: make([]*float64, 2), Objective: c.objective, Rows: c.rows}
		for range c.rows {
			r.RowLower, r.RowUpper = append(r.RowLower, new(0.0)), append(r.RowUpper, nil)
		}
		if c.equal {
			r.RowUpper[0] = new(0.0)
		}
		p, err := r.compile()
		if err != nil {
			t.Fatal(err)
		}
		if got := p.Solves(c.x); got != c.want {
			t.Errorf("%s under %v at %v: got %v", c.objective, c.rows, c.x, got)
		}
	}
}
