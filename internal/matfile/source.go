package matfile

import (
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"strings"

	"github.com/ballast/ballast/internal/memory"
)

// source is one input, held whole and expanded.
type source struct {
	text    string
	limit   int64
	decimal Decimal

	// declaredMarket is set by the name .mtx. Without its banner, such a file would pass for a table.
	declaredMarket bool

	// wantRows and wantCols are the size that the caller expects of a matrix, or 0.
	wantRows, wantCols int

	// byColumns is set by a caller that checks the values of a .npy file itself, as a Table does for each
	// column that it is asked for.
	byColumns bool
	// infinite admits the words inf and -inf as values.
	infinite bool
	// asStored keeps a coordinate file sparse.
	asStored bool

	single bool     // the values were stored as float32
	notes  []string // what was assumed or left out, for the user to see
}

func (s *source) notef(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

// wrongShape is an error with the notes so far, since what was left out may be the cause.
func (s *source) wrongShape(need string, rows, cols int) error {
	message := fmt.Sprintf("%s, but it is %d×%d", need, rows, cols)
	return errors.New(strings.Join(append([]string{message}, s.notes...), "; "))
}

// load reads the whole of r, and expands it if it is gzip. A limit of 0 means DefaultLimit.
func load(r io.Reader, limit int64) (*source, error) {
	s := &source{limit: min(limit, math.MaxInt-1)}
	if limit <= 0 {
		s.limit = DefaultLimit
	}
	size, err := bytesLeft(r)
	if err != nil {
		return nil, err
	}
	if size > s.limit {
		return nil, s.tooLarge("the file has " + memory.Size(float64(size)) + ",")
	}
	return s, s.fill(r, size)
}

// bytesLeft returns what remains to be read of a regular file, and 0 for any other reader.
func bytesLeft(r io.Reader) (int64, error) {
	f, ok := r.(*os.File)
	if !ok {
		return 0, nil
	}
	info, err := f.Stat()
	switch {
	case err != nil:
		return 0, cause(err)
	case info.IsDir():
		return 0, errors.New("is a directory")
	case !info.Mode().IsRegular():
		return 0, nil
	}
	at, err := f.Seek(0, io.SeekCurrent)
	return max(0, info.Size()-at), cause(err)
}

// fill reads r, which is expected to hold size bytes.
func (s *source) fill(r io.Reader, size int64) error {
	if err := memory.Check("the file", float64(size)/8); err != nil {
		return err
	}
	var text strings.Builder
	text.Grow(int(size))
	n, err := io.Copy(&text, io.LimitReader(r, s.limit+1))
	if err != nil {
		return cause(err)
	}
	if n > s.limit {
		return s.tooLarge("the input has")
	}
	s.text = text.String()
	if strings.HasPrefix(s.text, "\x1f\x8b") {
		return s.expand()
	}
	return nil
}

// expand replaces gzip data by its content. The trailer states the size, but only of the last
// member and modulo 4 GiB, and in a truncated file it is noise. So where it proves wrong the
// content is first measured, and not kept.
func (s *source) expand() error {
	const bestRatio = 1032 // of deflate
	packed := s.text
	var size int64
	if len(packed) >= 4 {
		size = int64(binary.LittleEndian.Uint32([]byte(packed[len(packed)-4:])))
	}
	if size > bestRatio*int64(len(packed)) {
		size = 0
	}
	if size > s.limit {
		return s.tooLarge("the gzip data is damaged, or expands to " + memory.Size(float64(size)) + ",")
	}
	for {
		if err := memory.Check("the expanded gzip data", float64(size)/8); err != nil {
			return err
		}
		var text strings.Builder
		text.Grow(int(size))
		found, err := gunzip(&text, packed, size, s.limit)
		switch {
		case errors.Is(err, io.ErrUnexpectedEOF):
			return fmt.Errorf("truncated: the gzip data ends early, at byte %d", len(packed))
		case err != nil:
			return fmt.Errorf("damaged gzip data: %w", err)
		case found > s.limit:
			return s.tooLarge("the gzip data expands to")
		case found <= size:
			s.text = text.String()
			return nil
		}
		size = found
	}
}

// gunzip writes the first keep bytes of the content to w, and counts on to just past limit.
func gunzip(w io.Writer, packed string, keep, limit int64) (int64, error) {
	z, err := gzip.NewReader(strings.NewReader(packed))
	if err != nil {
		return 0, err
	}
	kept, err := io.Copy(w, io.LimitReader(z, keep))
	if err != nil {
		return 0, err
	}
	more, err := io.Copy(io.Discard, io.LimitReader(z, limit+1-kept))
	return kept + more, err
}

// cause strips the operation and path from a file system error: messages name the file once.
func cause(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return path.Err
	}
	if link, ok := errors.AsType[*os.LinkError](err); ok {
		return link.Err
	}
	return err
}
