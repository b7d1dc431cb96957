"""The constants of the queue, and of running a plan. Seconds are modelled ones, on two cores."""

# A presolver is started if the least that it costs is at most this share of the solve.
START_SHARE = 0.25

# A solver does better on a model as it was written than its estimate says, beside other forms.
AS_WRITTEN = 0.5
# It does worse on one that a step has made degenerate, and may have to start again without that.
DEGENERATE = 3.0

# Short runs of a first-order method take this share of the best estimate in all. None is made of
# fewer iterations than the first figure. The first has at most the second, which is enough for
# nine in ten of the everyday models that SCS solves.
SHORT_RUN_SHARE = 0.5
FEWEST_ITERATIONS = 400

# Its errors are often well below its own measure of them, so it first aims this much wider.
SHORT_RUN_TOLERANCE = 10.0

# Work that was stopped is taken up again with this many times as much.
GROWTH = 4

# A solver gives way once it has taken this many times its own estimate and the next solver's.
OVERRUN = 10.0

# Fall-backs together get `GROWTH` times the estimate of the plan that failed, and these seconds.
FALLBACK_SECONDS = 1.0
# There are at most this many, and a search after an answer that passed gets only this share.
MOST_FALLBACKS, VERIFYING_SHARE = 8, 0.05

# The factor on the tolerance when more accuracy is asked for.
ACCURACY = 1e-2

# A child process takes 0.4 s to start, which is under 5% of a solve this long.
LONG_SECONDS = 10.0

# Estimates of memory can be several times too low, so this share of what is free is a risk.
LARGE_SHARE = 0.2

# Searches may take this share of a time limit. A solver is killed a share and some seconds past it.
SEARCH_SHARE = 0.7
GRACE_SHARE, GRACE_SECONDS = 0.05, 0.5

# Between these counts of nonzeros and variables, our own arithmetic would wake the threads of BLAS
# and gain nothing by them. Nor does a solver that takes under these seconds.
UNTHREADED_SIZES, UNTHREADED_SECONDS = (1_000, 200_000), 1.0
