package datafile_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/ballast/ballast/datafile"
	"github.com/ballast/ballast/trs"
)

// A trust-region subproblem from two files.
func ExampleFile() {
	h, err := datafile.File("../examples/H.mtx").Symmetric()
	if err != nil {
		log.Fatal(err)
	}
	g, err := datafile.File("../examples/g.mtx").Vector()
	if err != nil {
		log.Fatal(err)
	}
	r, err := trs.Solve(h, g, 1, trs.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v, with norm %.3f\n", r.Case, r.Norm)
	// Output: boundary, with norm 1.000
}

func ExampleReader_Matrix() {
	const text = `%%MatrixMarket matrix coordinate real general
1000000 1000000 2
1 1 4.5
7 3 -1
`
	m, err := datafile.NewReader(strings.NewReader(text)).Matrix()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%T %v\n", m, m.At(6, 2))
	// Output: *sparse.Matrix -1
}

// A table as a spreadsheet saves it, with units, decimal commas and a gap.
func ExampleReader_Columns() {
	r := datafile.NewReader(strings.NewReader(`Time (s);level;remark
0;1,5;start
10;n/a;probe loose
20;2,25;
`))
	r.SkipMissing = true
	columns, err := r.Columns("time", "level")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(columns)
	fmt.Println(strings.Join(r.Notes, "\n"))
	// Output:
	// map[level:[1.5 2.25] time:[0 20]]
	// the input: 1 row of 3 is left out for a missing value: line 3
	// the input: "time" is taken to be the column "Time (s)"
}
