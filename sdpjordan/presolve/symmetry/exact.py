"""The isomorphism onto a combinatorial subspace.

Blocks in which every entry is its own class are simple ideals already, and stay as they are. Only
the rest is decomposed numerically, one copy of it, and the classes carry the result everywhere.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np
import scipy.sparse as sp

from sdpjordan.algebra.decomposition import Sampler, decompose, decomposition_seconds, refine_frame
from sdpjordan.algebra.frame import Frame
from sdpjordan.algebra.isomorphism import Isomorphism, identity
from sdpjordan.algebra.subalgebra import Subalgebra
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, Sparse, largest
from sdpjordan.base.budget import CALL, SWEEP, AbandonedError, Budget
from sdpjordan.linalg.partition import Partition, selection
from sdpjordan.model.cones import PSD, Cone, Nonnegative, SecondOrder
from sdpjordan.model.layout import Layout
from sdpjordan.presolve.symmetry.components import Components, faithful_components
from sdpjordan.presolve.symmetry.modules import compressed, elements
from sdpjordan.presolve.symmetry.quotient import may_have_quotient, quotients

_ATTEMPTS = 5
# From this order on, a block with fewer classes than rows is compressed before it is decomposed.
_VAST_ORDER, _MOST_COPIES = 300, 8


@dataclass
class _Representation:
    """Cones, and for each batch of them the map from class values to entries."""

    classes: int
    cones: list[Cone]
    maps: list[Sparse]

    def add(self, batch: Components) -> None:
        if len(batch):
            scalar = isinstance(batch.cone, Nonnegative)
            self.cones += [Nonnegative(len(batch))] if scalar else batch.cones
            self.maps.append(selection(batch.labels.ravel(), batch.factors.ravel(), self.classes))

    def __add__(self, other: Self) -> Self:
        return replace(self, cones=self.cones + other.cones, maps=self.maps + other.maps)

    def matrix(self) -> Sparse:
        if len(self.maps) == 1:
            return self.maps[0]
        return sp.vstack(self.maps, format="csr") if self.maps else sp.csr_array((0, self.classes))

    def blocks(self) -> list[Sparse]:
        matrix, layout = self.matrix(), Layout(self.cones)
        return [matrix[first:last] for first, last in pairwise([*layout.starts, layout.dimension])]


def isomorphism(
    layout: Layout, partition: Partition, rng: np.random.Generator, budget: Budget
) -> Isomorphism:
    """Psi for an admissible partition, certified. Raises `AbandonedError` if it cannot be.

    Its `spread` has a column for each class, and otherwise empty ones.
    """
    budget.charge(6 * layout.dimension * SWEEP + 20 * CALL)
    classes = partition.dimension
    mixed, plain = _Representation(classes, [], []), _Representation(classes, [], [])
    batches = faithful_components(layout, partition, rng)
    uses = np.zeros(classes + 1, dtype=int)
    for batch in batches:
        uses += np.bincount(batch.labels.ravel(), minlength=classes + 1)
    alone = (uses == 1) & (np.arange(classes + 1) > 0)
    for batch in batches:
        simple = alone[batch.labels].all(axis=1) & (batch.cone != SecondOrder(2))
        plain.add(batch.take(simple))
        _add_smallest(mixed, batch.take(~simple) if simple.any() else batch, rng, budget)

    if any(_is_vast(cone, classes) for cone in mixed.cones):
        with suppress(AbandonedError):
            spread = partition.expand(np.ones(classes)) * layout.weights
            psi = _on_classes(mixed, plain, rng, budget)
            return replace(psi, spread=selection(partition.labels, spread, classes))
    psi = certified(Layout(mixed.cones), mixed.matrix(), rng, budget).extended(plain.cones)
    entries = (mixed + plain).matrix()
    places, factors = _readings(entries)
    spread = partition.expand(1 / (factors * Layout(mixed.cones + plain.cones).weights[places]))
    spread *= layout.weights
    return replace(
        psi, spread=selection(np.append(0, places + 1)[partition.labels], spread, entries.shape[0])
    )


def _add_smallest(
    mixed: _Representation, batch: Components, rng: np.random.Generator, budget: Budget
) -> None:
    if not may_have_quotient(batch):
        mixed.add(batch)
        return
    for index in range(len(batch)):
        block = replace(batch, labels=batch.labels[index, None], factors=batch.factors[index, None])
        if found := quotients(block, mixed.classes, rng, budget):
            mixed.cones += [cone for cone, _ in found]
            mixed.maps += [action for _, action in found]
        else:
            mixed.add(block)


def _is_vast(cone: Cone, classes: int) -> bool:
    return type(cone) is PSD and cone.size >= max(classes, _VAST_ORDER)


def _on_classes(
    mixed: _Representation, plain: _Representation, rng: np.random.Generator, budget: Budget
) -> Isomorphism:
    """Psi as a dense map to the values of the classes, found on compressed copies of the blocks."""
    small = _Representation(mixed.classes, [], [])
    for cone, entries in zip(mixed.cones, mixed.blocks(), strict=True):
        if _is_vast(cone, mixed.classes):
            cone, entries = compressed(cone, entries, rng, budget)
        small.cones.append(cone)
        small.maps.append(entries)
    # Each class is embedded, and that must not take more than the blocks' own decomposition.
    layout = Layout(small.cones)
    if small.classes * layout.matrix_entries > _MOST_COPIES * Layout(mixed.cones).matrix_entries:
        raise AbandonedError("its other blocks are too large")
    psi = certified(layout, small.matrix(), rng, budget).extended(plain.cones)
    entries = (small + plain).matrix().toarray()
    images = psi.embed(np.eye(psi.dimension)) / Layout(small.cones + plain.cones).weights
    values = np.linalg.solve(entries.T @ entries, (images @ entries).T)
    values[np.abs(values) < tolerances.NOISE * largest(values)] = 0.0
    error = largest(entries @ values - images.T)
    if psi.dimension != small.classes or error > tolerances.NEGLIGIBLE:
        raise AbandonedError("its decomposition could not be certified")
    return Isomorphism(psi.cones, sp.csr_array(values))


def certified(
    layout: Layout, entries: Sparse, rng: np.random.Generator, budget: Budget
) -> Isomorphism:
    """Psi onto the range of `entries`, an algebra with one dimension for each nonzero column."""
    if layout.dimension == 0:
        return identity([])
    budget.foresee(decomposition_seconds(layout))
    draw, classes = elements(entries, rng), np.count_nonzero(abs(entries).sum(axis=0))
    sampler = Sampler(layout, draw, tolerances.EXACT_RESOLUTION, rng, budget)
    for attempt in range(_ATTEMPTS):
        frame = refine_frame(sampler, Frame(layout), generic=not attempt)
        algebra = Subalgebra(layout, decompose(sampler, frame))
        x = draw()
        error = max(largest(algebra.residual(x)) / largest(x), algebra.homomorphism_error(rng))
        if algebra.psi.dimension == classes and error <= tolerances.CANCELLED * 10:
            return algebra.psi
    raise AbandonedError("its decomposition could not be certified")


def _readings(entries: Sparse) -> tuple[Ints, Floats]:
    """For each class, an entry that depends on that class alone, and by what factor."""
    rows = np.flatnonzero(np.diff(entries.indptr) == 1)[::-1]
    chosen = np.full(entries.shape[1], -1)
    chosen[entries.indices[entries.indptr[rows]]] = rows
    if (chosen < 0).any():
        raise AbandonedError("its decomposition could not be certified")
    return chosen, entries.data[entries.indptr[chosen]]
