"""Splitting a Jordan subalgebra into simple ideals, from random elements alone.

The eigenspaces of generic elements, pooled over all blocks, form a Jordan frame. In its basis,
further elements link the idempotents, and the connected components are the simple ideals. No
basis of the subalgebra is ever stored: time is cubic and memory quadratic in the block orders.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.alignment import Aligner, SpinCopies
from sdpjordan.algebra.assembly import Assembly
from sdpjordan.algebra.copies import Copies, matrix_copies
from sdpjordan.algebra.costs import eigen_seconds, product_seconds
from sdpjordan.algebra.frame import Frame
from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.algebra.peirce import (
    Linkage,
    NotAnAlgebraError,
    Peirce,
    link,
    peirce,
    require_even_cells,
)
from sdpjordan.algebra.sparsity import sparsify
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Ints
from sdpjordan.base.budget import CALL, Budget
from sdpjordan.model.layout import Layout

_MOST_SPLITS = 40
_FIRST_SAMPLES = 3
# A frame is left unconfirmed only if the chance that it must be found again is below this.
_CHANCE = 0.01
_BOOKKEEPING_CALLS = 50


@dataclass(frozen=True)
class Sampler:
    """Random elements of a subalgebra, as entries, and the size below which they hold noise."""

    layout: Layout
    draw: Callable[[], Floats]
    resolution: float
    rng: np.random.Generator
    budget: Budget

    def unit_sample(self) -> Floats:
        x = self.draw()
        return x / (jordan.magnitude(self.layout, x) or 1.0)


def decomposition_seconds(layout: Layout) -> float:
    """The least that `refine_frame` and `decompose` cost together."""
    products = 6 + 6 * _FIRST_SAMPLES
    return eigen_seconds(layout) + products * product_seconds(layout) + _BOOKKEEPING_CALLS * CALL


def refine_frame(sampler: Sampler, frame: Frame, generic: bool = False) -> Frame:
    """Split the idempotents until neither a sample x nor a product x d x splits them further.

    If the samples are `generic` in an algebra, the first whose eigenvalues lie apart completes the
    frame, unless two of them coincide by chance.
    """
    layout, resolution = sampler.layout, sampler.resolution
    memory.require(8 * 8 * layout.matrix_entries, "Decomposing the algebra")
    sampler.budget.charge(eigen_seconds(layout))
    gap = tolerances.EIGENVALUE_GAP
    for _ in range(_MOST_SPLITS):
        if frame.count == len(frame.labels):
            break
        sampler.budget.charge(3 * product_seconds(layout))
        x = sampler.unit_sample()
        progress, held_back = frame.split(x, resolution, gap)
        if generic and not held_back and frame.count**2 * resolution < _CHANCE:
            break
        if not (progress or held_back):
            # Off-diagonal blocks of x are multiples of isometries only if the frame is complete.
            sampler.budget.charge(8 * product_seconds(layout))
            x = jordan.quadratic(layout, x, frame.element(sampler.rng.random(frame.count)))
            progress, held_back = frame.split(x, resolution, gap)
        if not progress:
            if not held_back:
                break
            gap /= 4
    return frame


def decompose(sampler: Sampler, frame: Frame) -> Isomorphism:
    """An isomorphism onto the algebra that the samples appear to generate. It is not yet tested.

    Where weak links fit no algebra they are left out, which gives a subalgebra of the true one.
    """
    layout, samples, wanted = sampler.layout, list[Floats](), _FIRST_SAMPLES
    ladder = np.append(tolerances.WEAKEST_LINKS, np.inf) * sampler.resolution
    doubts, parts = np.zeros(frame.count, dtype=int), None
    while True:
        if parts is None:
            sampler.budget.charge(6 * wanted * product_seconds(layout))
            size = 8 * wanted * (4 * layout.matrix_entries + 3 * layout.dimension)
            memory.require(size, "Decomposing the algebra")
            samples += [sampler.unit_sample() for _ in range(wanted - len(samples))]
            parts = peirce(frame, samples)
        linkage = link(frame, parts, ladder[doubts], sampler.resolution)
        try:
            require_even_cells(frame, linkage)
            # Aligning turns the frame, after which the samples must be split anew.
            split, parts = parts, None
            matrices, spins, degrees = _align(sampler, frame, split, linkage)
        except NotAnAlgebraError as error:
            doubts += np.isin(linkage.ideal, error.ideals)
            continue
        # A spin factor shows no more dimensions than there are samples; keep two to spare.
        if degrees[linkage.rank == 2].max(initial=0) <= wanted - 2:
            break
        wanted *= 2
    turnable = degrees <= 2
    for fixed in spins:
        turnable[fixed.ideal] = False
    for rank in {copies.rank for copies in matrices} - {1}:
        sparsify(frame, [c for c in matrices if c.rank == rank], degrees, turnable)
    return Assembly(frame, linkage, degrees).finish(matrices, spins)


def _align(
    sampler: Sampler, frame: Frame, samples: Peirce, linkage: Linkage
) -> tuple[list[Copies], list[SpinCopies], Ints]:
    matrices = sorted(matrix_copies(frame, linkage), key=lambda copies: copies.size)
    spins: list[SpinCopies] = []
    degrees = np.ones(len(linkage.rank), dtype=int)
    for copies in matrices:
        if copies.rank == 1:
            shape = (len(copies.block), 1, copies.size, copies.size)
            copies.units = np.broadcast_to(np.eye(copies.size), shape)
    for rank in sorted({2, *np.unique(linkage.rank).tolist()} - {1}):
        aligner = Aligner(frame, samples, linkage, rank, sampler.resolution, sampler.rng)
        for copies in matrices:
            if copies.rank == rank:
                aligner.align_matrices(copies)
        if rank == 2:
            batches = range(len(frame.layout.spins))
            spins = [found for batch in batches if (found := aligner.align_spins(batch))]
        degrees[aligner.ideals] = aligner.degrees
    return matrices, spins, degrees
