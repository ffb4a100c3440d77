package bench

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/mgh"
	"github.com/ballast/ballast/solvers"
)

// contender is a minimiser with its default settings.
type contender struct {
	name     string
	minimize func(p optimize.Problem, x0 []float64) ending
}

// ending is what a minimiser says for itself.
type ending struct {
	f       float64
	success bool
	status  string
}

func contenders(ctx context.Context, b backend.Backend) []contender {
	ours := func(p optimize.Problem, x0 []float64) ending {
		r, err := solvers.Minimize(ctx, solvers.Problem{Func: p.Func, Grad: p.Grad, Hess: p.Hess}, x0, solvers.Options{Backend: b})
		if err != nil {
			return ending{math.NaN(), false, err.Error()}
		}
		return ending{r.F, r.Status == solvers.Converged, r.Status.String()}
	}
	return []contender{
		{solvers.TrustRegion.String(), ours},
		{"gonum-newton", inGonum(func() localMethod { return &optimize.Newton{} })},
		{"gonum-bfgs", inGonum(func() localMethod { return &optimize.BFGS{} })},
		{"gonum-lbfgs", inGonum(func() localMethod { return &optimize.LBFGS{} })},
	}
}

func (c contender) attempt(p mgh.Problem, start int) MGHRun {
	var calls tally
	end := c.minimize(calls.watch(p), p.Start(float64(start)))
	if calls.fault != "" {
		end.success, end.status = false, calls.fault
	}
	reached := p.Solved(end.f)
	return MGHRun{
		Problem: p.Name, Start: start, Method: c.name,
		Reached: reached, Solved: reached && end.success, Status: end.status, Evaluations: calls.count,
	}
}

// tally counts the calls of a problem's functions, and catches their panics: gonum makes the
// calls on goroutines of its own.
type tally struct {
	count int
	fault string
}

func (t *tally) call(f func()) {
	defer func() {
		if r := recover(); r != nil {
			t.fault = fmt.Sprint("panic: ", r)
		}
	}()
	t.count++
	f()
}

func (t *tally) watch(p mgh.Problem) optimize.Problem {
	watched := optimize.Problem{
		Func: func(x []float64) float64 {
			f := math.NaN()
			t.call(func() { f = p.Func(x) })
			return f
		},
		Grad: func(g, x []float64) { t.call(func() { p.Grad(g, x) }) },
		Hess: func(h *mat.SymDense, x []float64) { t.call(func() { p.Hess(h, x) }) },
	}
	if p.Hess == nil {
		watched.Hess = differencedHessian(watched.Grad)
	}
	return watched
}

// differencedHessian calls grad 2n times.
func differencedHessian(grad func(g, x []float64)) func(*mat.SymDense, []float64) {
	return func(h *mat.SymDense, x []float64) {
		jacobian := mat.NewDense(len(x), len(x), nil)
		fd.Jacobian(jacobian, grad, slices.Clone(x), &fd.JacobianSettings{Formula: fd.Central})
		for i := range x {
			for j := i; j < len(x); j++ {
				h.SetSym(i, j, (jacobian.At(i, j)+jacobian.At(j, i))/2)
			}
		}
	}
}

type localMethod interface {
	optimize.Method
	Status() (optimize.Status, error)
}

func inGonum(method func() localMethod) func(optimize.Problem, []float64) ending {
	return func(p optimize.Problem, x0 []float64) ending {
		// gonum has no limit of its own. This one is about that of the trust region.
		r, err := optimize.Minimize(p, x0, &optimize.Settings{MajorIterations: 20_000}, &guarded{localMethod: method()})
		switch {
		case r == nil:
			return ending{math.NaN(), false, err.Error()}
		case err != nil:
			return ending{r.F, false, err.Error()}
		}
		return ending{r.F, !r.Status.Early(), r.Status.String()}
	}
}

// guarded turns the panic of a method, which has a goroutine of its own, into an error.
type guarded struct {
	localMethod
	fault error
}

func (g *guarded) Run(operations chan<- optimize.Task, results <-chan optimize.Task, tasks []optimize.Task) {
	defer func() {
		if r := recover(); r != nil {
			g.fault = fmt.Errorf("panic: %v", r)
			operations <- optimize.Task{Op: optimize.MethodDone, Location: tasks[0].Location}
			for range results {
			}
			close(operations)
		}
	}()
	g.localMethod.Run(operations, results, tasks)
}

func (g *guarded) Status() (optimize.Status, error) {
	if g.fault != nil {
		return optimize.Failure, g.fault
	}
	return g.localMethod.Status()
}
