package expression

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// functions holds what a formula may call, by its name in lower case.
var functions = map[string]*operation{
	"exp":   unary(math.Exp, func(_, v float64) float64 { return v }, func(_, _, d float64) float64 { return d }),
	"expm1": unary(math.Expm1, func(x, _ float64) float64 { return math.Exp(x) }, func(_, _, d float64) float64 { return d }),
	"log":   logarithm(math.Log, 1),
	"ln":    logarithm(math.Log, 1),
	"log2":  logarithm(math.Log2, math.Log2E),
	"log10": logarithm(math.Log10, math.Log10E),
	"log1p": unary(math.Log1p, func(x, _ float64) float64 { return 1 / (1 + x) }, func(_, _, d float64) float64 { return -d * d }),
	"sqrt":  unary(math.Sqrt, func(_, v float64) float64 { return 0.5 / math.Abs(v) }, func(_, _, d float64) float64 { return -2 * d * d * d }),
	"cbrt":  unary(math.Cbrt, func(_, v float64) float64 { return 1 / (3 * v * v) }, func(x, _, d float64) float64 { return -2 * d / (3 * x) }),

	"sin":  unary(math.Sin, func(x, _ float64) float64 { return math.Cos(x) }, func(_, v, _ float64) float64 { return -v }),
	"cos":  unary(math.Cos, func(x, _ float64) float64 { return -math.Sin(x) }, func(_, v, _ float64) float64 { return -v }),
	"tan":  unary(math.Tan, func(_, v float64) float64 { return 1 + v*v }, func(_, v, d float64) float64 { return 2 * v * d }),
	"asin": arcsine,
	"acos": arccosine,
	"atan": arctangent,

	"sinh": unary(math.Sinh, func(x, _ float64) float64 { return math.Cosh(x) }, func(_, v, _ float64) float64 { return v }),
	"cosh": unary(math.Cosh, func(x, _ float64) float64 { return math.Sinh(x) }, func(_, v, _ float64) float64 { return v }),
	// 1 − tanh² would cancel to 0 in the tails.
	"tanh":  unary(math.Tanh, func(x, _ float64) float64 { c := math.Cosh(x); return 1 / c / c }, func(_, v, d float64) float64 { return -2 * v * d }),
	"asinh": unary(math.Asinh, func(x, _ float64) float64 { return 1 / math.Hypot(1, x) }, minusXCubedSlope),
	"acosh": unary(math.Acosh, func(x, _ float64) float64 { return 1 / (math.Sqrt(x-1) * math.Sqrt(x+1)) }, minusXCubedSlope),
	"atanh": unary(math.Atanh, func(x, _ float64) float64 { return 1 / ((1 - x) * (1 + x)) }, func(x, _, d float64) float64 { return 2 * x * d * d }),

	"erf":  errorFunction(math.Erf, 2/math.SqrtPi),
	"erfc": errorFunction(math.Erfc, -2/math.SqrtPi),

	"gamma":  gamma,
	"lgamma": logGamma,

	"abs":  {value: func(a, _ float64) float64 { return math.Abs(a) }, da: func(a, _, _ float64) float64 { return sign(a) }},
	"sign": {value: func(a, _ float64) float64 { return sign(a) }, da: constantSlope(0)},
	"min":  choice(math.Min),
	"max":  choice(math.Max),

	"pow":   power,
	"atan2": angle,
	"hypot": hypotenuse,
}

// synonyms gives the name in functions or definitions for what NumPy, SciPy, R, MATLAB and C call otherwise.
var synonyms = map[string]string{
	"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2",
	"arcsinh": "asinh", "arccosh": "acosh", "arctanh": "atanh",
	"power": "pow", "minimum": "min", "maximum": "max", "fabs": "abs", "absolute": "abs",
	"gammaln": "lgamma", "tgamma": "gamma",
	"pmin": "min", "pmax": "max", "fmin": "min", "fmax": "max", "clamp": "clip", "deg2rad": "radians", "rad2deg": "degrees",
	"plogis": "expit", "sigmoid": "expit", "qlogis": "logit", "pnorm": "ndtr", "normcdf": "ndtr",
}

// plainName returns the name that a function has in the tables.
func plainName(name string) string {
	name = strings.ToLower(name)
	return cmp.Or(synonyms[name], name)
}

func isConditional(name string) bool { return slices.Contains(conditionalNames, strings.ToLower(name)) }

// isFunction reports whether a formula may call the name.
func isFunction(name string) bool {
	return functions[plainName(name)] != nil || definitions[plainName(name)] != "" || isConditional(name)
}

// unary makes an operation from f, its slope d given x and v = f(x), and its curvature given all three.
func unary(f func(float64) float64, slope func(x, v float64) float64, curvature func(x, v, d float64) float64) *operation {
	return &operation{
		value:  func(a, _ float64) float64 { return f(a) },
		da:     func(a, _, v float64) float64 { return slope(a, v) },
		second: func(a, _, v float64) (aa, ab, bb float64) { return curvature(a, v, slope(a, v)), 0, 0 },
	}
}

func logarithm(f func(float64) float64, scale float64) *operation {
	return unary(f, func(x, _ float64) float64 { return scale / x }, func(x, _, d float64) float64 { return -d / x })
}

func errorFunction(f func(float64) float64, scale float64) *operation {
	return unary(f, func(x, _ float64) float64 { return scale * math.Exp(-x*x) }, func(x, _, d float64) float64 { return times(-2*x, d) })
}

func xCubedSlope(x, _, d float64) float64      { return x * d * d * d }
func minusXCubedSlope(x, _, d float64) float64 { return -x * d * d * d }

// sign keeps 0 and NaN as they are.
func sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x
	}
	return math.Copysign(1, x)
}

// choice is min or max. At a tie it has the mean of the two slopes, as abs has at 0.
func choice(pick func(a, b float64) float64) *operation {
	share := func(own, other, v float64) float64 {
		switch own {
		case other:
			return 0.5
		case v:
			return 1
		}
		return 0
	}
	return &operation{
		value: pick,
		da:    share,
		db:    func(a, b, v float64) float64 { return share(b, a, v) },
	}
}

var (
	arcsine    = unary(math.Asin, func(x, _ float64) float64 { return 1 / math.Sqrt((1-x)*(1+x)) }, xCubedSlope)
	arccosine  = unary(math.Acos, func(x, _ float64) float64 { return -1 / math.Sqrt((1-x)*(1+x)) }, xCubedSlope)
	arctangent = unary(math.Atan, func(x, _ float64) float64 { return 1 / (1 + x*x) }, func(x, _, d float64) float64 { return times(-2*x, d) * d })

	angle = &operation{
		value: math.Atan2,
		da:    func(a, b, _ float64) float64 { r := math.Hypot(a, b); return b / r / r },
		db:    func(a, b, _ float64) float64 { r := math.Hypot(a, b); return -a / r / r },
		second: func(a, b, _ float64) (aa, ab, bb float64) {
			r := math.Hypot(a, b)
			p, q := a/r/r, b/r/r
			return -2 * p * q, (p - q) * (p + q), 2 * p * q
		},
	}
	hypotenuse = &operation{
		value: math.Hypot,
		da:    func(a, _, v float64) float64 { return cosine(a, v) },
		db:    func(_, b, v float64) float64 { return cosine(b, v) },
		second: func(a, b, v float64) (aa, ab, bb float64) {
			p, q := cosine(a, v), cosine(b, v)
			return times(q*q, 1/v), times(-p*q, 1/v), times(p*p, 1/v)
		},
	}
)

// cosine is side/length, and 0 at the origin.
func cosine(side, length float64) float64 {
	if side == 0 {
		return 0
	}
	return side / length
}
