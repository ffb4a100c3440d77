package matfile

import "github.com/ballast/ballast/internal/mps"

// Model reads a linear or quadratic program from an MPS or QPS file.
func (r *Reader) Model(path string) (m *mps.Model, err error) {
	err = r.read(path, func(s *source) error {
		if err := s.decode(); err != nil {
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
