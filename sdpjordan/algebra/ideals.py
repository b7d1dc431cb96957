"""The simple Jordan algebras, and which of them make up a product of cones."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import InitVar, dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sdpjordan.base.arrays import Floats, Ints
from sdpjordan.model.cones import MATRIX_CONES, Cone, MatrixCone, Nonnegative, SecondOrder
from sdpjordan.model.layout import Layout

Kind = Literal["real", "complex", "quaternion", "spin"]
_KINDS: dict[int, Kind] = {1: "real", 2: "complex", 4: "quaternion"}
# The dimensions of the simple modules of the Clifford algebras with 0 to 7 generators, over the
# reals, the complex numbers and the quaternions. A second-order cone holds a spin factor as it is.
_LEAST_RANKS = (
    (1, 2, 4, 4, 8, 8, 8, 8),
    (1, 1, 2, 2, 4, 4, 8, 8),
    (1, 1, 1, 1, 2, 4, 8, 8),
    (1, 1, 1, 1, 1, 1, 1, 1),
)


@dataclass(frozen=True)
class Ideal:
    """A simple ideal: the Hermitian matrices of order `rank` over a field, or a spin factor.

    `multiplicity` says how often its simplest representation occurs in the original blocks.
    Isomorphic ideals are equal, whatever their multiplicities.
    """

    kind: Kind
    rank: int
    dimension: int
    multiplicity: int = field(default=1, compare=False, kw_only=True)
    _place: InitVar[Any] = None

    def __post_init__(self, place: Any) -> None:
        vars(self)["_place"] = place

    @property
    def cone(self) -> int:
        """The number of one original cone in which the ideal lives, a matrix if there is one."""
        return vars(self)["_place"].cone

    @property
    def basis(self) -> NDArray[Any]:
        """V such that V* X V is the ideal's block, where X is the matrix of that cone."""
        return vars(self)["_place"].basis


def simple_ideal(rank: int, degree: int) -> Ideal:
    """The algebra of a given rank whose off-diagonal entries have `degree` real parts."""
    return Ideal(_KINDS.get(degree, "spin"), rank, rank + degree * rank * (rank - 1) // 2)


def rank_and_kind(ideal: Ideal) -> str:
    """As in `5`, `4 complex` or `2 spin(7)`."""
    kind = {"real": "", "spin": f" spin({ideal.dimension})"}.get(ideal.kind, f" {ideal.kind}")
    return f"{ideal.rank}{kind}"


def describe_ranks(ideals: Iterable[Ideal], most: int = 10) -> str:
    """As in `5, 4 complex, 2 (×12)`: the rank first, and how many ideals have it in brackets."""
    words = [tallied(rank_and_kind(ideal), count) for ideal, count in Counter(ideals).items()]
    return ", ".join(abridged(words, most)) or "none"


def tallied(word: object, count: int) -> str:
    return f"{word}" + f" (×{count:,})" * (count > 1)


def abridged(words: list[str], most: int = 8) -> list[str]:
    return words if len(words) <= most else [*words[: most - 2], "…", words[-1]]


def own_cone(rank: int, degree: int) -> Cone:
    """The cone of squares of `simple_ideal(rank, degree)`."""
    if rank == 1:
        return Nonnegative(1)
    return MATRIX_CONES[degree](rank) if degree in MATRIX_CONES else SecondOrder(degree + 2)


def traces_of(layout: Layout) -> Floats:
    """A row for each kind of block, whose product with x is the trace of x in those blocks.

    The kinds are real, complex and quaternion matrices, and then scalars and second-order cones.
    """
    traces = np.zeros((len(_LEAST_RANKS), layout.dimension))
    traces[-1, layout.scalars] = 1.0
    for blocks in layout.matrices:
        traces[list(_KINDS).index(blocks.cone.degree), blocks.diagonal] = 1.0
    for spins in layout.spins:
        traces[-1, spins.diagonal] = spins.weights[0]
    return traces


def ideal_batches(layout: Layout) -> list[tuple[int, int, Ints, float]]:
    """The rank, the degree, the first coordinates and the unit's first entry, of equal ideals."""
    batches = [(1, 1, layout.scalars, 1.0)]
    for blocks in layout.symmetric:
        if isinstance(cone := blocks.cone, MatrixCone):
            batches.append((cone.size, cone.degree, blocks.starts, 1.0))
        elif cone.size == 2:
            batches.append((1, 1, np.repeat(blocks.starts, 2), blocks.weights[0]))
        else:
            batches.append((2, cone.size - 2, blocks.starts, blocks.weights[0]))
    return sorted(batches, key=lambda batch: batch[:2], reverse=True)


def ideals_of(layout: Layout, traces: Floats | None = None) -> tuple[Ideal, ...]:
    """The simple ideals of a whole product of cones, by falling rank and dimension.

    `traces` are the `traces_of` the blocks that it is a subalgebra of, as functions on it. Without
    them every multiplicity is 1.
    """
    ideals: list[Ideal] = []
    for rank, degree, starts, unit in ideal_batches(layout):
        ideal = simple_ideal(rank, degree)
        if traces is None:
            ideals += [ideal] * len(starts)
            continue
        # On a simple ideal a trace is a multiple of its own: the rank of a primitive idempotent.
        copies = np.rint(1 / _least_ranks(degree) @ traces[:, starts] / unit).astype(int).tolist()
        distinct = {count: replace(ideal, multiplicity=count) for count in set(copies)}
        ideals += map(distinct.__getitem__, copies)
    return tuple(ideals)


def _least_ranks(degree: int) -> Floats:
    """The rank of a primitive idempotent in the simplest representation, by kind of block."""
    periods, rest = divmod(degree - 1, 8)
    ranks = np.array([row[rest] for row in _LEAST_RANKS], dtype=float)
    # No matrix that fits in memory holds a spin factor of more periods.
    ranks[:-1] *= 16.0 ** min(periods, 8)
    return ranks
