//go:build !purego

package kernels

//go:noescape
func tileNEON(p *tileArgs)

//go:noescape
func moveNEON(p *moveArgs)

//go:noescape
func twistNEON(p *twistArgs)

//go:noescape
func dotsNEON(p *matvecArgs)

//go:noescape
func combineNEON(p *matvecArgs)

//go:noescape
func symvNEON(p *matvecArgs)

func dotNEON(x, y []float64) float64
func sumAbsNEON(x []float64) float64
func maxAbsNEON(x []float64) float64
func addAbsNEON(x, y []float64) float64
func axpyNEON(x, y []float64, alpha float64)
func scaleNEON(x, y []float64, alpha float64)
func rotateNEON(x, y []float64, c, s float64)
func swapNEON(x, y []float64)
func poleSumsNEON(x, y []float64, at float64) (sum, slope float64)
func quotientsNEON(x, y []float64, at float64)
func peakNEON(n int)

//go:noescape
func tileSingleNEON(p *tileArgs)

//go:noescape
func moveSingleNEON(p *moveArgs)

//go:noescape
func twistSingleNEON(p *twistArgs)

//go:noescape
func dotsSingleNEON(p *matvecArgs)

//go:noescape
func combineSingleNEON(p *matvecArgs)

//go:noescape
func symvSingleNEON(p *matvecArgs)

func dotSingleNEON(x, y []float32) float32
func sumAbsSingleNEON(x []float32) float32
func maxAbsSingleNEON(x []float32) float32
func axpySingleNEON(x, y []float32, alpha float32)
func scaleSingleNEON(x, y []float32, alpha float32)
func rotateSingleNEON(x, y []float32, c, s float32)
func swapSingleNEON(x, y []float32)
