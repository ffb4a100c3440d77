package convex

import (
	"cmp"
	"context"
	"slices"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/forest"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

// largestPart is the number of variables and equalities up to which a part takes the dense test.
const largestPart = 200

// examineParts follows the verdict Unknown. No penalty makes up for a term that couples a flat direction to an
// equality, as in x·y with y fixed. But G and the equalities often fall into parts that share no variable. If those
// are small, the dense test decides each, and their rewritings together are sparse.
func (a *Analysis) examineParts(ctx context.Context, d *program.Data) error {
	parts := a.curvedParts(d)
	if slices.ContainsFunc(parts, func(members []int) bool { return len(members) > largestPart }) {
		return nil
	}
	rewrite, verdict, definite := &Rewrite{scale: a.scale}, Convex, 0
	rewrite.v.Clear()
	var hessian entries
	var u units.Units
	for _, members := range parts {
		part, variables := extract(d, members)
		test := Analysis{strict: a.strict}
		u.Reset(part)
		if err := cmp.Or(ctx.Err(), test.examine(ctx, part, &u)); err != nil {
			return err
		}
		if test.Verdict == NotConvex {
			a.Verdict, a.Direction = NotConvex, d.Vector()
			for t, j := range variables {
				a.Direction[j] = test.Direction[t]
			}
			return nil
		}
		if test.Rewrite != nil {
			rewrite.include(test.Rewrite, members, variables)
			part.SetHessian(test.Rewrite.hessian)
		}
		if test.Definite {
			definite += part.N
		}
		hessian.addHessian(part, variables)
		verdict = max(verdict, test.Verdict)
	}
	var err error
	rewrite.compressed, err = hessian.symmetric(d.N)
	a.Verdict, a.Definite, a.Rewrite = verdict, definite == d.N, rewrite
	return err
}

// curvedParts lists the constraints of each part in which G is not zero: its equalities, and then its variables.
func (a *Analysis) curvedParts(d *program.Data) (parts [][]int) {
	roots := make(forest.Forest, d.M+d.N)
	roots.Reset()
	for k := range roots {
		var places []int32
		if k >= d.M {
			places, _ = d.Couplings(k - d.M)
		} else if d.IsEquality(k) {
			places, _ = d.Row(k)
		}
		for _, j := range places {
			roots.Join(k, d.M+int(j))
		}
	}
	roots.Flatten()
	members := make([][]int, len(roots))
	for k, root := range roots {
		members[root] = append(members[root], k)
	}
	for _, j := range a.curved {
		if root := roots[d.M+j]; members[root] != nil {
			parts, members[root] = append(parts, members[root]), nil
		}
	}
	return parts
}

// extract returns a part as a dense program, with the variables of d that it has.
func extract(d *program.Data, members []int) (part *program.Data, variables []int32) {
	rows, _ := slices.BinarySearch(members, d.M)
	part = &program.Data{Lower: vec.Select(d.Lower, members), Upper: vec.Select(d.Upper, members)}
	for _, k := range members[rows:] {
		variables, part.C = append(variables, int32(k-d.M)), append(part.C, d.C[k-d.M])
	}
	n := len(variables)
	both := dense.RowMajor(rows+n, n, make([]float64, (rows+n)*n), n) // A above G
	for i, k := range members {
		var places []int32
		var values []float64
		if k < d.M {
			places, values = d.Row(k)
		} else {
			places, values = d.Couplings(k - d.M)
			both.Set(i, i-rows, d.Diagonal[k-d.M])
		}
		for t, j := range places {
			column, _ := slices.BinarySearch(variables, j)
			both.Set(i, column, values[t])
		}
	}
	part.Space = vec.NewSpace(d.Backend, n)
	part.SetRows(both.RowRange(0, rows))
	part.SetHessian(both.RowRange(rows, rows+n))
	return part, variables
}

// include adds the equalities of a part's rewriting, and their rows of V.
func (r *Rewrite) include(part *Rewrite, members []int, variables []int32) {
	for t, k := range part.equalities {
		places, values := part.v.Line(t)
		for s, j := range places {
			r.v.Extend(variables[j:j+1], values[s:s+1], 0)
		}
		r.v.End()
		r.equalities = append(r.equalities, members[k])
	}
	for t, j := range variables {
		r.scale[j] = part.scale[t]
	}
}
