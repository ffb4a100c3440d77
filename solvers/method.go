package solvers

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ballast/ballast/solvers/internal/descent"
	"github.com/ballast/ballast/solvers/internal/direct"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/model"
)

// Method names an algorithm. Its value is the name that the command takes.
type Method string

const (
	// Auto picks a method from the derivatives, the constraints and the size n of the problem:
	//   - With Rows, Constraints, or both bounds and Ax = b: InteriorPoint.
	//   - With Hess: TrustRegion with exact steps, at about one Cholesky factorisation an iteration.
	//   - With HessVec: the same up to n = 100, where n products build the Hessian. Above that, TrustRegion with
	//     truncated conjugate gradients, in O(n) memory.
	//   - Otherwise: TrustRegion with secant updates up to n = 100, and LBFGS above that. Without Grad, each gradient
	//     takes n values of f, and 4n near the end.
	//
	// If LBFGS has not finished after 1,000 + 10n iterations, TrustRegion takes over. If a run with at most 100
	// variables and no constraints but bounds ends on a kink, Powell does. Result.Method names the one that ended it.
	Auto Method = ""
	// TrustRegion minimises a quadratic model within a radius. That shrinks when f falls by less than a quarter of
	// what the model predicts, and grows when it falls by more than three quarters. A rejected step keeps the Hessian
	// and its factor.
	//
	// With bounds it solves the subproblem in the free variables, fixes those that then cross a bound, and solves
	// again. With Ax = b it solves it in the null space of A, so the Hessian may be indefinite. Up to 100 variables,
	// with no Radius and no Ax = b, it measures each variable against the largest magnitude that it has had, so that
	// units do not matter.
	TrustRegion Method = "trust-region"
)

// methodSpec is a row of the method table.
type methodSpec struct {
	// build sets the method up at the driver's point, where f, and the gradient if it uses one, are finite.
	build func(d *driver) (iterate.Method, error)
	// iterations returns the limit that holds for n variables unless the options give one.
	iterations func(n int, o *Options) int
	can        ability
}

// refuseSettings turns an error from the set-up of a method into that of the call.
func (d *driver) refuseSettings(err error) error {
	if err == nil {
		return nil
	}
	return refuse(ErrInvalid, fmt.Errorf("method %v: %w", d.opts.Method, err))
}

// ability is a set of things that a method can honour.
type ability uint

const (
	usesGradient ability = 1 << iota
	takesBounds
	takesEquality
	takesRows
	takesTrustRegion
	takesLineSearch
	takesMemory
	takesTheta
	takesSeed
	takesFirstStep
	takesSamples
)

var methodTable = map[Method]methodSpec{
	TrustRegion:   trustRegionSpec,
	InteriorPoint: interiorPointSpec,

	Newton:   lineSearch(descent.Newton, usualIterations, 0),
	NewtonCG: lineSearch(descent.NewtonCG, usualIterations, 0),
	BFGS:     lineSearch(descent.Broyden, usualIterations, 0),
	DFP:      lineSearch(descent.DFP, usualIterations, 0),
	Broyden:  lineSearch(descent.Broyden, usualIterations, takesTheta),
	SR1:      lineSearch(descent.SR1, usualIterations, 0),
	LBFGS:    lineSearch(descent.LBFGS, usualIterations, takesMemory|takesBounds),

	SteepestDescent:      lineSearch(descent.Steepest, manyIterations, 0),
	BarzilaiBorweinLong:  lineSearch(descent.LongSpectral, manyIterations, 0),
	BarzilaiBorweinShort: lineSearch(descent.ShortSpectral, manyIterations, 0),
	ProjectedGradient:    lineSearch(descent.LongSpectral, manyIterations, takesBounds),
	ShortStep:            lineSearch(descent.ShortStep, manyIterations, 0),
	AlternatingShortStep: lineSearch(descent.AlternatingShortStep, manyIterations, 0),
	AlternatingStep:      lineSearch(descent.AlternatingStep, manyIterations, 0),
	RandomStep:           lineSearch(descent.RandomStep, manyIterations, takesSeed),
	YuanStep:             lineSearch(descent.YuanStep, manyIterations, 0),

	FletcherReeves:  lineSearch(descent.FletcherReeves, usualIterations, 0),
	PolakRibiere:    lineSearch(descent.PolakRibiere, usualIterations, 0),
	HestenesStiefel: lineSearch(descent.HestenesStiefel, usualIterations, 0),
	DaiYuan:         lineSearch(descent.DaiYuan, usualIterations, 0),

	CoordinateSearch:  localSearch(direct.Coordinate, usualIterations, 0),
	Powell:            localSearch(direct.Powell, usualIterations, 0),
	Compass:           localSearch(direct.Compass, manyIterations, 0),
	CoordinatePattern: localSearch(direct.Pattern, manyIterations, 0),
	RandomWalk:        localSearch(direct.RandomWalk, manyIterations, takesSeed),
	GridSearch:        sampling(direct.Grid, 0),
	RandomSearch:      sampling(direct.Random, takesSeed),
}

// demand is something that a call may ask of a method.
type demand struct {
	made bool
	need ability
	what string
}

func demands(p *Problem, o *Options) []demand {
	return []demand{
		{p.Constraints != nil, takesRows, "Problem.Constraints"},
		{p.Rows != nil, takesRows, "Problem.Rows"},
		{p.general(), takesRows, "bounds together with Ax = b"},
		{p.bounded(), takesBounds, "bounds"},
		{p.A != nil, takesEquality, "the constraints Ax = b"},
		{o.GradientTolerance != 0, usesGradient, "Options.GradientTolerance"},
		{o.TrustRegion != TrustRegionOptions{}, takesTrustRegion, "Options.TrustRegion"},
		{o.LineSearch.Search != "", takesLineSearch, "Options.LineSearch.Search"},
		{o.LineSearch.Memory != 0, takesMemory, "Options.LineSearch.Memory"},
		{o.LineSearch.Theta != 0, takesTheta, "Options.LineSearch.Theta"},
		{o.Seed != 0, takesSeed, "Options.Seed"},
		{o.Search.Step != 0, takesFirstStep, "Options.Search.Step"},
		{o.Search.Points != 0, takesSamples, "Options.Search.Points"},
		{o.Search.Refinements != 0, takesSamples, "Options.Search.Refinements"},
		{o.Search.Parallel, takesSamples, "Options.Search.Parallel"},
	}
}

// Methods lists every method of Minimize but Auto, in order of name.
func Methods() []Method { return slices.Sorted(maps.Keys(methodTable)) }

// ParseMethod returns the method, of Minimize or of LeastSquares, whose String is name.
func ParseMethod(name string) (Method, error) {
	m := Method(name)
	if _, ok := methodTable[m]; ok || m == LevenbergMarquardt || m == GaussNewton {
		return m, nil
	}
	if name == Auto.String() {
		return Auto, nil
	}
	return Auto, refuse(ErrInvalid, fmt.Errorf("unknown method %q; the methods are auto, %s, and for least squares %v and %v",
		name, methodsThatCan(0), LevenbergMarquardt, GaussNewton))
}

// String returns the method's name.
func (m Method) String() string {
	if m == Auto {
		return "auto"
	}
	return string(m)
}

func methodsThatCan(need ability) string {
	var names []string
	for _, m := range Methods() {
		if methodTable[m].can&need == need {
			names = append(names, string(m))
		}
	}
	return strings.Join(names, ", ")
}

// chooseMethod resolves Auto, and checks that the method can honour the call.
func chooseMethod(p *Problem, n int, o *Options) (Method, error) {
	m, err := ParseMethod(o.Method.String())
	if err != nil {
		return m, err
	}
	if m == LevenbergMarquardt || m == GaussNewton {
		return m, fmt.Errorf("%v is a method of least squares; the methods for any function are auto, %s", m, methodsThatCan(0))
	}
	asked := demands(p, o)
	if m == Auto {
		m = defaultMethod(p, n, asked)
	}
	for _, d := range asked {
		if d.made && methodTable[m].can&d.need != d.need {
			return m, fmt.Errorf("method %v cannot honour %s; these can: %s", m, d.what, methodsThatCan(d.need))
		}
	}
	return m, o.TrustRegion.check(p)
}

// defaultMethod returns the first method, in order of merit for the problem, that meets every demand.
func defaultMethod(p *Problem, n int, asked []demand) Method {
	if p.general() {
		return InteriorPoint
	}
	var need ability
	for _, d := range asked {
		if d.made {
			need |= d.need
		}
	}
	order := []Method{TrustRegion, LBFGS}
	if p.Hess == nil && p.HessVec == nil && n > model.DenseLimit {
		slices.Reverse(order)
	}
	for _, m := range order {
		if spec, ok := methodTable[m]; ok && spec.can&need == need {
			return m
		}
	}
	return order[0]
}
