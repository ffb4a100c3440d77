package equality

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// kkt holds the LDLᵀ factorisation of the scaled K, with only some rows of A.
type kkt struct {
	p     *problem
	scale []float64
	rows  []int
	k     vec.Matrix
	e     []float64
	swaps []int
}

// factor scales the variables by d. It reports whether K is safely nonsingular with n positive
// eigenvalues, which is so exactly if the rows are independent and the reduced Hessian is definite
// (Gould, Math. Programming 32, 1985).
func (f *kkt) factor(p *problem, d []float64, rows []int) bool {
	n, size := p.N, p.N+len(rows)
	f.p, f.rows = p, rows
	f.scale, f.e, f.swaps = vec.Resize(f.scale, n+p.M), vec.Resize(f.e, size), vec.Resize(f.swaps, size)
	copy(f.scale, d)
	p.scaleRows(f.scale)
	norm := f.load()
	if size == 0 {
		return true
	}
	positive, _, zero := p.LAPACK.LDL(size, f.k.Data, f.k.RS, f.e, f.swaps)
	return positive == n && zero == 0 && p.leastEigenvalue(f, size) > 16*noise(size)*norm
}

// load forms the upper triangle, and returns a bound on the norm.
func (f *kkt) load() float64 {
	p, n, size := f.p, f.p.N, len(f.e)
	f.k.Reshape(size, size)
	p.loadHessian(f.k.View, f.scale)
	squares := 0.0
	for j := range size {
		row := f.k.Row(j)
		if j >= n {
			clear(row[j:])
			continue
		}
		for k, i := range f.rows {
			row[n+k] = p.A.At(i, j) * f.scale[j] * f.scale[n+i]
		}
		squares += 2 * p.Dot(row[j:], row[j:])
	}
	return math.Sqrt(squares)
}

func (f *kkt) invert(v []float64) {
	if len(v) > 0 {
		f.p.LAPACK.LDLSolve(len(v), 1, f.k.Data, f.k.RS, f.e, f.swaps, v, 1)
	}
}

func (f *kkt) scaling() []float64 { return f.scale }

func (f *kkt) solve(v []float64) {
	p, n := f.p, f.p.N
	packed := p.work[:len(f.e)]
	copy(packed, v[:n])
	multiply(packed[:n], f.scale)
	p.gather(packed[n:], v, f.rows, f.scale)
	f.invert(packed)
	copy(v, packed[:n])
	multiply(v[:n], f.scale)
	p.scatter(v, packed[n:], f.rows, f.scale)
}
