package matfile

import (
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

func formatNumber(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// writeNPY writes version 1.0 of the format, whose header is padded so that the data can be mapped.
func writeNPY(w io.Writer, m mat.Matrix) error {
	const preamble, alignment = len(npyMagic) + 4, 64 // the version and the header's length follow the magic
	rows, cols := m.Dims()
	shape := fmt.Sprintf("%d, %d", rows, cols)
	if v, ok := m.(mat.Vector); ok {
		shape = fmt.Sprintf("%d,", v.Len())
	}
	header := "{'descr': '<f8', 'fortran_order': False, 'shape': (" + shape + "), }"
	header += strings.Repeat(" ", alignment-1-(preamble+len(header))%alignment) + "\n"
	out := binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(header)))
	_, err := w.Write(append(out, header...))
	for i := 0; i < rows && err == nil; i++ {
		out = out[:0]
		for j := range cols {
			out = binary.LittleEndian.AppendUint64(out, math.Float64bits(m.At(i, j)))
		}
		_, err = w.Write(out)
	}
	return err
}

func writeMarket(w io.Writer, m mat.Matrix, names []string) error {
	rows, cols := m.Dims()
	_, err := fmt.Fprintf(w, "%%%%MatrixMarket matrix array real general\n%s%d %d\n", marketComment(names), rows, cols)
	for k := 0; k < rows*cols && err == nil; k++ {
		_, err = io.WriteString(w, formatNumber(m.At(k%rows, k/rows))+"\n")
	}
	return err
}

// marketComment sets names in comment lines, well within the format's 1,024 bytes a line.
// White space in a name becomes one space, and a word that is longer than a line is cut.
func marketComment(names []string) string {
	const width = 120 // characters, of up to 4 bytes
	var comment strings.Builder
	var line []rune
	flush := func() {
		if len(line) > 0 {
			comment.WriteString("%" + string(line) + "\n")
		}
		line = line[:0]
	}
	for word := range strings.FieldsSeq(strings.Join(names, " ")) {
		for piece := range slices.Chunk([]rune(word), width) {
			if len(line)+len(piece) > width {
				flush()
			}
			line = append(append(line, ' '), piece...)
		}
	}
	flush()
	return comment.String()
}

func writeDelimited(w io.Writer, m mat.Matrix, names []string, separator rune) error {
	out := csv.NewWriter(w)
	out.Comma = separator
	var err error
	if len(names) > 0 {
		header := make([]string, len(names))
		for j, name := range names {
			header[j] = textCell(name)
		}
		err = out.Write(header)
	}
	rows, cols := m.Dims()
	cells := make([]string, cols)
	for i := 0; i < rows && err == nil; i++ {
		for j := range cells {
			cells[j] = formatNumber(m.At(i, j))
		}
		err = out.Write(cells)
	}
	if err != nil {
		return err
	}
	out.Flush()
	return out.Error()
}

// textCell puts an apostrophe before a name that a spreadsheet would run as a formula.
// Some of them skip white space first, or accept the full-width signs.
func textCell(name string) string {
	if strings.IndexAny(strings.TrimSpace(name), "=+-@＝＋－＠") == 0 {
		return "'" + name
	}
	return name
}
