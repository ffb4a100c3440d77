package matfile

import (
	"fmt"
	"os"

	"gonum.org/v1/gonum/mat"
)

// Read returns the finite real matrix in a file.
func Read(path string) (*mat.Dense, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	s := &source{name: path, limit: DefaultLimit, text: string(data)}
	m, err := s.market()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}
