"""Every constant of the planner, and the rules that are plain arithmetic on estimates.

The figures behind them are from `benchmarks`, on two cores.
"""

import math
from typing import NamedTuple

from sdpjordan.backends.cost import Estimate
from sdpjordan.checking.units import Units, peaks_near_one
from sdpjordan.model.arrays import Floats
from sdpjordan.model.problem import Problem

# Searching ----------------------------------------------------------------------------------------

# A presolve takes these seconds, and these for each nonzero and variable. A solve that should take
# less is run as it was given. Above the bound, the budgets below keep a presolve in proportion.
QUICK_SECONDS, QUICK_SECONDS_EACH, QUICK_BOUND = 0.015, 1e-6, 0.1
# Unless the screen shows much structure, so is one that should take under this many presolves.
EAGER_PRESOLVES = 4.0
# A tier that may find nothing gets this share of the best price. That keeps problems without
# structure within 1.15 times the solver's own time. One that has seen some gets these seconds too.
SEARCH_SHARE, SEARCH_SECONDS = 0.05, 0.02
# The screen shows structure when it leaves at most this share of the coordinates distinct. The
# real form of a complex problem has 0.5, and a random graph with a few twins over 0.9.
STRUCTURE = 0.75
# With this share or less, the search comes before any trial of a first-order method. With any
# structure it does if the trial should take this many times as long as a presolve. Its budget then
# follows this many trials, not the other solvers' price.
MUCH_STRUCTURE, DEAR_TRIAL, TRIALS_WORTH = 0.3, 8.0, 4.0
# Screening again in canonical units gets this share of the best price. Each step towards them takes
# this long for each nonzero, and data with much symmetry need about this many.
RESCALING_SHARE, RESCALING_SECONDS, RESCALING_STEPS = 0.05, 2e-8, 20
# The numerical search gets this once the combinatorial one has found something.
DEEPER_SHARE = 0.15
# Work on structure that has been seen gets at most this share, and these seconds besides.
BUILD_SHARE, BUILD_SECONDS = 0.5, 0.01
# A subspace with this share of the dimensions is not worth decomposing: nql30 keeps 6,299 of 6,302.
NO_GAIN = 0.97
# Estimates are rough, so a changed problem must promise to be this much faster than the plain one.
MARGIN = 0.85
# A solver does better on a model as it was written than its estimate says, beside other forms.
WRITTEN_MARGIN = 0.6
# The price put on a problem that fits no solver, for the sake of the searches' budgets.
UNSOLVABLE_SECONDS = 1e5
# The side with fewer equations gives way if it would fill in this many times more than the other.
WORTH_FEWER_ROWS = 20
# Splitting free variables hurts a solver, so this many seconds go to eliminating them instead.
ELIMINATION_SECONDS = 0.5

# Trials -------------------------------------------------------------------------------------------

# The steps that SCS needs on the everyday models that it solves: the fewest, the usual number, one
# that is enough for nine in ten, and the most. Its errors on the way do not show which it will be.
# They often stand still for 500 steps, and then fall all at once.
FEW_STEPS, USUAL_STEPS, EARLY_STEPS, MOST_STEPS = 125, 200, 750, 2000
# A trial before any search may take this share of the best price, and about what the search would.
EARLY_SHARE, EARLY_SECONDS = 0.15, 0.04
# The other solver waits for this share of its price, and for this share of the time that it takes
# to load, during which it cannot be stopped.
ALONE_SHARE, LOADING_SHARE = 0.1, 0.5
# Beside a solver that takes less than this, a trial could save too little to be worth setting up.
RACE_SECONDS = 0.05
# Its errors are often well below its own measure of them, so it first aims this much wider,
# though never beyond this unless the caller does.
TRIAL_AIM, WIDEST_AIM = 10.0, 1e-7

# Faces --------------------------------------------------------------------------------------------

# The linear programs get this share of the best price. They take from 5 ms to many seconds, and
# on the benchmark files they seldom find more than the single rows have.
FACE_SHARE = 0.02
# Where the screen shows much structure in the constraints, their subspace gets this share.
AVERAGING_SHARE = 0.2
# The exact search is for problems with this many entries when dense, whose auxiliary program takes
# at most these seconds. SDPLIB's qap7, with 358 rows and 1,275 variables, is about the largest.
EXACT_ENTRIES, EXACT_SECONDS = 1e6, 5.0
# The face is found to the square root of this.
EXACT_TOLERANCE = 1e-10

# Scaling ------------------------------------------------------------------------------------------

# Variables whose canonical units differ by this much are equilibrated from the start. Solvers cope
# with less: the widest in SDPLIB's arch, control and hinf families is 3e3.
BADLY_SCALED = 1e4

# Trying again -------------------------------------------------------------------------------------

# Further attempts together get this many times the first one's seconds. They also get some seconds
# for each variable, up to a bound, so that a tiny problem never waits for a solver to load.
RETRY_FACTOR, RETRY_SECONDS_EACH, RETRY_SECONDS = 8.0, 0.01, 15.0
# An optimum that passes with more uncertainty than this may lie on a face that a short search
# finds. Strictly feasible benchmark files stay below it, but for SDPLIB's control problems.
SUSPECT, POLISHING_SECONDS = 5e-6, 0.04
# A sharper attempt asks for this much more accuracy.
SHARPENING = 1e-2
# An answer within this factor of passing may need no more than that, or a repair.
NEAR_MISS = 1e3
# A repair may take this share of the solver's estimate, and these seconds besides.
REPAIR_SHARE, REPAIR_SECONDS = 0.5, 0.05

# Supervising --------------------------------------------------------------------------------------

# A child process takes 0.4 s to start, which is under 5% of a solve this long.
LONG_SECONDS = 10.0
# Estimates of memory can be several times too low, so this share of what is free is a risk.
LARGE_SHARE = 0.2
# A solver is killed this share of the time limit, and these seconds, after it.
GRACE_SHARE, GRACE_SECONDS = 0.05, 0.5

# Threads ------------------------------------------------------------------------------------------

# Between these counts of nonzeros and variables, our own arithmetic would wake the threads of BLAS
# and gain nothing by them. Nor does a solver that takes under these seconds.
UNTHREADED_SIZES, UNTHREADED_SECONDS = (1_000, 200_000), 1.0


class Pace(NamedTuple):
    """The modelled seconds of a first-order method's set-up, and of each step."""

    setup: float
    step: float

    def seconds(self, steps: float = USUAL_STEPS) -> float:
        return self.setup + steps * self.step

    def steps(self, seconds: float) -> float:
        return (seconds - self.setup) / self.step


class Rival(NamedTuple):
    """The best price without a trial, and the part of it that goes to loading the solver."""

    seconds: float = math.inf
    loading: float = 0.0

    def wait(self, share: float = ALONE_SHARE) -> float:
        return share * self.seconds + LOADING_SHARE * self.loading


def early_steps(pace: Pace, rival: Rival, is_settled: bool) -> float:
    """The steps of a trial before any search, or 0. Unless `is_settled`, the price may yet fall."""
    steps = pace.steps(rival.wait(EARLY_SHARE) + EARLY_SECONDS)
    if steps < FEW_STEPS or not trial_steps(pace, rival):
        return 0
    return max(min(steps, EARLY_STEPS), pace.steps(rival.wait()) if is_settled else 0)


def trial_steps(pace: Pace, rival: Rival) -> float:
    """The steps of a trial beside its rival, or 0.

    It may take as long as the rival, or half as long where it would hold up the rival's threads.
    """
    steps = pace.steps(min(rival.seconds, (rival.seconds + UNTHREADED_SECONDS) / 2))
    if steps < USUAL_STEPS or rival.seconds < RACE_SECONDS:
        return 0
    return max(min(steps, MOST_STEPS), pace.steps(rival.wait(EARLY_SHARE)))


def is_unthreaded(problem: Problem) -> bool:
    return UNTHREADED_SIZES[0] < problem.A.nnz + len(problem.c) < UNTHREADED_SIZES[1]


def presolve_seconds(problem: Problem, bound: float = QUICK_BOUND) -> float:
    return min(QUICK_SECONDS + QUICK_SECONDS_EACH * (problem.A.nnz + len(problem.c)), bound)


def rescaling_steps(problem: Problem, worth: float) -> float:
    """How many steps the search for canonical units can afford, or 0 if too few."""
    steps = RESCALING_SHARE * worth / (RESCALING_SECONDS * (problem.A.nnz + len(problem.c) + 1))
    return steps if steps >= RESCALING_STEPS else 0


def build_share(left: float) -> float:
    """What may be spent on a subspace with the share `left` of the dimensions.

    A slight reduction seldom saves as much as it promises, so it gets next to nothing.
    """
    return min(BUILD_SHARE, 4 * (1 - left) ** 4)


def is_badly_scaled(problem: Problem, units: Units) -> bool:
    """Units that only minor entries make wide do not count. They double the steps on truss5."""
    return _is_wide(units.columns) and not peaks_near_one(problem)


def is_well_scaled_on_both_sides(units: Units) -> bool:
    return not any(map(_is_wide, units))


def _is_wide(scales: Floats | float) -> bool:
    return not isinstance(scales, float) and bool(scales.max() > BADLY_SCALED * scales.min())


def search_seconds(limit: float, plain: float) -> float:
    """The part of a time limit that searches may use, if the plain problem should take `plain`.

    Where that cannot finish anyway, a search is the only hope, and the solver keeps a fifth.
    """
    return limit / 2 if plain <= limit else 0.8 * limit


def patience(first_seconds: float, variables: int) -> float:
    """The seconds that all further attempts may take together."""
    return RETRY_FACTOR * first_seconds + min(RETRY_SECONDS_EACH * variables, RETRY_SECONDS)


def polishing(seconds: float) -> float:
    """The seconds for improving on an answer that passed, and took `seconds`."""
    return SEARCH_SHARE * seconds + POLISHING_SECONDS


def aimed(tolerance: float, aim: float) -> float:
    return min(aim * tolerance, max(tolerance, WIDEST_AIM))


def grace(limit: float) -> float:
    return GRACE_SHARE * limit + GRACE_SECONDS


def needs_supervision(cost: Estimate, limit: float = math.inf, free: float = math.inf) -> bool:
    """Whether a solve is long or large, or so long that one of its steps could overrun the limit.

    A step is a tenth of a solve or less, and an estimate may be ten times too low.
    """
    return cost.seconds > min(LONG_SECONDS, grace(limit)) or cost.bytes > LARGE_SHARE * free
