package sparse

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
)

func TestMatricesShareTheirArraysWithinTheModule(t *testing.T) {
	i, j, v := []int{0, 1, 0, 0}, []int{0, 1, 1, 0}, []float64{1, 5, 2, 3}
	m, err := NewMatrix(2, 3, i, j, v)
	if err != nil || !mat.Equal(m.T(), mat.NewDense(3, 2, []float64{4, 0, 2, 5, 0, 0})) {
		t.Fatalf("got %v, %v", m, err)
	}
	if c, _ := csc.Of(m); &c.Value[0] != &m.columns.Value[0] {
		t.Error("a Matrix was copied")
	}
	s, err := NewSymmetric(2, i, j, v)
	if err != nil || !mat.Equal(s, mat.NewSymDense(2, []float64{4, 2, 2, 5})) {
		t.Fatalf("got %v, %v", s, err)
	}
	if c, _ := csc.SymmetricOf(s); &c.Lower.Value[0] != &s.columns.Lower.Value[0] {
		t.Error("a Symmetric was copied")
	}
}

func TestEmptyMatricesAreRefused(t *testing.T) {
	_, general := NewMatrix(0, 3, nil, nil, nil)
	_, symmetric := NewSymmetric(0, nil, nil, nil)
	for _, err := range []error{general, symmetric} {
		if err == nil || !strings.Contains(err.Error(), "empty") {
			t.Errorf("got %v", err)
		}
	}
}
