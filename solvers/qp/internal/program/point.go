package program

import "github.com/ballast/ballast/solvers/internal/vec"

// Point is a candidate answer.
type Point struct {
	X []float64
	// Y has a multiplier for each constraint, with Gx + c + Aᵀy[:M] + y[M:] = 0 at a minimiser:
	// negative at a lower side, and positive at an upper one.
	Y []float64
	// Ray is a direction of unbounded descent.
	Ray []float64

	// Activity is (Ax, x), GX is Gx, and Force is Gx + Aᵀy[:M]. Evaluate sets them.
	Activity, GX, Force []float64
	// Residual is the relative error in the optimality conditions, once they have been checked.
	Residual float64
}

// Reset makes p the origin of d, with no multipliers.
func (p *Point) Reset(d *Data) {
	p.X, p.Ray, p.GX, p.Force = vec.Zeros(p.X, d.N), vec.Zeros(p.Ray, d.N), vec.Zeros(p.GX, d.N), vec.Zeros(p.Force, d.N)
	p.Y, p.Activity, p.Residual = vec.Zeros(p.Y, d.M+d.N), vec.Zeros(p.Activity, d.M+d.N), 0
}

// Copy makes p a copy of another point, but for the Ray.
func (p *Point) Copy(from *Point) {
	p.X, p.Y, p.Residual = append(p.X[:0], from.X...), append(p.Y[:0], from.Y...), from.Residual
	p.Activity, p.GX, p.Force = append(p.Activity[:0], from.Activity...), append(p.GX[:0], from.GX...), append(p.Force[:0], from.Force...)
}

// Evaluate computes the products at X and Y.
func (p *Point) Evaluate(d *Data) {
	d.Activities(p.Activity, p.X)
	d.Curve(p.GX, p.X)
	copy(p.Force, p.GX)
	d.AddTransposed(p.Force, p.Y)
}

// Outcome is what a method has proved.
type Outcome int

const (
	// Undecided means that the method gave up, or was stopped.
	Undecided Outcome = iota
	// Optimal means that X and Y satisfy the optimality conditions.
	Optimal
	// Infeasible means that Y is a Farkas certificate: Aᵀy[:M] + y[M:] = 0, and Σ y[k]·side[k] < 0.
	Infeasible
	// Descent means that Ray keeps every feasible point feasible, and lowers the objective without limit.
	Descent
)

// Errors are how far a point is from a minimiser. Each is relative, in equilibrated units.
type Errors struct{ Primal, Dual, Gap float64 }

// Progress is told of each iteration of the interior point, with the value of the objective.
type Progress func(iteration int, value float64, errors Errors)
