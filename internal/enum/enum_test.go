package enum

import "testing"

var names = []string{"red", "green", "blue"}

func TestName(t *testing.T) {
	for v, want := range map[int]string{-1: "Colour(-1)", 1: "green", 3: "Colour(3)"} {
		if got := Name("Colour", v, names); got != want {
			t.Errorf("%d: got %s, want %s", v, got, want)
		}
	}
}

func TestUnmarshal(t *testing.T) {
	for data, want := range map[string]int{`"red"`: 0, `2`: 2, `"2"`: 2, `null`: 1} {
		v := 1
		if err := Unmarshal(&v, "colour", names, []byte(data)); err != nil || v != want {
			t.Errorf("%s: got %d, %v; want %d", data, v, err, want)
		}
	}
	for _, data := range []string{`"pink"`, `""`, `0.5`, `[]`} {
		v := 1
		if err := Unmarshal(&v, "colour", names, []byte(data)); err == nil || v != 1 {
			t.Errorf("%s: got %d, %v", data, v, err)
		}
	}
}
