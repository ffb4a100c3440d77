package expression

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// This file words the errors for what people bring from algebra and from other languages. Each says what to
// write instead.

// missingOperator explains two operands in a row, as in 2x.
func (s source) missingOperator(before, t token) error {
	left, right := before.spelling(), t.spelling()
	if before.kind == closeToken {
		left = "(…)"
	}
	switch t.kind {
	case openToken:
		right = "(…)"
	case functionToken:
		right += "(…)"
	}
	if before.kind == nameToken && isFunction(before.text) {
		return s.errorAt(t.at, "an operator is missing; write %s(%s) for the function, or %[1]s*%[2]s for a product", left, right)
	}
	advice := fmt.Sprintf("for a product write %s*%s", left, right)
	if before.kind == nameToken && t.kind != openToken {
		advice += fmt.Sprintf(", and put a name with spaces in quotes, as %s", Quote(before.text+" "+t.text))
	}
	return s.errorAt(t.at, "an operator is missing; %s", advice)
}

// notAFunction explains a name before a bracket. The tokens run from that name to the end of the source.
func (s source) notAFunction(tokens []token, startsEquation bool) error {
	name, open, inner := tokens[0], tokens[1], tokens[2]
	single := inner.kind != endToken && tokens[3].kind == closeToken
	switch {
	case single && inner.kind == nameToken && inner.quoted:
		return s.errorAt(name.at, "a column needs no table's name; write %s alone", inner.spelling())
	case single && inner.kind == numberToken && leadingName(name.text+inner.text) == name.text+inner.text:
		return s.errorAt(name.at, "a formula has no arrays; give each entry a name of its own, and write %s%s for %[1]s%[3]s%[2]s%[4]s",
			name.text, inner.text, open.text, tokens[3].text)
	case open.text == "[" && (single || inner.kind == elseToken):
		return s.errorAt(name.at, "a formula has no arrays, and holds for every row; write a column's name alone, or its position, as col1")
	case startsEquation && single && tokens[4].kind == equalsToken:
		return s.errorAt(name.at, "unknown function %q; the left side is what was measured, so write its column alone, as in y = a*%s",
			name.text, inner.spelling())
	}
	names := slices.AppendSeq([]string{conditionalNames[0]}, maps.Keys(functions))
	names = slices.AppendSeq(names, maps.Keys(definitions))
	slices.Sort(names)
	return s.errorAt(name.at, "unknown function %q; for a product write %s*(…); the functions are %s",
		name.text, name.spelling(), strings.Join(names, ", "))
}

// wrongCount explains a call with too many or too few arguments.
func (s source) wrongCount(name token, wanted, count int) error {
	advice := ""
	switch plainName(name.text) {
	case "log": // languages disagree on which argument is the base
		advice = "; for another base write log(x, base=10)"
	case "atan", "atand":
		advice = "; for the angle of a point write atan2(y, x)"
	case "ndtr", "expit":
		advice = fmt.Sprintf("; for a centre and a width write %s((x - centre)/width)", name.text)
	case "min", "max":
		advice = "; it compares values within one row, and cannot look through a column"
	}
	takes := []string{"one argument", "two arguments", "three arguments"}[wanted-1]
	return s.errorAt(name.at, "%s takes %s, not %d%s", name.text, takes, count, advice)
}

// dottedName explains df.x, df$x or Sepal.Length, of which the text at a byte of the source is the first part.
func (s source) dottedName(at int, first, separator, second string) error {
	advice := fmt.Sprintf("write the column %s alone", second)
	if separator == "." {
		advice += fmt.Sprintf(", or put a name with a dot in quotes, as %s", Quote(first+"."+second))
	}
	if isFunction(second) {
		advice += fmt.Sprintf("; the function is %s(…)", second)
	}
	return s.errorAt(at, "%s%s%s is not arithmetic; %s", first, separator, second, advice)
}

// bareCondition refuses a comparison where a quantity to fit or to minimise is needed.
func (f *Formula) bareCondition() error {
	return fmt.Errorf("%s is only true or false, which is not arithmetic; to choose between two values write if(CONDITION, A, B)", f)
}

// Unknown returns the error that points at the first use of a name, and says what is known.
func (f *Formula) Unknown(name, known string) error {
	first := token{text: name, at: len(f.source)}
	f.walk(func(t *term) {
		if t.leaf.kind == nameToken && t.leaf.text == name {
			first.at = min(first.at, t.leaf.at)
		}
	})
	return f.source.unknown(first, known)
}

func (s source) unknown(name token, known string) error {
	return s.errorAt(name.at, "unknown name %q%s; %s", name.text, hint(name.text), known)
}

// hint adds to the error for an unknown name.
func hint(name string) string {
	switch {
	case isE(name):
		return fmt.Sprintf(" (write exp(x) for %s^x, and leave out an error term)", name)
	case isFunction(name):
		return " (a function's argument goes in brackets)"
	}
	return ""
}

// isE reports whether a name is a way to write Euler's number: Mathematica and SymPy have E, and Julia has ℯ.
func isE(name string) bool { return slices.Contains([]string{"e", "E", "ℯ", "ⅇ", "𝑒"}, name) }

// TakesForE reports whether the formula uses the name as people use Euler's number: it is e or E, and raised to a power
// that is not a plain number.
func (f *Formula) TakesForE(name string) bool {
	if !isE(name) {
		return false
	}
	found := false
	f.walk(func(t *term) {
		if t.op == power && t.operands[0].leaf.kind == nameToken && t.operands[0].leaf.text == name {
			exponent := t.operands[1]
			found = found || exponent.op != nil || exponent.leaf.kind != numberToken
		}
	})
	return found
}
