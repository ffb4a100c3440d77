package dense

// SmallSingular is the share of the largest singular value below which one is found
// again, to high relative accuracy. Above it, an error of a few roundoffs of the
// largest value leaves 13 digits.
const SmallSingular = 0x1p-8

// Orient gives eigenvectors, which are the rows of the row-major v, the sign that
// every backend promises: the sum of a vector's elements is not positive.
func Orient(v View) {
	for i := range v.Rows {
		row := v.Row(i)
		var sum float64
		for _, x := range row {
			sum += x
		}
		if sum > 0 {
			for j, x := range row {
				row[j] = 0 - x // not -x, which makes a negative zero
			}
		}
	}
}
