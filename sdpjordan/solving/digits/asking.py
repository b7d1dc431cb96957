"""What `solve` does with `digits`. Only the rounds themselves import python-flint."""

import math
import time
from dataclasses import replace
from fractions import Fraction
from functools import partial
from importlib.util import find_spec
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpjordan.backends.discovery import resolve
from sdpjordan.backends.protocol import Backend
from sdpjordan.base import tolerances
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import InputError, TooLargeError, UnavailableError
from sdpjordan.checking.original import require_vectors
from sdpjordan.model.fractions import as_fractions
from sdpjordan.model.solution import Status
from sdpjordan.presolve.basic.denoising import denoise
from sdpjordan.presolve.chain import Chain
from sdpjordan.solving.digits.precise import Precise
from sdpjordan.solving.result import Result, held

MOST_DIGITS = 1000
# What it takes to read each distinct datum as a fraction, and to compare it with the others.
_DATUM_SECONDS = 2e-5


def require_digits(digits: int | None) -> None:
    if digits is None:
        return
    if isinstance(digits, bool) or not (isinstance(digits, Integral) and 0 < digits <= MOST_DIGITS):
        raise InputError(f"digits must be a whole number from 1 to {MOST_DIGITS}, not {digits!r}.")
    if not find_spec("flint"):
        raise UnavailableError("digits needs python-flint (pip install 'sdpjordan[exact]').")


def with_digits(
    result: Result, digits: int, solver: str | Backend, seed: int, budget: Budget
) -> Result:
    """The result with `precise`, which at worst holds its own doubles and their digits."""
    if result.objective is None:
        return result
    started, original = time.perf_counter(), result.reduction._original
    value, error = Fraction(result.objective), Fraction(result.uncertainty or 0.0)
    vectors = (partial(_from_doubles, result, name) for name in "xys")
    most = min(digits, np.finfo(float).precision) * (result.status is Status.OPTIMAL)
    precise, notes = Precise.of(value, error, most, original.given.cones, *vectors), []
    reason = "the rounds stopped gaining" + ", or ran out of time" * (budget.deadline < math.inf)
    try:
        if result.status is not Status.OPTIMAL:
            raise AbandonedError("there is no checked optimum to refine")
        from sdpjordan.solving.digits.rounds import refine

        budget.foresee(_DATUM_SECONDS * len(np.unique(original.given.A.data)))
        require_vectors(original.given)
        data = as_fractions(denoise(Chain(original.problem), original.noise).problem)
        found = refine(data, digits, resolve(solver), seed, budget)
        if found.digits >= precise.digits:
            allowed = max(tolerances.UNCERTAIN * abs(value), tolerances.ORDINARY * error)
            if abs(found.objective - value) > allowed + (not value) * 10**-found.digits:
                precise, other = replace(precise, digits=0), float(found.objective)
                raise AbandonedError(f"the data's last digits decide, and as read give {other:g}")
            precise, notes = found, [_reading(*data.floats(), data.problem is not original.given)]
    except (AbandonedError, TooLargeError) as cause:
        reason = str(cause).rstrip(".")
    if precise.digits < digits:
        notes.append(f"Only {precise.digits} of the {digits} digits were reached: {reason}.")
    timings = {**result.timings, "digits": time.perf_counter() - started}
    short: dict[str, Any] = {name: held(result, name) for name in "xys"}
    return replace(result, **short, precise=precise, notes=(*result.notes, *notes), timings=timings)


def _reading(floats: int, first: str, is_denoised: bool) -> str:
    words = "For the digits, each datum was read as the simplest fraction within its rounding"
    words += ", and noise as 0" * is_denoised
    words += f", but for {floats:,} that were taken as floats, such as {first}" * bool(floats)
    return words + "."


def _from_doubles(result: Result, name: str) -> NDArray[Any]:
    values = getattr(result, name).copy()
    for blocks in result.reduction._layout.matrices * (name != "y"):
        values[blocks.coordinates] /= blocks.weights
    return np.frompyfunc(Fraction, 1, 1)(values)
