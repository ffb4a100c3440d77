package matfile

import (
	"fmt"
	"io"
	"math"
	"slices"
)

// Text reads r for a parser in another package, under a limit as for a Reader. It returns UTF-8 whose lines end in "\n".
func Text(r io.Reader, limit int64) (string, error) {
	s, err := load(r, limit)
	if err != nil {
		return "", err
	}
	err = s.decode()
	return s.text, err
}

// Sides reads a row or a column whose entries may be infinite.
func (r *Reader) Sides(path string) (v []float64, err error) {
	err = r.read(path, func(s *source) error {
		s.infinite, s.byColumns = true, true
		if v, err = s.vector(); err != nil {
			return err
		}
		if i := slices.IndexFunc(v, math.IsNaN); i >= 0 {
			return fmt.Errorf("entry %d: NaN is not a number", i+1)
		}
		return nil
	})
	return v, err
}
