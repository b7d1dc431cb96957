"""The smallest Jordan algebra that meets some demands, found without storing a basis.

A pool of its elements is stirred by maps that cannot leave it: products, spectral functions with
f(0) = 0, and the demands' own operator. Random combinations of the pool are then decomposed, and
the result is tested. Stirring is smooth and as brief as possible, because it magnifies noise along
with structure. What a failed test leaves over joins the pool as a new generator.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.costs import eigen_seconds, product_seconds
from sdpjordan.algebra.decomposition import Sampler, decompose, decomposition_seconds, refine_frame
from sdpjordan.algebra.frame import Frame
from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.algebra.polish import polish
from sdpjordan.algebra.subalgebra import Subalgebra
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, largest
from sdpjordan.base.budget import CALL, AbandonedError, Budget
from sdpjordan.model.layout import Layout

# Stirs before each of the first decompositions. Later rounds start from the last one's result.
_STIRS = (2, 3, 3)
# The search ends after this many rounds in a row that find no larger algebra.
_PATIENCE = 6
_POLISHING_STEPS = 3
_MOST_TEST_SAMPLES = 8
_LOCAL_SHARE = 0.02
# Among this many eigenvalues some coincide by chance in every round, so a fresh one would not help.
_CROWD = 1000
_SET_UP_CALLS = 100
# One spectral function, and one rescaling, each magnify noise at most this much.
_SPREAD_GAIN = 10.0
_RESCALE_GAIN = 10.0
# So does a residual, with ten times more after each round that fails to see it.
_RESIDUAL_GAIN = 1e3


@dataclass(frozen=True)
class Demands:
    """What the algebra must hold, besides its own squares.

    `fixed` draws elements that it must hold, `operator` is a self-adjoint map that it must be
    invariant under, and `derive` makes a further element out of random ones. Each costs `seconds`.
    A residual of `tolerance` is put down to noise.
    """

    layout: Layout
    metric: Floats | float
    fixed: Callable[[], list[Floats]]
    operator: Callable[[Floats], Floats] = np.zeros_like
    derive: Callable[[Callable[[], Floats]], list[Floats]] = lambda draw: []
    seconds: float = 0.0
    tolerance: float = tolerances.CERTIFIED


class _Round(NamedTuple):
    """An algebra, the frame that it came from, and what it lacks: nothing once it is certified."""

    frame: Frame
    algebra: Subalgebra
    residuals: list[Floats]

    @property
    def dimension(self) -> int:
        return self.algebra.psi.dimension


def least_seconds(layout: Layout) -> float:
    """The cost of a search that ends after its first round."""
    return _STIRS[0] * _stir_seconds(layout) + decomposition_seconds(layout) + _SET_UP_CALLS * CALL


def _stir_seconds(layout: Layout) -> float:
    return eigen_seconds(layout) + 8 * product_seconds(layout)


def close(demands: Demands, rng: np.random.Generator, budget: Budget) -> Isomorphism | None:
    """The certified isomorphism onto the smallest such algebra, or None if that is everything."""
    pool = _Pool(demands, rng, budget)
    resolution = tolerances.NOISY_RESOLUTION * (demands.tolerance / tolerances.CERTIFIED) ** 0.5
    sampler = Sampler(demands.layout, pool.draw, resolution, rng, budget)

    def attempt(frame: Frame, stirs: int, stuck: bool = False) -> _Round:
        for _ in range(stirs):
            pool.stir()
        psi = decompose(sampler, refine_frame(sampler, frame))
        algebra = Subalgebra(demands.layout, psi, demands.metric)
        if psi.dimension == demands.layout.dimension:
            return _Round(frame, algebra, [])
        return _Round(frame, *_certify(algebra, demands, rng, budget, stuck))

    # While stirring alone finds more, each round starts afresh, free of the last one's errors.
    best = attempt(Frame(demands.layout), _STIRS[0])
    is_crowded = len(best.frame.labels) > _CROWD
    for stirs in _STIRS[1:]:
        if not best.residuals or (is_crowded and _is_local(best.residuals)):
            break
        deeper = attempt(Frame(demands.layout), stirs)
        if deeper.residuals and deeper.dimension <= best.dimension:
            break
        best = deeper
    # From then on one frame is kept, and refined by what the algebra lacks.
    idle = record = 0
    while best.residuals:
        if idle == _PATIENCE:
            raise AbandonedError("the search for it did not settle")
        pool.restart(best.algebra, best.residuals, _RESIDUAL_GAIN * 10**idle)
        record = max(record, best.dimension)
        best = attempt(best.frame, 1, stuck=idle > 0)
        idle = 0 if best.dimension > record else idle + 1
    return None if best.dimension == demands.layout.dimension else best.algebra.psi


def _is_local(residuals: list[Floats]) -> bool:
    """Whether few coordinates are off, if any. Among thousands of blocks, some are by chance."""
    off = [np.abs(x) > min(tolerances.CERTIFIED, largest(x) / 1000) for x in residuals]
    return all(np.count_nonzero(mask) <= _LOCAL_SHARE * len(mask) for mask in off)


def _certify(
    algebra: Subalgebra, demands: Demands, rng: np.random.Generator, budget: Budget, stuck: bool
) -> tuple[Subalgebra, list[Floats]]:
    """The algebra, polished if that helps, and the parts of its demands that it fails to hold."""
    # Two elements pin down a matrix algebra, but a spin factor takes as many as its dimension.
    spins = [blocks.cone.dimension for blocks in algebra.psi.layout.blocks if blocks.cone.size == 2]
    spins += [blocks.cone.size for blocks in algebra.psi.layout.spins]
    samples = min(max([3, *spins]) - 1, _MOST_TEST_SAMPLES)

    def test(algebra: Subalgebra) -> tuple[list[Floats], list[Floats], list[Floats]]:
        budget.charge(30 * product_seconds(algebra.layout) + 3 * demands.seconds)
        fixed = [*demands.fixed(), *demands.derive(partial(algebra.sample, rng))]
        moving = [algebra.sample(rng) for _ in range(samples)]
        return (
            fixed,
            moving,
            [algebra.residual(x) for x in [*fixed, *map(demands.operator, moving)]],
        )

    fixed, moving, residuals = test(algebra)
    error, polished = max(map(largest, residuals)), algebra
    # Polishing works on all blocks at once, which is too dear for a flaw that the next round mends.
    for _ in range(_POLISHING_STEPS if stuck or not _is_local(residuals) else 0):
        if not tolerances.POLISHED * demands.tolerance < error < tolerances.POLISHABLE:
            break
        candidate = polish(polished, fixed, moving, demands.operator, budget)
        fixed, moving, left = test(candidate)
        if max(map(largest, left)) > error / 4:
            break
        error, polished = max(map(largest, left)), candidate
    if max(error, polished.homomorphism_error(rng)) <= demands.tolerance:
        return polished, []
    worst = max(map(largest, residuals))
    return algebra, [r for r in residuals if largest(r) >= min(worst, demands.tolerance)]


class _Pool:
    """Elements of the algebra that is sought, each of magnitude at most 1."""

    def __init__(self, demands: Demands, rng: np.random.Generator, budget: Budget) -> None:
        self.demands, self.layout, self.rng, self.budget = demands, demands.layout, rng, budget
        self.elements = [np.zeros(self.layout.dimension)]
        self.known: Subalgebra | None = None

    def draw(self) -> Floats:
        x = sum(self.rng.standard_normal() * element for element in self.elements)
        if self.known:
            x += 2 * self._unit(self.known.sample(self.rng))
        return np.asarray(x)

    def stir(self) -> None:
        layout, demands = self.layout, self.demands
        memory.require(80 * layout.dimension, "Searching for a subspace")
        self.budget.charge(_stir_seconds(layout) + 3 * demands.seconds)
        self.elements += [self._unit(x) for x in demands.fixed()]
        spread = jordan.apply_spectral(layout, self.draw(), partial(_spread, rng=self.rng))
        mixed = jordan.product(layout, self._unit(self.draw()), self._unit(spread))
        self._add(self._unit(spread))
        for x in [mixed, *demands.derive(lambda: self._unit(self.draw()))]:
            self._add(self._rescaled(x))

    def restart(self, algebra: Subalgebra, residuals: list[Floats], gain: float) -> None:
        """Replace the pool by an algebra that it generates, and by what that algebra lacks."""
        self.known = algebra
        self.elements = [x / max(jordan.magnitude(self.layout, x), 1 / gain) for x in residuals]

    def _add(self, x: Floats) -> None:
        self.elements += [x, self._rescaled(self.demands.operator(x))]

    def _unit(self, x: Floats) -> Floats:
        return x / (jordan.magnitude(self.layout, x) or 1.0)

    def _rescaled(self, x: Floats) -> Floats:
        """An element computed from ones of magnitude 1, brought back up unless it is mere noise."""
        return x / max(jordan.magnitude(self.layout, x), 1 / _RESCALE_GAIN)


def _spread(values: Floats, rng: np.random.Generator) -> Floats:
    """A random function of the eigenvalues that shrinks wide gaps, so that narrow ones count.

    It has f(0) = 0 and slope at most 1, so equal eigenvalues stay equal and noise stays small.
    """
    points = np.append(values, 0.0)
    order = np.argsort(points)
    gaps = np.diff(points[order])
    if not gaps.any():
        return values
    # Cap the gaps as low as leaves the whole range within _SPREAD_GAIN of what it was.
    ascending = np.sort(gaps)
    totals = np.cumsum(ascending) + ascending * np.arange(len(gaps))[::-1]
    cap = np.interp(gaps.sum() / _SPREAD_GAIN, np.append(0, totals), np.append(0, ascending))
    steps = np.minimum(gaps, cap) * rng.uniform(0.2, 1, len(gaps))
    points[order] = np.concatenate(([0.0], np.cumsum(steps)))
    return points[:-1] - points[-1]
