package bench

import (
	"fmt"

	"github.com/ballast/ballast/internal/memory"
)

// checkMemory refuses sizes that would not fit. The problems of all sides are alive at once.
func checkMemory(chosen []benchmark, sizes []int, sides int) error {
	for _, b := range chosen {
		for _, n := range sizes {
			if err := memory.Check(fmt.Sprintf("%s at n = %d", b.name, n), float64(sides)*b.floats(float64(n))); err != nil {
				return err
			}
		}
	}
	return nil
}

// floats estimates the values in one side's operands, copies and workspace.
func (b *benchmark) floats(n float64) float64 {
	switch b.name {
	case "ddot", "daxpy", "dnrm2", "sdot", "saxpy":
		return 3 * n
	case "dgeqrf-tall":
		return 3 * n * tallColumns
	case "fit", "fit-minpack":
		return 3 * n * fitParameters
	case "dpbtrf", "dpbtrs":
		return 3 * n * (bandWidth + 1)
	case "cube-factor":
		return 600 * n
	case "nlp":
		return 28 * n * n
	case "dsyev", "dgesvd", "logistic":
		return 8 * n * n
	}
	switch b.group {
	case gridGroup:
		return 300 * n
	case "skinny":
		return 20 * n
	case inequalityGroup:
		return 12 * n * n
	case "complex":
		return 10 * n * n
	case "mat", "small", singleGroup:
		return 6 * n * n
	}
	return 3 * n * n
}
