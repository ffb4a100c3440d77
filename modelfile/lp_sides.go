package modelfile

import "errors"

// lpSide is a number that limits a row or a variable from below, from above or from both. The zero value is none.
type lpSide struct {
	value        float64
	lower, upper bool
}

// readLeadingSide reads a number and a relation, if the statement starts so and has a variable after them.
func (r *lpReader) readLeadingSide() (lpSide, error) {
	s, start := &r.scanner, r.scanner
	value, isNumber, err := r.readSideValue()
	if err != nil || !isNumber || s.kind != relationToken {
		*s = start
		return lpSide{}, err
	}
	side, rest := lpSide{value: value, lower: s.word != ">=", upper: s.word != "<="}, s.peek()
	*s = rest
	_, isNumber, _ = r.readSideValue()
	if isNumber && !r.atVariable() && s.kind != signToken && !s.is("*") { // a row with no variables
		*s = start
		return lpSide{}, nil
	}
	*s = rest
	return side, nil
}

// readTrailingSide reads a relation and a number, which must be there unless a side came before.
func (r *lpReader) readTrailingSide(before lpSide) (lpSide, error) {
	s := &r.scanner
	if s.kind != relationToken {
		if before == (lpSide{}) {
			return lpSide{}, r.expected("a sign, <=, >= or =")
		}
		return lpSide{}, nil
	}
	side := lpSide{lower: s.word != "<=", upper: s.word != ">="}
	if side.lower && before.lower || side.upper && before.upper {
		return side, errors.New("two relations must both be <= or both be >=")
	}
	s.next()
	value, isNumber, err := r.readSideValue()
	if err == nil && !isNumber {
		err = r.expected("a number after the relation")
	}
	side.value = value
	return side, err
}

// readSideValue reads signs and then, if one follows, a number that may be infinite.
func (r *lpReader) readSideValue() (value float64, isNumber bool, err error) {
	s := &r.scanner
	negative, _ := r.readSigns()
	if s.kind != numberToken && !s.is("inf") && !s.is("infinity") {
		return 0, false, nil
	}
	if value, err = parseLimit(s.word); err != nil {
		return 0, false, err
	}
	s.next()
	return negatedIf(negative, value), true, nil
}
