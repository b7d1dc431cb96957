"""A kind of model, its cases, and the half of the benchmark that it belongs to."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cvxpy as cp

#: A model, and its optimal value or else CVXPY's word for why it has none.
Posed = tuple[cp.Problem, float | str]
Build = Callable[..., Posed]

#: The kinds that had shown a fault before there was a benchmark. They can report nothing unseen.
SEEN = frozenset(
    {
        *("assignment", "attraction", "balance", "beam", "beamforming", "chain", "circuit"),
        *("collision_risk", "diamond_distance", "distance_ratio", "lyapunov", "schrijver_bound"),
        "unambiguous_discrimination",
    }
)


@dataclass(frozen=True)
class Kind:
    """The first of the `cases` is well conditioned, so that a solver alone confirms the formula.

    `error` is the truth's own, relative unless that is 0. `ill_conditioned` says that the later
    cases are so, and that the truth is a closed form.
    """

    build: Build
    cases: tuple[tuple[Any, ...], ...]
    error: float
    ill_conditioned: bool

    @property
    def name(self) -> str:
        return self.build.__name__

    @property
    def half(self) -> str:
        """The seen kinds and a third of the others, by their names' checksums, are to tune on."""
        return "tune" if self.name in SEEN or zlib.crc32(self.name.encode()) % 3 == 0 else "report"


def kind(
    *cases: tuple[Any, ...], error: float = 1e-11, ill_conditioned: bool = True
) -> Callable[[Build], Kind]:
    return lambda build: Kind(build, cases, error, ill_conditioned)
