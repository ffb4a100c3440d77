package kkt

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Reduced is the Hessian of the Lagrangian on the tangent space of a Face.
//
// If it is clearly positive definite, it is kept as a Cholesky factor. Otherwise it is kept by its eigenvalues.
type Reduced struct {
	*Face
	w        []float64 // the Hessian, or nil if there is no tangent space
	definite bool

	// terms is the magnitude of the terms of the gradient of the Lagrangian, and of its change over the extents,
	// for each variable in the units of the face.
	terms    []float64
	steepest float64 // the largest of those of a free variable, without the change

	matrix, product, vectors []float64
	values                   []float64 // ascending, for the rows of vectors
}

func newReduced(p *Program) *Reduced {
	square := p.N * p.N
	return &Reduced{
		Face: NewFace(p), terms: p.Vector(), values: p.Vector(),
		matrix: dense.Make(square), product: dense.Make(square), vectors: dense.Make(square),
	}
}

// softness is the share of the terms below which a curvature may be error, or that of a nearby inflection.
func (r *Reduced) softness() float64 {
	switch p := r.p; {
	case p.Exact():
		return 1e-6
	case p.HasGrad() && !p.Rows.Differenced():
		return 1e-5
	}
	return 1e-3
}

// Factor linearises the face at q, and reduces the Hessian there. It reports whether that is finite.
func (r *Reduced) Factor(q *Point) bool {
	r.Face.Factor(q)
	r.w, r.definite = nil, true
	if r.Dimension() > 0 {
		r.w = r.p.Hessian(q)
	}
	r.measureTerms()
	if r.w == nil {
		return r.Dimension() == 0
	}
	if !r.reduce(r.tangents()) {
		return false
	}
	r.p.Counts.Factorizations++
	r.definite = r.cholesky(r.softness()*r.largestTerms()) && r.cholesky(0)
	return r.definite || r.decompose()
}

// reduce sets the matrix to the Hessian in a basis of the tangent space, and reports whether it is finite.
func (r *Reduced) reduce(basis []float64) bool {
	p, size, n, dim := r.p, r.q.Extent, len(r.free), r.Dimension()
	for a, i := range r.free {
		for b := a; b < n; b++ {
			j := r.free[b]
			r.matrix[a*n+b] = r.w[i*p.N+j] * size[i] * size[j]
		}
	}
	p.BLAS.Dsymm(blas.Right, blas.Upper, dim, n, 1, r.matrix, n, basis, n, 0, r.product, n)
	p.BLAS.Dgemm(blas.NoTrans, blas.Trans, dim, dim, n, 1, r.product, n, basis, n, 0, r.matrix, dim)
	return dense.Finite(r.matrix[:dim*dim])
}

func (r *Reduced) tangents() []float64 { return r.basis[len(r.rows)*len(r.free):] }

func (r *Reduced) measureTerms() {
	p, q := r.p, r.q
	for j, g := range q.G {
		r.terms[j] = math.Abs(g)
	}
	for i, y := range q.Y[p.N:] {
		if r.Sides[p.N+i] == Inactive {
			continue
		}
		for j, a := range q.Row(i) {
			r.terms[j] += math.Abs(y * a)
		}
	}
	r.steepest = 0
	for _, j := range r.free {
		r.steepest = max(r.steepest, r.terms[j]*q.Extent[j])
	}
	for i := 0; i < p.N && r.w != nil; i++ {
		r.terms[i] += math.Abs(r.w[i*p.N+i]) * q.Extent[i]
		for j := i + 1; j < p.N; j++ {
			h := math.Abs(r.w[i*p.N+j])
			r.terms[i] += h * q.Extent[j]
			r.terms[j] += h * q.Extent[i]
		}
	}
	for j := range r.terms {
		if !p.HasGrad() {
			// A difference of f has the error of f over a step of about a thousandth.
			r.terms[j] += 1e3 * objective.Rounding(q.F) / p.SlopePrecision() / q.Extent[j]
		}
		r.terms[j] *= q.Extent[j]
	}
}

// largestTerms returns the magnitude that the gradient of the Lagrangian is relative to, in the units of f.
func (r *Reduced) largestTerms() (largest float64) {
	for _, j := range r.free {
		largest = max(largest, r.terms[j])
	}
	return largest
}

// cholesky factors the matrix, less a multiple of the identity, into product.
func (r *Reduced) cholesky(shift float64) bool {
	dim := r.Dimension()
	copy(r.product, r.matrix[:dim*dim])
	for i := range dim {
		r.product[i*dim+i] -= shift
	}
	return r.p.Backend.LAPACK().Dpotrf(blas.Upper, dim, r.product, dim)
}

// decompose finds the eigenvectors in a norm that weighs each variable by its terms. So a stiff variable does not
// hide the curvature of the others in its rounding.
func (r *Reduced) decompose() bool {
	const widest = 1e12 // the ratio of two weights, of which the square root is lost from the tangents' precision
	p, la, n, dim := r.p, r.p.Backend.LAPACK(), len(r.free), r.Dimension()
	tangents, floor := r.tangents()[:dim*n], max(r.largestTerms()/widest, vec.Underflow)
	for c, j := range r.free {
		r.u[c] = math.Sqrt(max(r.terms[j], floor))
	}
	for k, t := range tangents {
		r.product[k] = t * r.u[k%n]
	}
	la.Dgelqf(dim, n, r.product, n, r.tau[:dim], r.work, len(r.work))
	copy(r.vectors, tangents)
	p.BLAS.Dtrsm(blas.Left, blas.Lower, blas.NoTrans, blas.NonUnit, dim, n, 1, r.product, n, r.vectors, n)
	if !r.reduce(r.vectors) || !la.Dsyev(lapack.EVCompute, blas.Upper, dim, r.matrix, dim, r.values[:dim], r.work, len(r.work)) {
		return false
	}
	p.BLAS.Dgemm(blas.Trans, blas.NoTrans, dim, n, dim, 1, r.matrix, dim, r.vectors, n, 0, r.product, n)
	r.vectors, r.product = r.product, r.vectors
	return true
}

func (r *Reduced) vector(e int) []float64 { return r.vectors[e*len(r.free):][:len(r.free)] }

// slopeError returns the error that is expected in the slope by variable j, in the units of the face. Rounding
// spreads a little of the largest slope to every variable.
func (r *Reduced) slopeError(j int) float64 {
	return r.p.SlopePrecision()*r.terms[j] + 256*vec.Epsilon*r.steepest
}

// descend adds to a step Newton's step in the tangent space for the gradient g. A negative curvature counts by its
// magnitude, so that the step leads downhill. A slope that may be error is left alone, unless its step is short.
func (r *Reduced) descend(step, g []float64) {
	const harmless = 1e-9
	p, n, dim := r.p, len(r.free), r.Dimension()
	if dim == 0 {
		return
	}
	r.freeSlopes(r.v, g)
	p.BLAS.Dgemv(blas.NoTrans, dim, n, 1, r.tangents(), n, r.v, 1, 0, r.u, 1)
	if r.definite {
		p.BLAS.Dtrsv(blas.Upper, blas.Trans, blas.NonUnit, dim, r.product, dim, r.u, 1)
		p.BLAS.Dtrsv(blas.Upper, blas.NoTrans, blas.NonUnit, dim, r.product, dim, r.u, 1)
	}
	p.BLAS.Dgemv(blas.Trans, dim, n, 1, r.tangents(), n, r.u, 1, 0, r.v, 1)
	if r.definite {
		r.addFree(step, -1, r.v)
		return
	}
	for e, curvature := range r.values[:dim] {
		slope, err := p.Dot(r.vector(e), r.v[:n]), 0.0
		for c, v := range r.vector(e) {
			err += math.Abs(v) * r.slopeError(r.free[c])
		}
		t := -slope / max(math.Abs(curvature), vec.Epsilon)
		if math.Abs(slope) > err || math.Abs(t)*p.Norm(r.vector(e)) <= harmless {
			r.addFree(step, t, r.vector(e))
		}
	}
}
