"""Calling a back end, here or in a child process that can be stopped and whose crash we survive."""

import pickle
import time
from dataclasses import replace
from functools import partial

from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.base.calls import NoReturnError, call
from sdpjordan.base.errors import InputError
from sdpjordan.base.temporary import NoRoomError, workplace
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Solution, Status
from sdpjordan.solving.plans import OUT_OF_TIME, Crash


def run_here(backend: Backend, problem: Problem, options: Options, deadline: float) -> Solution:
    if (left := deadline - time.monotonic()) <= 0:
        return OUT_OF_TIME
    try:
        solution = backend.solve(problem, replace(options, time_limit=left))
    except MemoryError as error:
        return Crash(Status.FAILED, message=f"It ran out of memory. {error}".strip())
    except NoRoomError as error:
        return Crash(Status.FAILED, message=str(error))
    if not isinstance(solution, Solution):
        raise InputError(f"The solver '{backend.name}' returned {solution!r}, not a Solution.")
    return solution


def run_apart(
    backend: Backend, problem: Problem, options: Options, deadline: float, grace: float
) -> Solution:
    """`run_here` in a child, which is killed `grace` seconds after the deadline.

    Without room in the temporary folder it runs here after all.
    """
    task = partial(run_here, backend, problem, options, deadline)
    try:
        pickle.dumps((backend, options))
    except (pickle.PicklingError, AttributeError, TypeError):
        # A callback among the solver's options cannot be sent.
        return task()

    def is_late() -> bool:
        return time.monotonic() > deadline + grace

    try:
        with workplace() as folder:
            listen = print if options.verbose else None
            return call(task, type(backend).__module__, folder, is_late, listen=listen)[0]
    except NoRoomError:
        return task()
    except NoReturnError as error:
        if (ending := error.ending).limit == "time":
            return OUT_OF_TIME
        cause = "it filled the memory" if ending.limit else ending.cause
        return Crash(Status.FAILED, message=f"Its process ended without an answer ({cause}).")
