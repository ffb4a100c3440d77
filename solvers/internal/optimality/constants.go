package optimality

// The constants of the test. A distance is relative to the extent of each variable.
const (
	// looseStep stands in for the tolerance where the gain that is left is lost in rounding.
	looseStep = 1e-4
	// singularStep does so where that gain is less than an error of √ε in x would lose in another direction. At a
	// minimiser of sixth order, that leaves x with about three digits.
	singularStep = 1e-3
	// clearOfNoise is how many times its rounding a change in the Lagrangian must be, to count.
	clearOfNoise = 50
	// negligibleFall is the largest share of f that may be left to gain.
	negligibleFall = 1e-10
	// The multipliers are settled once they change by less than settledShare, within maxEstimates tries.
	settledShare, maxEstimates = 1e-3, 3
	// weakShare is the share of the gradient's terms below which a multiplier does not hold its constraint active.
	weakShare = 1e-9

	// agreement is how closely the Lagrangian must follow its model at a probe, as a share of the terms of second
	// order. It allows for a differenced Hessian, and sees an error of about 1e-5 in the gradient.
	agreement = 0.1

	// shrinkage is the ratio of one probe to the last.
	shrinkage = 0.05

	// maxFaces limits the search for negative curvature among the weakly active constraints, which may take
	// exponential time. It is enough for all the faces of eight.
	maxFaces = 256
	// farthest is how many times its start, or what the constraints call for, a variable may be, in a direction that is level.
	farthest = 1e5
	// maxSoft is how many soft directions are sampled one by one. maxScattered combinations stand for the rest.
	maxSoft, maxScattered = 6, 3
	// farSamples is how many points at each distance of farOut must agree, for f to be taken as constant.
	farSamples = 20
	// maxProjections limits the Newton steps that lead from a sample back to the constraints.
	maxProjections = 12
)

// probes are the distances at which the derivatives are checked. The later ones serve only if the first fails, as
// it does where a function curves on a far finer scale than its variables have.
var probes = [...]float64{1e-4, 1e-4 * shrinkage, 1e-4 * shrinkage * shrinkage, 1e-4 * shrinkage * shrinkage * shrinkage}

// ladder holds the distances at which f is sampled along a doubtful direction. A cubic term shows above rounding at
// the first, and the last stops short of changing the sign of a variable.
var ladder = [...]float64{1e-3, 2e-2, 0.4}

// wayBack continues the ladder towards 0 where f is level, in search of the flank of an asymptote.
var wayBack = [...]float64{0.7, 0.9, 0.99}

// farOut does so away from the point, in search of the edge of a plateau on which f has underflowed or saturated.
var farOut = [...]float64{2, 4, 8, 16, 32, 64, 128, 256}
