package verify

import "github.com/ballast/ballast/solvers/internal/vec"

// The constants of the test. A distance is relative to the extent of each variable. A change in f is relative
// to its variation: |f|, and the rise that the model predicts when each free variable moves by its extent.
const (
	// ProbeDistance is where f is first sampled: far outside the tolerance, so that f must rise at a minimiser,
	// and long enough for that rise to keep half its digits.
	ProbeDistance = 1e-4
	// kinkDistance is where the ladder ends downwards. A method finds a kink at least this closely.
	kinkDistance = 1e-8
	// wellDistance is where it ends while the model says that f has a well which is narrower still.
	wellDistance = 1e-13
	// valleyDistance is its middle rung: far enough for a gentle slope to show, and near enough for the Hessian
	// to lead back to the floor of a curved valley.
	valleyDistance = 1e-2
	// levelDistance is where it ends upwards. A longer move could change the sign of a variable.
	levelDistance = 0.5

	// trifle is a change in f that never counts: that from moving x by some tens of roundings.
	trifle = (64 * vec.Epsilon) * (64 * vec.Epsilon)
	// faint is a change in f so near underflow that the derivatives may have lost it.
	faint = 0x1p-960

	// agreement is how closely f must follow the model at the probe. The terms of third order are about
	// ProbeDistance, and a differenced Hessian is better than that.
	agreement = 1e-3
	// clearOfNoise is how many times the noise a change in f must be, for a tenth of it to be told from a hundredth.
	clearOfNoise = 50
	// spikeShare of the rise at ProbeDistance is the most that is left at kinkDistance where f is continuous.
	spikeShare = 0.03
	// The model does not vouch for a direction with less than these shares of the usual curvature. A point within
	// the default tolerance of an inflection has up to a tenth of the first. The others are a hundred times the
	// errors of a Hessian that is differenced.
	softnessExact, softnessFromGradients, softnessFromValues = 1e-7, 1e-5, 1e-2
	// cancelled is the share of the change across the constraints that may be left as a false curvature along them, by
	// Hessians that are differenced from gradients, or kept from a point near by.
	cancelled = 1e-2
	// These are the errors of such a direction, when it comes from a supplied Hessian and from a differenced one.
	strayExact, strayDifferenced = 1e4 * vec.Epsilon, 1e-6
	// curving is how many times the rise from that error shows a valley to be curved.
	curving = 1e3
	// ladderLopsided is the difference between two sides, as a share of their sum, that is taken for a slope.
	ladderLopsided = 0.02
	// maxValleys is how many oblique directions are followed along the floor, and floorSteps how many Newton steps
	// may lead back to it. Each costs a gradient, and gains about four digits of f.
	maxValleys, floorSteps = 2, 6
	// slopeMargin is how many times the noise the slope along a valley may promise at valleyDistance. A minimiser
	// of fourth order that noise hides leaves about ten.
	slopeMargin = 1e3
	// vanished is an f that has nowhere to fall that rounding would not hide, as at the root of a sum of squares.
	vanished = 1e-20
	// largeAxes is how many axes without curvature are sampled in a problem of more than model.DenseLimit.
	largeAxes = 10

	// A slope against a bound is weak if a move of weakShare in the free variables could undo it.
	weakShare = 1e-7
	// maxFaces limits the search among such bounds, which may take exponential time. It is enough for eight.
	maxFaces = 256

	// outgrowth is how many times its start a variable must be, to be suspected of running off. At divergence
	// times that, it has.
	outgrowth, divergence = 100, 1e30

	// looseStep stands in for the tolerance where rounding lets no step succeed.
	looseStep = 1e-5
	// noisyStep does so where the decrease that is left is also less than the noise.
	noisyStep = 1e-3
	// axisMargin times the precision of the gradient is the Newton step along each single variable that will do if
	// the Hessian is singular. It is so strict since a narrow valley shows only a part of its slope along an axis.
	axisMargin = 10
	// resolution is how many times its noise f must vary near x, for its values to place a minimiser to about
	// the square root of the reciprocal.
	resolution = 1e9

	// tailStep is the factor between the heights at which the flank of a level stretch is measured.
	tailStep = 100
	// tailGrowth is the ratio of the distances that two such rises take, below which the flank is a tail. It is
	// 1 for an exponential, and tailStep^(1/p) for an onset of power p, which is more up to p = 11.
	tailGrowth = 1.5
)
