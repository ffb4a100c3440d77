// Package forest finds the connected parts of a problem, by union and find.
package forest

// Forest has the parent of each node. The least node of a part is its root, and its own parent.
type Forest []int

// Reset makes each node a part.
func (f Forest) Reset() {
	for k := range f {
		f[k] = k
	}
}

// Root returns the root of k's part, and halves the path to it.
func (f Forest) Root(k int) int {
	for f[k] != k {
		f[k] = f[f[k]]
		k = f[k]
	}
	return k
}

// Join unites the parts of i and j, and reports whether they were two.
func (f Forest) Join(i, j int) bool {
	if f[i] == f[j] {
		return false
	}
	i, j = f.Root(i), f.Root(j)
	f[max(i, j)] = min(i, j)
	return i != j
}

// Flatten makes the parent of each node its root.
func (f Forest) Flatten() {
	for k := range f {
		f[k] = f.Root(k)
	}
}
