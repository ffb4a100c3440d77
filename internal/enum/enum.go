// Package enum gives the small integer types of the public packages their names, in print and in JSON.
package enum

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Name returns names[v], or a text like "Status(7)" for a value that has no name.
func Name[T ~int](typeName string, v T, names []string) string {
	if v < 0 || int(v) >= len(names) {
		return fmt.Sprintf("%s(%d)", typeName, int(v))
	}
	return names[v]
}

// UnmarshalText sets v from its name. It takes a number too, which is how a map's key was written in JSON before
// the type had a MarshalText. An error starts with what, such as "qp: status".
func UnmarshalText[T ~int](v *T, what string, names []string, text []byte) error {
	i := slices.Index(names, string(text))
	if i < 0 {
		var err error
		if i, err = strconv.Atoi(string(text)); err != nil {
			return fmt.Errorf("%s %q is not one of %s", what, text, strings.Join(names, ", "))
		}
	}
	*v = T(i)
	return nil
}

// Unmarshal is UnmarshalText for a JSON string or number. A null leaves v as it is.
func Unmarshal[T ~int](v *T, what string, names []string, data []byte) error {
	if string(data) == "null" {
		return nil
	}
	var name string
	if json.Unmarshal(data, &name) == nil {
		data = []byte(name)
	}
	return UnmarshalText(v, what, names, data)
}
