"""The invariant matrices as they act on the cells of a root, by their intersection numbers.

On the cells' indicators, entry (a, b) of a class counts the points q of cell b for which (p, q) is
in that class, where p is any point of cell a. This table holds each ideal several times over.
Multiplying from the right commutes with it, so the eigenspaces of one such product are invariant.
One of each kind is kept, and k rows of the table give the action on one of dimension k.
"""

import logging
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Ints, Sparse, assemble, group_by, largest, starts_of
from sdpjordan.base.threads import single_threaded
from sdpjordan.groups.configuration import Configuration
from sdpjordan.model.cones import PSD, Cone
from sdpjordan.model.vectorization import position

_log = logging.getLogger("sdpjordan")
# An invariant subspace: for each orbit, the cells that lie in it and an orthonormal basis on them.
Module: TypeAlias = list[tuple[Ints, Floats]]


class Representation:
    """A faithful one: `entries` takes the values of the classes to those of real blocks, `cones`.

    It comes from the cells of a few `orbits`.
    """

    def __init__(self, pairs: Configuration, rng: np.random.Generator) -> None:
        self.pairs, self.orbits, self.cones = pairs, list[int](), list[Cone]()
        self.entries = sp.csc_array((0, len(pairs.sizes)))
        self._modules = list[tuple[int, Module]]()
        for orbit in np.argsort(-pairs.counts, kind="stable").tolist():
            if self._is_faithful_on(orbit):
                continue
            self.orbits.append(orbit)
            parts, modules = [self.entries], _submodules(pairs, orbit, rng)
            with single_threaded():
                for number, bases in enumerate(modules, 1):
                    _log.info("Filling block %d of %d", number, len(modules))
                    self.cones.append(cone := PSD(sum(basis.shape[1] for _, basis in bases)))
                    parts.append(_action(pairs, orbit, bases, cone))
                    self._modules.append((orbit, bases))
            self.entries = sp.vstack(parts, format="csc")

    def basis(self, k: int) -> Floats:
        """Orthonormal vectors on the points, on which the invariant matrices act by block k."""
        pairs, (orbit, bases) = self.pairs, self._modules[k]
        memory.require(40 * pairs.degree * self.cones[k].size, "The basis")
        on_cells = scipy.linalg.block_diag(*(basis for _, basis in bases))
        cells = np.concatenate([group for group, _ in bases])
        return (on_cells / np.sqrt(pairs.valency[cells, None]))[
            np.argsort(cells)[pairs.root_rows[orbit]]
        ]

    def _is_faithful_on(self, orbit: int) -> bool:
        """Whether the blocks so far hold every ideal that meets an orbit.

        An ideal has at most one copy for each point. So a unit matrix on the orbit then keeps a
        squared norm of 1/points at least, and half of that in one triangle.
        """
        pairs, cells = self.pairs, self.pairs.cells_of(orbit)
        if not self.orbits:
            return False
        classes = np.unique(pairs.classes[cells[pairs.target[cells] == orbit]])
        images = self.entries[:, classes] * np.sqrt(pairs.orbit_sizes[orbit] / pairs.sizes[classes])
        memory.require(40 * len(classes) ** 2, f"An orbit with {len(classes):,} classes")
        return bool(np.linalg.eigvalsh((images.T @ images).toarray())[0] > 1 / 4)


def _submodules(pairs: Configuration, orbit: int, rng: np.random.Generator) -> list[Module]:
    """Invariant subspaces that hold all of the orbit's ideals."""
    cells, start = pairs.cells_of(orbit), pairs.starts[orbit]
    groups = [cells[members] for members in group_by(pairs.target[cells])]
    purpose = f"An orbit with over {len(cells) // 2:,} classes"
    memory.require(56 * sum(len(group) ** 2 for group in groups), purpose)
    _log.info("Splitting a multiplication table of order %s", f"{len(cells):,}")
    own = np.flatnonzero(pairs.orbits == orbit) if len(groups) > 1 else slice(None)
    factor = rng.standard_normal(len(pairs.sizes)) / np.sqrt(pairs.sizes)
    weights = factor[pairs.classes[cells]][pairs.root_rows[orbit, own]]
    spectra = []
    for target, group in enumerate(groups):
        places, root = pairs.transposed[group] - pairs.starts[target], np.sqrt(pairs.valency[group])
        rows = (row[own] for row in pairs.rows(group))
        product = np.array(
            [np.bincount(row, weights, pairs.counts[target])[places] for row in rows]
        )
        product *= root[:, None] / root
        spectra.append(np.linalg.eigh(product))
        if target == orbit:
            # Transposed, it is the product from the left. Its trace tells the kinds apart.
            turn, vectors = np.searchsorted(group, places + start), spectra[-1][1]
            traces = np.einsum("ij,ij->j", vectors[turn], product @ vectors[turn])
    values = np.sort(np.concatenate([spectrum[0] for spectrum in spectra]))
    gap = tolerances.EIGENVALUE_GAP * min(1, 50 / len(values)) * largest(values)
    cuts = values[1:][np.diff(values) > gap]
    spaces = [np.searchsorted(cuts, spectrum[0], side="right") for spectrum in spectra]
    characters = np.bincount(spaces[orbit], traces, len(cuts) + 1)
    order = np.argsort(characters)
    is_new = np.diff(characters[order], prepend=-np.inf) > tolerances.EQUAL * largest(values)
    parts = list(zip(groups, spectra, spaces, strict=True))
    return [
        [(group, vectors[:, labels == space]) for group, (_, vectors), labels in parts]
        for space in order[is_new]
    ]


def _action(pairs: Configuration, orbit: int, bases: Module, cone: Cone) -> Sparse:
    """The block B of each class, from T W = W B at as many rows of the table T as W has columns."""
    start, orders = pairs.starts[orbit], np.array([basis.shape[1] for _, basis in bases])
    memory.require(60 * cone.size * orders.max() * pairs.counts.max(), "The blocks of the classes")
    # A class leads from one orbit to one other, so the orbits' columns of W can share their places.
    W, lefts, triplets = np.zeros((pairs.counts[orbit], orders.max())), starts_of(orders), []
    for group, basis in bases:
        W[group - start, : basis.shape[1]] = basis / np.sqrt(pairs.valency[group, None])
    for target in np.flatnonzero(orders).tolist():
        (group, basis), order, cells = bases[target], orders[target], pairs.cells_of(target)
        chosen = group[scipy.linalg.qr(basis.T, mode="r", pivoting=True)[1][:order]]
        images = np.array([counts @ W for counts in _table_rows(pairs, chosen)])
        blocks = np.tensordot(np.linalg.inv(W[chosen - start, :order]), images, axes=1)
        # A cell's matrix has a norm between this and its valency.
        noise = (
            tolerances.ROUNDING * np.sqrt(pairs.valency * pairs.valency[pairs.transposed])[cells]
        )
        i, cell, j = np.nonzero(np.abs(blocks) > noise[:, None])
        rows, columns = lefts[target] + i, lefts[pairs.target[cells[cell]]] + j
        triplet = position(rows, columns), pairs.classes[cells[cell]], blocks[i, cell, j]
        triplets.append(tuple(part[rows <= columns] for part in triplet))
    return assemble(triplets, (cone.dimension, len(pairs.sizes)))


def _table_rows(pairs: Configuration, cells: Ints) -> Iterator[sp.coo_array]:
    """For a point p of each cell, how many q have each cell for (p, q) and each for (root, q)."""
    columns = pairs.root_rows[source := pairs.source[cells[0]]]
    for target, row in zip(pairs.target[cells], pairs.rows(cells), strict=True):
        shape = pairs.counts[target], pairs.counts[source]
        if (area := shape[0] * shape[1]) > pairs.degree:
            yield sp.coo_array((np.ones(pairs.degree), (row, columns)), shape)
        else:
            counts = np.bincount(row * shape[1] + columns, minlength=area)
            yield sp.coo_array(counts.reshape(shape), dtype=float)


def integer_table(pairs: Configuration, orbit: int) -> Sparse:
    """From the values of the classes to the triangle of Eᵀ X E, for the cells' indicators E."""
    cells, triplets = pairs.cells_of(orbit), []
    size = len(cells) * min(pairs.degree, len(cells) * int(pairs.counts.max())) / 2
    memory.require(100 * size, f"The exact table of order {len(cells):,}")
    for a, (cell, counts) in enumerate(zip(cells, _table_rows(pairs, cells), strict=True)):
        counts.sum_duplicates()
        classes, b = pairs.classes[pairs.starts[pairs.target[cell]] + counts.row], counts.col
        triplet = position(a, b.astype(int)), classes, pairs.valency[cell] * counts.data
        triplets.append(tuple(part[a <= b] for part in triplet))
    return assemble(triplets, (PSD(len(cells)).dimension, len(pairs.sizes)))
