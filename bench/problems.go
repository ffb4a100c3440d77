package bench

import (
	"math"
	"math/rand/v2"
	"slices"
)

// normal returns an r×c matrix of standard normal values, the same for each seed.
func normal(r, c int, seed uint64) []float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	a := make([]float64, r*c)
	for i := range a {
		a[i] = random.NormFloat64()
	}
	return a
}

// indefinite returns (A+A′)/√(2n) for a normal A. Its eigenvalues fill (-2, 2).
func indefinite(n int) []float64 {
	a := normal(n, n, 1)
	for i := range n {
		for j := range i + 1 {
			v := (a[i*n+j] + a[j*n+i]) / math.Sqrt(2*float64(n))
			a[i*n+j], a[j*n+i] = v, v
		}
	}
	return a
}

// definite returns a symmetric matrix with eigenvalues from about 2 to 6.
func definite(n int) []float64 {
	a := indefinite(n)
	for i := range n {
		a[i*n+i] += 4
	}
	return a
}

// transposed returns the transpose of the r×c matrix a, which is a in column-major order.
func transposed(r, c int, a []float64) []float64 {
	t := make([]float64, len(a))
	for i := range r {
		for j := range c {
			t[j*r+i] = a[i*c+j]
		}
	}
	return t
}

// overwriting returns a trial that runs on a fresh copy of a, which is its answer.
func overwriting(a []float64, run func(a []float64)) *trial {
	work := slices.Clone(a)
	return &trial{
		reset:  func() { copy(work, a) },
		run:    func() { run(work) },
		answer: func() []float64 { return work },
	}
}

// accumulating lets the calls of t add up with no reset between them, so that they are timed in batches.
// One such call can be shorter than a tick of the clock.
func accumulating(t *trial) *trial {
	reset, answer := t.reset, t.answer
	t.reset = nil
	t.answer = func() []float64 {
		reset()
		t.run()
		return answer()
	}
	return t
}

// filling returns a trial that writes its answer of n values.
func filling(n int, run func(out []float64)) *trial {
	out := slices.Repeat([]float64{0}, n) // written, so that no side pays for page faults
	return &trial{run: func() { run(out) }, answer: func() []float64 { return out }}
}

// solving returns a trial whose answer is what the last solve returned.
func solving(solve func() ([]float64, error)) *trial {
	var answer []float64
	t := &trial{answer: func() []float64 { return answer }}
	t.run = func() { answer, t.err = solve() }
	return t
}

// cubic returns the operation count c·n³.
func cubic(c float64) func(float64) float64 {
	return func(n float64) float64 { return c * n * n * n }
}

// square returns the operation count c·n².
func square(c float64) func(float64) float64 {
	return func(n float64) float64 { return c * n * n }
}
