"""What an exact certificate holds. `rational` checks it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpjordan.base.arrays import Ints, Mask, Sparse
from sdpjordan.base.errors import InputError, TooLargeError
from sdpjordan.model.cones import Cone
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import SQRT2, unpack_entries

_MOST_DIGITS = 4000
_TOO_LONG = 10**_MOST_DIGITS


def require_short(*numbers: int) -> None:
    """Longer numbers could take hours to check, and Python would not print them."""
    if any(abs(number) >= _TOO_LONG for number in numbers):
        raise TooLargeError(f"a number has more than {_MOST_DIGITS:,} digits.")


@dataclass(frozen=True, eq=False)
class RationalPoint:
    """The point `values[labels]` of a claim's system, and null vectors for each of its matrices."""

    claim: str
    values: tuple[Fraction, ...]
    labels: Ints
    kernels: tuple[Ints, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Exact:
    """Rational points and their objectives, each None for a side that has no such point.

    `x` and `s` have an array of Fractions for each cone. In `y`, and outside the matrices, they
    lack the √2 that `row_roots` and `column_roots` mark.
    """

    lower: Fraction | None
    upper: Fraction | None
    points: tuple[RationalPoint, ...]
    cones: tuple[Cone, ...]
    sense: int
    row_roots: Mask
    column_roots: Mask

    @cached_property
    def x(self) -> list[NDArray[Any]] | None:
        z = self._point("primal", "dual_infeasible")
        return None if z is None else unpack_entries(z, self.cones)

    @cached_property
    def y(self) -> NDArray[Any] | None:
        z = self._point("dual", "primal_infeasible")
        return None if z is None else z[: len(self.row_roots)] * self.sense

    @cached_property
    def s(self) -> list[NDArray[Any]] | None:
        if (z := self._point("dual", "primal_infeasible")) is None:
            return None
        s = np.full(len(self.column_roots), Fraction(0))
        s[Layout(self.cones).conic] = z[len(self.row_roots) :]
        return unpack_entries(s, self.cones)

    def picked(self, M: Sparse) -> NDArray[Any]:
        """M x as Fractions, for an M whose rows each pick at most one of the first variables, with
        a sign and without any √2. That is how a modelling tool holds a model's variables.
        """
        if (z := self._point("primal")) is None:
            raise InputError(
                "The proof has no rational feasible point; `prove(exact=True)` seeks one."
            )
        entries, M = np.full(M.shape[0], Fraction(0)), M.tocoo(copy=True)
        M.eliminate_zeros()
        factors = M.data * np.where(self.column_roots[M.col], SQRT2, 1.0)
        if z[M.col[~np.isclose(factors, factors.round())]].any():
            raise InputError("A variable of the model is √2 times a fraction.")
        entries[M.row] = z[M.col] * factors.round().astype(int).astype(object)
        return entries

    def _point(self, *claims: str) -> NDArray[Any] | None:
        points = (
            np.array(p.values, dtype=object)[p.labels] for p in self.points if p.claim in claims
        )
        return next(points, None)

    def __repr__(self) -> str:
        return f"<Exact: lower {self.lower}, upper {self.upper}>"
