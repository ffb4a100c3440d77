package matfile

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
)

// randomCoordinates returns a small file that may repeat entries, list both triangles, overflow, or miss symmetry.
func randomCoordinates(rng *rand.Rand) string {
	n := 5 + rng.IntN(4)
	field := []string{"real", "real", "pattern"}[rng.IntN(3)]
	symmetry := []string{"general", "symmetric", "skew-symmetric"}[rng.IntN(3)]
	var entries []string
	add := func(i, j int, v float64) {
		if field == "pattern" {
			entries = append(entries, fmt.Sprintln(i, j))
		} else {
			entries = append(entries, fmt.Sprintln(i, j, v))
		}
	}
	for range rng.IntN(7) {
		i, j, v := 1+rng.IntN(n), 1+rng.IntN(n), []float64{0, 1, -1, 2.5, 1e-14, 1e308}[rng.IntN(6)]
		if symmetry == "skew-symmetric" && i == j {
			continue
		}
		add(i, j, v)
		if symmetry == "general" && rng.IntN(8) > 0 {
			add(j, i, v*[]float64{1, 1, 1 + 1e-15}[rng.IntN(3)])
		}
	}
	return fmt.Sprintf("%s%s %s\n%d %d %d\n%s", coordinate, field, symmetry, n, n, len(entries), strings.Join(entries, ""))
}

func TestSparseReadingAgreesWithDense(t *testing.T) {
	rng, sparse := rand.New(rand.NewPCG(1, 2)), 0
	for range 5000 {
		text := randomCoordinates(rng)
		compare := func(dense, stored func(*Reader) (mat.Matrix, error)) {
			r, q := from(text), from(text)
			want, wantErr := dense(r)
			got, err := stored(q)
			// Of several pairs that are not symmetric, the two may name different ones.
			cause, _, _ := strings.Cut(fmt.Sprint(wantErr), "not symmetric: ")
			if !strings.HasPrefix(fmt.Sprint(err), cause) || !slices.Equal(r.Notes, q.Notes) || err == nil && !mat.Equal(got, want) {
				t.Fatalf("%s: got %v, %v, %q; want %v, %v, %q", text, got, err, q.Notes, want, wantErr, r.Notes)
			}
			if err == nil && csc.IsSparse(got) {
				sparse++
			}
		}
		compare(func(r *Reader) (mat.Matrix, error) { return r.Matrix("-") },
			func(r *Reader) (mat.Matrix, error) { return r.MatrixAsStored("-", 0, 0) })
		compare(func(r *Reader) (mat.Matrix, error) { return r.Symmetric("-") },
			func(r *Reader) (mat.Matrix, error) { return r.SymmetricAsStored("-") })
	}
	if sparse < 5000 {
		t.Errorf("only %d matrices were sparse", sparse)
	}
}

func TestOtherFilesAreStoredDense(t *testing.T) {
	for name, text := range spellings {
		m, err := from(text).SymmetricAsStored("-")
		if err != nil || csc.IsSparse(m) || m.At(0, 0) != 1500 {
			t.Errorf("%s: %v, %v", name, m, err)
		}
	}
	for text, want := range refusals {
		_, err := from(text).SymmetricAsStored("-")
		wantError(t, err, want)
	}
}

func TestSparseFileTakesLittleMemory(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	m, err := from(coordinate + "real general\n100000 100000 2\n99999 7 3\n7 99999 3\n").SymmetricAsStored("-")
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; err != nil || m.At(6, 99998) != 3 || used > 10<<20 {
		t.Errorf("%v, after allocating %d bytes", err, used)
	}
}

func TestSparseRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"general\n1000000 1000000 0\n":                       "more than the limit of 1 MiB",
		"general\n1000 1000 100000\n":                        "with 100000 entries needs",
		"general\n9223372036854775807 9223372036854775807 1": "more than the limit",
		"general\n0 0 0\n":                                   "has no entries",
		"general\n9 8 0\n":                                   "must be square, but it is 9×8",
		"general\n9 9 2\n1 1 1\n":                            "ends after 1 of its 2 entries",
		"general\n9 9 1\n1 1 1\n2 2 1\n":                     "line 4: more entries",
		"general\n9 9 1\n1 2 1\n":                            "not symmetric: entry (1,2) is 1, but entry (2,1) is 0",
		"symmetric\n9 9 1\n10 1 1\n":                         `line 3: the row index "10"`,
		"symmetric\n9 9 1\n2 1 NaN\n":                        `line 3: entry (2,1): "NaN" is not finite`,
	} {
		r := from(coordinate + "real " + text)
		r.Limit = 1 << 20
		_, err := r.SymmetricAsStored("-")
		wantError(t, err, want)
	}
}

func FuzzSparseMarket(f *testing.F) {
	f.Add("real general\n9 9 3\n1 2 1\n2 1 0.5\n2 1 0.5\n")
	fuzz(f, coordinate, func(r *Reader) ([]float64, error) {
		m, err := r.SymmetricAsStored("-")
		if err != nil {
			return nil, err
		}
		return mat.Row(nil, 0, m), nil
	})
}
