package matfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
)

// The causes that a setting can remove. An error wraps one, so that each caller can advise in its own terms.
var (
	ErrTooLarge  = errors.New("more than the limit")   // Reader.Limit
	ErrAmbiguous = errors.New("is ambiguous")          // Reader.Decimal
	ErrMissing   = errors.New("the row is incomplete") // Table.SkipMissing
)

// Reader reads the inputs of one job. Its zero value is ready to use.
type Reader struct {
	Stdin     io.Reader // what the path "-" reads, once
	StdinName string    // what messages call that, if not "standard input"
	Limit     int64     // in bytes; 0 means DefaultLimit
	Decimal   Decimal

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

func (r *Reader) name(path string) string {
	if path == "-" && r.StdinName != "" {
		return r.StdinName
	}
	return Name(path)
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

// MatrixAsStored is Expecting, except that a coordinate file gives a sparse matrix, as a rule. One that
// lists most of its elements takes less memory as a *mat.Dense, and is read so.
func (r *Reader) MatrixAsStored(path string, rows, cols int) (m mat.Matrix, err error) {
	err = r.read(path, func(s *source) error {
		s.wantRows, s.wantCols, s.asStored = rows, cols, true
		c, err := s.parseMatrix(anyShape)
		m = c.sparse
		if c.dense != nil {
			m = c.dense
		}
		return err
	})
	return m, err
}

// SymmetricAsStored is Symmetric, with a sparse result where MatrixAsStored has one.
func (r *Reader) SymmetricAsStored(path string) (sym mat.Symmetric, err error) {
	err = r.read(path, func(s *source) error {
		s.asStored = true
		c, err := s.parseMatrix(square)
		if err != nil {
			return err
		}
		switch m := c.sparse.(type) {
		case *csc.Symmetric:
			sym = m
		case *csc.Matrix:
			sym, err = s.symmetrizeSparse(m)
		default:
			sym, err = s.symmetrize(c.dense)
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

// Use passes the input at path to use, and puts its name to an error.
func (r *Reader) Use(path string, use func(io.Reader) error) error {
	if err := r.use(path, use); err != nil {
		return fmt.Errorf("%s: %w", r.name(path), err)
	}
	return nil
}

func (r *Reader) use(path string, use func(io.Reader) error) error {
	if path == "-" {
		if r.stdinUsed || r.Stdin == nil {
			return errors.New("it can supply only one input")
		}
		r.stdinUsed = true
		return use(r.Stdin)
	}
	f, err := os.Open(path)
	if err != nil {
		return cause(err)
	}
	defer func() { _ = f.Close() }()
	return use(f)
}

// Note keeps notes on the input at path.
func (r *Reader) Note(path string, notes ...string) {
	for _, note := range notes {
		r.Notes = append(r.Notes, r.name(path)+": "+note)
	}
}

// read loads an input for parse, and puts its name to the errors and notes.
func (r *Reader) read(path string, parse func(*source) error) error {
	return r.Use(path, func(in io.Reader) error {
		s, err := load(in, r.Limit)
		if err != nil {
			return err
		}
		s.decimal, s.declaredMarket = r.Decimal, Extension(path) == ".mtx"
		if err := parse(s); err != nil {
			return err
		}
		r.Note(path, s.notes...)
		return nil
	})
}

// content is what a file holds. One field is set.
type content struct {
	dense  *mat.Dense // from a format that declares its shape
	sparse mat.Matrix // a *csc.Matrix or a *csc.Symmetric, if the source is read as stored
	text   *grid
}

func (s *source) parse() (c content, err error) {
	if strings.HasPrefix(s.text, npyMagic) {
		c.dense, err = s.npy()
		return c, err
	}
	if err := s.decode(); err != nil {
		return c, err
	}
	if hasBanner(s.text) {
		return s.market()
	}
	if s.declaredMarket {
		return c, errors.New(`line 1: the banner is missing, such as "%%MatrixMarket matrix coordinate real general"`)
	}
	c.text, err = s.grid()
	return c, err
}

// matrix returns a source that is not read as stored.
func (s *source) matrix(want shape) (*mat.Dense, error) {
	c, err := s.parseMatrix(want)
	return c.dense, err
}

// parseMatrix is parse, with any text turned into a dense matrix.
func (s *source) parseMatrix(want shape) (content, error) {
	c, err := s.parse()
	if c.text == nil {
		return c, err
	}
	m, err := c.text.matrix(want)
	return content{dense: m}, err
}
