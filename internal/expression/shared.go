package expression

import (
	"sync"

	"gonum.org/v1/gonum/mat"
)

// Shared is a Tape of one row that many goroutines may use at once. Each call borrows scratch of its own.
type Shared struct{ tapes sync.Pool }

func newShared(t *Tape) *Shared {
	return &Shared{sync.Pool{New: func() any {
		own := *t
		own.values, own.adjoints = make([]float64, len(t.values)), make([]float64, len(t.adjoints))
		return &own
	}}}
}

// Value is that of a Tape.
func (s *Shared) Value(x []float64) float64 {
	t := s.tapes.Get().(*Tape)
	defer s.tapes.Put(t)
	return t.Value(x)
}

// Gradient is that of a Tape.
func (s *Shared) Gradient(dst, x []float64) {
	t := s.tapes.Get().(*Tape)
	defer s.tapes.Put(t)
	t.Gradient(dst, x)
}

// AddHessian is that of a Tape.
func (s *Shared) AddHessian(dst *mat.SymDense, factor float64, x []float64) {
	t := s.tapes.Get().(*Tape)
	defer s.tapes.Put(t)
	t.AddHessian(dst, factor, x)
}
