package named

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers"
)

func TestVariablesFollowTheNames(t *testing.T) {
	inf := math.Inf(1)
	given := Given{Start: map[string]float64{"a": 9, "c": 2}, Bounds: map[string][2]float64{"a": {0, 4}, "b": {1, inf}}}
	v, err := given.Variables([]string{"c", "b", "a"})
	want := []float64{2, math.NaN(), 4, -inf, 1, 0, inf, inf, 4}
	if err != nil || !floats.Same(slices.Concat(v.Start, v.Lower, v.Upper), want) || !v.Incomplete() || len(v.Notes) != 1 {
		t.Errorf("got %+v, %v", v, err)
	}
}

func TestWords(t *testing.T) {
	if got := Spell([]string{"a", "flow rate"}, []float64{1, 0.5}); got != `a=1,"flow rate"=0.5` {
		t.Errorf("got %s", got)
	}
	if got := List(slices.Repeat([]string{"a"}, 43)); !strings.HasSuffix(got, "a, a, and 3 more") {
		t.Errorf("got %s", got)
	}
	if got := Table("top", [][]string{{"a", "1"}, {"long", "2"}}, []string{"so"}); got != "top\na     1\nlong  2\nnote: so" {
		t.Errorf("got %q", got)
	}
}

func TestAPublicErrorHasOneKind(t *testing.T) {
	plain, large := Public("p", io.EOF), Public("p", Refuse(solvers.ErrTooLarge, io.EOF))
	if !errors.Is(plain, solvers.ErrInvalid) || errors.Is(large, solvers.ErrInvalid) || !errors.Is(large, solvers.ErrTooLarge) || large.Error() != "p: EOF" {
		t.Errorf("got %v and %v", plain, large)
	}
}

func TestControlCharactersAreEscaped(t *testing.T) {
	const name = "a\x1b[2J"
	text := Table(name, [][]string{{name, "1"}}, []string{name}) + Public("p", errors.New(List([]string{name}))).Error()
	if strings.Count(text, `a\x1b[2J`) != 4 {
		t.Errorf("got %q", text)
	}
}
