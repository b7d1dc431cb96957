"""The cones that a variable can lie in."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import ClassVar

from sdpjordan.base.errors import InputError


@dataclass(frozen=True, slots=True, repr=False)
class Cone:
    """One block of variables. `size` is its length or, for a matrix cone, its order."""

    size: int

    def __post_init__(self) -> None:
        try:
            size = operator.index(self.size)
        except TypeError:
            size = -1
        if size < 0:
            name = type(self).__name__
            raise InputError(f"The size of {name} must be a whole number ≥ 0, not {self.size!r}.")
        object.__setattr__(self, "size", size)

    @property
    def dimension(self) -> int:
        """The number of coordinates that the block takes in x."""
        return self.size

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.size})"


class Free(Cone):
    """Unrestricted variables. The dual cone is {0}."""

    __slots__ = ()


class Nonnegative(Cone):
    """Variables that are each at least 0."""

    __slots__ = ()


class SecondOrder(Cone):
    """Vectors (t, w) of the given total length with t ≥ |w|."""

    __slots__ = ()


class RotatedSecondOrder(Cone):
    """Vectors (u, v, w) of the given total length with 2uv ≥ |w|² and u, v ≥ 0."""

    __slots__ = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.size == 1:
            raise InputError("RotatedSecondOrder needs a length of at least 2, not 1.")


class MatrixCone(Cone):
    """Positive semidefinite matrices whose off-diagonal entries have `degree` real parts."""

    __slots__ = ()
    degree: ClassVar[int]

    @property
    def dimension(self) -> int:
        return self.size + self.degree * self.size * (self.size - 1) // 2


class PSD(MatrixCone):
    """Real symmetric positive semidefinite matrices of the given order, stored by `svec`."""

    __slots__ = ()
    degree = 1


class HermitianPSD(MatrixCone):
    """Complex Hermitian positive semidefinite matrices of the given order, stored by `svec`."""

    __slots__ = ()
    degree = 2


class QuaternionPSD(MatrixCone):
    """Quaternion Hermitian positive semidefinite matrices of the given order, stored by `svec`."""

    __slots__ = ()
    degree = 4


class Exponential(Cone):
    """The closure of the triples (x, y, z) with y·exp(x/y) ≤ z and y > 0."""

    __slots__ = ()

    def __init__(self) -> None:
        super().__init__(3)

    def __repr__(self) -> str:
        return "Exponential()"


@dataclass(frozen=True, slots=True, repr=False, init=False)
class Power(Cone):
    """The triples (x, y, z) with x^α·y^(1-α) ≥ |z| and x, y ≥ 0, for 0 < α < 1."""

    alpha: float

    def __init__(self, alpha: float) -> None:
        if not (isinstance(alpha, Real) and 0 < alpha < 1):
            raise InputError(f"The exponent of Power must lie between 0 and 1, not {alpha!r}.")
        object.__setattr__(self, "size", 3)
        object.__setattr__(self, "alpha", float(alpha))

    def __repr__(self) -> str:
        return f"Power({self.alpha:.12g})"


def joined(cones: Iterable[Cone], *kinds: type[Cone]) -> tuple[Cone, ...]:
    """With one cone for each run of cones of one of these types."""
    found: list[Cone] = []
    for cone in cones:
        if found and type(cone) in kinds and type(found[-1]) is type(cone):
            cone = type(cone)(found.pop().size + cone.size)
        found.append(cone)
    return tuple(found)


MATRIX_CONES: dict[int, type[MatrixCone]] = {1: PSD, 2: HermitianPSD, 4: QuaternionPSD}
CONE_TYPES: tuple[type[Cone], ...] = (
    Free,
    Nonnegative,
    SecondOrder,
    RotatedSecondOrder,
    *MATRIX_CONES.values(),
    Exponential,
    Power,
)
