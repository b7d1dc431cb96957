"""The problem that the caller meant, on which every claim is judged."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Real

import numpy as np

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Ints, with_values
from sdpjordan.base.errors import InputError
from sdpjordan.checking.cones import deficit
from sdpjordan.checking.judge import check
from sdpjordan.checking.verdict import Verdict
from sdpjordan.model.noise import Noise, inequalities_of, is_cancelled, noisy_lines, noisy_sides
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.model.solution import CERTIFICATES, Solution

_MOST_NAMED = 5
# What pricing, lifting and checking hold at once, whatever is done in between.
_VECTORS, _MATRICES = 12, 3


def require_vectors(problem: Problem) -> None:
    """Raise `TooLargeError` unless there is room to work on vectors as long as x."""
    layout = layout_of(problem)
    size = _VECTORS * layout.dimension + _MATRICES * layout.matrix_entries
    memory.require(8 * size, f"A problem of {layout.dimension:,} variables")


@dataclass(frozen=True, eq=False)
class Original:
    """A snapshot of the caller's problem, and the level below which its data are noise.

    A b or c that is tiny throughout is more likely in odd units, and is noise only with `sides`.
    """

    given: Problem
    noise: float = tolerances.ROUNDING
    sides: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.noise, Real) and 0 <= self.noise < 1):
            raise InputError(f"noise must be at least 0 and below 1, not {self.noise!r}.")

    @cached_property
    def _dropped(self) -> Noise | None:
        lines = noisy_lines(self.given, self.noise)
        if not (sides := self.sides and noisy_sides(self.given, tolerances.ORDINARY * self.noise)):
            return lines
        return Noise(*map(np.logical_or, lines, sides)) if lines else sides

    @cached_property
    def problem(self) -> Problem:
        """The problem with zeros in the constraints and variables that are only noise."""
        if not self._dropped:
            return self.given
        return self._dropped.dropped_from(self.given)

    def judge(
        self,
        solution: Solution,
        tolerance: float,
        gap_tolerance: float | None = None,
        exposing: Iterable[Solution] = (),
    ) -> Verdict:
        """As `check`, but a ray must be exact to rounding error."""
        arguments = self.problem, solution, tolerance, gap_tolerance, exposing
        return check(*arguments, noise=self.noise, ray_tolerance=tolerances.EXACT_RAY)

    def rests_on_noise(self, ray: Solution, margin: float = tolerances.ORDINARY) -> bool:
        """Whether a certificate gains only from right sides or costs within `margin` of noise."""
        found = ray.status in CERTIFICATES and noisy_sides(self.problem, margin * self.noise)
        if not found:
            return False
        problem = self.problem
        data, marks, vector = (
            (problem.b, found.b, ray.y) if ray.x is None else (problem.c, found.c, ray.x)
        )
        return bool(abs(data * marks @ vector) > abs(data @ vector) / 2)

    def doubts(self, solution: Solution, columns: Ints | None = None) -> list[str]:
        """A warning if the answer would not hold for what was dropped, on that part's own terms.

        A line is known to be zero if all of its coefficients, should it have any, have cancelled.
        `columns` are the numbers by which the caller knows the variables, if they are not these.
        """
        if not (found := self._dropped):
            return []
        A, b, c = self.given.A, self.given.b, self.given.c
        dropped = with_values(A, A.data * found.A)
        doubted = with_values(A, 1.0 * (found.A & ~is_cancelled(A.data)))
        # A right side or a cost that went alone is in doubt if its line has coefficients.
        is_variable = np.bincount(inequalities_of(self.given)[1], minlength=len(c)) == 0
        kept = with_values(A, 1.0 * (~found.A & is_variable[A.indices]))
        affine, names = solution.status not in CERTIFICATES, []
        if (x := solution.x) is not None:
            misses = affine * b * found.b - dropped @ x
            misses *= doubted.sum(axis=1) + kept.sum(axis=1) * ~is_cancelled(b) > 0
            terms = affine * np.abs(b) + abs(A) @ np.abs(x * is_variable)
            names += _named("row", self._violated(misses, terms))
        if (y := solution.y) is not None:
            misses = affine * c * found.c - y @ dropped
            misses *= doubted.sum(axis=0) + kept.sum(axis=0) * ~is_cancelled(c) > 0
            terms = affine * np.abs(c) + np.abs(y) @ abs(A)
            missed = np.flatnonzero(_matters(misses, terms))
            names += _named("column", missed if columns is None else columns[missed])
        return [
            f"The data in {' and '.join(names)} are so small that they were taken for the rounding "
            "errors of zeros, and the answer does not hold with them. If they are meant, pass "
            "noise=0."
        ] * bool(names)

    def _violated(self, misses: Floats, terms: Floats) -> Ints:
        """The equations that are missed, and the inequalities that are missed on the wrong side."""
        rows, columns = inequalities_of(self.given)
        slack = np.zeros(len(self.given.c))
        if len(rows):
            slack[columns] = misses[rows] / self.given.A[rows, columns]
            slack /= np.abs(slack).max(initial=1e-300)
            lacking = deficit(layout_of(self.given), slack, np.ones_like)
            misses[rows] *= lacking.part[columns] != 0
        return np.flatnonzero(_matters(misses, terms))


def _matters(misses: Floats, terms: Floats) -> Floats:
    return np.abs(misses) > tolerances.SLACK * tolerances.DEFAULT * terms


def _named(word: str, places: Ints) -> list[str]:
    if not len(places):
        return []
    more = f" and {len(places) - _MOST_NAMED:,} more" * (len(places) > _MOST_NAMED)
    return [f"{word}{'s' * (len(places) > 1)} {', '.join(map(str, places[:_MOST_NAMED]))}{more}"]
