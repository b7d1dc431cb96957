"""Checks that `tolerance`, `time_limit` and `verbose` mean what they should."""

import ctypes
import io
import os
import sys
import tempfile
import warnings
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr, redirect_stdout

from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.conformance.answers import own_answer, require
from sdpjordan.conformance.cases import Case, infeasible, planted, unbounded
from sdpjordan.model.cones import PSD, Nonnegative
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Status
from sdpjordan.presolve.basic.cone_change import convert

_LOOSE = 1e-3

# A method that ends at a vertex is this accurate whatever it is asked for.
_EXACT = 1e-13


def _problem(backend: Backend, make: Callable[..., Case] = planted) -> Problem:
    """A problem over the back end's cones that takes any solver several steps."""
    blocks = [PSD(8)] if PSD in backend.cones else []
    return convert(make(Nonnegative(30), *blocks).problem, backend.cones).problem


def tolerance(backend: Backend) -> None:
    problem = _problem(backend)
    tight = own_answer(backend, problem, Options()).worst
    loose = own_answer(backend, problem, Options(tolerance=_LOOSE)).worst
    exact = loose <= _EXACT
    require(loose > tight or exact, f"A tolerance of {_LOOSE} does not end the solve any sooner.")


def time_limit(backend: Backend) -> None:
    problem = _problem(backend)
    own_answer(backend, problem, Options(time_limit=3600))
    status = backend.solve(problem, Options(time_limit=0)).status
    require(status == Status.LIMIT_REACHED, f"With a time limit of 0 the status is {status}.")


def quiet(backend: Backend) -> None:
    def solve_all() -> None:
        for make in (planted, infeasible, unbounded):
            backend.solve(_problem(backend, make), Options())
        backend.solve(_problem(backend), Options(time_limit=0))

    output = _output_of(solve_all)
    require(not output, f"A quiet solve printed or warned: {output[:200]!r}.")


def verbose(backend: Backend) -> None:
    output = _output_of(lambda: own_answer(backend, _problem(backend), Options(verbose=True)))
    require(output, "A verbose solve printed nothing.")


def data_untouched(backend: Backend) -> None:
    problem, same = _problem(backend), _problem(backend)
    own_answer(backend, problem, Options())
    vectors_agree = (problem.c == same.c).all() and (problem.b == same.b).all()
    require(vectors_agree and not (problem.A != same.A).nnz, "The solve changed the problem.")


def _output_of(action: Callable[[], object]) -> str:
    """All that is warned or printed, by Python, native code or a child process."""
    text = io.StringIO()
    with tempfile.TemporaryFile() as file:
        with ExitStack() as stack:
            _flush()
            for descriptor in (1, 2):
                saved = os.dup(descriptor)
                stack.callback(os.close, saved)
                stack.callback(os.dup2, saved, descriptor)
                os.dup2(file.fileno(), descriptor)
            stack.callback(_flush)
            stack.enter_context(redirect_stdout(text))
            stack.enter_context(redirect_stderr(text))
            warned = stack.enter_context(warnings.catch_warnings(record=True, action="always"))
            # Python hides these from users unless they ask.
            warnings.simplefilter("ignore", DeprecationWarning)
            action()
        file.seek(0)
        native = file.read().decode(errors="replace")
    return native + text.getvalue() + "".join(str(warning.message) for warning in warned)


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)
