package expression

import "strings"

// Rename returns text with some names replaced by others, and all else as it was typed.
func Rename(text string, names map[string]string) (string, error) {
	s := source(text)
	tokens, err := s.scan()
	if err != nil {
		return "", err
	}
	var out strings.Builder
	copied := 0
	for _, t := range tokens {
		if name, ok := names[t.text]; ok && t.kind == nameToken {
			_, size, _ := s.tokenAt(t.at) // scan has accepted it
			out.WriteString(text[copied:t.at] + Quote(name))
			copied = t.at + size
		}
	}
	return out.String() + text[copied:], nil
}
