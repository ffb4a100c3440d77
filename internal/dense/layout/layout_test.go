package layout

import (
	"slices"
	"testing"
)

// numbered returns a 4×5 matrix with the elements 10i + j + 1, by rows and by columns. Its padding holds −1.
func numbered() []View[float32] {
	views := []View[float32]{{Rows: 4, Cols: 5, RS: 7, CS: 1}, {Rows: 4, Cols: 5, RS: 1, CS: 6}}
	for k, v := range views {
		views[k].Data = slices.Repeat([]float32{-1}, 3*v.RS+4*v.CS+1)
		for i := range v.Rows {
			for j := range v.Cols {
				views[k].Data[i*v.RS+j*v.CS] = float32(10*i + j + 1)
			}
		}
	}
	return views
}

func elements(v View[float32]) (all []float32) {
	for i := range v.Rows {
		for j := range v.Cols {
			all = append(all, v.At(i, j))
		}
	}
	return all
}

func TestPartsOfAView(t *testing.T) {
	for _, v := range numbered() {
		for name, c := range map[string]struct {
			part View[float32]
			want []float32
		}{
			"a block":            {v.Sub(1, 2, 2, 3), []float32{13, 14, 15, 23, 24, 25}},
			"its transpose":      {v.Sub(1, 2, 2, 3).T(), []float32{13, 23, 14, 24, 15, 25}},
			"of the transpose":   {v.TIf(true).Sub(3, 2, 2, 1), []float32{24, 25}},
			"the last row":       {v.TIf(false).RowRange(3, 4), []float32{31, 32, 33, 34, 35}},
			"the last column":    {v.ColRange(4, 5), []float32{5, 15, 25, 35}},
			"beyond the rows":    {v.RowRange(4, 4), nil},
			"beyond the columns": {v.ColRange(5, 5), nil},
		} {
			if got := elements(c.part); !slices.Equal(got, c.want) || c.part.Empty() != (c.want == nil) {
				t.Errorf("strides %d and %d, %s: got %v, want %v", v.RS, v.CS, name, got, c.want)
			}
		}
	}
	v := numbered()[0]
	if empty := v.ColRange(5, 5); !slices.Equal(v.Row(2), []float32{21, 22, 23, 24, 25}) || len(empty.Row(3)) != 0 {
		t.Errorf("row 2 is %v", v.Row(2))
	}
}

func TestWritesReachTheirElementsAndNoOthers(t *testing.T) {
	for _, v := range numbered() {
		want := slices.Clone(v.Data)
		for k, x := range want {
			if slices.Contains([]float32{13, 14, 15, 23, 24, 25}, x) {
				want[k] = 0
			}
		}
		want[slices.Index(want, 32)] = 99
		v.Sub(1, 2, 2, 3).Zero()
		v.Set(3, 1, 99)
		if !slices.Equal(v.Data, want) {
			t.Errorf("strides %d and %d: got %v, want %v", v.RS, v.CS, v.Data, want)
		}
	}
}

func TestPanelsDescribeAViewInPlace(t *testing.T) {
	const width = 2
	for _, v := range numbered() {
		p := v.Panels(width).From(1, 1)
		for i := range 3 {
			for j := range 3 {
				if got, want := p.Data[i*p.RS+j%width*p.CS+j/width*p.Step], v.At(1+i, width+j); got != want {
					t.Errorf("strides %d and %d: element (%d, %d) is %v, want %v", v.RS, v.CS, i, j, got, want)
				}
			}
		}
	}
}
