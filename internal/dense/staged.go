package dense

import "unsafe"

// Bandwidth is that of the matrix between the two stages of a reduction to tridiagonal form. The first stage is
// faster with a wider band, and the second with a narrower one. This is a whole number of tiles in every kernel set.
const Bandwidth = 24

type (
	// BandVector is a row of a BandBlock.
	BandVector [Bandwidth]float64
	// BandBlock is a square block of the band, by rows.
	BandBlock [Bandwidth]BandVector
)

// View returns the block as a matrix, which shares the data.
func (b *BandBlock) View() View {
	return RowMajor(Bandwidth, Bandwidth, unsafe.Slice(&b[0][0], Bandwidth*Bandwidth), Bandwidth)
}

// BandBlocks returns the whole blocks that x has room for, which share its data.
func BandBlocks(x []float64) []BandBlock {
	return unsafe.Slice((*BandBlock)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/(Bandwidth*Bandwidth))
}

// Staged is the Q of a reduction in two stages, as reflectors. The caller provides its memory.
type Staged struct {
	// A holds the matrix in its upper triangle, and then the reflectors of the first stage.
	A View
	// Tau has one value for each row of A.
	Tau []float64
	// Chased has ChasedLen values for the reflectors of the second stage, or is nil if Q is not wanted.
	Chased []float64
}

// ChasedLen returns the length of Staged.Chased for order n: about n²/2.
func ChasedLen(n int) int {
	blocks := CeilDiv(n, Bandwidth)
	return blocks * (blocks + 1) / 2 * Bandwidth * Bandwidth
}
