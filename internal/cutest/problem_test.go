package cutest

import (
	"bytes"
	"compress/gzip"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const bowl = `{"name":"BOWL","start":[1,2],"lower":[null,0],"upper":[null,null],"objective":"x1^2+x2^2"}`

func readText(t *testing.T, text string) ([]Problem, error) {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(text))
	path := filepath.Join(t.TempDir(), "set.jsonl.gz")
	if err := errors.Join(err, w.Close(), os.WriteFile(path, packed.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

func TestReadHonoursAByteOrderMark(t *testing.T) {
	utf16 := "\xff\xfe" + strings.Join(strings.Split(bowl, ""), "\x00") + "\x00"
	for _, text := range []string{bowl, "\ufeff" + bowl, utf16} {
		set, err := readText(t, text)
		if err != nil || len(set) != 1 || !slices.Equal(set[0].Start, []float64{1, 2}) {
			t.Errorf("%q: got %v, %v", text, set, err)
		}
	}
}

func TestReadNamesWhatIsMissing(t *testing.T) {
	for text, want := range map[string]string{
		"": "holds no problem",
		strings.Replace(bowl, "[1,2]", "[1,null]", 1): "BOWL: the start of x2 is null",
	} {
		if _, err := readText(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
