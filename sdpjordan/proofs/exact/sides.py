"""The search for a rational point of one claim's system."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from flint import fmpq

from sdpjordan.base.arrays import Floats, scale_columns
from sdpjordan.base.budget import AbandonedError, OutOfBudgetError
from sdpjordan.base.errors import Error, TooLargeError
from sdpjordan.model.cones import MatrixCone
from sdpjordan.model.problem import Problem, derive
from sdpjordan.model.vectorization import pack_parts
from sdpjordan.proofs.exact.kernels import Approximation, faces_of
from sdpjordan.proofs.exact.points import Rounding
from sdpjordan.proofs.scales import check_seconds, sizes_of
from sdpjordan.proofs.solves import OUT_OF_TIME, Solves
from sdpjordan.proofs.verifier.certificate import RationalPoint
from sdpjordan.proofs.verifier.rational import Data, RationalSystem, exact_value
from sdpjordan.proofs.verifier.rounding import UnprovedError
from sdpjordan.proofs.verifier.systems import CLAIMS, System, system_for

# An exact check takes about as long as this many in floats.
EXACT_CHECKS = 30
# Null vectors have half the digits of the value, and show a denominator of half as many again.
_DIGITS = 50
_ROOT = Fraction(math.isqrt(2 * 100**_DIGITS), 10**_DIGITS)
# Without an interior, about one basis in eight leaves too few digits.
_BASES = 3

Source = Callable[[Problem], Approximation | None]


class Found(NamedTuple):
    """`is_flat` if the objective is the same all over the point's face, as on the optimal one."""

    point: RationalPoint
    value: Fraction
    is_flat: bool


class Side:
    """`best` is the lowest point that has passed the verifier, and `reason` says why none has."""

    def __init__(self, claim: str, data: Data, solves: Solves) -> None:
        self.claim, self._data, self._solves, self._budget = claim, data, solves, solves.budget
        self.best: Found | None = None
        self.reason = "no face of the point shows fractions, as when the optimum is irrational"
        self._is_over, self._seconds = False, EXACT_CHECKS * check_seconds(data.problem)
        self.unknowns, self.sign = 0, 1 if claim == "primal" else -1
        #: Ways to a computed point, from the cheapest.
        others = (partial(self.in_other_basis, seed) for seed in range(1, _BASES))
        self.sources: list[Source] = [self.first, self.finer, *others, *self.dear]

    @property
    def dear(self) -> list[Source]:
        """The sources that take minutes on many unknowns."""
        return [self.afresh, self.with_digits]

    def first(self, _: Problem) -> Approximation | None:
        return self._in_floats(self._solves.start(self.claim))

    def finer(self, _: Problem) -> Approximation | None:
        return self._in_floats(self._solves.finest(self.claim))

    def in_other_basis(self, seed: int, _: Problem) -> Approximation | None:
        return self._in_floats(self._solves.in_other_basis(self.claim, seed))

    def afresh(self, problem: Problem) -> Approximation | None:
        """A solve of the system alone ends inside its own face, whatever the other side is like."""
        return self._in_floats(self._solves.auxiliary(problem).x)

    def with_digits(self, problem: Problem) -> Approximation | None:
        """More digits separate the ranks, and show longer fractions."""
        if not (precise := self._solves.precise(problem, _DIGITS)):
            return None
        arrays = zip(problem.cones, precise.x, strict=True)
        z = np.concatenate(
            [pack_parts(np.atleast_3d(x)) if isinstance(k, MatrixCone) else x for k, x in arrays]
        )
        has_root = self._roots != 1
        for blocks in self._system.layout.matrices:
            has_root[blocks.coordinates] = False
        z[has_root] *= _ROOT / self._system.w[has_root].astype(object)
        return Approximation(z.astype(float), z, _DIGITS)

    def seek(self, source: Source, target: Fraction | None = None) -> None:
        """Round the point from one of the sources above, to the `target` objective if given."""
        try:
            for found in () if self._is_over else self._rounded(source, target):
                if not self.best or found.value <= self.best.value:
                    self.best = found
                if found.is_flat:
                    return
        except OutOfBudgetError:
            self.reason, self._is_over = OUT_OF_TIME, True
        except (UnprovedError, AbandonedError, Error) as error:
            self.reason, self._is_over = str(error), source == self.first

    def _rounded(self, source: Source, target: Fraction | None) -> Iterator[Found]:
        self._budget.foresee(self._seconds)
        system, problem, is_ray = self._system, self._plain.problem, self.claim in CLAIMS[2:]
        if target is not None:
            system, problem = _at_value(system, problem, target)
        if not (point := source(problem)):
            return
        floats = sp.hstack([scale_columns(problem.A, self._roots), problem.b[:, None]], "csr")
        # The last row of a ray only sets its length.
        floats = floats[: len(system.sides)]
        sizes = sizes_of(self._plain, self._solves.primal, point.z * self._roots)
        spare = []
        for face in faces_of(system.layout, point, sizes, self._roots, self._budget):
            rounding = Rounding(system, floats, face, point.z, sizes, self._budget)
            self.unknowns = max(self.unknowns, rounding.unknowns)
            if rounding.is_flat or is_ray:
                yield from self._first_that_passes(rounding, True)
            elif not self.best:
                spare.append(rounding)
        # A point of a larger face is no optimum, but still a bound.
        yield from islice((found for r in spare for found in self._first_that_passes(r, False)), 1)

    def _first_that_passes(self, rounding: Rounding, is_flat: bool) -> Iterator[Found]:
        for candidate in rounding.points(self.claim):
            self._budget.foresee(self._seconds)
            with suppress(UnprovedError, TooLargeError):
                yield Found(candidate, exact_value(self._system, candidate), is_flat)
                return

    @cached_property
    def _plain(self) -> System:
        return system_for(self.claim, self._solves.primal)

    @cached_property
    def _system(self) -> RationalSystem:
        return self._data.system(self.claim)

    @cached_property
    def _roots(self) -> Floats:
        """The variables of the system in floats, over those of the rational one."""
        squares, rows = self._system.w.astype(float), self._data.read.row_roots
        if self.claim in ("dual", "primal_infeasible"):
            squares[: len(rows)] /= 1 + rows
        return np.sqrt(squares)

    def _in_floats(self, z: Floats | None) -> Approximation | None:
        return None if z is None else Approximation(z / self._roots)


def _at_value(
    system: RationalSystem, problem: Problem, value: Fraction
) -> tuple[RationalSystem, Problem]:
    """Both forms of a system, with its objective as one more equation."""
    used = np.flatnonzero(system.cost)
    system = system._replace(
        rows=np.append(system.rows, np.full(len(used), len(system.sides))),
        columns=np.append(system.columns, used),
        values=np.append(system.values, system.cost[used]),
        sides=np.array([*system.sides, fmpq(value.numerator, value.denominator) - system.offset]),
    )
    A = sp.vstack([problem.A, sp.csr_array(problem.c[None])], format="csr")
    b = np.append(problem.b, float(value) - problem.offset)
    return system, derive(problem, A=A, b=b, c=np.zeros(len(problem.c)), offset=0.0)
