package trs

type exact struct{}

func (e *exact) solve(p *problem, radius float64) (outcome, error) {
	root, ok := solveSecular(p.step, p.a.diagonal, p.g, radius, 0)
	if !ok || !p.a.isDiagonal {
		return outcome{}, ErrNotConverged
	}
	return outcome{kind: root.kind, lambda: root.lambda}, nil
}
