package expression

import "math"

// operation is a function v(a, b) with its partial derivatives, which are given v to save work.
type operation struct {
	value  func(a, b float64) float64
	da, db func(a, b, v float64) float64              // db is nil if there is one argument
	second func(a, b, v float64) (aa, ab, bb float64) // nil if they are all 0
}

// times is the product of the chain rule, in which 0 outweighs Inf and NaN. So sqrt(b*x) has slope 0
// in b where x = 0, and so has 1/(1+exp(b)) once exp overflows.
func times(p, q float64) float64 {
	product := p * q
	if math.IsNaN(product) && (p == 0 || q == 0) {
		return 0
	}
	return product
}

func constantSlope(slope float64) func(a, b, v float64) float64 {
	return func(_, _, _ float64) float64 { return slope }
}

var operators = map[string]*operation{"+": add, "-": subtract, "*": multiply, "/": divide, "^": power}

var (
	negate   = &operation{value: func(a, _ float64) float64 { return -a }, da: constantSlope(-1)}
	add      = &operation{value: func(a, b float64) float64 { return a + b }, da: constantSlope(1), db: constantSlope(1)}
	subtract = &operation{value: func(a, b float64) float64 { return a - b }, da: constantSlope(1), db: constantSlope(-1)}
	multiply = &operation{
		value:  func(a, b float64) float64 { return a * b },
		da:     func(_, b, _ float64) float64 { return b },
		db:     func(a, _, _ float64) float64 { return a },
		second: func(_, _, _ float64) (aa, ab, bb float64) { return 0, 1, 0 },
	}
	divide = &operation{
		value:  func(a, b float64) float64 { return a / b },
		da:     func(_, b, _ float64) float64 { return 1 / b },
		db:     func(_, b, v float64) float64 { return -v / b },
		second: func(_, b, v float64) (aa, ab, bb float64) { return 0, -1 / b / b, 2 * v / b / b },
	}
	// power divides by nothing, so that a may be 0. A negative a spoils only the derivatives in b.
	power = &operation{
		value: math.Pow,
		da:    func(a, b, _ float64) float64 { return times(b, math.Pow(a, b-1)) },
		db:    func(a, _, v float64) float64 { return times(v, math.Log(a)) },
		second: func(a, b, v float64) (aa, ab, bb float64) {
			log := math.Log(a)
			return times(b*(b-1), math.Pow(a, b-2)), times(math.Pow(a, b-1), 1+times(b, log)), times(v, log*log)
		},
	}
)
