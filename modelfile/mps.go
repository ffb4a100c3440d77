package modelfile

import (
	"errors"
	"fmt"
	"strings"
)

// mpsReader reads MPS and its extension QPS.
type mpsReader struct {
	*builder
	fixed bool // the fields stand in fixed columns, and are not just separated by spaces

	text    string   // the line being read
	words   []string // room for its fields
	section string
	read    sectionReader

	senseGiven, senseInComment bool
	objective                  string // the name of its row

	// declared has every row of ROWS, those of type N too. Until the end, builder.linear counts by it.
	declared []mpsRow
	rowIndex map[string]int

	current int    // the column that the last line of COLUMNS gave, or −1
	integer bool   // that line lay between integer markers
	whole   []bool // for each quadratic entry: its section lists both triangles
	sets    map[string]*sets
}

// sectionReader takes the fields of a line of data.
type sectionReader func(r *mpsReader, fields []string) error

var sections = map[string]sectionReader{
	"NAME":     func(*mpsReader, []string) error { return errors.New("expected a section such as ROWS") },
	"OBJSENSE": (*mpsReader).readSense,
	"OBJSENS":  (*mpsReader).readSense,
	"OBJNAME":  (*mpsReader).readObjectiveName,
	"ROWS":     (*mpsReader).readRow,
	"COLUMNS":  (*mpsReader).readColumn,
	"RHS":      (*mpsReader).readRightHandSide,
	"RANGES":   (*mpsReader).readRange,
	"BOUNDS":   (*mpsReader).readBound,
	"QUADOBJ":  (*mpsReader).readQuadratic,
	"QSECTION": (*mpsReader).readQuadratic,
	"QMATRIX":  (*mpsReader).readQuadratic,
	"ENDATA":   func(*mpsReader, []string) error { return nil },
}

// unsupported names what the other known sections describe.
var unsupported = map[string]string{
	"QCMATRIX": "quadratic constraints", "CSECTION": "cones", "SOS": "special ordered sets", "SETS": "special ordered sets",
	"INDICATORS": "indicator constraints", "GENCONS": "general constraints", "PWLOBJ": "piecewise linear objectives",
	"LAZYCONS": "lazy constraints", "USERCUTS": "user cuts",
}

// readMPS tries the free format and then the fixed one, which alone can have spaces in names. If both
// fail, the error is that of the one which got further.
func readMPS(text string, opts Options) (*builder, error) {
	r := newMPSReader(opts, false)
	err := r.readLines(text)
	if err != nil && !r.size.spent {
		reached, freeErr := r.line, err
		r = newMPSReader(opts, true)
		err = r.readLines(text)
		if err != nil && r.line <= reached {
			err = freeErr
		}
	}
	if err != nil {
		return nil, err
	}
	return r.builder, r.finish()
}

func newMPSReader(opts Options, fixed bool) *mpsReader {
	return &mpsReader{
		builder: newBuilder(opts), fixed: fixed, current: -1, rowIndex: map[string]int{},
		sets: map[string]*sets{"RHS": {}, "RANGES": {}, "BOUNDS": {}},
	}
}

func (r *mpsReader) readLines(text string) error {
	for r.text = range strings.Lines(text) {
		r.line++
		if err := r.readLine(); err != nil {
			return fmt.Errorf("line %d: %w", r.line, err)
		}
	}
	if r.section != "ENDATA" {
		return fmt.Errorf("truncated: the file ends at line %d without ENDATA", r.line)
	}
	return nil
}

func (r *mpsReader) readLine() error {
	r.words = appendWords(r.words[:0], r.text)
	switch words := r.words; {
	case len(words) == 0:
		return nil
	case r.text[0] == '*' || words[0] == "*":
		// PuLP marks a maximum in no other way.
		r.senseInComment = r.senseInComment || r.section == "" && strings.EqualFold(strings.Join(words, ""), "*SENSE:Maximize")
		return nil
	case r.isHeader(words):
		return r.startSection(strings.ToUpper(words[0]), words[1:])
	case r.section == "":
		return fmt.Errorf("not a model file: it starts with %s, where MPS has NAME or ROWS, and CPLEX LP has Minimize or Maximize", quote(words[0]))
	case r.section == "ENDATA":
		return nil
	}
	fields, err := r.fields()
	if err != nil || len(fields) == 0 {
		return err
	}
	return r.read(r, fields)
}

// isHeader tells the start of a section from data. In the free format, data too may start in the
// first column, and a set may be called RHS.
func (r *mpsReader) isHeader(words []string) bool {
	if isSpace(r.text[0]) && r.section != "" || len(words[0]) > len("INDICATORS") {
		return false
	}
	name := strings.ToUpper(words[0])
	if sections[name] == nil && unsupported[name] == "" {
		return false
	}
	return r.section == "" || len(words) <= 2 || words[1][0] == '$' && name != "RHS" || name == "CSECTION" || name == "NAME" && r.section == "ENDATA"
}

func (r *mpsReader) startSection(name string, rest []string) error {
	if what := unsupported[name]; what != "" {
		return fmt.Errorf("%s: %s are not supported", name, what)
	}
	r.section, r.read = name, sections[name]
	switch {
	case len(rest) == 0 || rest[0] == "$":
		return nil
	case name == "QSECTION" && rest[0] != r.objective:
		return fmt.Errorf("QSECTION of row %s: quadratic constraints are not supported", quote(rest[0]))
	case strings.HasPrefix(name, "OBJ"):
		return r.read(r, r.withoutComment(rest))
	}
	return nil
}
