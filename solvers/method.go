package solvers

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Method names an algorithm. Its value is the name that the command takes.
type Method string

const (
	// Auto picks a method from the derivatives, the constraints and the size of the problem.
	Auto Method = ""
	// TrustRegion minimises a quadratic model within a radius that follows the model's success.
	TrustRegion Method = "trust-region"
)

// methodSpec is a row of the method table.
//
// A method's solve gets a run whose x is feasible and whose f, and g if it has usesGradient, are finite.
// It sizes its memory, and then loops:
//
//	for r.next() { // the callback, the limits and the stopping tests
//		if r.jumped() { … forget the history: the stopping tests have moved x … }
//		… look for a better point with r.value and r.gradient …
//		if found { r.moveTo(x, f, g) } else { r.stall() }
//	}
//
// A method with a test of its own ends the run by r.stop. It returns an error only for bad settings.
type methodSpec struct {
	solve func(r *run) error
	can   ability
}

// ability is a set of things that a method can honour.
type ability uint

const (
	usesGradient ability = 1 << iota
	takesBounds
	takesEquality
	takesTrustRegion
	takesLineSearch
	takesMemory
	takesTheta
	takesSeed
	takesFirstStep
	takesSamples
)

// searchesLines is what every method with a line search can do.
const searchesLines = usesGradient | takesEquality | takesLineSearch

var methodTable = map[Method]methodSpec{
	TrustRegion: {solveTrustRegion, usesGradient | takesBounds | takesEquality | takesTrustRegion},

	Newton:               {solveNewton, searchesLines},
	NewtonCG:             {solveNewtonCG, searchesLines},
	BFGS:                 {solveBFGS, searchesLines},
	DFP:                  {solveDFP, searchesLines},
	Broyden:              {solveBroyden, searchesLines | takesTheta},
	SR1:                  {solveSR1, searchesLines},
	LBFGS:                {solveLBFGS, searchesLines | takesMemory | takesBounds},
	SteepestDescent:      {solveSteepest, searchesLines},
	BarzilaiBorweinLong:  {solveLongSpectral, searchesLines},
	BarzilaiBorweinShort: {solveShortSpectral, searchesLines},
	ProjectedGradient:    {solveLongSpectral, searchesLines | takesBounds},
	ShortStep:            {solveShortStep, searchesLines},
	AlternatingShortStep: {solveAlternatingShortStep, searchesLines},
	AlternatingStep:      {solveAlternatingStep, searchesLines},
	RandomStep:           {solveRandomStep, searchesLines | takesSeed},
	YuanStep:             {solveYuanStep, searchesLines},
	FletcherReeves:       {solveFletcherReeves, searchesLines},
	PolakRibiere:         {solvePolakRibiere, searchesLines},
	HestenesStiefel:      {solveHestenesStiefel, searchesLines},
	DaiYuan:              {solveDaiYuan, searchesLines},

	CoordinateSearch:  {searchWith(newCoordinateSearch, 20_000), takesBounds | takesFirstStep},
	Powell:            {searchWith(newPowellSearch, 20_000), takesBounds | takesFirstStep},
	Compass:           {searchWith(newCompassSearch, 200_000), takesBounds | takesFirstStep},
	CoordinatePattern: {searchWith(newPatternSearch, 200_000), takesBounds | takesFirstStep},
	RandomWalk:        {searchWith(newRandomWalk, 200_000), takesBounds | takesFirstStep | takesSeed},
	GridSearch:        {solveGridSearch, takesBounds | takesSamples},
	RandomSearch:      {solveRandomSearch, takesBounds | takesSamples | takesSeed},
}

// demand is something that a call may ask of a method.
type demand struct {
	made bool
	need ability
	what string
}

func demands(p *Problem, o *Options) []demand {
	return []demand{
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

// ParseMethod returns the method whose String is name.
func ParseMethod(name string) (Method, error) {
	if name == Auto.String() {
		return Auto, nil
	}
	if _, ok := methodTable[Method(name)]; !ok {
		return Auto, fmt.Errorf("solvers: unknown method %q; the methods are auto, %s", name, methodsThatCan(0))
	}
	return Method(name), nil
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

// denseLimit is the most variables for which a Hessian is differenced unasked.
const denseLimit = 100

// chooseMethod resolves Auto, and checks that the method can honour the call.
func chooseMethod(p *Problem, n int, o *Options) (Method, error) {
	m, err := ParseMethod(o.Method.String())
	if err != nil {
		return m, err
	}
	asked := demands(p, o)
	if m == Auto {
		m = defaultMethod(p, n, asked)
	}
	for _, d := range asked {
		if d.made && methodTable[m].can&d.need != d.need {
			return m, fmt.Errorf("solvers: method %v cannot honour %s; these can: %s", m, d.what, methodsThatCan(d.need))
		}
	}
	return m, nil
}

// defaultMethod returns the first method, in order of merit for the problem, that meets every demand.
func defaultMethod(p *Problem, n int, asked []demand) Method {
	var need ability
	for _, d := range asked {
		if d.made {
			need |= d.need
		}
	}
	order := []Method{TrustRegion, LBFGS}
	if p.Hess == nil && p.HessVec == nil && n > denseLimit {
		slices.Reverse(order)
	}
	for _, m := range order {
		if spec, ok := methodTable[m]; ok && spec.can&need == need {
			return m
		}
	}
	return order[0]
}
