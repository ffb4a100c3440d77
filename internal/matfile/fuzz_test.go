package matfile

import (
	"slices"
	"strings"
	"testing"
)

// fuzz checks that input after the prefix gives finite numbers or a one-line error.
func fuzz(f *testing.F, prefix string, read func(*Reader) ([]float64, error)) {
	seeds := slices.Clone(tables)
	for _, text := range spellings {
		seeds = append(seeds, text)
	}
	for text := range refusals {
		seeds = append(seeds, text)
	}
	slices.Sort(seeds)
	for _, text := range seeds {
		if rest, ok := strings.CutPrefix(text, prefix); ok {
			f.Add(rest)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		r := from(prefix + text)
		r.Limit = 1 << 20
		values, err := read(r)
		if err != nil {
			wantError(t, err, "standard input: ")
		} else if len(values) == 0 || slices.ContainsFunc(values, func(v float64) bool { return !finite(v) }) {
			t.Errorf("got %v", values)
		}
	})
}

func readSymmetric(r *Reader) ([]float64, error) {
	m, err := r.Symmetric("-")
	if err != nil {
		return nil, err
	}
	return m.RawSymmetric().Data, nil
}

func FuzzMarket(f *testing.F) { fuzz(f, "%%MatrixMarket matrix ", readSymmetric) }
func FuzzNPY(f *testing.F)    { fuzz(f, npyMagic, readSymmetric) }
func FuzzMatrix(f *testing.F) { fuzz(f, "", readSymmetric) }

func FuzzVector(f *testing.F) {
	fuzz(f, "", func(r *Reader) ([]float64, error) { return r.Vector("-") })
}

func FuzzTable(f *testing.F) {
	fuzz(f, "", func(r *Reader) ([]float64, error) {
		table, err := r.Table("-", "time", "y")
		if err != nil {
			return nil, err
		}
		if _, _, err := table.SkipMissing("y"); err != nil {
			return nil, err
		}
		return table.Column(table.Names()[0])
	})
}
