package expression

import (
	"fmt"
	"math"
	"strings"
)

// Scope gives names their meaning. A variable comes before a column, and a column before pi.
type Scope struct {
	Variables []string
	Columns   map[string][]float64 // all of length Rows
	Rows      int                  // 1 for a formula of variables alone
	Known     string               // what the error for an unknown name says of the known ones
}

// Tape is a compiled formula, with a value for each row of its Scope. It holds its own scratch, so
// one goroutine may use it at a time.
type Tape struct {
	steps           []step // operands come before their uses
	result          int
	variables, rows int
	// Rows are taken a block at a time, which spreads the cost of interpreting a step.
	block            int
	values, adjoints []float64 // a block for each step
}

// step is a constant, a variable, a column, or an operation on the earlier steps a and b.
type step struct {
	op       *operation
	a, b     int // equal if op has one argument
	constant float64
	variable int
	column   []float64
	active   bool // it depends on a variable
	perRow   bool // it depends on a column
}

// IsPi reports whether a name stands for π when the Scope gives it no other meaning.
func IsPi(name string) bool { return name == "π" || strings.EqualFold(name, "pi") }

// Bind compiles f. It keeps the columns, and does not change them.
func (f *Formula) Bind(scope Scope) (*Tape, error) {
	c := compiler{source: f.source, scope: scope, seen: map[stepKey]int{}, compiled: map[*term]int{}, variables: map[string]int{}}
	for j, name := range scope.Variables {
		c.variables[name] = j
	}
	result, err := c.compile(f.root)
	if err != nil {
		return nil, err
	}
	if f.root.isCondition && c.steps[result].active {
		return nil, f.bareCondition()
	}
	const cachedValues = 1 << 14
	block := max(1, min(scope.Rows, 256, max(8, cachedValues/len(c.steps))))
	return &Tape{
		steps: c.steps, result: result, variables: len(scope.Variables), rows: scope.Rows, block: block,
		values: make([]float64, block*len(c.steps)), adjoints: make([]float64, block*len(c.steps)),
	}, nil
}

type compiler struct {
	source    source
	scope     Scope
	variables map[string]int
	steps     []step
	seen      map[stepKey]int
	compiled  map[*term]int // a term may be the operand of several others
}

// stepKey is equal for steps that compute the same thing.
type stepKey struct {
	op   *operation
	a, b int
	name string
	bits uint64
}

// emit returns the index of the step, which it appends unless the tape has it already.
func (c *compiler) emit(key stepKey, s step) int {
	i, ok := c.seen[key]
	if !ok {
		i = len(c.steps)
		c.seen[key], c.steps = i, append(c.steps, s)
	}
	return i
}

func (c *compiler) compile(t *term) (int, error) {
	if t.op == nil {
		return c.leaf(t.leaf)
	}
	if i, ok := c.compiled[t]; ok {
		return i, nil
	}
	a, err := c.compile(t.operands[0])
	b := a
	if err == nil && len(t.operands) == 2 {
		b, err = c.compile(t.operands[1])
	}
	if err != nil {
		return 0, err
	}
	c.compiled[t] = c.apply(t.op, a, b)
	return c.compiled[t], nil
}

func (c *compiler) apply(op *operation, a, b int) int {
	p, q := c.steps[a], c.steps[b]
	s := step{op: op, a: a, b: b, active: p.active || q.active, perRow: p.perRow || q.perRow}
	switch {
	case !s.active && !s.perRow:
		return c.constant(op.value(p.constant, q.constant))
	case op == power && q.constant == 2:
		// The product is much faster. |a|² is smooth, which the chain rule would miss at 0.
		if p.op == functions["abs"] {
			a = p.a
		}
		return c.apply(multiply, a, a)
	}
	return c.emit(stepKey{op: op, a: a, b: b}, s)
}

func (c *compiler) constant(v float64) int {
	return c.emit(stepKey{bits: math.Float64bits(v)}, step{constant: v})
}

func (c *compiler) leaf(t token) (int, error) {
	if t.kind == numberToken {
		return c.constant(t.number), nil
	}
	if j, ok := c.variables[t.text]; ok {
		return c.emit(stepKey{name: t.text}, step{variable: j, active: true}), nil
	}
	if column, ok := c.scope.Columns[t.text]; ok {
		if len(column) != c.scope.Rows {
			return 0, fmt.Errorf("the column %q has %d rows, not %d", t.text, len(column), c.scope.Rows)
		}
		return c.emit(stepKey{name: t.text}, step{column: column, perRow: true}), nil
	}
	if IsPi(t.text) {
		return c.constant(math.Pi), nil
	}
	return 0, c.source.unknown(t, c.scope.Known)
}
