package matfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"unicode/utf16"

	"gonum.org/v1/gonum/mat"
)

func from(text string) *Reader { return &Reader{Stdin: strings.NewReader(text)} }

func rowsOf(m mat.Matrix) [][]float64 {
	n, _ := m.Dims()
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = mat.Row(nil, i, m)
	}
	return rows
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
		t.Errorf("error %v; want one line with %q", err, want)
	}
}

func gzipped(text string) string {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, _ = z.Write([]byte(text)) // a Buffer takes everything
	_ = z.Close()
	return b.String()
}

func encoded[T any](order binary.ByteOrder, values ...T) string {
	b, err := binary.Append(nil, order, values)
	if err != nil {
		panic(err)
	}
	return string(b)
}

func wide(order binary.ByteOrder, text string) string {
	return encoded(order, utf16.Encode([]rune(text))...)
}

func npyFile(descr, fortran, shape, body string) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, fortran, shape)
	return npyMagic + "\x01\x00" + encoded(le, uint16(len(header))) + header + body
}

var le, be = binary.LittleEndian, binary.BigEndian

const (
	array      = "%%MatrixMarket matrix array "
	coordinate = "%%MatrixMarket matrix coordinate "
)

// spellings all hold [1500 0.25; 0.25 −3].
var spellings = map[string]string{
	"csv":               "1500,0.25\n0.25,-3\n",
	"tsv":               "1500\t0.25\n0.25\t-3",
	"spaces":            "  1500 \t 0.25 \n\n 0.25    -3 # last\n",
	"comma and space":   "1500, 0.25,\n0.25,\t-3,\n,,\n",
	"bom and crlf":      "\ufeff1500,0.25\r\n0.25,-3\r\n\x1a",
	"cr":                "1500,0.25\r0.25,-3\r",
	"utf-16":            wide(le, "\ufeff1500\t0.25\r\n0.25\t-3\r\n"),
	"utf-16 unmarked":   wide(be, "1500\t0.25\r\n0.25\t-3\r\n"),
	"code page":         "Gr\xf6\xdfe;H\xf6he\n1500;0,25\n0,25;-3\n",
	"decimal commas":    "1500 0,25\n0,25 -3\n",
	"quoted":            "\"1500\",\"0,25\"\n\"0,25\" , \"-3\"\n",
	"grouped by comma":  "\"1,500.0\",0.25\n0.25,-3\n",
	"grouped by point":  "1.500,0;0,25\n0,25;-3\n",
	"grouped by space":  "1\u00a0500,0;0,25\n0,25;-3\n",
	"fortran":           "1.5D+03 2.5d-1\n.25 −３\n",
	"titles":            "Run 7, \"final\nRows,2\n\n# note\n1500,0.25\n% more\n0.25,-3\n",
	"separator line":    "sep=;\n1500;0.25\n0.25;-3\n",
	"labels":            ",a,b,note\na,1500,0.25,\"x, y\"\nb,0.25,-3,\n",
	"pandas":            ",0,1\n0,1500,0.25\n1,0.25,-3\n",
	"pandas, no index":  "0,1\n1500,0.25\n0.25,-3\n",
	"pandas, no header": "0,1500,0.25\n1,0.25,-3\n",
	"pandas, printed":   "      0     1\n0  1500  0.25\n1  0.25 -3\n",
	"numeric labels":    "year,2001,2005\n2001,1500,0.25\n2005,0.25,-3\n",
	"R":                 "\"V1\" \"V2\"\n\"1\" 1500 0.25\n\"2\" 0.25 -3\n",
	"gzip":              gzipped("1500,0.25\n0.25,-3\n"),
	"gzip members":      gzipped("1500,0.25\n") + gzipped("0.25,-3\n"),
	"array":             array + "real symmetric\n2 2\n1.5D3\n.25 % note\n-3",
	"coordinate":        "\n%%matrixmarket MATRIX Coordinate Real Symmetric\r\n\r\n2 2 3\r\n1 1 1500\r\n1\t2  .25\r\n2 2 -3\r\n",
	"repeats":           coordinate + "real symmetric\n2 2 4\n1 1 1000\n2 1 .25\n2 2 -3\n1 1 500\n",
	"float64":           npyFile("<f8", "False", "2, 2", encoded(le, 1500, 0.25, 0.25, -3.0)),
	"float32":           npyFile(">f4", "True", "2L, 2L", encoded[float32](be, 1500, 0.25, 0.25, -3)),
}

func TestSpellingsGiveTheCleanResult(t *testing.T) {
	for name, text := range spellings {
		t.Run(name, func(t *testing.T) {
			m, err := from(text).Symmetric("-")
			if err != nil {
				t.Fatal(err)
			}
			if got := rowsOf(m); !reflect.DeepEqual(got, [][]float64{{1500, 0.25}, {0.25, -3}}) {
				t.Errorf("got %v", got)
			}
		})
	}
}

func TestLayouts(t *testing.T) {
	for text, want := range map[string][][]float64{
		array + "integer general\n2 3\n1\n2\n3\n4\n5\n6\n":                    {{1, 3, 5}, {2, 4, 6}},
		array + "real skew-symmetric\n3 3\n1\n2\n3\n":                         {{0, -1, -2}, {1, 0, -3}, {2, 3, 0}},
		array + "real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n":                     {{1, 2, 3}, {2, 4, 5}, {3, 5, 6}},
		coordinate + "pattern symmetric\n2 2 1\n2 1\n":                        {{0, 1}, {1, 0}},
		coordinate + "real skew-symmetric\n2 2 1\n1 2 5\n":                    {{0, 5}, {-5, 0}},
		coordinate + "real general\n1 2 0\n":                                  {{0, 0}},
		npyFile("<i2", "True", "2, 3", encoded[int16](le, 1, -2, 3, 4, 5, 6)): {{1, 3, 5}, {-2, 4, 6}},
		npyFile("|u1", "False", "2,", "\xff\x01"):                             {{255}, {1}},
		npyFile(">i8", "False", "", encoded[int64](be, -7)):                   {{-7}},
		"a,b,c\n1,5,6\n2,7,8\n":                                               {{1, 5, 6}, {2, 7, 8}},
		",b,c\n1,5,6\n2,7,8\n":                                                {{5, 6}, {7, 8}},
		"1,234;2\n":                                                           {{1.234, 2}},
		"1.234;2\n":                                                           {{1.234, 2}},
	} {
		m, err := from(text).Matrix("-")
		if err != nil || !reflect.DeepEqual(rowsOf(m), want) {
			t.Errorf("%q: got %v, %v; want %v", text, m, err, want)
		}
	}
}

var refusals = map[string]string{
	"b,a,\n1,2,a\n2,1,b\n":           "in another order",
	",b,a\na,1,2\nb,2,1\n":           "line 1: the columns have the labels of the rows",
	"1,x\n2,y\n":                     "2×1; only columns 1 to 1",
	",0,1\n0,1,\n1,2,3\n":            "line 2, column 3",
	" \n":                            "the file is empty",
	"a,b\n":                          "no row of numbers",
	"PK\x03\x04":                     "zip archive",
	"1,2,3\n4,5,6\n7,8,9\n1,2\n":     "line 4, column 3: the cell is empty or the row is truncated",
	",2\n2,5\n":                      "line 1, column 1: the cell is empty",
	"ca. 1,2\n2,5\n":                 `line 1, column 1: "ca. 1" is not a number`,
	"#DIV/0!,2\n2,5\n":               `line 1, column 1: "#DIV/0!" is not a number`,
	"n/a\n2\n":                       `line 1, column 1: "n/a" is not a number`,
	"[[1, 2],\n [2, 1]]":             `"[[1" is not a number`,
	"1 NaN\n2 1\n":                   `line 1, column 2: "NaN" is not finite`,
	"1 2\n2 1e999\n":                 "overflows",
	"1 2\n2 1_0\n":                   `"1_0" is not a number`,
	"1 2\nend here\n":                `line 2, column 1: "end" is not a number`,
	"1\t2\n2\t1,234\n":               `line 2, column 2: "1,234" is ambiguous`,
	"1,5;2\n2;1.234\n":               `line 2, column 2: "1.234" is ambiguous`,
	"1,2,3\n4,5,6\n":                 "must be square, but it is 2×3",
	"1,2\n2.5,1\n":                   "not symmetric: entry (1,2) is 2, but entry (2,1) is 2.5",
	"1e-200,2e-200\n3e-200,1e-200\n": "not symmetric",
	"1e20,1\n2,1\n":                  "not symmetric",
	"0,1e308\n-1e308,0\n":            "not symmetric",
	gzipped("1,2\n2,1\n")[:12]:       "truncated",
	gzipped("1") + "trailing rubbish\x00\x00\x00\x00": "damaged gzip",

	array + "complex general\n":                                "line 1: the entries are complex",
	array + "real\n":                                           "line 1: the banner",
	array + "real general\n2 2\n1\n2\n3\n":                     "line 5: truncated: the file ends after 3 of its 4 entries",
	array + "real general\n1 1\n1\n2\n":                        "line 4: more entries",
	array + "real general\n2 2\n1 2\n2 1\n":                    "line 3: entry (1,1): a line must hold one value",
	array + "real general\n0 0\n":                              "has no entries",
	array + "real symmetric\n2 3\n":                            "line 2: a symmetric",
	array + "integer general\n1 1\n1.5\n":                      "not an integer",
	coordinate + "real general\n2 2\n":                         "line 2: the size line",
	coordinate + "real general\n2 2 1\n0 1 1\n":                `line 3: the row index "0"`,
	coordinate + "real general\n2 2 1\n1 1":                    "line 3: entry (1,1): truncated",
	coordinate + "real general\n1 1 2\n1 1 1e308\n1 1 1e308\n": "not finite",
	coordinate + "real symmetric\n2 2 2\n1 2 1\n2 1 1\n":       "line 4: entries (1,2) and (2,1) are both listed",
	coordinate + "real skew-symmetric\n2 2 1\n1 1 1\n":         "diagonal",

	npyMagic + "\x02\x00\xff\xff\xff\xff":                       "truncated",
	npyFile("<f8", "False", "2, 2", encoded(le, 1.0)):           "after 1 of its 4 entries",
	npyFile("<f8", "False", "1,", encoded(le, 1.0, 2.0)):        "8 bytes follow",
	npyFile("<f8", "False", "1, 2", encoded(le, 1, math.NaN())): "entry (1,2): NaN is not finite",
	npyFile("<c16", "False", "1,", ""):                          "complex",
	npyFile("|O", "False", "1,", ""):                            `dtype "O"`,
	npyFile("<f8", "False", "1, 1, 1", ""):                      "3 dimensions",
}

func TestRefusals(t *testing.T) {
	for text, want := range refusals {
		_, err := from(text).Symmetric("-")
		wantError(t, err, want)
		wantError(t, err, "standard input: ")
	}
}

func TestMarketFileNeedsItsBanner(t *testing.T) {
	path := filepath.Join(t.TempDir(), "H.mtx")
	if err := os.WriteFile(path, []byte("2 2 2\n1 1 5\n2 2 6\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := Read(path)
	wantError(t, err, "H.mtx: line 1: the banner is missing")
}

func TestVectors(t *testing.T) {
	for _, c := range []struct {
		text    string
		decimal Decimal
		want    []float64
		refusal string
	}{
		{text: "1,5", want: []float64{1, 5}},
		{text: "g\n1.5\n2\n", want: []float64{1.5, 2}},
		{text: ",0\n0,7\n1,8\n", want: []float64{7, 8}},
		{text: "i,g\n1,7\n2,8\n", want: []float64{7, 8}},
		{text: "1 7\n2 8\n3 9\n", want: []float64{7, 8, 9}},
		{text: "x,7\ny,8\n", want: []float64{7, 8}},
		{text: "0,05\n-2,5\n3\n", want: []float64{0.05, -2.5, 3}},
		{text: "g\n4,5\n2,5\n", want: []float64{4.5, 2.5}},
		{text: "1,5\n2,5\n", decimal: Comma, want: []float64{1.5, 2.5}},
		{text: "1,5\n2,6\n", decimal: Point, want: []float64{5, 6}},
		{text: "1,234\t5", decimal: Comma, want: []float64{1.234, 5}},
		{text: "1,234\t5", decimal: Point, want: []float64{1234, 5}},
		{text: "1.234\t5", decimal: Comma, want: []float64{1.234, 5}},
		{text: "1.234;5,5", decimal: Comma, want: []float64{1234, 5.5}},
		{text: "1,5\n2,5\n3,5\n", refusal: `line 1: "1,5" is ambiguous`},
		{text: "1 2\n2 1\n", refusal: "it is 2×2"},
	} {
		r := from(c.text)
		r.Decimal = c.decimal
		got, err := r.Vector("-")
		if c.refusal != "" {
			wantError(t, err, c.refusal)
		} else if err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%q: got %v, %v; want %v", c.text, got, err, c.want)
		}
	}
}

func TestNothingIsLeftOutInSilence(t *testing.T) {
	for text, want := range map[string]string{
		"1,2\n2,1\n":                "",
		"# a comment\n1,2\n2,1\n":   "",
		"a,b\n1,2\n2,1\n":           `line 1 ("a,b") is left out`,
		"1,2\n#3,4\n2,1\n":          "line 2 is left out as a comment",
		"a,1,2\nb,2,1\n":            "only columns 2 to 3",
		"0,1,2\n1,2,1\n":            "column 1 is left out as an index",
		"1,2\n2.0000000000000004,1": "averaged",
		"1,1e-17\n-1e-17,1":         "averaged",
		spellings["repeats"]:        "line 6: entry (1,1) is repeated",
		npyFile("<f4", "False", "2, 2", encoded[float32](le, 1, 1, 1.0000001, 1)): "averaged",
	} {
		r := from(text)
		m, err := r.Symmetric("-")
		notes := strings.Join(r.Notes, "\n")
		if err != nil || !strings.Contains(notes, want) || (want == "") != (notes == "") {
			t.Errorf("%q: got %v, error %v, notes %q; want %q", text, m, err, notes, want)
		}
	}
}

func TestLimitsComeBeforeAllocation(t *testing.T) {
	const limit = 1 << 20
	bomb := gzipped(strings.Repeat("0\n", 4*limit))
	for _, text := range []string{
		coordinate + "real general\n1000 1000 0\n",
		coordinate + "real general\n4294967296 4294967296 0\n",
		npyFile("<f8", "False", "9223372036854775807, 2", ""),
		bomb,
		bomb + gzipped("0\n"), // the trailer understates the size
		strings.Repeat("0,", limit/16),
	} {
		r := from(text)
		r.Limit = limit
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := r.Matrix("-")
		runtime.ReadMemStats(&after)
		wantError(t, err, "more than the limit of 1 MiB")
		if used := after.TotalAlloc - before.TotalAlloc; used > 7*limit {
			t.Errorf("%.40q: allocated %d bytes", text, used)
		}
	}
}

func dataFile(t *testing.T, parts ...string) string {
	t.Helper()
	dir := os.Getenv("BALLAST_TESTDATA")
	if dir == "" {
		t.Skip("BALLAST_TESTDATA is not set")
	}
	return filepath.Join(dir, filepath.Join(parts...))
}

func TestPublicMarketFiles(t *testing.T) {
	for name, c := range map[string]struct {
		rows, cols, i, j int
		value            float64
	}{
		"bcspwr01":       {39, 39, 1, 39, 1},
		"empty":          {3, 4, 3, 4, 0},
		"full":           {3, 3, 1, 2, .276},
		"full_symmetric": {4, 4, 2, 4, 19.203340530395508},
		"matrix_int32":   {7, 7, 4, 1, -2147483648},
		"skew_int32":     {6, 6, 1, 5, -30000000},
		"tree-example":   {6, 6, 4, 6, 1},
		"west0067":       {67, 67, 5, 1, -.2788416},
	} {
		m, err := Read(dataFile(t, "formats", name+".mtx"))
		if err != nil {
			t.Fatal(err)
		}
		if rows, cols := m.Dims(); rows != c.rows || cols != c.cols || m.At(c.i-1, c.j-1) != c.value {
			t.Errorf("%s: %d×%d with %v; want %+v", name, rows, cols, m.At(c.i-1, c.j-1), c)
		}
	}
	_, err := Read(dataFile(t, "formats", "complex.mtx"))
	wantError(t, err, "complex.mtx: line 1: the entries are complex")
	_, err = Read(dataFile(t, "formats", "skew_fp32.mtx"))
	wantError(t, err, `skew_fp32.mtx: line 5: entry (5,1): "inf" is not finite`)
}
