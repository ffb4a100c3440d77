package matfile

import (
	"slices"
	"strings"
	"testing"
)

func TestEverySpellingOfADtypeIsRead(t *testing.T) {
	for _, c := range []struct {
		spellings, body string
		want            []float64
	}{
		{"<d d =f8 float64 double float", encoded(le, 1.5, -2), []float64{1.5, -2}},
		{">d", encoded(be, 1.5, -2), []float64{1.5, -2}},
		{"<f float32 single", encoded[float32](le, 1.5, -2), []float64{1.5, -2}},
		{"<f2 e float16", encoded[uint16](le, 0x7bff, 0x8001), []float64{65504, -0x1p-24}},
		{"? |? |b1 bool", "\xff\x00", []float64{1, 0}},
		{"b int8", "\xff\x00", []float64{-1, 0}},
		{"B uint8", "\xff\x00", []float64{255, 0}},
		{">h", encoded[int16](be, -3, 4), []float64{-3, 4}},
		{"<i int32", encoded[int32](le, -3, 4), []float64{-3, 4}},
		{"<q <l int64 int", encoded[int64](le, -3, 4), []float64{-3, 4}},
	} {
		for descr := range strings.FieldsSeq(c.spellings) {
			if got, err := from(npyFile(descr, "False", "2,", c.body)).Vector("-"); err != nil || !slices.Equal(got, c.want) {
				t.Errorf("%s: got %v, %v; want %v", descr, got, err, c.want)
			}
		}
	}
}

func TestAHeaderFromPython2IsRead(t *testing.T) {
	header := "{u'descr': u'<f8', u'fortran_order': False, u'shape': (1L,)}\n"
	file := npyMagic + "\x01\x00" + encoded(le, uint16(len(header))) + header + encoded(le, 2.5)
	if got, err := from(file).Vector("-"); err != nil || !slices.Equal(got, []float64{2.5}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestOtherDtypesAreRefusedByName(t *testing.T) {
	for descr, want := range map[string]string{
		"complex128": "complex", "<D": "complex", "<f16": `dtype "f16"`, "<M8[s]": `dtype "M8[s]"`,
		"<f4,<f4": `dtype "f4,<f4"`, "": `dtype ""`, "<l": "truncated", ">f2": "+Inf is not finite",
	} {
		_, err := from(npyFile(descr, "False", "2,", "\x7c\x00\x00\x00")).Vector("-")
		wantError(t, err, want)
	}
}
