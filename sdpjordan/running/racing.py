"""A trial, with the plan that would follow it started early on another core.

The trial counts if it passes, however the clock went, so a race never changes the answer.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event

from sdpjordan.planning.plans import Attempt

#: Makes some attempts, and cuts them short once the event is set.
Contestant = Callable[[Event], list[Attempt]]


def race(trial: Contestant, rival: Contestant, head_start: float) -> list[Attempt]:
    """The attempts of the trial, followed by the rival's unless the trial has passed."""
    is_over = Event()

    def run_trial() -> list[Attempt]:
        has_failed = False
        try:
            attempts = trial(is_over)
            has_failed = not attempts[-1].verdict.passed
            return attempts
        finally:
            if not has_failed:
                is_over.set()

    with ThreadPoolExecutor(1, "sdpjordan-trial") as pool:
        try:
            wait([running := pool.submit(run_trial)], head_start)
            others = [] if is_over.is_set() else rival(is_over)
            attempts = running.result()
        finally:
            is_over.set()
    return attempts if attempts[-1].verdict.passed else attempts + others


def has_second_core() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (cores or 1) > 1
