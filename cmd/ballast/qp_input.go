package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/modelfile"
	"github.com/ballast/ballast/solvers/qp"
)

// qpFlags are the flags of qp. Each side is a number or the name of a file, and "" if it is not given.
type qpFlags struct {
	solver                           qp.Options
	rows                             string
	rowLower, rowUpper, lower, upper string
	maximize, minimize, relax        bool
}

// addOverrides adds the flags that change what the files say.
func (f *qpFlags) addOverrides(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.maximize, "maximize", false, "maximise the objective, whatever a model file says")
	flags.BoolVar(&f.minimize, "minimize", false, "minimise the objective, whatever a model file says")
	flags.BoolVar(&f.relax, "relax", false, "let a model's integer variables take fractions too")
}

func (f *qpFlags) addInequalities(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.rows, "rows", "", "the matrix of the inequalities, from `FILE`")
	flags.StringVar(&f.rowLower, "row-lower", "", "the lower sides `V` of the rows (default -inf)")
	flags.StringVar(&f.rowUpper, "row-upper", "", "the upper sides `V` of the rows (default inf)")
	flags.StringVar(&f.lower, "lower", "", "the lower bounds `V` of x (default -inf)")
	flags.StringVar(&f.upper, "upper", "", "the upper bounds `V` of x (default inf)")
	flags.Float64Var(&f.solver.Tolerance, "tolerance", qp.DefaultTolerance, "with inequalities, the largest relative residual `R` of a minimiser")
}

// inequalities lists the values of the flags that give inequalities.
func (f *qpFlags) inequalities() []string {
	return slices.DeleteFunc([]string{f.rows, f.rowLower, f.rowUpper, f.lower, f.upper}, func(v string) bool { return v == "" })
}

// check refuses an empty value too, which is what an unset shell variable gives.
func (f *qpFlags) check(cmd *cobra.Command, model bool) error {
	for _, name := range []string{"rows", "row-lower", "row-upper", "lower", "upper"} {
		if flag := cmd.Flag(name); flag.Changed && flag.Value.String() == "" {
			return fmt.Errorf("--%s is empty", name)
		}
	}
	switch sided := f.rowLower != "" || f.rowUpper != ""; {
	case !(f.solver.Tolerance > 0 && f.solver.Tolerance < 1):
		return fmt.Errorf("--tolerance must lie between 0 and 1, but it is %v", f.solver.Tolerance)
	case f.maximize && f.minimize:
		return errors.New("--maximize and --minimize contradict each other")
	case f.relax && !model:
		return errors.New("--relax is for a model file: matrices have no integer variables")
	case model && len(f.inequalities()) > 0:
		return errors.New("a model file has its own rows and bounds: --rows, --lower and the like go with G and c")
	case f.rows == "" && sided:
		return errors.New("--row-lower and --row-upper need --rows")
	case f.rows != "" && !sided:
		return errors.New("--rows needs --row-lower or --row-upper")
	}
	return nil
}

// namedProblem is a program as the user gave it. Only one from a model file has names or a constant.
type namedProblem modelfile.Model

// readProgram reads one model file, or else matrices.
func (a *app) readProgram(paths []string, f *qpFlags) (*namedProblem, error) {
	defer a.showProgress("reading")()
	if len(paths) == 1 {
		return a.readModelFile(paths[0], f)
	}
	p, err := a.readMatrices(paths, f)
	if err == nil && f.maximize {
		floats.Scale(-1, p.C)
		negate(p.G)
	}
	return &namedProblem{Problem: p, Maximize: f.maximize}, err
}

func (a *app) readModelFile(path string, f *qpFlags) (*namedProblem, error) {
	opts := modelfile.Options{Relax: f.relax, Limit: a.files.Limit}
	if f.maximize {
		opts.Sense = modelfile.Maximize
	} else if f.minimize {
		opts.Sense = modelfile.Minimize
	}
	var m *modelfile.Model
	err := a.files.Use(path, func(in io.Reader) (err error) {
		m, err = modelfile.ReadWith(in, opts)
		return errors.Unwrap(err) // without the advice to a Go caller
	})
	if err == nil {
		a.files.Note(path, m.Notes...)
	}
	return (*namedProblem)(m), err
}

// negate changes the sign of a matrix that matfile has read.
func negate(g mat.Symmetric) {
	switch g := g.(type) {
	case *mat.SymDense:
		g.ScaleSym(-1, g)
	case *csc.Symmetric:
		floats.Scale(-1, g.Lower.Value)
	default:
		panic(fmt.Sprintf("a matrix of type %T", g))
	}
}

// readMatrices reads G, c, A and b from the paths, and the inequalities that the flags name.
func (a *app) readMatrices(paths []string, f *qpFlags) (p qp.Problem, err error) {
	if p.G, p.C, err = a.files.Quadratic(paths[0], paths[1]); err != nil {
		return p, err
	}
	n := len(p.C)
	if len(paths) > 2 {
		if p.A, p.B, err = a.files.Equalities(paths[2], paths[3], n); err != nil {
			return p, err
		}
	}
	if f.rows != "" {
		if p.Rows, err = a.files.Rows(f.rows, "the matrix", 0, n); err != nil {
			return p, fmt.Errorf("--rows %w", err)
		}
	}
	for _, side := range []struct {
		to          *[]float64
		flag, value string
		count       int
		of          string
	}{
		{&p.RowLower, "--row-lower", f.rowLower, rowCount(p.Rows), "rows"}, {&p.RowUpper, "--row-upper", f.rowUpper, rowCount(p.Rows), "rows"},
		{&p.Lower, "--lower", f.lower, n, "variables"}, {&p.Upper, "--upper", f.upper, n, "variables"},
	} {
		if *side.to, err = a.readSides(side.value, side.count, side.of); err != nil {
			return p, fmt.Errorf("%s %w", side.flag, err)
		}
	}
	return p, nil
}

func rowCount(m mat.Matrix) (rows int) {
	if m != nil {
		rows, _ = m.Dims()
	}
	return rows
}

// readSides reads one number for all count sides, or else a file of them. It returns nil for no value.
func (a *app) readSides(value string, count int, of string) ([]float64, error) {
	if value == "" {
		return nil, nil
	}
	if v, err := strconv.ParseFloat(value, 64); err == nil && !strings.Contains(value, "_") {
		if math.IsNaN(v) {
			return nil, fmt.Errorf("%s: it is not a number; inf and -inf stand for no side", value)
		}
		return slices.Repeat([]float64{v}, count), nil
	}
	sides, err := a.files.SidesOf(value, count, of)
	if errors.Is(err, fs.ErrNotExist) && strings.Trim(value, "0123456789+-.,;eE ") == "" && value != "-" {
		return nil, fmt.Errorf("%q: it is neither one number nor a file; put a list in a file", value)
	}
	return sides, err
}
