package kernels

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// goWidth is the panel width of the portable set. Its tile is 4×2: eight sums
// and their operands fill the 15 registers that the compiler has on amd64.
const goWidth = 4

type goTile[F dense.Float] [goWidth][2]F

// walk is a strided path through a slice: it starts at index at, advances by
// step, and has lanes that lie lane apart.
type walk[F dense.Float] struct {
	data           []F
	at, step, lane int
}

// accumulate sets t to the sum of k outer products of a's rows lanes with b's
// cols lanes. Missing lanes repeat the last one.
func (t *goTile[F]) accumulate(k int, a, b *walk[F], rows, cols int) {
	var s00, s01, s10, s11, s20, s21, s30, s31 F
	ad, bd, i, j, di, dj := a.data, b.data, a.at, b.at, a.step, b.step
	// The bounds checks between the rows keep the compiler from forming all eight
	// products first, which would spill the sums and halve the speed.
	if a.lane == 1 && rows == goWidth && cols == 2 {
		for ; k > 0; k-- {
			y0, y1 := bd[j], bd[j+1]
			x := ad[i+3]
			s30, s31 = s30+x*y0, s31+x*y1
			x = ad[i]
			s00, s01 = s00+x*y0, s01+x*y1
			x = ad[i+1]
			s10, s11 = s10+x*y0, s11+x*y1
			x = ad[i+2]
			s20, s21 = s20+x*y0, s21+x*y1
			i, j = i+di, j+dj
		}
	} else {
		r1, r2, r3, c1 := min(1, rows-1)*a.lane, min(2, rows-1)*a.lane, (rows-1)*a.lane, cols-1
		for ; k > 0; k-- {
			y0, y1 := bd[j], bd[j+c1]
			x := ad[i]
			s00, s01 = s00+x*y0, s01+x*y1
			x = ad[i+r1]
			s10, s11 = s10+x*y0, s11+x*y1
			x = ad[i+r2]
			s20, s21 = s20+x*y0, s21+x*y1
			x = ad[i+r3]
			s30, s31 = s30+x*y0, s31+x*y1
			i, j = i+di, j+dj
		}
	}
	*t = goTile[F]{{s00, s01}, {s10, s11}, {s20, s21}, {s30, s31}}
}

// column returns the index of element (0, j) of p in the portable layout.
func column[F dense.Float](p *dense.PanelsOf[F], j int) int { return j/goWidth*p.Step + j%goWidth*p.CS }

func multiplyGo[F dense.Float](p *dense.ProductOf[F]) {
	m, n := p.C.Rows, p.C.Cols
	a := walk[F]{data: p.A.Data, step: p.A.RS, lane: p.A.CS}
	b := walk[F]{data: p.B.Data, step: p.B.RS, lane: 1}
	var t goTile[F]
	for i := 0; i < m; i += goWidth {
		rows := min(goWidth, m-i)
		first, _ := p.Part.Span(i+p.Diagonal, n)
		_, end := p.Part.Span(i+rows-1+p.Diagonal, n)
		a.at = column(&p.A, i)
		for j := first &^ 1; j < end; j += 2 {
			b.at = column(&p.B, j)
			t.accumulate(p.K, &a, &b, rows, min(2, end-j))
			for r := range rows {
				lo, hi := p.Part.Span(i+r+p.Diagonal, n)
				c := p.C.Data[(i+r)*p.C.RS:]
				for q := max(j, lo); q < min(j+2, hi); q++ {
					if p.Beta == 0 {
						c[q] = p.Alpha * t[r][q-j]
					} else {
						c[q] = p.Alpha*t[r][q-j] + F(p.Beta*c[q]) //nolint:unconvert // it keeps this product from being fused
					}
				}
			}
		}
	}
}

func substituteGo[F dense.Float](l *dense.ViewOf[F], inv []F, x *dense.PanelsOf[F], n int, backward bool) {
	m, solved := l.Rows, l.Cols-l.Rows
	a := walk[F]{data: l.Data, step: l.CS, lane: l.RS}
	b := walk[F]{data: x.Data, step: x.RS, lane: 1}
	top := 0
	if backward {
		a.at, a.step, a.lane = (m-1)*l.RS+(l.Cols-1)*l.CS, -a.step, -a.lane
		top, b.step = (l.Cols-1)*x.RS, -b.step
	}
	var t goTile[F]
	for i := 0; i < m; i, a.at = i+goWidth, a.at+goWidth*a.lane {
		rows, k := min(goWidth, m-i), solved+i
		for j := 0; j < n; j += 2 {
			cols := min(2, n-j)
			b.at = top + column(x, j)
			t.accumulate(k, &a, &b, rows, cols)
			for r := range rows {
				for q := range cols {
					at := b.at + (k+r)*b.step + q
					v := (b.data[at] - t[r][q]) * inv[i+r]
					b.data[at] = v
					for below := r + 1; below < rows; below++ {
						t[below][q] += a.data[a.at+below*a.lane+(k+r)*a.step] * v
					}
				}
			}
		}
	}
}

// triangularGo is the twin of a tile kernel that multiplies by a triangle. It takes
// the rows in the order in which c may overwrite x.
func triangularGo[F dense.Float](c *dense.ViewOf[F], l *dense.TriangleOf[F], x *dense.PanelsOf[F]) {
	m, n := c.Rows, c.Cols
	a := walk[F]{data: l.Data, step: l.CS, lane: l.RS}
	b := walk[F]{data: x.Data, step: x.RS, lane: 1}
	corner, top, out, down := 0, 0, 0, c.RS
	if l.Part == dense.Upper {
		corner, a.step, a.lane = (m-1)*(l.RS+l.CS), -a.step, -a.lane
		top, b.step, out, down = (m-1)*x.RS, -b.step, (m-1)*c.RS, -down
	}
	var t goTile[F]
	for i := (m - 1) &^ (goWidth - 1); i >= 0; i -= goWidth {
		rows := min(goWidth, m-i)
		a.at = corner + i*a.lane
		for j := 0; j < n; j += 2 {
			cols := min(2, n-j)
			b.at = top + column(x, j)
			t.accumulate(i, &a, &b, rows, cols)
			for r := rows - 1; r >= 0; r-- {
				row, diagonal := a.at+r*a.lane, F(1)
				if !l.Unit {
					diagonal = a.data[row+(i+r)*a.step]
				}
				for q := range cols {
					sum := t[r][q]
					for p := i; p < i+r; p++ {
						sum += a.data[row+p*a.step] * b.data[b.at+p*b.step+q]
					}
					c.Data[out+(i+r)*down+j+q] = sum + diagonal*b.data[b.at+(i+r)*b.step+q]
				}
			}
		}
	}
}

func choleskyGo(a *dense.View, inv []float64) int {
	n := a.Rows
	for i := range n {
		row := a.Row(i)
		pivot := row[i]
		if !(pivot > 0) {
			return i
		}
		for r := i + 1; r < n; r++ {
			below, f := a.Row(r), row[r]/pivot
			for j := r; j < n; j++ {
				below[j] -= f * row[j]
			}
		}
		row[i] = math.Sqrt(pivot)
		inv[i] = 1 / row[i]
		for j := i + 1; j < n; j++ {
			row[j] *= inv[i]
		}
	}
	return n
}

// peakGo runs n rounds of independent multiplications and additions, and
// returns the operations in a round.
func peakGo(n int) int {
	a, b, c, d, e, f := 1.0, 2.0, 3.0, 4.0, 5.0, 6.0
	g, h, i, j, k, l := 1.0, 2.0, 3.0, 4.0, 5.0, 6.0
	x := 1 + 1/float64(n*n)
	for range n {
		a, b, c, d, e, f = a*x, b*x, c*x, d*x, e*x, f*x
		g, h, i, j, k, l = g+x, h+x, i+x, j+x, k+x, l+x
	}
	if a+b+c+d+e+f+g+h+i+j+k+l < 0 { // never, but it keeps the loop alive
		return 0
	}
	return 12
}
