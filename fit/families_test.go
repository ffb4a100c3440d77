package fit_test

import (
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/ballast/ballast/fit"
	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

// family is a model, the range of x, and the ranges of its true parameters.
type family struct {
	name, model string
	from, to    float64
	ranges      string
}

var families = []family{
	{"decay", "a*exp(-b*x)+c", 0, 10, "a=-9:9,b=-0.5:3,c=-5:5"},
	{"decay in years", "a*exp(-b*x)+c", 1980, 2020, "a=1e-60:1e-59,b=-0.072:-0.069,c=-5:5"},
	{"time constant", "a*(1-exp(-x/t))", 0, 800, "a=100:500,t=20:2000"},
	{"two rates", "a*exp(-b*x)+c*exp(-d*x)+e", 0, 320, "a=1:3,b=0.005:0.015,c=-2:-1,d=0.03:0.2,e=0:1"},
	{"three rates", "a*exp(-b*x)+c*exp(-d*x)+e*exp(-f*x)", 0, 4, "a=1:2,b=0.2:0.6,c=1:2,d=2:4,e=1:3,f=12:20"},
	{"stretched", "a*exp(-(x/t)^k)", 0.1, 50, "a=1:9,t=3:30,k=0.4:3"},
	{"absorption", "a*k/(k-q)*(exp(-q*x)-exp(-k*x))", 0, 24, "a=5:20,k=0.8:3,q=0.05:0.3"},
	{"Arrhenius", "a*exp(b/(x+c))", 50, 125, "a=0.004:0.007,b=5000:7000,c=300:400"},
	{"exponent sum", "exp(a+b/x+c*log(x))", 1, 20, "a=1:5,b=-6:-1,c=-2:-0.5"},
	{"decay over line", "exp(-a*x)/(b+c*x)", 0.5, 6, "a=0.1:0.3,b=0.004:0.008,c=0.008:0.015"},
	{"peak", "a*exp(-(x-m)^2/(2*s^2))+c", 0, 100, "a=-9:9,m=10:90,s=1.5:15,c=-3:3"},
	{"peak by area", "(a/s)*exp(-0.5*((x-m)/s)^2)", 400, 500, "a=1:2,s=2:6,m=420:480"},
	{"peaks on decay", "a*exp(-b*x)+c*exp(-(x-d)^2/e^2)+f*exp(-(x-g)^2/h^2)", 1, 250, "a=90:100,b=0.009:0.012,c=70:110,d=60:115,e=15:25,f=60:80,g=140:180,h=15:22"},
	{"four peaks", "a*exp(-((x-b)/c)^2)+d*exp(-((x-e)/f)^2)+g*exp(-((x-h)/i)^2)+j*exp(-((x-k)/l)^2)", 0, 100,
		"a=1:5,b=10:20,c=2:6,d=1:5,e=30:45,f=2:8,g=1:5,h=55:65,i=2:6,j=1:5,k=75:90,l=2:6"},
	{"two Lorentzians", "a/(1+((x-m)/w)^2)+b/((x-n)^2+v^2)+c", 1000, 1100, "a=1:5,m=1010:1045,w=2:6,b=20:60,n=1055:1090,v=2:5,c=0:1"},
	{"log-normal", "a/x*exp(-(log(x)-m)^2/(2*s^2))", 1, 300, "a=10:90,m=3:5,s=0.2:0.8"},
	{"gamma", "a*x^k*exp(-x/t)", 0.1, 40, "a=1:5,k=1:6,t=1:4"},
	{"logistic", "a/(1+exp(b-c*x))", 9, 80, "a=50:90,b=2:6,c=0.06:0.15"},
	{"logistic in years", "a/(1+exp(-k*(x-m)))+c", 1900, 2020, "a=-90:90,k=0.04:0.5,m=1930:1990,c=0:20"},
	{"Verhulst", "a/(1+b*exp(-c*x))", 0, 20, "a=100:900,b=20:900,c=0.4:1"},
	{"Richards", "a/(1+exp(b-c*x))^(1/d)", 1, 15, "a=600:800,b=4:7,c=0.6:0.9,d=0.8:1.6"},
	{"Gompertz", "a*exp(-b*exp(-c*x))", 0, 30, "a=10:90,b=3:30,c=0.15:0.6"},
	{"Hill", "d+(a-d)/(1+(x/m)^k)", 1e-8, 1e-6, "d=0:10,a=80:100,m=1e-7:6e-7,k=1:5"},
	{"error function", "a*erf((x-m)/s)+c", -5, 5, "a=1:3,m=-3:3,s=0.2:2,c=-1:1"},
	{"arctangent", "a-b*x-atan(c/(x-d))/pi", -4900, -460, "a=0.1:0.3,b=-7e-6:-5e-6,c=1000:1400,d=-250:-100"},
	{"saturation", "a*x/(k+x)", 0.1, 50, "a=1:200,k=0.5:60"},
	{"root saturation", "a*(1-(1+2*b*x)^(-0.5))", 70, 800, "a=500:700,b=2e-4:2e-3"},
	{"inhibition", "a*(x^2+x*b)/(x^2+x*c+d)", 0.06, 4, "a=0.15:0.25,b=0.1:0.4,c=0.05:0.2,d=0.1:0.2"},
	{"quadratic ratio", "(a+b*x+c*x^2)/(1+d*x+e*x^2)", 9, 370, "a=1:2,b=-0.15:-0.12,c=0.002:0.003,d=-0.002:-0.0015,e=2e-5:2.4e-5"},
	{"cubic ratio", "(a+b*x+c*x^2+d*x^3)/(1+e*x+f*x^2+g*x^3)", -3, 2.2, "a=1280:1300,b=1480:1500,c=580:586,d=74:76,e=0.96:0.97,f=0.395:0.4,g=0.049:0.05"},
	{"power", "a*x^b+c", 0.5, 100, "a=1:9,b=-2:3,c=-5:5"},
	{"shifted power", "a*(b+x)^(-1/c)", 7, 60, "a=-2600:-2400,b=5:50,c=0.5:1.2"},
	{"critical power", "a*(t-x)^b", 200, 290, "a=1:5,t=291:310,b=0.2:0.6"},
	{"logarithm", "a*log(x-b)+c", 10, 100, "a=1:5,b=-20:9,c=0:9"},
	{"compound", "a*b^x+c", 0, 30, "a=1:9,b=0.7:1.2,c=0:9"},
	{"sine", "a*sin(w*x+p)+c", 0, 10, "a=1:5,w=0.5:25,p=-3:3,c=-5:5"},
	{"sine on trend", "a*sin(2*pi*(x-s)/p)+b*x+c", 1990, 2020, "a=1:5,s=0:1,p=0.8:11,b=0.5:2,c=0:9"},
	{"cosine in degrees", "a*cosd(w*x-p)+c", 0, 360, "a=1:5,w=1:6,p=-170:170,c=-5:5"},
	{"damped", "a*exp(-b*x)*cos(2*pi*f*x+p)", 0, 0.01, "a=1:5,b=50:600,f=200:3000,p=-3:3"},
	{"two sines", "a*sin(u*x+p)+b*sin(v*x+q)", 0, 20, "a=2:5,u=1:5,p=-3:3,b=0.5:2,v=6:12,q=-3:3"},
	{"sinc", "a*(sin(k*(x-m))/(k*(x-m)))^2", -10, 10, "a=1:5,k=0.5:2,m=-4:4"},
	{"broken line", "if(x<c,a+b*(x-c),a+d*(x-c))", 0, 50, "c=10:40,a=0:9,b=1:3,d=-2:0"},
}

func familyNamed(name string) family {
	return families[slices.IndexFunc(families, func(f family) bool { return f.name == name })]
}

// synthetic returns noisy data of a family, and its true parameters. Odd seeds have uneven rows.
func (f family) synthetic(t testing.TB, seed uint64, rows int, noise float64) (columns, map[string]float64) {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 7))
	var names []string
	var truth []float64
	for item := range strings.SplitSeq(f.ranges, ",") {
		parts := strings.FieldsFunc(item, func(r rune) bool { return r == '=' || r == ':' })
		lower, upper := must(expression.ParseConstant(parts[1])), must(expression.ParseConstant(parts[2]))
		names, truth = append(names, parts[0]), append(truth, lower+random.Float64()*(upper-lower))
	}
	x, y := make([]float64, rows), make([]float64, rows)
	for i := range x {
		share := float64(i) / float64(rows-1)
		if seed%2 == 1 {
			share = random.Float64()
		}
		x[i] = f.from + share*(f.to-f.from)
	}
	model := must(expression.Parse(f.model))
	must(model.Bind(expression.Scope{Variables: names, Columns: columns{"x": x}, Rows: rows})).Values(y, truth)
	sigma := noise * stat.StdDev(y, nil)
	for i := range y {
		y[i] += sigma * random.NormFloat64()
	}
	return columns{"x": x, "y": y}, named.ByName(names, truth)
}

// With no start, a fit is to be as good as the one from the true parameters.
func TestSearchMatchesFitFromTruth(t *testing.T) {
	seeds := uint64(2)
	if os.Getenv("BALLAST_TEST_THOROUGH") != "" {
		seeds = 12
	}
	for _, f := range families {
		t.Run(f.name, func(t *testing.T) {
			least := 1.0
			for seed := range seeds {
				data, truth := f.synthetic(t, seed, []int{100, 60, 200}[seed%3], []float64{0.02, 0.001, 0.005, 0.08}[seed%4])
				want, got := curve(t, "y="+f.model, data, fit.Options{Start: truth}), curve(t, "y="+f.model, data, fit.Options{})
				if got.RSS > want.RSS*(1+1e-6) || got.Status != want.Status && got.RSS > want.RSS*(1-1e-6) {
					t.Errorf("seed %d: %v\nfrom the truth, %v", seed, got, want)
				} else if got.Status != solvers.Converged {
					t.Logf("seed %d: %v\nfrom the truth, %v", seed, got, want)
				}
				least = min(least, float64(got.Multistart.Agreed)/float64(got.Multistart.Starts))
			}
			t.Logf("at least %.0f%% of the starts agreed", 100*least)
		})
	}
}
