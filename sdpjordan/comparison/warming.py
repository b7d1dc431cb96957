"""Paying for imports and just-in-time compilation before the clock starts."""

import gc
import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from sdpjordan.backends.protocol import Backend
from sdpjordan.comparison.direct import as_installed, solve_directly
from sdpjordan.model.cones import PSD, HermitianPSD, Nonnegative
from sdpjordan.model.problem import Problem
from sdpjordan.model.vectorization import svec
from sdpjordan.solving.reduce import reduce
from sdpjordan.solving.solve import solve

# Solvers compile one kernel for dense data and another for sparse, which needs this large an order.
_ORDERS = (3, 11)
# Two digits take every code path that eight do.
_TOLERANCE = 1e-2
# Idle BLAS threads spin for about this long, and would slow down whatever is timed next.
_SETTLING_SECONDS = 0.15


@contextmanager
def _unlogged() -> Iterator[None]:
    """The stages and iterations of the samples would pass for those of the real problem."""
    logging.disable(logging.INFO)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


@_unlogged()
def warm_up(backends: Sequence[Backend], installed: bool = False) -> None:
    """Run the presolve and each back end that may be chosen on small problems."""
    problems = [_sample(order) for order in _ORDERS]
    reduce(problems[0])
    import scipy.optimize  # noqa: F401 (a search for a face loads it on first use)

    with suppress(Exception):
        solve(problems[1], backends[0], tolerance=_TOLERANCE)
    for backend in [one for one in backends if hasattr(one, "estimate")] or backends:
        for problem in problems:
            # A back end that lacks these cones may still suit the real problem.
            with suppress(Exception):
                if installed:
                    as_installed(problem, backend)[0]()
                else:
                    solve_directly(problem, backend, tolerance=_TOLERANCE)
    # A full collection would walk through all that the imports made, at the solve's expense.
    gc.collect()
    gc.freeze()
    time.sleep(_SETTLING_SECONDS)


def _sample(order: int) -> Problem:
    """A real and a complex matrix with fixed diagonals, and a slack on their total trace."""
    cones = [PSD(order), HermitianPSD(order), Nonnegative(1)]
    unit = np.concatenate([svec(np.eye(order)), svec(np.eye(order, dtype=complex)), [1.0]])
    A = np.eye(len(unit))[unit > 0]
    A[-1] = unit
    return Problem(np.cos(np.arange(len(unit))), A, A @ unit, cones)
