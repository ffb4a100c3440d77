package solvers_test

import (
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers"
)

// releasedResult is a line of testdata/results-e2af1cd.jsonl, which the code of that commit wrote. It is never
// written again: it stands for the files that people keep.
type releasedResult struct {
	Name, Type string
	Written    json.RawMessage   // by json.Marshal
	Fields     map[string]string // by listFields, from the same value
}

// listFields records each exported number, text and length below v, by its path.
func listFields(fields map[string]string, path string, v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		fields[path+" is nil"] = fmt.Sprint(v.IsNil())
		if m, ok := v.Interface().(*mat.SymDense); ok && m != nil {
			listFields(fields, path, reflect.ValueOf(mat.DenseCopyOf(m).RawMatrix().Data))
		} else if !v.IsNil() {
			listFields(fields, path, v.Elem())
		}
	case reflect.Struct:
		for _, f := range reflect.VisibleFields(v.Type()) {
			if f.IsExported() && !f.Anonymous {
				listFields(fields, path+"."+f.Name, v.FieldByIndex(f.Index))
			}
		}
	case reflect.Slice:
		fields[path+" length"] = fmt.Sprint(v.Len())
		for i := range v.Len() {
			listFields(fields, fmt.Sprintf("%s[%d]", path, i), v.Index(i))
		}
	default:
		fields[path] = fmt.Sprint(v.Interface())
	}
}

func TestReleasedResultsAreReadWhole(t *testing.T) {
	text, err := os.ReadFile("testdata/results-e2af1cd.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	types := map[string]reflect.Type{
		"Result":             reflect.TypeFor[solvers.Result](),
		"LeastSquaresResult": reflect.TypeFor[solvers.LeastSquaresResult](),
		"ScalarResult":       reflect.TypeFor[solvers.ScalarResult](),
	}
	seen := map[string]bool{}
	for line := range strings.Lines(string(text)) {
		var released releasedResult
		if err := json.Unmarshal([]byte(line), &released); err != nil {
			t.Fatal(err)
		}
		seen[released.Type] = true
		result := reflect.New(types[released.Type])
		if err := json.Unmarshal(released.Written, result.Interface()); err != nil {
			t.Errorf("%s: %v", released.Name, err)
			continue
		}
		got := map[string]string{}
		listFields(got, released.Type, result.Elem())
		for path, want := range released.Fields {
			if got[path] != want {
				t.Errorf("%s: %s is %q, but %q was written", released.Name, path, got[path], want)
			}
		}
	}
	if len(seen) != len(types) {
		t.Errorf("the file has only %v", seen)
	}
}
