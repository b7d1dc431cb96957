"""The seconds that a call spends in each of its stages, and the threads that each may use."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from sdpjordan.base.threads import single_threaded
from sdpjordan.model.problem import Problem
from sdpjordan.solving import policy


class Stages:
    def __init__(self, problem: Problem) -> None:
        self.timings = dict.fromkeys(("presolve", "solve", "lift", "check"), 0.0)
        least, most = policy.UNTHREADED_SIZES
        self._is_unthreaded = least < problem.A.nnz + problem.A.shape[1] < most

    @contextmanager
    def __call__(self, name: str, threaded: bool = False) -> Iterator[None]:
        start = time.perf_counter()
        try:
            with single_threaded() if self._is_unthreaded and not threaded else nullcontext():
                yield
        finally:
            self.timings[name] += time.perf_counter() - start
