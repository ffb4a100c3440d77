package matfile

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/ballast/ballast/internal/memory"
)

// DefaultLimit is the most bytes that a file, its gzip expansion or its matrix may take: 2 GiB,
// or 512 MiB where an address has 32 bits.
const DefaultLimit int64 = 1 << (27 + bits.UintSize/16)

// checkSize refuses a declared shape that is empty or too large, before anything is allocated.
func (s *source) checkSize(rows, cols int64) error {
	if rows <= 0 || cols <= 0 {
		return fmt.Errorf("a %d×%d matrix has no entries", rows, cols)
	}
	if rows > min(s.limit, math.MaxInt)/8/cols {
		need := 8 * float64(rows) * float64(cols)
		return s.tooLarge(fmt.Sprintf("a %d×%d matrix needs %s,", rows, cols, memory.Size(need)))
	}
	return memory.Check(fmt.Sprintf("a %d×%d matrix", rows, cols), float64(rows)*float64(cols))
}

// checkSparseSize is checkSize for a matrix that stays sparse. It counts the entries as they are listed, and the
// work of sorting them into columns.
func (s *source) checkSparseSize(rows, cols, entries int64) error {
	if rows <= 0 || cols <= 0 {
		return s.checkSize(rows, cols)
	}
	what := fmt.Sprintf("a %d×%d matrix with %d entries", rows, cols, entries)
	sides := float64(rows) + float64(cols)
	if need := 8*sides + 16*float64(entries); need > float64(s.limit) {
		return s.tooLarge(fmt.Sprintf("%s needs %s,", what, memory.Size(need)))
	}
	if max(rows, cols) >= math.MaxInt32 {
		return fmt.Errorf("%s has a side beyond the limit of %d", what, math.MaxInt32-1)
	}
	return memory.Check(what, 2*sides+6*float64(entries))
}

func (s *source) tooLarge(what string) error {
	return fmt.Errorf("%s %w of %s", what, ErrTooLarge, memory.Size(float64(s.limit)))
}
