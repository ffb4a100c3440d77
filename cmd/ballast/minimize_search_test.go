package main

import (
	"math"
	"strings"
	"testing"
)

func TestMinimizeWithNoStart(t *testing.T) {
	for line, want := range map[string]float64{
		"100*(y-x^2)^2+(1-x)^2+3": 3,
		"x*log(x)":                -1 / math.E,
		"20+x^2+y^2-10*cos(2*pi*x)-10*cos(2*pi*y)":          0,
		"x*cos(x)-x --bounds x=0:3*pi":                      -6 * math.Pi,
		"(x-1)^2+(y-x)^2+z --start x=3 --bounds z=2:":       2,
		"(x-1)^2+y^2 --bounds x=-3:5,y=1:1 --method powell": 1,
	} {
		got := decode[struct {
			Value  float64
			Search struct{ Starts, Agreed int }
		}](t, ballast("minimize --json "+line, ""))
		if math.Abs(got.Value-want) > 1e-9 || got.Search.Agreed < 1 || got.Search.Agreed > got.Search.Starts {
			t.Errorf("%s: got %+v; want %v", line, got, want)
		}
	}
}

func TestMinimizeClaimsNoGlobalMinimum(t *testing.T) {
	if r := ballast("minimize (x-1)^2+y^2 --start x=0", ""); !strings.Contains(r.stdout, "a lower minimum may exist") || !strings.Contains(r.stderr, "gives y") {
		t.Errorf("got %+v", r)
	}
	if r := ballast("minimize x^3-3*x", ""); r.status != exitNoSolution || !strings.Contains(r.stderr, "local minimum of -2; to see it, start from x=1") {
		t.Errorf("got %+v", r)
	}
}
