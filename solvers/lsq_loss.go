package solvers

import (
	"fmt"
)

// Loss is what a weighted residual r adds to f. With s the LossScale, each is about r²/2 for |r| < s.
type Loss int

const (
	// SquaredLoss is r²/2.
	SquaredLoss Loss = iota
	// HuberLoss is r²/2 up to s, and s·(|r| − s/2) beyond, so that the influence of an outlier is bounded. For normal
	// errors of deviation σ, s = 1.345σ is 95% efficient.
	HuberLoss
	// CauchyLoss is s²·log(1 + (r/s)²)/2, so that the influence of an outlier fades. s = 2.385σ is 95% efficient. It
	// has local minima even for a linear model, the more so the smaller s is: start it from a Huber fit.
	CauchyLoss
)

// String returns "squared", "huber" or "cauchy".
func (l Loss) String() string {
	if l < SquaredLoss || l > CauchyLoss {
		return fmt.Sprintf("Loss(%d)", int(l))
	}
	return [...]string{"squared", "huber", "cauchy"}[l]
}
