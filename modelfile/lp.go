package modelfile

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// lpReader reads the CPLEX LP format.
type lpReader struct {
	*builder
	scanner scanner

	// latest has for each column 1 more than the index of its last entry in builder.linear, or 0.
	latest   []int32
	rowStart int // the index of the first entry of the expression being read
}

// lpSection reads one statement of a section.
type lpSection func(*lpReader) error

// lpSections has the keywords but End, in lower case, with one space between two words. It is set by init,
// since the readers look for keywords themselves.
var lpSections map[string]lpSection

func init() {
	lpSections = map[string]lpSection{}
	for _, s := range []struct {
		keywords string
		read     lpSection
	}{
		{"subject to,such that,st,s.t.,st.,s.t", (*lpReader).readConstraint},
		{"bounds,bound", (*lpReader).readBound},
		{"generals,general,gen,integers,integer,int", (*lpReader).readInteger},
		{"binaries,binary,bin", (*lpReader).readBinary},
		{"semis,semi", (*lpReader).readSemi},
		{"sos", refusing("special ordered sets")},
		{"lazy constraints", refusing("lazy constraints")},
		{"user cuts", refusing("user cuts")},
		{"general constraints", refusing("general constraints")},
		{"pwlobj,pwl", refusing("piecewise linear functions")},
	} {
		for keyword := range strings.SplitSeq(s.keywords, ",") {
			lpSections[keyword] = s.read
		}
	}
}

// refusing lets a section pass only if it is empty, as some programs write it.
func refusing(what string) lpSection {
	return func(*lpReader) error { return errors.New(what + " are not supported") }
}

// lpSense says whether a word opens the objective, and which way.
func lpSense(t *token) (maximize, found bool) {
	for _, ending := range []string{"", "imize", "imise", "imum"} {
		if t.is("min"+ending) || t.is("max"+ending) {
			return t.is("max" + ending), true
		}
	}
	return false, false
}

// isLP tells the format by its first word, or by a comment before it.
func isLP(text string) bool {
	s := newScanner(text)
	_, found := lpSense(&s.token)
	return found || strings.Contains(text[:s.start], `\`) || s.startsWith("/*") || s.startsWith("//")
}

func readLP(text string, opts Options) (*builder, error) {
	r := &lpReader{builder: newBuilder(opts), scanner: newScanner(text)}
	if err := r.readSections(); err != nil {
		if r.scanner.kind == endOfFile {
			return nil, fmt.Errorf("truncated: the file ends at line %d without End", strings.Count(strings.TrimRight(text, "\n"), "\n")+1)
		}
		return nil, fmt.Errorf("line %d: %w", r.scanner.line, err)
	}
	r.noteSlips()
	return r.builder, nil
}

func (r *lpReader) readSections() error {
	if err := r.readObjective(); err != nil {
		return err
	}
	read := func(r *lpReader) error { return r.expected("a sign, or a section such as Subject To") }
	for {
		keyword, after := r.keyword()
		switch {
		case keyword == "end":
			if after.kind != endOfFile {
				r.note("end", "line %d: what follows End is left out", after.line)
			}
			return nil
		case keyword != "":
			read, r.scanner = lpSections[keyword], after
		default:
			if err := read(r); err != nil {
				return err
			}
		}
	}
}

// keyword returns the one that starts at the token, or "", and the scanner as it is after it. A keyword
// opens its line. The same word may be a label, or a variable that has been used already.
func (r *lpReader) keyword() (keyword string, after scanner) {
	s := &r.scanner
	if s.kind != nameToken || !s.opensLine || len(s.word) > len("binaries") {
		return "", after
	}
	after = s.peek()
	keyword = strings.ToLower(s.word)
	switch {
	case s.startsWith("semi-continuous"):
		return "semi", after.peek().peek()
	case after.kind == nameToken && !after.opensLine && lpSections[keyword+" "+strings.ToLower(after.word)] != nil:
		keyword += " " + strings.ToLower(after.word)
		after.next()
		if after.is(":") {
			after.next()
		}
		return keyword, after
	case lpSections[keyword] == nil && keyword != "end" || after.is(":"):
		return "", after
	case r.isColumn(s.word):
		// It is the keyword only at the margin and alone on its line, or for End, last in the file.
		alone := after.kind == endOfFile || after.opensLine && keyword != "end"
		if s.isIndented() || !alone {
			return "", after
		}
	}
	return keyword, after
}

func (r *lpReader) expected(what string) error {
	s := &r.scanner
	if s.startsWith("->") {
		return errors.New("indicator constraints are not supported")
	}
	return fmt.Errorf("expected %s, but found %s", what, quote(s.word))
}

func (r *lpReader) readObjective() error {
	s := &r.scanner
	maximize, found := lpSense(&s.token)
	after := s.peek()
	switch {
	case s.startsWith("/") || found && after.is(":") && strings.Contains(s.text, ";"):
		return errors.New("this is lp_solve's own format, and not CPLEX LP; have lp_solve write MPS with -wfmps")
	case !found:
		return r.expected("Minimize or Maximize")
	case after.startsWith("multi-objective"):
		return errors.New("several objectives are not supported")
	case after.is(":"):
		after.next()
	}
	r.maximize, *s = maximize, after
	start := s.start
	if keyword, _ := r.keyword(); keyword == "" {
		s.label()
	}
	var err error
	if r.constant, err = r.readExpression(true); err != nil {
		return err
	}
	for _, e := range r.linear {
		r.columns[e.j].cost = e.value
	}
	r.linear = r.linear[:0]
	clear(r.latest)
	r.findCommentedConstant(s.text[start:s.start])
	return nil
}

// findCommentedConstant looks through the objective for the comment in which GLPK writes its constant.
func (r *lpReader) findCommentedConstant(objective string) {
	_, rest, found := strings.Cut(objective, `\* constant term = `)
	number, _, _ := strings.Cut(rest, " ")
	if v, err := parseCoefficient(number); found && err == nil {
		r.doubt = v
		r.note("constant", "the objective's constant %v is only in a comment, so it is left out, as GLPK leaves it out", v)
	}
}

// readConstraint reads [label:] [number relation] expression [relation number], with at least one relation.
func (r *lpReader) readConstraint() error {
	s := &r.scanner
	name := s.label()
	if name == "" {
		name = "R" + strconv.Itoa(len(r.rows)+1)
	}
	before, err := r.readLeadingSide()
	if err != nil {
		return err
	}
	constant, err := r.readExpression(false)
	if err != nil {
		return err
	}
	after, err := r.readTrailingSide(before)
	if err != nil {
		return err
	}
	lower, upper := math.Inf(-1), math.Inf(1)
	for _, side := range []lpSide{before, after} {
		if side.lower {
			lower = orInfinite(side.value) - constant
		}
		if side.upper {
			upper = orInfinite(side.value) - constant
		}
	}
	if err := reachable("row", name, lower, upper); err != nil {
		return err
	}
	// Without this, x >= 2 y + 1 <= 5 would pass for two rows.
	if !s.opensLine && s.kind != endOfFile && s.labelLength() == 0 {
		return r.expected("the end of the line, since only a number may follow a row's relation")
	}
	r.rows = push(r.rows, row{name, lower, upper})
	return r.size.addName(name)
}

// readBound reads [number relation] variable [relation number], or a variable and the word free.
func (r *lpReader) readBound() error {
	s := &r.scanner
	before, err := r.readLeadingSide()
	if err != nil {
		return err
	}
	known := len(r.columns)
	j, err := r.readVariable()
	if err != nil {
		return err
	}
	r.noteUnused(known)
	var after lpSide
	switch {
	case before == (lpSide{}) && s.is("free"):
		before, after = lpSide{value: math.Inf(-1), lower: true}, lpSide{value: math.Inf(1), upper: true}
		s.next()
	case before == (lpSide{}) && s.kind != relationToken:
		return r.expected("<=, >=, = or free in a bound")
	default:
		if after, err = r.readTrailingSide(before); err != nil {
			return err
		}
	}
	c := &r.columns[j]
	for _, side := range []lpSide{before, after} {
		if side.lower {
			c.setLower(side.value)
		}
		if side.upper {
			c.setUpper(side.value)
		}
	}
	return reachable("column", c.name, c.lower, c.upper)
}

func (r *lpReader) readInteger() error { return r.readDeclaration(r.declareInteger) }
func (r *lpReader) readSemi() error    { return r.readDeclaration(r.declareSemi) }

func (r *lpReader) readBinary() error {
	return r.readDeclaration(func(j int) error {
		c := &r.columns[j]
		c.lower, c.upper = max(c.lower, 0), min(c.upper, 1)
		return r.declareInteger(j)
	})
}

func (r *lpReader) readDeclaration(declare func(j int) error) error {
	known := len(r.columns)
	j, err := r.variable()
	if err == nil {
		r.noteUnused(known)
		err = declare(j)
	}
	if err == nil {
		r.scanner.next()
	}
	return err
}
