package chart_test

import (
	"fmt"

	"github.com/ballast/ballast/internal/chart"
)

func ExampleCheckName() {
	fmt.Println(chart.CheckName("sweep.svg"))
	fmt.Println(chart.CheckName("sweep.jpg"))
	// Output:
	// <nil>
	// "sweep.jpg": the extension must be .png or .svg
}
