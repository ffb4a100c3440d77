package datafile

import (
	"errors"
	"fmt"
	"io"

	"github.com/ballast/ballast/internal/matfile"
)

// Reader reads one input. Set its fields, and then call one of its methods. It is not safe for concurrent use,
// but what it returns shares nothing with it.
type Reader struct {
	// Decimal is the decimal mark, '.' or ',', of numbers that could be read in two ways. It changes nothing that
	// can be read in only one, and 0 refuses the rest.
	//
	// 1,234 is 1.234 in a file that uses semicolons or has a number such as 12,5, provided that no number has a
	// decimal point. 1.234 is 1.234 in a file where no number has a comma. Otherwise both are ambiguous, and so is a
	// vector with lines such as 1,5, which may be two columns.
	Decimal rune
	// Limit is the most bytes that the input, its expansion or its matrix may take. 0 means 2 GiB, or 512 MiB on
	// a 32-bit machine.
	Limit int64
	// SkipMissing makes Columns leave out, with a note, the rows that lack a value in a column that it returns.
	//
	// A value is missing if its cell is empty, NaN, NA, N/A, <NA>, n.d., null, None, missing, -, ?, . or *, or a
	// spreadsheet's error such as #N/A, or if its row is short in a file that is separated by spaces. A mistyped
	// number or an infinity is refused all the same.
	SkipMissing bool

	// Notes has a line for each thing that the last call assumed or left out, such as a title or an index column.
	Notes []string

	path   string
	stream io.Reader
	spent  bool // the stream has been read
}

// streamPath is the path by which package matfile reads a stream.
const streamPath = "-"

// File returns a Reader of the file at path. Each call of a method opens the file, reads it and closes it.
func File(path string) *Reader {
	if path == streamPath {
		path = "./" + path
	}
	return &Reader{path: path}
}

// NewReader returns a Reader of r. It serves for one call of a method, which reads r to its end.
func NewReader(r io.Reader) *Reader { return &Reader{path: streamPath, stream: r} }

// read runs one reading under the settings of r, and keeps its notes.
func read[T any](r *Reader, parse func(files *matfile.Reader, path string) (T, error)) (T, error) {
	var none T
	r.Notes = nil
	files, err := r.settings()
	if err != nil {
		return none, fmt.Errorf("datafile: %w", err)
	}
	r.spent = r.stream != nil
	content, err := parse(files, r.path)
	r.Notes = files.Notes
	if err != nil {
		return none, fmt.Errorf("datafile: %w%s", err, advice(err))
	}
	return content, nil
}

func (r *Reader) settings() (*matfile.Reader, error) {
	decimal, known := map[rune]matfile.Decimal{0: "", '.': matfile.Point, ',': matfile.Comma}[r.Decimal]
	switch {
	case r.path == "" || r.path == streamPath && r.stream == nil:
		return nil, errors.New("there is no input: give a path to File, or a reader to NewReader")
	case r.spent:
		return nil, errors.New("the input has been read already: a Reader from NewReader serves for one call")
	case !known:
		return nil, fmt.Errorf("the Decimal must be '.' or ',', not %q", r.Decimal)
	case r.Limit < 0:
		return nil, fmt.Errorf("the Limit must not be negative, but it is %d", r.Limit)
	}
	return &matfile.Reader{Stdin: r.stream, StdinName: "the input", Limit: r.Limit, Decimal: decimal}, nil
}

func advice(err error) string {
	switch {
	case errors.Is(err, matfile.ErrTooLarge):
		return " (see Reader.Limit)"
	case errors.Is(err, matfile.ErrAmbiguous):
		return "; set Reader.Decimal to ',' or '.'"
	case errors.Is(err, matfile.ErrMissing):
		return "; ask only for the columns that you need, or set Reader.SkipMissing to leave out such rows"
	}
	return ""
}
