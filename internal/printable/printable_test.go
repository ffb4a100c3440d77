package printable

import "testing"

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		"größe\t(m)\n": "größe\t(m)\n",
		"a\x1b[2J\x01": `a\x1b[2J\x01`,
		"\r\u009b":     `\r\u009b`,
		"\xff\uffff":   `\ufffd\uffff`,
	} {
		if got := Escape(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
