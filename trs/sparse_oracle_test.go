package trs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/sparse"
)

// triplets builds a sparse symmetric matrix.
type triplets struct {
	n    int
	i, j []int
	v    []float64
}

func (t *triplets) add(i, j int, v float64) {
	t.i, t.j, t.v = append(t.i, i), append(t.j, j), append(t.v, v)
}

// spring adds an edge of a graph's Laplacian.
func (t *triplets) spring(i, j int, weight float64) {
	if i != j {
		t.add(i, j, -weight)
		t.add(i, i, weight)
		t.add(j, j, weight)
	}
}

func (t *triplets) shift(by float64) *triplets {
	for i := range t.n {
		t.add(i, i, by)
	}
	return t
}

func (t *triplets) matrix() *sparse.Symmetric {
	h, err := sparse.NewSymmetric(t.n, t.i, t.j, t.v)
	if err != nil {
		panic(err)
	}
	return h
}

// grid returns the five-point Laplacian of a square with fixed edges.
func grid(side int) *triplets {
	t := &triplets{n: side * side}
	for k := range t.n {
		if k%side > 0 {
			t.add(k, k-1, -1)
		}
		if k >= side {
			t.add(k, k-side, -1)
		}
	}
	return t.shift(4)
}

var sparseFamilies = []string{"grid", "random", "chain", "star", "components", "stiff-components", "twins", "near-twins", "saddle", "graded"}

// sparseFamily returns a matrix of order about n.
func sparseFamily(rng *rand.Rand, family string, n int) *triplets {
	t := &triplets{n: n}
	switch family {
	case "grid":
		return grid(1 + int(math.Sqrt(float64(n))))
	case "random":
		for range 3 * n {
			t.add(rng.IntN(n), rng.IntN(n), rng.NormFloat64())
		}
	case "chain":
		for i := 1; i < n; i++ {
			t.spring(i-1, i, 1)
		}
	case "star":
		for i := range n {
			t.spring(n/2, i, 1)
		}
	case "components":
		for range 2 * n / 3 {
			t.spring(rng.IntN(n), rng.IntN(n), float64(1+rng.IntN(9)))
		}
	case "stiff-components":
		for range n {
			t.spring(rng.IntN(n), rng.IntN(n), math.Pow(10, 8*rng.Float64()-4))
		}
	case "twins", "near-twins": // copies of one block, so that its least eigenvalue is repeated or clustered
		const order = 4
		block := sparseFamily(rng, "random", order)
		t.n = order * (1 + n/order)
		for first := 0; first < t.n; first += order {
			scale := 1.0
			if family == "near-twins" {
				scale += math.Pow(10, -16*rng.Float64())
			}
			for k, v := range block.v {
				t.add(first+block.i[k], first+block.j[k], scale*v)
			}
		}
	case "saddle": // no diagonal at all
		for range 2 * n {
			t.add(rng.IntN(n/2), n/2+rng.IntN(n-n/2), rng.NormFloat64())
		}
	case "graded":
		t = sparseFamily(rng, "random", n).shift(4)
		for k := range t.v {
			t.v[k] *= math.Pow(10, -6*float64(t.i[k]+t.j[k])/float64(n))
		}
	}
	return t
}

// sparseProblem takes its spectrum from gonum. As in randomProblem, the gradient is one of gradients.
func sparseProblem(rng *rand.Rand, family, gradient string, n int) (*sparse.Symmetric, planted) {
	t := sparseFamily(rng, family, n)
	values, _ := spectrumOf(t.matrix())
	size := floats.Norm(values, math.Inf(1))
	switch rng.IntN(5) { // where the least eigenvalue goes
	case 0:
		t.shift(-values[0])
	case 1:
		t.shift(-values[0] + size*math.Pow(10, -16*rng.Float64()))
	case 2:
		t.shift(-values[0] - size*math.Pow(10, -16*rng.Float64()))
	}
	h := t.matrix()
	d, vectors := spectrumOf(h)
	c, tiny := unitVector(rng, t.n), math.Pow(10, -16*rng.Float64())
	for i := range c {
		lowest := d[i]-d[0] <= 1e-14*size
		switch {
		case gradient == "zero", gradient == "hard" && lowest:
			c[i] = 0
		case gradient == "nearly-hard" && lowest:
			c[i] *= tiny
		case gradient == "in-range":
			c[i] *= d[i] - min(d[0], 0)
		}
	}
	var g mat.VecDense
	g.MulVec(vectors, mat.NewVecDense(t.n, c))
	decades := []float64{1, 3, 8, 30}[rng.IntN(4)]
	return h, planted{denseCopy(h), g.RawVector().Data, d, c, math.Pow(10, decades*(2*rng.Float64()-0.7))}
}

func denseCopy(h mat.Symmetric) *mat.SymDense {
	dense := mat.NewSymDense(h.SymmetricDim(), nil)
	dense.CopySym(h)
	return dense
}

func spectrumOf(h mat.Symmetric) (ascending []float64, vectors *mat.Dense) {
	var eigen mat.EigenSym
	if !eigen.Factorize(denseCopy(h), true) {
		panic("no eigenvalues")
	}
	vectors = new(mat.Dense)
	eigen.VectorsTo(vectors)
	return eigen.Values(nil), vectors
}

// verifySparse checks the residual and the norm of an exact step, in time proportional to the entries of h.
func verifySparse(h mat.NonZeroDoer, g []float64, radius float64, r Result) error {
	residual, largest := slices.Clone(g), 0.0
	floats.AddScaled(residual, r.Lambda, r.Step)
	h.DoNonZero(func(i, j int, v float64) {
		residual[i] += v * r.Step[j]
		largest = max(largest, math.Abs(v))
	})
	norm := floats.Norm(r.Step, 2)
	if miss := floats.Norm(residual, 2) / ((largest+r.Lambda)*norm + floats.Norm(g, 2)); miss > 1e-10 || math.IsNaN(miss) && norm != 0 {
		return fmt.Errorf("residual %g", miss)
	}
	if r.Lambda < 0 || norm > radius*(1+1e-12) || r.Lambda > 0 && norm < radius*(1-1e-12) {
		return fmt.Errorf("norm %v for the radius %v, with λ = %v", norm, radius, r.Lambda)
	}
	return nil
}
