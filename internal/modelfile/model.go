package modelfile

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/solvers/qp"
)

// Model is a program as a file gives it. Nothing here changes it, so goroutines may share it.
type Model struct {
	// Problem has a sparse G, or none for a linear program. Every constraint is among its sparse Rows:
	// an equality is a row with equal sides.
	Problem qp.Problem
	// Constant is added to the objective of Problem.
	Constant float64
	// Maximize says that the model maximises. Problem and Constant are then the negative of its objective.
	Maximize bool

	RowNames, ColumnNames []string
	// Notes has a line for each thing that was assumed or left out.
	Notes []string
	// Doubt is not nil if the file's writer may have meant another constant.
	Doubt *Doubt
}

// Doubt is a second reading of the objective's constant. It moves the value, and not the minimiser.
type Doubt struct {
	Reason string  // how the file was read, and how else it can be
	Shift  float64 // what the second reading adds to Model.Objective
}

// Objective returns the model's own objective at x, with its constant and its sense.
func (m *Model) Objective(x []float64) float64 {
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

// Sense says which way the objective is to go.
type Sense int

// The senses.
const (
	AsWritten Sense = iota // the way that the file says
	Minimize
	Maximize
)

// Options adjusts a reading. The zero value takes the file as it is.
type Options struct {
	// Sense, unless it is AsWritten, overrules the file.
	Sense Sense
	// Relax lets an integer or semi-continuous variable take any value between its extremes, with a note.
	Relax bool
	// Limit is the most bytes that the names and entries may take; 0 means matfile.DefaultLimit.
	Limit int64
}

var (
	// ErrNotContinuous is wrapped by the error for a model that needs Options.Relax.
	ErrNotContinuous = errors.New("integer and semi-continuous variables are not supported")
	// ErrTooLarge is wrapped by the error for a model that passes Options.Limit.
	ErrTooLarge = errors.New("the model is too large")
)

// ReadFile reads the model in a file, with the zero Options.
func ReadFile(path string) (*Model, error) {
	text, err := new(matfile.Reader).Text(path)
	if err != nil {
		return nil, err
	}
	m, err := Parse(text, Options{})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", matfile.Name(path), err)
	}
	return m, nil
}

// Parse reads a model from UTF-8 text whose lines end in "\n". The content tells the format.
func Parse(text string, opts Options) (*Model, error) {
	text = withPlainSpaces(text)
	read := readMPS
	if isLP(text) {
		read = readLP
	}
	b, err := read(text, opts)
	if err != nil {
		return nil, err
	}
	return b.model()
}

// withPlainSpaces replaces the spaces beyond ASCII, so that the readers can work on bytes.
func withPlainSpaces(text string) string {
	for i := range len(text) {
		if text[i] > unicode.MaxASCII {
			return strings.Map(plainSpace, text)
		}
	}
	return text
}

func plainSpace(r rune) rune {
	if r > unicode.MaxASCII && unicode.IsSpace(r) {
		return ' '
	}
	return r
}

func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }

// quote shows a piece of the input in a message, on one line and cut short.
func quote(s string) string { return fmt.Sprintf("%.40q", s) }
