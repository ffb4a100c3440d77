package vec

import "fmt"

// Names are what a message calls the entries of a vector. There may be fewer names than entries.
type Names []string

// Of returns the name of entry i, or else its index in the vector, as in "x[2]".
func (n Names) Of(vector string, i int) string {
	if i < len(n) && n[i] != "" {
		return n[i]
	}
	return fmt.Sprintf("%s[%d]", vector, i)
}
