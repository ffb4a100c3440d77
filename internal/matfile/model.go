package matfile

import (
	"fmt"
	"math"
	"slices"
)

// Text reads a file for a parser in another package. It returns UTF-8 whose lines end in "\n".
func (r *Reader) Text(path string) (text string, err error) {
	err = r.read(path, func(s *source) error {
		if err := s.decode(); err != nil {
			return err
		}
		text = s.text
		return nil
	})
	return text, err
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
