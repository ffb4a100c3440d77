package modelfile

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

// readExpression reads a sum, which may be empty, and returns its constant. Its linear terms become the
// entries of the next row.
func (r *lpReader) readExpression(isObjective bool) (constant float64, err error) {
	s := &r.scanner
	r.rowStart = len(r.linear)
	for first := true; ; first = false {
		negative, signed := r.readSigns()
		if !signed && (!first || !r.atTerm()) {
			return constant, nil
		}
		var v float64
		switch {
		case s.is("[") && !isObjective:
			err = errors.New("quadratic constraints are not supported")
		case s.is("["):
			err = r.readQuadratic(negative)
		default:
			v, err = r.readLinearTerm(negative)
		}
		if err != nil {
			return 0, err
		}
		constant += v
	}
}

func (r *lpReader) atTerm() bool {
	return r.scanner.kind == numberToken || r.scanner.is("[") || r.atVariable()
}

// atVariable tells a variable from the keyword or the label that follows an expression.
func (r *lpReader) atVariable() bool {
	s := &r.scanner
	if s.kind != nameToken || !s.opensLine {
		return s.kind == nameToken
	}
	keyword, _ := r.keyword()
	return keyword == "" && s.labelLength() == 0
}

func (r *lpReader) readSigns() (negative, signed bool) {
	for s := &r.scanner; s.kind == signToken; s.next() {
		negative, signed = negative != (s.word != "+"), true
	}
	return negative, signed
}

// readCoefficient reads a number if there is one, and else gives 1.
func (r *lpReader) readCoefficient(negative bool) (v float64, written bool, err error) {
	s := &r.scanner
	if s.kind != numberToken {
		return negatedIf(negative, 1), false, nil
	}
	if v, err = parseCoefficient(s.word); err != nil {
		return 0, false, err
	}
	s.next()
	if s.is("*") && s.peek().kind == nameToken {
		s.next()
	}
	return negatedIf(negative, v), true, nil
}

// readLinearTerm reads a multiple of a variable, or a constant, which it returns.
func (r *lpReader) readLinearTerm(negative bool) (constant float64, err error) {
	s := &r.scanner
	v, written, err := r.readCoefficient(negative)
	if err == nil && s.kind == numberToken && !s.opensLine {
		return 0, fmt.Errorf("%s follows a number; a variable's name cannot start with a digit or a point, as it can in MPS", quote(s.word))
	}
	if err != nil || written && !r.atVariable() {
		return v, err
	}
	j, err := r.readVariable()
	if err != nil {
		return 0, err
	}
	if s.is("^") || s.is("*") {
		return 0, errors.New("a product of variables must stand in square brackets, as in [ x^2 + 2 x*y ]/2, and in the objective")
	}
	at := int(r.latest[j]) - 1
	if at < r.rowStart {
		r.latest[j] = int32(len(r.linear) + 1)
		return 0, r.addEntry(&r.linear, len(r.rows), j, v)
	}
	r.linear[at].value += v
	if math.IsInf(r.linear[at].value, 0) {
		return 0, fmt.Errorf("the sum of the coefficients of %s is not finite", quote(r.columns[j].name))
	}
	return 0, nil
}

// variable returns the column that the token names.
func (r *lpReader) variable() (int, error) {
	s := &r.scanner
	switch {
	case s.kind != nameToken:
		return 0, r.expected("a variable")
	case s.word[0] == '(' && !strings.Contains(s.word, ")"), s.word[0] == '/' && len(s.word) > 1 && isDigit(s.word[1]):
		// The format would make variables of the "(x" in 2 (x + y) and the "/3" in 1/3 x.
		return 0, fmt.Errorf("the format has no parentheses or fractions, so %s cannot be read; multiply it out", quote(s.word))
	}
	j, err := r.column(s.word)
	if j == len(r.latest) {
		r.latest = append(r.latest, 0)
	}
	return j, err
}

func (r *lpReader) readVariable() (int, error) {
	j, err := r.variable()
	if err == nil {
		r.scanner.next()
	}
	return j, err
}

// readQuadratic reads [ a x^2 + b x*y … ] / 2.
func (r *lpReader) readQuadratic(negative bool) error {
	s, first := &r.scanner, len(r.quadratic)
	for s.next(); !s.is("]"); {
		termNegative, signed := r.readSigns()
		if !signed && len(r.quadratic) > first {
			return r.expected("a sign or ]")
		}
		if err := r.readQuadraticTerm(negative != termNegative); err != nil {
			return err
		}
	}
	closed := s.line
	s.next()
	divisor := 1.0
	if strings.HasPrefix(s.word, "/") { // which the scanner took for the start of a name
		s.at = s.start + 1
		s.next()
		if v, err := parseCoefficient(s.word); err != nil || v != 2 {
			return r.expected("2 after ]/")
		}
		s.next()
		divisor = 2
	} else {
		r.note("half", "line %d: no /2 follows the quadratic terms, so they are not halved", closed)
	}
	// The objective is x′Gx/2, which has G's diagonal halved and each other pair of entries once.
	for k := first; k < len(r.quadratic); k++ {
		if e := &r.quadratic[k]; e.i == e.j {
			e.value *= 2 / divisor
		} else {
			e.value /= divisor
		}
	}
	return nil
}

func (r *lpReader) readQuadraticTerm(negative bool) error {
	s := &r.scanner
	v, _, err := r.readCoefficient(negative)
	if err != nil {
		return err
	}
	i, err := r.readVariable()
	if err != nil {
		return err
	}
	j := i
	switch {
	case s.is("*"):
		s.next()
		if j, err = r.readVariable(); err != nil {
			return err
		}
	case s.is("^"):
		s.next()
		if power, err := parseCoefficient(s.word); err != nil || power != 2 {
			return r.expected("the power 2")
		}
		s.next()
	default:
		return r.expected("^2, or * and a second variable, in square brackets")
	}
	return r.addEntry(&r.quadratic, i, j, v)
}
