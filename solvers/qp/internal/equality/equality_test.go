package equality_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/equality"
)

const n, rank = 7, 3

func gonum(v dense.View) *mat.Dense { return mat.NewDense(v.Rows, v.Cols, testmat.Clone(v).Data) }

func column(x []float64) dense.View { return dense.RowMajor(len(x), 1, x, 1) }

// planted returns an indefinite G, and an A with one dependent row. On the null space of A, the eigenvalues of G
// are least, 1, 2 and 3, and z is the eigenvector of the first.
func planted(random testmat.Source, least float64) (g, a, z dense.View) {
	var qr mat.QR
	var orthogonal mat.Dense
	qr.Factorize(gonum(random.Matrix(n, n)))
	qr.QTo(&orthogonal)
	q, h := testmat.New(n, n, orthogonal.At), random.Symmetric(n)
	reduced := testmat.Diagonal(n-rank, n-rank, []float64{least, 1, 2, 3})
	testmat.Fill(h.Sub(rank, rank, n-rank, n-rank), reduced.At)
	h.Set(0, 0, -1)
	mixture := dense.RowMajor(rank+1, rank, []float64{1, 2, 0, -3, -6, 0, 0, 1, 1, 1, 0, 4}, rank)
	return testmat.Mul(q.T(), h, q), testmat.Mul(mixture, q.RowRange(0, rank)), q.RowRange(rank, rank+1)
}

// factored gives the solver NaN below the diagonal of G, which it must not read.
func factored(t *testing.T, method equality.Method, g, a dense.View) *equality.Solver {
	t.Helper()
	s := &equality.Solver{Method: method}
	t.Cleanup(s.Release)
	s.SetRows(a)
	s.SetHessian(vec.NewSpace(backend.Default(), g.Rows), testmat.Keep(g, dense.Upper, math.NaN()))
	if err := s.Factor(); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestFactorFindsTheCurvatureOnTheNullSpace(t *testing.T) {
	for seed := range uint64(20) {
		for least, want := range map[float64]equality.Curvature{
			1e-6: equality.Definite, 0: equality.Semidefinite, -1e-6: equality.Indefinite, -1: equality.Indefinite,
		} {
			g, a, z := planted(testmat.NewSource(t, seed), least)
			s := factored(t, equality.NullSpace, g, a)
			if s.Curvature != want {
				t.Fatalf("seed %d, eigenvalue %g: the curvature is %v, want %v", seed, least, s.Curvature, want)
			}
			if want == equality.Definite {
				continue
			}
			d := column(s.Direction())
			if length, ad := floats.Norm(d.Data, 2), testmat.MaxAbs(testmat.Mul(a, d)); !(math.Abs(length-1) < 1e-14 && ad < 1e-13) {
				t.Errorf("seed %d, eigenvalue %g: d has the length %g, and Ad is %g", seed, least, length, ad)
			}
			curvature, cosine := testmat.Mul(d.T(), g, d).Data[0], testmat.MaxAbs(testmat.Mul(z, d))
			if least < 0 && !(curvature < 0) || least == 0 && !(cosine > 1-1e-12) {
				t.Errorf("seed %d, eigenvalue %g: dᵀGd = %g, and the cosine with its vector is %g", seed, least, curvature, cosine)
			}
		}
	}
}

// A method that goes wrong hands over to the null space, so a right answer alone says nothing of its factors.
func TestEachMethodSolvesWithItsOwnFactors(t *testing.T) {
	for seed := range uint64(20) {
		random := testmat.NewSource(t, seed)
		g, a, x, y := random.Definite(n), random.Matrix(rank, n), random.Vector(n), random.Vector(rank)
		c := floats.AddTo(make([]float64, n), testmat.Mul(g, column(x)).Data, testmat.Mul(a.T(), column(y)).Data)
		floats.Scale(-1, c)
		for _, method := range []equality.Method{equality.RangeSpace, equality.NullSpace, equality.LDL} {
			r, err := factored(t, method, g, a).Solve(c, testmat.Mul(a, column(x)).Data)
			if err != nil || r.Method != method || !floats.EqualApprox(r.X, x, 1e-12) || !floats.EqualApprox(r.Y, y, 1e-11) {
				t.Errorf("seed %d, method %v: got %+v, %v; want x = %v and y = %v", seed, method, r, err, x, y)
			}
		}
	}
}

func TestConvexifyHasBothItsForms(t *testing.T) {
	for seed := range uint64(20) {
		g, a, _ := planted(testmat.NewSource(t, seed), float64(seed%2))
		c := factored(t, equality.NullSpace, g, a).Convexify([]float64{1, 4, 0.5, 1, 2, 0.25, 1})
		if len(c.Rows) != rank {
			t.Fatalf("seed %d: the independent rows are %v", seed, c.Rows)
		}
		got := testmat.New(n, n, func(i, j int) float64 { return c.Hessian.At(min(i, j), max(i, j)) })
		rows := testmat.New(rank, n, func(i, j int) float64 { return a.At(c.Rows[i], j) })
		av := testmat.Mul(rows.T(), c.V)
		want := testmat.New(n, n, func(i, j int) float64 { return g.At(i, j) - av.At(i, j) - av.At(j, i) })
		testmat.Close(t, "G − AᵀV − VᵀA", got, want, 1e-12*testmat.MaxAbs(want))

		scale := testmat.Diagonal(n, n, c.Scale)
		var svd mat.SVD
		var v mat.Dense
		svd.Factorize(gonum(testmat.Mul(a, scale)), mat.SVDFull)
		svd.VTo(&v)
		z := testmat.New(n, n-rank, v.Slice(0, n, rank, n).At)
		p := testmat.Mul(z, z.T())
		want = testmat.Mul(p, scale, g, scale, p)
		floats.Add(want.Data, testmat.Identity(n).Data)
		floats.Sub(want.Data, p.Data)
		testmat.Close(t, "PGP + I − P", testmat.Mul(scale, got, scale), want, 1e-12)
	}
}
