package modelfile_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/ballast/ballast/modelfile"
	"github.com/ballast/ballast/solvers/qp"
)

func ExampleRead() {
	model, err := modelfile.Read(strings.NewReader(`
Maximize
 profit: 3 chairs + 5 tables - 10
Subject To
 wood:  chairs + 2 tables <= 14
 hours: 3 chairs + 2 tables <= 18
End`))
	if err != nil {
		log.Fatal(err)
	}
	r, err := qp.Minimize(context.Background(), model.Problem, qp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v, with a profit of %.4g\n", r.Status, model.Objective(r.X))
	for j, name := range model.ColumnNames {
		fmt.Printf("%s = %.4g\n", name, r.X[j])
	}
	// Output:
	// optimal, with a profit of 26
	// chairs = 2
	// tables = 6
}

// A model with integer variables is refused, unless its continuous relaxation is asked for.
func ExampleReadWith() {
	const text = "Maximize\n 5 tables\nSubject To\n wood: 2 tables <= 7\nGeneral\n tables\nEnd\n"
	_, err := modelfile.Read(strings.NewReader(text))
	fmt.Println(err)

	model, err := modelfile.ReadWith(strings.NewReader(text), modelfile.Options{Relax: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Notes[0])
	// Output:
	// modelfile: line 6: column "tables" is integer: integer and semi-continuous variables are not supported; ReadWith and Options.Relax give the continuous relaxation
	// integrality is dropped from 1 of the 1 variables, so this is the continuous relaxation
}
