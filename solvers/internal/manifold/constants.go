package manifold

// The constants of a chart. A distance is relative to the extent of each variable or row.
const (
	// touching is the distance within which a constraint counts as near. It is the square root of feasible.Tolerance,
	// which cannot tell two that touch within that distance from two that cross.
	touching = 1e-5
	// slopeError is a pivot that may be nothing but the error of differences, or of the elimination.
	slopeError = 1e-9
	// roomy is the distance from its bounds at which a variable can follow the samples of the test.
	roomy = 1e-2
	// obstacleDistance is the move that shows whether a constraint outside the chart is in the way. A cubic cusp breaks
	// that by far more than kkt.Exactly.
	obstacleDistance = 1e-3
	// farthestRepair is how far the test may move a point to make it feasible.
	farthestRepair = 1e-2

	// poleShare is the most of its change over the distance roomy that f may have within the play of a variable. A smooth f
	// has under 2e-6 there, and log x at least 1e-3, however near to 0 it is.
	poleShare = 1e-4

	// maxRetractions limits the Newton steps that solve the rows of a chart, and maxProjections those towards the nearest
	// feasible point. At a cusp each of the latter gains only a third of the distance.
	maxRetractions, maxProjections = 30, 100
	// maxAxes, maxSoft and maxScattered limit the directions of each kind that are sampled at a degenerate point.
	maxAxes, maxSoft, maxScattered = 16, 6, 4
	// press is the share of such a sample's distance by which it also moves downhill, so that the constraints that f
	// presses against stay active.
	press = 0.25
	// returned is the share of that distance within which the projection has led back to x. The next rung looks there.
	returned = 1e-3
	// straying is the share of a distance by which the feasible set may leave a direction that it follows.
	straying = 1e-2
)

// ladder holds the distances of those samples. A cubic term shows above rounding at the first. A slope that the last
// misses leaves 1e-13 of the curvature to gain.
var ladder = [...]float64{1e-2, 1e-4, 1e-6}
