package matfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/mat"
)

// Reader reads the inputs of one command. Its zero value is ready to use.
type Reader struct {
	Stdin   io.Reader // what the path "-" reads, once
	Limit   int64     // in bytes; 0 means DefaultLimit
	Decimal Decimal

	// Notes gathers a line for each thing that was assumed or left out. Show them to the user.
	Notes []string

	stdinUsed bool
}

// Read returns the finite real matrix in a file.
func Read(path string) (*mat.Dense, error) { return new(Reader).Matrix(path) }

// Name is how a message calls the input at path.
func Name(path string) string {
	switch {
	case path == "-":
		return "standard input"
	case path == "" || strings.ContainsFunc(path, unicode.IsControl):
		return strconv.Quote(path)
	}
	return path
}

// Matrix reads a matrix of any shape.
func (r *Reader) Matrix(path string) (*mat.Dense, error) { return r.Expecting(path, 0, 0) }

// Expecting reads a matrix of any shape, but takes a first row or column that counts up for labels
// if it is one more than rows or cols.
func (r *Reader) Expecting(path string, rows, cols int) (m *mat.Dense, err error) {
	err = r.read(path, func(s *source) error {
		s.wantRows, s.wantCols = rows, cols
		m, err = s.matrix(anyShape)
		return err
	})
	return m, err
}

// Symmetric reads a symmetric matrix. Asymmetry at the level of rounding is averaged away, with a
// note; more is an error.
func (r *Reader) Symmetric(path string) (sym *mat.SymDense, err error) {
	err = r.read(path, func(s *source) error {
		m, err := s.matrix(square)
		if err == nil {
			sym, err = s.symmetrize(m)
		}
		return err
	})
	return sym, err
}

// Vector reads a row or a column.
func (r *Reader) Vector(path string) (v []float64, err error) {
	err = r.read(path, func(s *source) error {
		v, err = s.vector()
		return err
	})
	return v, err
}

func (s *source) vector() ([]float64, error) {
	m, err := s.matrix(vector)
	if err != nil {
		return nil, err
	}
	if rows, cols := m.Dims(); rows != 1 && cols != 1 {
		return nil, s.wrongShape("the vector must be one row or one column", rows, cols)
	}
	return m.RawMatrix().Data, nil
}

// read loads an input for use, and puts its name to the errors and notes.
func (r *Reader) read(path string, use func(*source) error) error {
	s := &source{limit: min(r.Limit, math.MaxInt-1), decimal: r.Decimal}
	s.declaredMarket = Extension(path) == ".mtx"
	if s.limit <= 0 {
		s.limit = DefaultLimit
	}
	var err error
	switch {
	case path != "-":
		err = s.loadFile(path)
	case r.stdinUsed || r.Stdin == nil:
		err = errors.New("it can supply only one input")
	default:
		r.stdinUsed = true
		err = s.load(r.Stdin, 0)
	}
	if err == nil {
		err = use(s)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", Name(path), err)
	}
	for _, note := range s.notes {
		r.Notes = append(r.Notes, Name(path)+": "+note)
	}
	return nil
}

// parse returns either the matrix of a format that declares its shape, or delimited text.
func (s *source) parse() (m *mat.Dense, g *grid, err error) {
	if strings.HasPrefix(s.text, npyMagic) {
		m, err = s.npy()
		return m, nil, err
	}
	if err := s.decode(); err != nil {
		return nil, nil, err
	}
	if hasBanner(s.text) {
		m, err = s.market()
		return m, nil, err
	}
	if s.declaredMarket {
		return nil, nil, errors.New(`line 1: the banner is missing, such as "%%MatrixMarket matrix coordinate real general"`)
	}
	g, err = s.grid()
	return nil, g, err
}

func (s *source) matrix(want shape) (*mat.Dense, error) {
	m, g, err := s.parse()
	if g != nil {
		return g.matrix(want)
	}
	return m, err
}
