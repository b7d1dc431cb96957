"""The outline of a problem, from which a solver's time and memory are estimated."""

from dataclasses import dataclass
from typing import NamedTuple

from sdpjordan.model.cones import Cone


class Estimate(NamedTuple):
    """What a solve is expected to take. Within a factor of two or three is good enough."""

    seconds: float
    bytes: float


class BlockShape(NamedTuple):
    """A batch of equal cones. `rows` is the root mean square of the rows that meet one of them."""

    cone: Cone
    copies: int
    rows: float
    nonzeros: float


@dataclass(frozen=True)
class Shape:
    """What the cost of a solve depends on.

    `blocks` has one entry per distinct cone, with the free and the nonnegative variables merged
    into one each. `factor_flops` and `factor_entries` describe a sparse Cholesky factorisation of
    the Schur complement, in which two rows are linked when they meet the same block.
    """

    blocks: tuple[BlockShape, ...]
    rows: int
    factor_flops: float
    factor_entries: float
