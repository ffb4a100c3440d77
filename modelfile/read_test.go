package modelfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/ballast/ballast/solvers/qp"
)

func gzipped(text string) string {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, _ = io.WriteString(z, text) // a Buffer takes everything
	_ = z.Close()
	return b.String()
}

func TestReadTellsTheFormFromTheContent(t *testing.T) {
	for _, text := range []string{free, "Minimize\n x + 2 y\nSubject To\n x + y >= 1\nEnd\n"} {
		want := spelled(parsed(t, text, Options{}))
		for form, data := range map[string]string{
			"plain": text, "gzipped": gzipped(text), "from Windows": "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"),
		} {
			m, err := Read(iotest.OneByteReader(strings.NewReader(data)))
			if err != nil || spelled(m) != want {
				t.Errorf("%s: got %+v, %v; want %s", form, m, err, want)
			}
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for _, c := range []struct {
		r     io.Reader
		opts  Options
		words string
	}{
		{nil, Options{}, "the reader is nil"},
		{strings.NewReader(""), Options{}, "empty"},
		{strings.NewReader(gzipped(free)[:60]), Options{}, "truncated"},
		{strings.NewReader(free), Options{Sense: 3}, "the Sense 3"},
		{strings.NewReader(free), Options{Limit: -1}, "negative"},
		{strings.NewReader(free), Options{Limit: 10}, "the input has more than the limit of 10 bytes (see Options.Limit)"},
		{strings.NewReader(free), Options{Limit: 1000}, "(see Options.Limit)"},
		{iotest.ErrReader(io.ErrClosedPipe), Options{}, "closed pipe"},
	} {
		if m, err := ReadWith(c.r, c.opts); m != nil || err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("got %v, want an error with %q", err, c.words)
		}
	}
}

func TestReadFileNamesTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cut.mps")
	if _, err := ReadFile(path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file: got %v", err)
	}
	if err := os.WriteFile(path, []byte(edited(free, "ENDATA", "")), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadFile(path); err == nil || !strings.Contains(err.Error(), "cut.mps: ") || !strings.Contains(err.Error(), "ENDATA") {
		t.Errorf("a truncated file: got %v", err)
	}
}

func TestGoroutinesShareAModel(t *testing.T) {
	m, err := ReadFile("../examples/qp/portfolio.qps")
	if err != nil {
		t.Fatal(err)
	}
	before := spelled(m)
	var group sync.WaitGroup
	for k := range 12 {
		group.Go(func() {
			opts := qp.Options{Storage: qp.Storage(k % 3), Method: []qp.Method{qp.Auto, qp.InteriorPoint}[k%2]}
			r, err := qp.Minimize(t.Context(), m.Problem, opts)
			if err != nil || r.Status != qp.Optimal || math.Abs(m.Objective(r.X)-m.Constant-r.Value) > 1e-12 {
				t.Errorf("got %v at %v, %v", r.Status, r.Value, err)
			}
		})
	}
	group.Wait()
	if after := spelled(m); after != before {
		t.Errorf("the model changed from\n%sto\n%s", before, after)
	}
}
