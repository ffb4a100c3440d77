package mps

import (
	"errors"
	"fmt"
	"strings"
)

// file is what has been read so far.
type file struct {
	line    int
	section string

	maximize    bool
	objective   string
	rows        []row
	columns     []column
	rowIndex    map[string]int
	columnIndex map[string]int
	linear      map[position]float64
	hessian     map[position]float64
	quadratic   []quadraticEntry  // the hessian, in the order of the file
	sets        map[string]string // the name of the first set in RHS, RANGES and BOUNDS

	notes []string
	noted map[string]bool
}

type position struct{ i, j int }

type row struct {
	name             string
	kind             byte // N, E, L or G
	rhs, span        float64
	hasRHS, hasRange bool
}

type column struct {
	name         string
	lower, upper float64
	hasLower     bool
}

type quadraticEntry struct {
	position
	value float64
	whole bool // its section lists both triangles
	line  int
}

// sections has the reader of each section's lines of data.
var sections = map[string]func(*file, []string) error{
	"NAME":     func(*file, []string) error { return errors.New("expected a section such as ROWS") },
	"OBJSENSE": (*file).readSense,
	"OBJSENS":  (*file).readSense,
	"OBJNAME":  (*file).readObjectiveName,
	"ROWS":     (*file).readRow,
	"COLUMNS":  (*file).readColumn,
	"RHS":      (*file).readRightHandSide,
	"RANGES":   (*file).readRange,
	"BOUNDS":   (*file).readBound,
	"QUADOBJ":  (*file).readQuadratic,
	"QSECTION": (*file).readQuadratic,
	"QMATRIX":  (*file).readQuadratic,
	"ENDATA":   func(*file, []string) error { return nil },
}

// unsupported names what the other known sections describe.
var unsupported = map[string]string{
	"QCMATRIX": "quadratic constraints", "CSECTION": "cones", "SOS": "special ordered sets", "SETS": "special ordered sets",
	"INDICATORS": "indicator constraints", "GENCONS": "general constraints", "PWLOBJ": "piecewise linear objectives",
	"LAZYCONS": "lazy constraints", "USERCUTS": "user cuts",
}

// read returns the file even with an error, to show how far it got.
func read(text string, split splitter) (*file, error) {
	f := &file{
		rowIndex: map[string]int{}, columnIndex: map[string]int{}, sets: map[string]string{}, noted: map[string]bool{},
		linear: map[position]float64{}, hessian: map[position]float64{},
	}
	for line := range strings.Lines(text) {
		f.line++
		if err := f.readLine(line, split); err != nil {
			return f, fmt.Errorf("line %d: %w", f.line, err)
		}
	}
	if f.section != "ENDATA" {
		return f, fmt.Errorf("truncated: the file ends at line %d without ENDATA", f.line)
	}
	return f, nil
}

func (f *file) readLine(line string, split splitter) error {
	words := strings.Fields(line)
	switch {
	case len(words) == 0:
		return nil
	case strings.EqualFold(words[0], "*SENSE:Maximize"):
		f.note("*SENSE:Maximize is a comment and has no effect; only an OBJSENSE section maximises", "sense")
		return nil
	case line[0] == '*' || words[0] == "*":
		return nil
	case f.isHeader(line, words):
		return f.startSection(strings.ToUpper(words[0]), words[1:])
	case f.section == "":
		return fmt.Errorf("not an MPS or QPS file: it starts with %s, and not with NAME or ROWS", quote(words[0]))
	case f.section == "ENDATA":
		return nil
	}
	fields, err := split(line)
	if err != nil || len(fields) == 0 {
		return err
	}
	return sections[f.section](f, fields)
}

// isHeader tells the start of a section from data. In the free format, data too may start in the
// first column, and a set may be called RHS.
func (f *file) isHeader(line string, words []string) bool {
	name := strings.ToUpper(words[0])
	if sections[name] == nil && unsupported[name] == "" {
		return false
	}
	if line[0] == ' ' || line[0] == '\t' {
		return f.section == ""
	}
	return len(words) <= 2 || name == "CSECTION" || name == "NAME" && (f.section == "" || f.section == "ENDATA")
}

func (f *file) startSection(name string, rest []string) error {
	if what := unsupported[name]; what != "" {
		return fmt.Errorf("%s: %s are not supported", name, what)
	}
	f.section = name
	switch {
	case len(rest) == 0:
		return nil
	case name == "QSECTION" && rest[0] != f.objective:
		return fmt.Errorf("QSECTION of row %s: quadratic constraints are not supported", quote(rest[0]))
	case strings.HasPrefix(name, "OBJ"):
		return sections[name](f, rest)
	}
	return nil
}

// note keeps the first message on each topic.
func (f *file) note(message, topic string) {
	if !f.noted[topic] {
		f.notes, f.noted[topic] = append(f.notes, message), true
	}
}
