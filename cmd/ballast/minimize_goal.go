package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/solvers"
)

// goal is what the minimize command is asked for.
type goal struct {
	variables
	tape        *expression.Tape
	constraints constraints
	maximize    bool
	notes       []string
}

// compileGoal adds the other names in the formulas to the variables. It checks that the formula has a value at the
// start, if that is complete and is where the run will begin.
func compileGoal(text string, v variables, flags minimizeFlags) (*goal, error) {
	g := &goal{maximize: flags.maximize, notes: v.moveInside()}
	f, err := expression.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("formula: %w", err)
	}
	chains, err := parseConstraints(flags.subjectTo)
	if err != nil {
		return nil, err
	}
	links := slices.Concat(chains...)
	used, free := namesIn(f, links)
	v.adopt(used, free)
	scope := expression.Scope{Variables: v.names, Rows: 1, Known: "if it is a variable, give it --start or --bounds"}
	if g.tape, err = f.Bind(scope); err != nil {
		return nil, fmt.Errorf("formula: %w", err)
	}
	if err := v.checkAmong(used); err != nil {
		return nil, err
	}
	if len(v.names) == 0 {
		return nil, errors.New("the formula has no variable")
	}
	if g.constraints, err = compileConstraints(chains, scope); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(links, func(c expression.Comparison) bool { return !strings.Contains(c.Sign, "=") }) {
		g.notes = append(g.notes, "< and > are taken as <= and >=, since the solution may lie on the boundary")
	}
	if value := g.tape.Value(v.start); notFinite(value) && !v.incomplete() && len(links) == 0 {
		return nil, fmt.Errorf("the formula is %v at the start; try another --start, or none", value)
	}
	g.variables = v
	return g, nil
}

// namesIn returns the names in the formula and the constraints, and those of them that can only be variables.
func namesIn(f *expression.Formula, links []expression.Comparison) (used, free []string) {
	formulas := []*expression.Formula{f}
	for _, link := range links {
		for _, side := range [...]*expression.Formula{link.Left, link.Right} {
			if _, err := parseConstant(side.String()); err != nil || slices.ContainsFunc(side.Names(), expression.IsPi) {
				formulas = append(formulas, side)
			}
		}
	}
	for _, f := range formulas {
		for _, name := range f.Names() {
			if slices.Contains(used, name) {
				continue
			}
			used = append(used, name)
			if !expression.IsPi(name) && !f.TakesForE(name) {
				free = append(free, name)
			}
		}
	}
	return used, free
}

// sense is the factor that turns the formula into what is minimised, and back.
func (g *goal) sense() float64 {
	if g.maximize {
		return -1
	}
	return 1
}

func (g *goal) problem() solvers.Problem {
	tape := g.tape
	p := solvers.Problem{Func: tape.Value, Grad: tape.Gradient, Hess: tape.Hessian, Lower: g.lower, Upper: g.upper}
	if g.maximize {
		p.Func = func(x []float64) float64 { return -tape.Value(x) }
		p.Grad = func(grad, x []float64) {
			tape.Gradient(grad, x)
			floats.Scale(-1, grad)
		}
		p.Hess = func(hess *mat.SymDense, x []float64) {
			tape.Hessian(hess, x)
			hess.ScaleSym(-1, hess)
		}
	}
	g.constraints.impose(&p)
	return p
}

// opposites turns the solver's words for a minimum into those for a maximum. The violation is lowered either way.
var opposites = strings.NewReplacer(
	"lowers the violation", "lowers the violation",
	"minimiser", "maximiser", "minimum", "maximum", "-Inf", "+Inf", "lead down", "lead up",
	"lowest", "highest", "lowers", "raises", "lower", "higher", "valley", "ridge", "ridge", "valley",
	"falling", "rising", "fall", "rise", "rise", "fall", "fell", "rose",
)

// inUserTerms gives a result the formula's own sign, and its reason the text of the constraints.
func (g *goal) inUserTerms(r solvers.Result) solvers.Result {
	r.F *= g.sense()
	if g.maximize {
		r.Reason.Test = opposites.Replace(r.Reason.Test)
	}
	r.Reason.Test = g.constraints.spell(r.Reason.Test)
	return r
}
