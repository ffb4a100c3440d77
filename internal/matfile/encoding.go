package matfile

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// foreignFormats are files that people have to hand, and that deserve better than "no numbers".
var foreignFormats = []struct{ magic, advice string }{
	{"PK\x03\x04", "a zip archive, such as .xlsx or .npz; save the table as CSV or .npy"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook; save the table as CSV"},
	{"MATLAB 5.0 MAT", "a MATLAB file; save the matrix with writematrix"},
	{"MATLAB 7.3 MAT", "a MATLAB file; save the matrix with writematrix"},
	{"\x89HDF", "an HDF5 file; save the table as CSV or .npy"},
	{"PAR1\x15", "a Parquet file; save the table as CSV"},
	{"BZh91AY", "compressed with bzip2; expand it first"},
	{"\xfd7zXZ", "compressed with xz; expand it first"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; expand it first"},
	{"\x1f\x8b", "compressed twice; expand it first"},
}

// decode turns the text into UTF-8 with "\n" line ends and no byte-order mark.
func (s *source) decode() error {
	text := s.text
	for _, f := range foreignFormats {
		if strings.HasPrefix(text, f.magic) {
			return errors.New("this is " + f.advice)
		}
	}
	if len(text) > 262 && text[257:262] == "ustar" && text[256] == 0 {
		return errors.New("this is a tar archive; unpack it first")
	}
	if wide := wideEncoding(text); wide != nil {
		var err error
		if text, err = wide.NewDecoder().String(text); err != nil {
			return fmt.Errorf("damaged UTF-16 or UTF-32 text: %w", err)
		}
	}
	if !utf8.ValidString(text) {
		text = fromCodePage(text)
	}
	text = strings.TrimRight(strings.TrimLeft(text, "\ufeff"), "\x1a") // DOS ended files with ^Z
	if strings.Contains(text, "\r") {
		text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	}
	if strings.TrimSpace(text) == "" {
		return errors.New("the file is empty")
	}
	s.text = text
	return nil
}

// wideEncoding recognises UTF-32 by its mark, and UTF-16 by its mark or its zero bytes.
func wideEncoding(text string) encoding.Encoding {
	switch {
	case strings.HasPrefix(text, "\xff\xfe\x00\x00"), strings.HasPrefix(text, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(text, "\xff\xfe"), len(text) >= 4 && text[0] != 0 && text[1] == 0 && text[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(text, "\xfe\xff"), len(text) >= 4 && text[1] != 0 && text[0] == 0 && text[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// fromCodePage reads each byte that is not UTF-8 as Windows-1252. Digits and separators are the
// same in every common code page, so a wrong guess can garble only a label.
func fromCodePage(text string) string {
	var b strings.Builder
	b.Grow(len(text))
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		b.WriteRune(r)
		text = text[size:]
	}
	return b.String()
}
