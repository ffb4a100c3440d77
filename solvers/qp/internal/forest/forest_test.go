package forest

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAgainstRelabelling(t *testing.T) {
	const n = 60
	rng := rand.New(rand.NewPCG(1, 2))
	f, label := make(Forest, n), make(Forest, n)
	f.Reset()
	label.Reset()
	for range n {
		i, j := rng.IntN(n), rng.IntN(n)
		least, other := min(label[i], label[j]), max(label[i], label[j])
		if got := f.Join(i, j); got != (least != other) {
			t.Errorf("Join(%d, %d) = %v", i, j, got)
		}
		for k := range label {
			if label[k] == other {
				label[k] = least
			}
		}
	}
	f.Flatten()
	if !slices.Equal(f, label) {
		t.Errorf("got %v, want %v", f, label)
	}
}
