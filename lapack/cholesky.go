package lapack

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/pool"
)

// upper checks a symmetric or triangular argument, and returns it as an upper
// triangle: Lower is the same problem on the transposed view.
func upper(ul blas.Uplo, n int, a []float64, lda int) dense.View {
	part := args.Part(ul)
	v := args.Matrix("a", n, n, a, lda)
	if part == dense.Lower {
		v.RS, v.CS = 1, lda
	}
	return v
}

// Dpotrf overwrites a triangle of A with its Cholesky factor, A = U′U or L·L′,
// and reports whether A is positive definite.
func (l *Implementation) Dpotrf(ul blas.Uplo, n int, a []float64, lda int) (ok bool) {
	return l.DpotrfPivot(ul, n, a, lda) < 0
}

// DpotrfPivot is Dpotrf that returns the index p of the first pivot that is not
// positive, or -1 if there is none. After a failure the leading p×p block holds
// the factor of that block of A, and the rest of the triangle is unspecified.
func (l *Implementation) DpotrfPivot(ul blas.Uplo, n int, a []float64, lda int) int {
	u := upper(ul, n, a, lda)
	var done int
	switch {
	case n <= choleskyScalar:
		done = choleskyLoops(&u)
	case n <= l.choleskyWhole:
		done = l.choleskySmall(u)
	default:
		done = l.choleskyBlocked(u, interrupt.Check{})
	}
	if done == n {
		return -1
	}
	return done
}

// Dpotrs overwrites B with A⁻¹B, given the factor from Dpotrf.
func (l *Implementation) Dpotrs(ul blas.Uplo, n, nrhs int, a []float64, lda int, b []float64, ldb int) {
	bv := args.Matrix("b", n, nrhs, b, ldb)
	if nrhs == 0 {
		args.Part(ul)
		args.Stride("a", n, lda)
		return
	}
	u := dense.Triangle{View: upper(ul, n, a, lda), Part: dense.Upper}
	l.e.Trsm(u.T(), bv)
	l.e.Trsm(u, bv)
}

// choleskyScalar is the order up to which plain loops are fastest.
const choleskyScalar = 4

// choleskyPanel returns the number of rows to eliminate at once from order n.
func choleskyPanel(n int) int {
	switch {
	case n < 400:
		return 48
	case n < 1200:
		return 96
	case n < 3000:
		return 192
	}
	return 240
}

// choleskyLoops fuses no multiplication, so the factor of a tiny matrix has the same
// bits on every processor and kernel set.
func choleskyLoops(a *dense.View) int {
	for i := range a.Rows {
		var inv float64
		for j := i; j < a.Cols; j++ {
			var sum float64
			for k := range i {
				sum += float64(a.At(k, i) * a.At(k, j))
			}
			switch x := a.At(i, j) - sum; {
			case j > i:
				a.Set(i, j, x*inv)
			case x > 0:
				a.Set(i, i, math.Sqrt(x))
				inv = 1 / a.At(i, i)
			default:
				return i
			}
		}
	}
	return a.Rows
}

// choleskySmall factors the upper triangle of a, and returns the rows done.
func (l *Implementation) choleskySmall(a dense.View) int {
	n := a.Rows
	if a.CS == 1 && (n <= 64 || a.RS <= max(400, n+16) && a.RS%64 != 0) {
		return l.choleskyRows(&a)
	}
	near, scratch := dense.BorrowMatrix(n, n)
	if n <= 64 { // the other triangle is not used, and taking it along is quicker
		l.e.Pack(near.Panels(l.k.Width()), a)
	} else {
		l.serial.e.CopyPart(near, a, dense.Upper)
	}
	done := l.choleskyRows(&near)
	l.serial.e.CopyPart(a, near, dense.Upper)
	scratch.Release()
	return done
}

// choleskyRows factors a row-major upper triangle one row of tiles at a time.
// Each tile gathers the updates from the rows above and is solved while it is
// still in registers, so it is written once. If a has more columns than rows, it is
// the first rows of a larger triangle, and receives those of its factor.
func (l *Implementation) choleskyRows(a *dense.View) int {
	n, w, ld := a.Rows, l.k.Width(), a.RS
	var inv [8]float64
	var p dense.Product
	p.Alpha, p.Beta, p.Part = -1, 1, dense.Upper
	p.A, p.B, p.C = a.Panels(w), a.Panels(w), *a
	factor := a.T()
	for i := 0; i < n; i += w {
		rows := min(w, n-i)
		p.C.Data, p.C.Rows, p.C.Cols = a.Data[i*ld+i:], rows, rows
		p.A.Data, p.B.Data, p.K = a.Data[i:], a.Data[i:], i
		if i > 0 {
			l.k.Multiply(&p)
		}
		if done := l.k.Cholesky(&p.C, inv[:]); done < rows {
			return i + done
		}
		if next := i + rows; next < a.Cols {
			factor.Data, factor.Rows, factor.Cols = a.Data[i:], rows, next
			p.B.Data = a.Data[next:]
			l.k.Forward(&factor, inv[:], &p.B, a.Cols-next)
		}
	}
	return n
}

// cholesky is the state of a blocked factorisation. Each step solves a panel of
// rows in packed form, and that one packed copy is both operands of the update of
// the rest. One thread meanwhile factors the next diagonal block.
type cholesky struct {
	l         *Implementation
	a         dense.View // what is left to factor, as an upper triangle
	diagonal  dense.View // the factor of its first block
	inv       []float64
	panel     dense.Panels
	done      int // rows of that block that have a factor
	lookAhead func()
}

var (
	choleskys    sync.Pool
	choleskyLoop pool.Loop[*cholesky]
)

func (l *Implementation) choleskyBlocked(a dense.View, stop interrupt.Check) int {
	c, ok := choleskys.Get().(*cholesky)
	if !ok {
		c = new(cholesky)
		c.lookAhead = c.nextDiagonal
	}
	n, w, nb := a.Rows, l.k.Width(), choleskyPanel(a.Rows)
	block, blockHeld := dense.BorrowMatrix(nb+1, nb)
	panel, panelHeld := dense.BorrowPanels(nb, n, w)
	c.l, c.a, c.panel, c.diagonal, c.inv = l, a, panel, block.RowRange(0, nb), block.Row(nb)
	c.factorDiagonal()
	for c.done == nb && c.a.Rows > nb && !stop.Stopped() {
		m := c.a.Rows - nb
		choleskyLoop.Run(l.e.Threads(dense.Multiplied(nb, m, nb)/2), dense.CeilDiv(m, choleskyStrip), c)
		c.a = c.a.Sub(nb, nb, m, m)
		if m <= nb {
			c.nextDiagonal()
			break
		}
		c.update(stop)
	}
	done := n - c.a.Rows + c.done
	blockHeld.Release()
	panelHeld.Release()
	*c = cholesky{lookAhead: c.lookAhead}
	choleskys.Put(c)
	return done
}

// update applies the panel to what is left, and factors the next diagonal block
// meanwhile. Cutting it into ranges of columns changes no bit.
func (c *cholesky) update(stop interrupt.Check) {
	nb, m, beside := c.diagonal.Rows, c.a.Rows, c.lookAhead
	stop.Split(dense.Multiplied(m, m, nb)/2, m-nb, nb, func(lo, hi int) {
		c.l.e.UpdatePacked(c.trailing(nb+lo, nb+hi), beside)
		beside = nil
	})
}

// trailing describes the update of what is left, in columns from to end-1.
func (c *cholesky) trailing(from, end int) dense.Product {
	p := dense.Product{Alpha: -1, Beta: 1, K: c.diagonal.Rows, A: c.panel, B: c.panel}
	shifted := c.panel.From(0, from/c.l.k.Width())
	if p.C = c.a.Sub(0, from, end, end-from); p.C.CS == 1 {
		p.B, p.Part, p.Diagonal = shifted, dense.Upper, -from
	} else {
		p.A, p.Part, p.Diagonal, p.C = shifted, dense.Lower, from, p.C.T()
	}
	return p
}

func (c *cholesky) nextDiagonal() {
	c.l.serial.e.UpdatePacked(c.trailing(0, min(c.diagonal.Rows, c.a.Rows)), nil)
	c.factorDiagonal()
}

func (c *cholesky) factorDiagonal() {
	e, m := c.l.serial.e, min(c.diagonal.Rows, c.a.Rows)
	block, near := c.a.Sub(0, 0, m, m), c.diagonal.Sub(0, 0, m, m)
	e.CopyPart(near, block, dense.Upper)
	c.done = c.l.choleskyRows(&near)
	e.CopyPart(block, near, dense.Upper)
	for i := range c.done {
		c.inv[i] = 1 / near.At(i, i)
	}
}

// choleskyStrip is the number of columns of a panel in one task.
const choleskyStrip = 48

// Do solves strip i of the panel, and leaves it packed as well as in place.
func (c *cholesky) Do(i int) {
	nb, first := c.diagonal.Rows, i*choleskyStrip
	strip := c.a.Sub(0, nb+first, nb, min(choleskyStrip, c.a.Cols-nb-first))
	x, lower := c.panel.From(0, first/c.l.k.Width()), c.diagonal.T()
	c.l.e.Pack(x, strip)
	c.l.k.Forward(&lower, c.inv, &x, strip.Cols)
	c.l.e.Unpack(strip, x)
}
