"""The constants of the queue, and of running a plan. Seconds are modelled ones, on two cores.

Brackets give the regret that a mechanism saves: the time without it over the time with it, as a
geometric mean and at worst, from `python -m benchmarks.regret ablate --half report`. The rest are
safeguards against a failure, a hang or a full memory, and are not there for speed.
"""

# On a modelling tool's own form of a quadratic objective, solvers take fewer steps than after an
# elimination. So does a short run that succeeds, unless the model is linear.
AS_WRITTEN = 0.5
# They reach fewer digits on cliques, or with that objective as a cone, and may have to start again.
DEGENERATE = 4.0

# Short runs of a first-order method take this share of the best estimate in all. [1.10, 12]
SHORT_RUN_SHARE = 0.5
# None is made of fewer iterations, which about half of the models that suit SCS need. [1.30, 5.0]
FEWEST_ITERATIONS = 400
# Its errors are often well below its own measure of them, so its goal is this much wider.
# [1.01, 1.3]
SHORT_RUN_TOLERANCE = 10.0

# A search after an answer that passed gets this share of the fall-backs' budget. [1.08, 3.1]
VERIFYING_SHARE = 0.05

# Between these counts of nonzeros and variables, our own arithmetic would wake the threads of BLAS
# and gain nothing by them. Nor does a solver that takes under these seconds. [1.04, 1.4]
UNTHREADED_SIZES, UNTHREADED_SECONDS = (1_000, 200_000), 1.0

# Work that was stopped is taken up again with this many times as much.
GROWTH = 4
# A solver gives way once it has taken this many times its own estimate and the next solver's.
OVERRUN = 10.0
# Fall-backs together get `GROWTH` times the failed plan's estimate, and these seconds and turns.
FALLBACK_SECONDS, MOST_FALLBACKS = 1.0, 8
# Doubles give two useful rounds of refinement, and a third confirms the second.
MOST_ROUNDS = 3
# The factor on the tolerance when more accuracy is asked for.
ACCURACY = 1e-2

# A child process takes 0.4 s to start, which is under 5% of a solve this long.
LONG_SECONDS = 10.0
# Estimates of memory can be several times too low, so this share of what is free is a risk.
LARGE_SHARE = 0.2
# Searches may take this share of a time limit. A solver is killed a share and some seconds past it.
SEARCH_SHARE = 0.7
GRACE_SHARE, GRACE_SECONDS = 0.05, 0.5
