package named

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/printable"
	"github.com/ballast/ballast/solvers"
)

// Spell writes a point for a message, as "a=1,b=2".
func Spell(names []string, x []float64) string {
	items := Quoted(names)
	for j := range items {
		items[j] += fmt.Sprintf("=%.8g", x[j])
	}
	return strings.Join(items, ",")
}

// Quoted returns the names as a formula would have them.
func Quoted(names []string) []string {
	quoted := make([]string, len(names))
	for j, name := range names {
		quoted[j] = expression.Quote(name)
	}
	return quoted
}

// List writes names for a message.
func List(names []string) string {
	const most = 40
	spelt := Quoted(names[:min(most, len(names))])
	if len(names) > most {
		spelt = append(spelt, fmt.Sprintf("and %d more", len(names)-most))
	}
	return cmp.Or(strings.Join(spelt, ", "), "no name")
}

// Table is the text of a result: a heading, rows of cells in columns, and notes.
func Table(heading string, rows [][]string, notes []string) string {
	var text strings.Builder
	aligned := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, cells := range rows {
		_, _ = fmt.Fprintln(aligned, printable.Escape(strings.Join(cells, "\t"))) // a Builder takes all
	}
	_ = aligned.Flush()
	for _, note := range notes {
		text.WriteString("note: " + printable.Escape(note) + "\n")
	}
	return strings.TrimSuffix(printable.Escape(heading)+"\n"+text.String(), "\n")
}

// Refuse returns an error with the message of the cause that also matches a kind, such as solvers.ErrNotFinite.
// The message may list a file's columns, so it is escaped, as a Table is.
func Refuse(kind, cause error) error { return refusal{kind, cause} }

type refusal struct{ kind, cause error }

func (r refusal) Error() string   { return printable.Escape(r.cause.Error()) }
func (r refusal) Unwrap() []error { return []error{r.kind, r.cause} }

// Public returns an error as the named package gives it to its caller: of the kind solvers.ErrInvalid, unless it
// has another.
func Public(pkg string, err error) error {
	if !errors.Is(err, solvers.ErrNotFinite) && !errors.Is(err, solvers.ErrTooLarge) {
		err = Refuse(solvers.ErrInvalid, err)
	}
	return fmt.Errorf("%s: %w", pkg, err)
}
