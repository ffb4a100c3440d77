package modelfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"

	"github.com/ballast/ballast/internal/matfile"
)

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
	// Sense, unless it is AsWritten, overrules the file. Many MPS files have no mark of a maximum.
	Sense Sense
	// Relax lets an integer or semi-continuous variable take any value between its extremes, with a note.
	Relax bool
	// Limit is the most bytes that the input, its expansion or the model may take. 0 means 2 GiB, or
	// 512 MiB on a 32-bit machine.
	Limit int64
}

// ErrNotContinuous is wrapped by the error for a model that needs Options.Relax.
var ErrNotContinuous = errors.New("integer and semi-continuous variables are not supported")

// Read reads a model to the end of r. The content tells the format, and whether it is gzipped.
func Read(r io.Reader) (*Model, error) { return ReadWith(r, Options{}) }

// ReadWith is [Read] with options. Its error may end with advice on them, and [errors.Unwrap] gives
// the place and the cause alone.
func ReadWith(r io.Reader, opts Options) (*Model, error) {
	m, err := read(r, opts)
	if err != nil {
		return nil, fmt.Errorf("modelfile: %w%s", err, advice(err))
	}
	return m, nil
}

// ReadFile is [Read] for the file at path, which its errors name.
func ReadFile(path string) (*Model, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("modelfile: %w", err)
	}
	defer func() { _ = f.Close() }()
	m, err := read(f, Options{})
	if err != nil {
		return nil, fmt.Errorf("modelfile: %s: %w%s", path, err, advice(err))
	}
	return m, nil
}

func advice(err error) string {
	switch {
	case errors.Is(err, ErrNotContinuous):
		return "; ReadWith and Options.Relax give the continuous relaxation"
	case errors.Is(err, matfile.ErrTooLarge):
		return " (see Options.Limit)"
	}
	return ""
}

func read(r io.Reader, opts Options) (*Model, error) {
	switch {
	case r == nil:
		return nil, errors.New("the reader is nil")
	case opts.Sense < AsWritten || opts.Sense > Maximize:
		return nil, fmt.Errorf("the Sense %d is not AsWritten, Minimize or Maximize", opts.Sense)
	case opts.Limit < 0:
		return nil, fmt.Errorf("the Limit must not be negative, but it is %d", opts.Limit)
	}
	text, err := matfile.Text(r, opts.Limit)
	if err != nil {
		return nil, err
	}
	return parse(text, opts)
}

// parse reads a model from UTF-8 text whose lines end in "\n". The content tells the format.
func parse(text string, opts Options) (*Model, error) {
	text = withPlainSpaces(text)
	readFormat := readMPS
	if isLP(text) {
		readFormat = readLP
	}
	b, err := readFormat(text, opts)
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
