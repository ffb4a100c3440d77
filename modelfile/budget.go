package modelfile

import (
	"fmt"
	"math"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/memory"
)

// The bytes that reading takes at its peak, when the reader's lists and the finished model are both in
// memory. With its garbage it takes up to twice as many, which TestTheBudgetCoversTheMemory checks.
const (
	nameBytes  = 256 // a row or a column, with its place in an index
	entryBytes = 96  // a nonzero
)

// longestWord is the most bytes of a name or a number. Other programs stop at 255.
const longestWord = 4096

// budget counts a model's size as it is read, and ends the reading before it outgrows its limit or the memory.
type budget struct {
	limit          int64
	names, entries int64
	bytes          int64
	nextCheck      int64
	spent          bool // a check has failed
}

func (b *budget) addName(name string) error {
	if len(name) > longestWord {
		return fmt.Errorf("the name that starts %s has more than %d bytes", quote(name), longestWord)
	}
	b.names++
	return b.add(nameBytes + int64(len(name)))
}

func (b *budget) addEntry() error {
	b.entries++
	return b.add(entryBytes)
}

func (b *budget) add(bytes int64) error {
	b.bytes += bytes
	if b.bytes <= b.nextCheck {
		return nil
	}
	err := b.check()
	b.spent = err != nil
	return err
}

// check runs each time that the model has grown by an eighth. It asks for room for the whole again,
// since the collector lets the heap grow to twice what is in use.
func (b *budget) check() error {
	const slight = 1 << 20
	soFar := fmt.Sprintf("%d rows and columns and %d nonzeros so far", b.names, b.entries)
	if b.bytes > b.limit {
		return fmt.Errorf("the model is too large: its %s take %w of %s", soFar, matfile.ErrTooLarge, memory.Size(float64(b.limit)))
	}
	if max(b.names, b.entries) > math.MaxInt32/2 {
		return fmt.Errorf("the model's %s are too many to index", soFar)
	}
	b.nextCheck = min(b.limit, b.bytes+b.bytes/8+slight)
	return memory.Check("a model of "+soFar, float64(b.nextCheck)/8)
}
