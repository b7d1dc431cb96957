"""Making the copies of each ideal agree, and finding its degree.

Every choice for an ideal is made on the first of its copies, its lead, and applied to them all.
"""

from dataclasses import dataclass

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.copies import Copies, clifford_units, polar
from sdpjordan.algebra.frame import Frame
from sdpjordan.algebra.peirce import Linkage, Peirce, require_ideals
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints

# Enough random combinations to span the three imaginary units of the quaternions comfortably.
_PROBES = 6


@dataclass(frozen=True)
class SpinCopies:
    """Appearances of rank-2 ideals as whole second-order blocks of one batch.

    `flipped` says that the ideal's first idempotent is the lower one, and `units` (copy, degree,
    size - 1) is an orthonormal basis of the off-diagonal part, padded with zeros.
    """

    batch: int
    block: Ints
    ideal: Ints
    flipped: Ints
    units: Floats


class Aligner:
    """Aligns the copies of all ideals of one rank ≥ 2, and records their `degrees`."""

    def __init__(
        self,
        frame: Frame,
        samples: Peirce,
        linkage: Linkage,
        rank: int,
        resolution: float,
        rng: np.random.Generator,
    ) -> None:
        self.frame, self.samples, self.linkage = frame, samples, linkage
        self.rank, self.resolution = rank, resolution
        self.ideals = np.flatnonzero(linkage.rank == rank)
        count, drawn = len(self.ideals), len(samples.diagonal)
        self.degrees = np.zeros(count, dtype=int)

        labels = np.flatnonzero(linkage.rank[linkage.ideal] == rank)
        self._parent = np.zeros((count, rank), dtype=int)
        self._parent[self._number(linkage.ideal[labels]), linkage.index[labels]] = linkage.parent[
            labels
        ]
        self._choice = np.zeros((count, rank), dtype=int)
        # A probe is a combination of the blocks (i, j) of one sample, so it lies in the field.
        if rank == 2:
            self._probed = np.arange(drawn)
            self._left, self._right = np.tile(np.eye(2)[:, None], (1, drawn, 1))
        else:
            self._probed = np.arange(_PROBES) % drawn
            self._left, self._right = rng.standard_normal((2, _PROBES, rank)) / np.sqrt(rank)
        self._recipes = np.zeros((count, len(self._probed), len(self._probed)))

    def align_matrices(self, copies: Copies) -> None:
        """Align the copies' bases in the frame, and fill in their units."""
        number = self._number(copies.ideal)
        leads, parent = self._leads(number), self._parent[number]
        edges = (
            copies.columns[leads],
            np.take_along_axis(copies.columns, parent[..., None], 1)[leads],
        )
        rotated = self.samples.rotated[copies.batch]
        links = rotated[:, copies.block[leads, None, None], edges[0][..., :1], edges[1]]
        self._choice[number[leads]] = np.linalg.norm(links, axis=3).argmax(axis=0)

        blocks = copies.align(self.samples, self._choice[number], parent, self.frame)
        count, size = len(number), copies.size
        probes = np.zeros((count, len(self._probed), size, size))
        for probe, sample in enumerate(self._probed if size > 1 else []):
            mixed = np.tensordot(self._left[probe], blocks[sample], axes=(0, 1))
            probes[:, probe] = np.tensordot(self._right[probe], mixed, axes=(0, 1))
        probes -= np.trace(probes, axis1=2, axis2=3)[..., None, None] / size * np.eye(size)
        rough = self._imaginary_units(
            number, leads, probes.reshape(count, -1, size * size) / size**0.5
        )
        rough = rough.reshape(count, -1, size, size) * size**0.5
        self._orient(copies, rough, number, leads)
        copies.units = clifford_units(rough, self.degrees[number], self.rank, copies.ideal)

    def _orient(self, copies: Copies, units: Floats, number: Ints, leads: Ints) -> None:
        """The last unit's sign is free. Make it the i of a complex block, or else k = ij."""
        degrees, signs = self.degrees[number[leads]], np.ones((len(self.ideals), units.shape[1]))
        if units.shape[1] and self.frame.layout.matrices[copies.batch].cone.degree == 2:
            cells = copies.vectors(self.frame)[leads, 0]
            i = cells[..., 1::2] @ cells[..., ::2].mT
            signs[number[leads[(degrees == 2) & ((units[leads, 0] * i).sum((1, 2)) < 0)]], 0] = -1
        if units.shape[1] > 2 and self.rank == 2:
            i, j, k = units[leads, :3].swapaxes(0, 1)
            signs[number[leads[(degrees == 4) & ((i @ j * k).sum((1, 2)) < 0)]], 2] = -1
        self._recipes[:, : units.shape[1]] *= signs[..., None]
        units *= signs[number, :, None, None]

    def align_spins(self, batch: int) -> SpinCopies | None:
        """The copies of rank-2 ideals in one batch of second-order blocks."""
        linkage = self.linkage
        pairs = jordan.split_pooled(self.frame.layout, self.frame.labels)[1 + batch]
        ideal = linkage.ideal[pairs]
        block = np.flatnonzero((linkage.rank[ideal] > 1).any(axis=1))
        pairs, ideal = pairs[block], ideal[block]
        if not len(block):
            return None
        number = self._number(ideal[:, 0])
        leads = self._leads(number)
        probes = self.samples.across[batch][:, block].swapaxes(0, 1)
        self._choice[number[leads], 1] = np.linalg.norm(probes[leads], axis=2).argmax(axis=1)

        first = probes[np.arange(len(block)), self._choice[number, 1]][:, None]
        first = first / np.maximum(
            np.linalg.norm(first, axis=2, keepdims=True), self.resolution / 2
        )
        rest = self._imaginary_units(number, leads, probes - (probes @ first.mT) * first)
        axes = self.frame.axes[batch][block, None]
        rough = np.concatenate([axes, first, rest], axis=1)
        units = _orthonormal(rough, 1 + self.degrees[number], ideal[:, 0])
        return SpinCopies(batch, block, ideal[:, 0], linkage.index[pairs[:, 0]] == 0, units[:, 1:])

    def _number(self, ideals: Ints) -> Ints:
        """The place of each ideal among those of this rank."""
        return np.searchsorted(self.ideals, ideals)

    def _leads(self, number: Ints) -> Ints:
        first = np.unique(number, return_index=True)[1]
        return first[self.degrees[number[first]] == 0]

    def _imaginary_units(self, number: Ints, leads: Ints, probes: Floats) -> Floats:
        """Orthonormal combinations of the probes (copy, probe, entry), by the lead's recipe."""
        left, sizes, _ = np.linalg.svd(probes[leads], full_matrices=False)
        seen = sizes > self.resolution
        recipes = left.mT * np.divide(1, sizes, out=np.zeros_like(sizes), where=seen)[..., None]
        self._recipes[number[leads], : sizes.shape[1]] = recipes
        degrees = 1 + seen.sum(axis=1)
        require_ideals(self.ideals[number[leads]], (degrees <= 4) | (self.rank == 2))
        # Two imaginary units of a matrix algebra generate the third.
        self.degrees[number[leads]] = np.where((self.rank > 2) & (degrees == 3), 4, degrees)
        return self._recipes[number, : self.degrees[number].max() - 1] @ probes


def _orthonormal(rough: Floats, counts: Ints, ideals: Ints) -> Floats:
    """The first `counts` rows of each matrix made orthonormal, keeping the very first in place."""
    result = np.zeros_like(rough)
    for count in np.unique(counts):
        rows = rough[counts == count, :count]
        axes, rest = rows[:, :1], rows[:, 1:]
        clean = polar(rest - (rest @ axes.mT) * axes)
        sound = np.abs(clean - rest).max(axis=(1, 2)) <= tolerances.MISSHAPEN
        require_ideals(ideals[counts == count], sound & (count <= rows.shape[2]))
        result[counts == count, :count] = np.concatenate([axes, clean], axis=1)
    return result
