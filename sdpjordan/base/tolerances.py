"""Every numerical threshold, with its reason. All are relative.

Two noise levels set them. Arithmetic is good to about 1e-15, and a file holds about ten digits,
so data that are symmetric on paper may be off by 1e-10. A threshold that is too loose cannot give
a wrong answer, because answers are checked on the original problem; it only costs a second solve.
"""

# The accuracy asked of a solver unless the caller says otherwise.
DEFAULT = 1e-8

# An answer is claimed when its errors are at most this many times the tolerance. Solvers measure
# their errors on scaled data and in other norms.
SLACK = 100.0

# A value that is uncertain by more than this is not called optimal, unless the gap may be wider.
UNCERTAIN = 1e-4

# What a datum that was computed, and a residual that is computed from it, are each off by.
LAST_DIGITS = 4e-16

# A sum is trusted to this part of its terms: some fifty roundings. It is also the default `noise`.
ROUNDING = 1e-14

# A tiny number is the difference of two equal ones if it is a multiple of this part of its leading
# bit's double. No decimal that people write is.
CANCELLED_STEPS = 2.0**10

# No neighbour counts as larger than this when a datum is taken for noise beside it. So nothing is
# dropped that a solver, with its absolute tolerances, would see.
LARGEST_NEIGHBOUR = 100.0

# Where rows or columns differ in size by more than this, half the way to noise, a tiny inequality
# or cone variable is taken for one more in odd units.
ODD_UNITS = 1e7

# A ray is a proof once each of its equations and cones holds to this part of its own terms.
EXACT_RAY = 1e-13

# An error of ε can cut off points at a distance of √ε from a curved cone. So where a ray proves by
# less than this margin, its errors are held against the margin's square.
THIN_MARGIN = 1e-4

# The negative curvature that P may have, in successive tries: a part of its own row, for rounding,
# and a part of its largest entry up to LARGEST_NEIGHBOUR, for entries that should have been zero
# or that a file has cut short. Positive curvature below the first that suffices counts as none.
CURVATURES = ((1e-15, 0.0), (1e-14, 1e-14), (1e-14, 1e-11), (1e-14, 1e-8))

# A datum this small beside its neighbours is taken for the rounding error of a zero.
NOISE = 1e-13

# Terms that cancel widen a test by at most this factor. Beyond it they earn only their rounding.
CANCELLING = 1e3

# Data within this factor of each other are of one size. Coefficients this close to 1 keep the
# units that they came in.
ORDINARY = 16.0

# A datum is at work when its term is this part of the objective's largest, and well above the gap.
WORKING = 1e-3

# This share of the data may lie below their unit.
LOW_SHARE = 0.1

# A bound or a cost this many times the next smaller datum probably stands for infinity.
OUTLYING = 1e4

# Solvers cope with variables whose canonical units differ by less than this. The widest in
# SDPLIB's arch, control and hinf families is 3e3.
BADLY_SCALED = 1e4

# An entry that a first scaling leaves this far below its neighbours has no say in the second.
MINOR = 1e-4

# Logarithms of scales are needed only roughly, except where they must show a symmetry.
ROUGH_SCALES, EXACT_SCALES = 1e-2, 1e-13

# An answer within this factor of passing may need no more than a higher accuracy.
NEAR_MISS = 1e3

# An optimum that passes with more uncertainty than this may lie on a face. Strictly feasible
# benchmark files stay below it, but for SDPLIB's control problems.
SUSPECT = 5e-6

# A certificate may cut the cone down to a face only if it is exact to this: a few thousand
# roundings. An error of ε in it cuts off points at a distance of √ε.
EXPOSING = 1e-12

# Rows that vanish on a face to within this many times its possible tilt may do so on the true one.
BLUR = 10.0

# The accuracy asked of the program that seeks such a certificate. The face has its square root.
AUXILIARY = 1e-10

# What that program leaves of a zero singular value is below the first figure. Eigenvalues that fall
# by the second may be the last of the certificate's own.
ROUGH_ZERO, RANK_GAP = 1e-2, 4.0

# The presolve removes the directions in which such a certificate is at least this. The judge goes
# further, so that the face that it verifies lies within the one that was solved on.
EXPOSED, SEEN_EXPOSED = 1e-6, 1e-9

# Multipliers are completed by at most these multiples of a certificate. With larger ones, any
# point near a face would pass for one inside the cone.
COMPLETIONS = (0.0, 1.0, 1e1, 1e2, 1e4)

# The sizes below which the entries of a ray are taken for noise and zeroed, in successive tries.
RAY_NOISE = (1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2)

# A thin factor leaves out columns that add up to this part of each diagonal entry, or of the
# largest up to 1. A solver leaves as much where the rank falls short.
LEFT_OUT = 2e-8

# Two numbers computed from the data are equal when they differ by this much of the largest.
EQUAL = 1e-8

# A sum that is this small beside its terms has cancelled, and is dropped from sparse data.
CANCELLED = 1e-11

# The right side of an empty row, or the cost of an unused free variable, is noise below this.
# The presolve also holds the certificates that it finds itself to this.
NEGLIGIBLE = 1e-9

# A unit row that comes this close to the span of the others depends on them.
DEPENDENT = 1e-8

# A Gram matrix of unit rows squares their distances, so it can vouch only for pivots above this.
GRAM_PIVOT = 1e-10

# A Gram pivot below this means rows that are dependent or nearly so.
SUSPECT_PIVOT = 1e-8

# An entry this large, in a column that no other row uses, proves its unit row independent.
PRIVATE_ENTRY = 1e-4

# Standard normal samples of a span, with a fifth to spare, have no singular value below this on it.
SAMPLED = 1e-2

# Added to the diagonal of a Gram matrix of unit rows, so that dependent rows can be factored.
GRAM_SHIFT = 1e-13

# The same when dense columns are set aside. Adding them back loses rounding error over the shift.
UPDATE_SHIFT = 1e-9

# An iterative solve is finished when its residual is this small.
CONVERGED = 1e-14

# A projection whose residual is this small is right to well within EQUAL. The residual of a first
# solve is GRAM_SHIFT times its coefficients, and those are large wherever it is sensitive.
ROUGH_RESIDUAL = 2e-12

# An elimination pivot is at least this part of the largest entry in its column.
PIVOT = 0.1

# Eigenvalues of one block are told apart only across a gap this wide (narrower in large blocks),
# since an eigenvector's error is the noise over the gap. Another sample separates the rest.
EIGENVALUE_GAP = 1e-3

# What counts as zero in a rotated sample: its noise over the gap above, with room to spare.
# Samples of a combinatorial subspace are exact; other samples carry the noise of the data.
EXACT_RESOLUTION = 1e-8
NOISY_RESOLUTION = 1e-5

# The weakest link between idempotents that is believed, in resolutions, in successive tries. A link
# splits a cell by its square, so one that is barely visible may have left no mark on the frame.
WEAKEST_LINKS = (10.0, 1e3, 1e4)

# Psi is certified when no test element is further than this from where it should be.
CERTIFIED = 1e-8

# A change of basis magnifies the rounding errors of the data. After one, Psi is certified to this
# many times their estimated effect, if that is more, but never to more than the second figure.
NOISE_MARGIN, LOOSEST_CERTIFIED = 300.0, 1e-5

# A residual below this may be a slightly turned basis rather than a missing generator.
POLISHABLE = 1e-3

# Polishing is not worth its time below this part of what is certified.
POLISHED = 0.1

# Matrices that should be orthogonal units of a field, and are this far off, are something else.
MISSHAPEN = 1e-2

# A change of basis loses some digits. What stays below this in the new one is taken for a zero.
MOVED = 1e-10

# The centre is reached when Newton's step is this short, and it is rough when the step is ROUGH.
# From there the method converges quadratically.
CENTRED, ROUGH = 1e-11, 0.1

# The search for a proof. The verifier has no tolerance, so none of these can make a bound false.

# The accuracy asked of a solve that only serves to tighten the bounds, and of a reduced one.
FINER, FINEST = 1e-9, 1e-10

# A null vector has half the digits of its point, and must show a fraction in those.
FOR_FRACTIONS = 1e-12

# The cones are moved inward by this part of a typical coordinate, or failing that by another.
SHIFT, LONG_SHIFT, SHORT_SHIFT = 1e-5, 1e-3, 1e-7

# The accuracy asked of a solve with moved cones, as a part of the shift.
FOR_SHIFTS = 1e-2

# The multiples of a typical coordinate by which a point is moved along a ray that exposes a face.
ALONG_RAYS = tuple(10.0**power for power in range(10))

# A bound is not tightened by less than TIGHT of itself, nor solved for again to gain LOOSE.
TIGHT, LOOSE = 1e-11, 1e-7

# The error of a computed multiplier in a relation among unit rows.
MULTIPLIER = 1e-12

# A solver finds a face to about the square root of its accuracy. This leaves some room.
ROUGH_FACE = 1e-3

# For an exact certificate, zero eigenvalues are sought below the widest gaps among these parts of a
# typical size. The large ones suit a degenerate solve, and the small ones a solve to more digits.
RANK_THRESHOLDS = tuple(10.0**-power for power in range(2, 14))

# Lifted entries of one class agree this well, and entries that merely converge together do not.
SAME_ENTRY = 1e-11

# A multiple of computed numbers is taken for integers only if its error is below this.
NEAR_INTEGER = 1e-2

# A bound that is this far from the computed optimum is proved only on the side where it lies.
LOOSE_BOUND = 1e-5
