package matfile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/internal/mps"
)

// Model reads a linear or quadratic program from an MPS or QPS file.
func (r *Reader) Model(path string) (m *mps.Model, err error) {
	err = r.read(path, func(s *source) error {
		if err := s.decode(); err != nil {
			return err
		}
		if err := s.checkModelLines(); err != nil {
			return err
		}
		m, err = mps.Parse(s.text, func(rows, cols int) error { return s.checkSize(int64(rows), int64(cols)) })
		if err == nil {
			s.notes = append(s.notes, m.Notes...)
		}
		return err
	})
	return m, err
}

// checkModelLines refuses a model whose names and entries would be too many to index.
func (s *source) checkModelLines() error {
	const lineBytes = 64
	lines := int64(strings.Count(s.text, "\n") + 1)
	if lines*lineBytes > s.limit {
		return s.tooLarge(fmt.Sprintf("a model of %d lines needs %s,", lines, memory.Size(float64(lines*lineBytes))))
	}
	return memory.Check(fmt.Sprintf("a model of %d lines", lines), float64(lines*lineBytes)/4) // its maps double as they grow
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
