package kernels

import (
	"testing"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testmat"
)

func TestReflectionsOfABlockAgreeWithProducts(t *testing.T) {
	const b = dense.Bandwidth
	src := testmat.NewSource(t, 1)
	for _, s := range Available() {
		for range 20 {
			v, tau := (*dense.BandVector)(src.Vector(b)), src.Float64()/b
			h := testmat.New(b, b, func(i, j int) float64 { return -tau * v[i] * v[j] })
			for i := range b {
				h.Set(i, i, h.At(i, i)+1)
			}
			check := func(what string, reflect func(*dense.BandBlock, *dense.BandVector, float64), a, want dense.View) {
				block := &dense.BandBlocks(src.Vector(b * b))[0]
				testmat.Fill(block.View(), a.At)
				reflect(block, v, tau)
				testmat.Close(t, s.name+" "+what, block.View(), want, 1e-14)
			}
			general, symmetric := src.Matrix(b, b), src.Symmetric(b)
			check("left and right", func(a *dense.BandBlock, v *dense.BandVector, tau float64) {
				w := (*dense.BandVector)(src.Vector(b))
				s.BlockWeights(a, v, tau, w)
				s.ReflectRight(a, v, tau, v, w)
			}, general, testmat.Mul(h, general, h))
			check("both", s.ReflectBoth, symmetric, testmat.Mul(h, symmetric, h))
		}
	}
}
