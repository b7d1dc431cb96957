"""What a presolver answers, what it may know, and how much work it may do."""

from collections.abc import Iterator, Sequence
from typing import ClassVar, Protocol

import numpy as np

from sdpjordan.backends.protocol import Backend
from sdpjordan.base.budget import Budget
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.settings import Settings

# Shares of the solve that a search could save. The brackets are as in `solving/policy.py`.
# It is started if the least that it costs is at most this. [1.01, 1.7]
START_SHARE = 0.25
# While it may find nothing, it gets this. [1.09, 3.8]
BLIND_SHARE = 0.1
# Once it has seen structure, it gets up to this much more. [1.05, 11]
STRUCTURE_SHARE = 2.0


class Context(Protocol):
    """The presolve so far, from `start` to the `base` to work on. `notes` go to the caller."""

    settings: Settings
    backends: Sequence[Backend]
    rng: np.random.Generator
    start: Chain
    base: Chain
    notes: list[str]

    @property
    def best(self) -> Chain:
        """The candidate with the lowest estimate."""

    @property
    def seconds(self) -> float:
        """What could be saved: the next run of a solver, at the least that is known of it."""

    @property
    def fits(self) -> bool:
        """Whether any back end has the memory for any candidate."""

    def sides(self, chain: Chain) -> tuple[Chain, ...]:
        """`both_sides` of a chain, computed once."""


class Presolver:
    """One entry of the pipeline. Each problem that it yields is priced before it goes on."""

    name: ClassVar[str]
    #: Whether later presolvers work on what it yields, if that is the best so far.
    advances: ClassVar[bool] = True

    def asked(self, settings: Settings) -> bool | None:
        """True if the caller wants it whatever it costs, and False if not at all."""
        return None

    def applies(self, context: Context) -> bool:
        return True

    def binds(self, before: Chain, after: Chain) -> bool:
        """Whether what it yields rules out the earlier candidates, even if it was not asked for."""
        return False

    def cost(self, context: Context) -> float:
        """The least work that it takes, in modelled seconds."""
        raise NotImplementedError

    def run(self, context: Context, budget: Budget) -> Iterator[Chain]:
        """Longer chains. It may give up with `AbandonedError` or `TooLargeError`."""
        raise NotImplementedError


def allowance(context: Context, left: float = 1.0) -> float:
    """The work that is in proportion, on the way to a problem of the share `left` of this one.

    A solve takes about the cube of the size, but a slight reduction seldom saves what it promises.
    """
    return (BLIND_SHARE + STRUCTURE_SHARE * max(1 - left, 0.0) ** 3) * context.seconds
