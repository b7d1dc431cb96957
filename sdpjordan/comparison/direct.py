"""A back end on its own, as the baseline that the presolve is measured against."""

from typing import Any

from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Solution
from sdpjordan.presolve.basic.cone_change import convert


def solve_directly(problem: Problem, backend: Backend, **options: Any) -> Solution:
    """The back end's unchecked answer, with only the cones that it lacks converted."""
    conversion = convert(problem, backend.cones)
    return conversion.lift(backend.solve(conversion.problem, Options(**options)))
