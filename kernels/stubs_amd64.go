//go:build !purego

package kernels

//go:noescape
func tileAVX512(p *tileArgs)

//go:noescape
func plainAVX512(p *tileArgs)

//go:noescape
func leafAVX512(a *float64, stride, n int, inv *float64) int

//go:noescape
func moveAVX512(p *moveArgs)

//go:noescape
func twistAVX512(p *twistArgs)

//go:noescape
func dotsAVX512(p *matvecArgs)

//go:noescape
func combineAVX512(p *matvecArgs)

//go:noescape
func symvAVX512(p *matvecArgs)

func dotAVX512(x, y []float64) float64
func sumAbsAVX512(x []float64) float64
func maxAbsAVX512(x []float64) float64
func addAbsAVX512(x, y []float64) float64
func axpyAVX512(x, y []float64, alpha float64)
func scaleAVX512(x, y []float64, alpha float64)
func rotateAVX512(x, y []float64, c, s float64)
func swapAVX512(x, y []float64)
func gapsAVX512(x, y []float64, origin, slope, offset float64)
func poleSumsAVX512(x, y []float64, at float64) (sum, slope float64)
func quotientsAVX512(x, y []float64, at float64)
func ratiosAVX512(x, y []float64) float64
func peakAVX512(n int)

//go:noescape
func tileAVX2(p *tileArgs)

//go:noescape
func plainAVX2(p *tileArgs)

//go:noescape
func rowsAVX2(p *tileArgs)

//go:noescape
func leafAVX2(a *float64, stride, n int, inv *float64) int

//go:noescape
func moveAVX2(p *moveArgs)

//go:noescape
func twistAVX2(p *twistArgs)

//go:noescape
func dotsAVX2(p *matvecArgs)

//go:noescape
func combineAVX2(p *matvecArgs)

//go:noescape
func symvAVX2(p *matvecArgs)

func dotAVX2(x, y []float64) float64
func sumAbsAVX2(x []float64) float64
func maxAbsAVX2(x []float64) float64
func addAbsAVX2(x, y []float64) float64
func axpyAVX2(x, y []float64, alpha float64)
func scaleAVX2(x, y []float64, alpha float64)
func rotateAVX2(x, y []float64, c, s float64)
func swapAVX2(x, y []float64)
func gapsAVX2(x, y []float64, origin, slope, offset float64)
func poleSumsAVX2(x, y []float64, at float64) (sum, slope float64)
func quotientsAVX2(x, y []float64, at float64)
func ratiosAVX2(x, y []float64) float64
func peakAVX2(n int)

//go:noescape
func tileSingleAVX512(p *tileArgs)

//go:noescape
func plainSingleAVX512(p *tileArgs)

//go:noescape
func moveSingleAVX512(p *moveArgs)

//go:noescape
func twistSingleAVX512(p *twistArgs)

//go:noescape
func dotsSingleAVX512(p *matvecArgs)

//go:noescape
func combineSingleAVX512(p *matvecArgs)

//go:noescape
func symvSingleAVX512(p *matvecArgs)

func dotSingleAVX512(x, y []float32) float32
func sumAbsSingleAVX512(x []float32) float32
func maxAbsSingleAVX512(x []float32) float32
func axpySingleAVX512(x, y []float32, alpha float32)
func scaleSingleAVX512(x, y []float32, alpha float32)
func rotateSingleAVX512(x, y []float32, c, s float32)
func swapSingleAVX512(x, y []float32)

//go:noescape
func tileSingleAVX2(p *tileArgs)

//go:noescape
func plainSingleAVX2(p *tileArgs)

//go:noescape
func rowsSingleAVX2(p *tileArgs)

//go:noescape
func moveSingleAVX2(p *moveArgs)

//go:noescape
func twistSingleAVX2(p *twistArgs)

//go:noescape
func dotsSingleAVX2(p *matvecArgs)

//go:noescape
func combineSingleAVX2(p *matvecArgs)

//go:noescape
func symvSingleAVX2(p *matvecArgs)

func dotSingleAVX2(x, y []float32) float32
func sumAbsSingleAVX2(x []float32) float32
func maxAbsSingleAVX2(x []float32) float32
func axpySingleAVX2(x, y []float32, alpha float32)
func scaleSingleAVX2(x, y []float32, alpha float32)
func rotateSingleAVX2(x, y []float32, c, s float32)
func swapSingleAVX2(x, y []float32)
