package modelfile

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/qp"
)

// Model is a program as a file gives it. Neither its method nor a solve changes it, so goroutines may share it.
type Model struct {
	// Problem is to be minimised. It has a sparse G, or none for a linear program. Every constraint is among
	// its sparse Rows: an equality is a row with equal sides.
	Problem qp.Problem
	// Constant is added to the objective of Problem.
	Constant float64
	// Maximize says that the model maximises. Problem and Constant are then the negative of its objective, and
	// the value and the multipliers of a solve belong to that negative.
	Maximize bool

	// RowNames name the rows of Problem.Rows, and ColumnNames the variables.
	RowNames, ColumnNames []string
	// Notes has a line for each thing that was assumed or left out.
	Notes []string
	// ConstantDoubt is 0 unless the file's writer may have meant another constant, which a note then explains. It is
	// what that reading adds to the Objective. The minimiser is the same.
	ConstantDoubt float64
}

// Objective returns the model's own objective at x, with its constant and its sense. It is NaN unless x has an
// entry for each column, as where a solve found no point.
func (m *Model) Objective(x []float64) float64 {
	if len(x) != len(m.Problem.C) {
		return math.NaN()
	}
	value := m.Constant + floats.Dot(m.Problem.C, x)
	switch g := m.Problem.G.(type) {
	case nil:
	case mat.NonZeroDoer:
		g.DoNonZero(func(i, j int, v float64) { value += x[i] * v * x[j] / 2 })
	default:
		column := mat.NewVecDense(len(x), x)
		value += mat.Inner(column, g, column) / 2
	}
	return negatedIf(m.Maximize, value)
}
