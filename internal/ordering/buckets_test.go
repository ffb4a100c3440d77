package ordering

import (
	"slices"
	"testing"
)

func TestBucketsGiveTheLatestOfLeastKey(t *testing.T) {
	const n, keys = 20, 6
	var b buckets
	b.reset(n, keys)
	var queued []int32 // latest first
	var key [n]int32
	rng := seeded()
	for step := range 2000 {
		v := rng.Int32N(n)
		if i := slices.Index(queued, v); i >= 0 {
			b.remove(v)
			b.remove(v)
			queued = slices.Delete(queued, i, i+1)
		} else {
			key[v] = rng.Int32N(keys)
			b.insert(v, key[v])
			queued = slices.Insert(queued, 0, v)
		}
		if step%100 == 99 {
			b.clear()
			queued = nil
		}
		want := int32(none)
		if len(queued) > 0 {
			want = slices.MinFunc(queued, func(u, v int32) int { return int(key[u] - key[v]) })
		}
		if got := b.first(); got != want {
			t.Fatalf("step %d: first is %d, want %d", step, got, want)
		}
	}
}
