"""The Jordan algebra of the conic classes: its exact product, and its simple ideals in doubles."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from sdpjordan.algebra.table import real_entries, table
from sdpjordan.base import memory
from sdpjordan.base.arrays import scale_rows
from sdpjordan.base.budget import Budget
from sdpjordan.linalg.partition import Partition
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import locate
from sdpjordan.presolve.symmetry.exact import isomorphism
from sdpjordan.solving.digits.classes import sizes_of
from sdpjordan.solving.digits.exact import Exact, product

# A block with more classes than this many times its order is multiplied whole, not by the table.
_MANY = 4
# A term of a product takes about this many bytes, in all of its copies.
_BYTES = 200


class Algebra:
    """An element is a row with an entry for each of the `conic` classes of a partition.

    `basis` takes the coordinates of `cones` to such an element.
    """

    def __init__(
        self, whole: Layout, columns: Partition, rng: np.random.Generator, budget: Budget
    ) -> None:
        layout = whole.conic_part()
        own = Partition(layout.dimension, "signed")
        own.refine((columns.labels * columns.signs)[whole.conic].astype(float), 0.0)
        points, signs, count = own.representatives[1:], own.signs.astype(int), own.dimension
        self.conic = columns.labels[whole.conic[points]] - 1
        psi = isomorphism(layout, own, rng, budget)
        assert psi.spread is not None
        reading = scale_rows(psi.spread[points], signs[points] / layout.weights[points])
        self.basis = replace(psi, spread=reading).pull_back(sp.eye_array(count).tocsr(), budget)
        self.cones = psi.cones
        self._metric = (sizes_of(own) * (1 + (layout.weights[points] > 1))).astype(object)

        wanted, self._blocks = np.isin(np.arange(layout.dimension), points), []
        for blocks in layout.matrices:
            index, degree = np.arange(blocks.order), blocks.cone.degree
            for first in blocks.starts[blocks.gather(wanted).sum(axis=1) > _MANY * blocks.order]:
                local = np.flatnonzero(wanted[first : first + blocks.cone.dimension])
                places, factors = real_entries(index[:, None], index, degree)
                (row, column, part), wanted[first + local] = locate(local, degree), False
                matrix = own.labels[first + places] - 1, factors * signs[first + places]
                ends = row * degree + part, column * degree
                self._blocks.append((*matrix, first + local, *ends))
        terms = np.array(table(layout, wanted))
        terms = terms[:, own.labels[terms[:3]].all(axis=0)]
        # Equal terms are added up, which leaves few where the classes are large.
        keys = np.ravel_multi_index(tuple(own.labels[terms[:3]] - 1), (count,) * 3)
        keys, term = np.unique(keys, return_inverse=True)
        sums = np.bincount(term, terms[3] * signs[terms[:3]].prod(axis=0)).astype(int)
        self._terms = *np.unravel_index(keys, (count,) * 3), sums
        self._labels, self._signs = own.labels - 1, signs

    def quadratic(self, w: Exact, x: Exact) -> Exact:
        """W X W for each row X of x, as 2 w∘(w∘x) - (w∘w)∘x."""
        twice, v = self._twice_the_product, w.integers
        images = 2 * twice(v, twice(v, x.integers)) - twice(twice(v, v[None])[0], x.integers)
        return Exact(images, w.unit**2 * x.unit / 4)

    def pulled_back(self, w: Exact, rows: Exact) -> Exact:
        """Linear forms after `quadratic`, which is its own adjoint in the trace inner product."""
        common = math.lcm(*self._metric)
        images = self.quadratic(w, Exact(rows.integers * (common // self._metric), rows.unit))
        return Exact(images.integers * self._metric, images.unit / common)

    def _twice_the_product(self, w: NDArray[Any], x: NDArray[Any]) -> NDArray[Any]:
        (entry, left, right, factors), result = self._terms, 0 * x
        terms = len(entry) + max((block[0].size for block in self._blocks), default=0)
        memory.require(_BYTES * len(x) * terms, "An exact product")
        np.add.at(result.T, entry, (x[:, right] * (w[left] * factors)).T)
        for labels, signs, points, rows, columns in self._blocks:
            signs = signs * (labels >= 0)
            half = product((x[:, labels] * signs).reshape(-1, len(labels)), w[labels] * signs)
            half = half.reshape(len(x), *labels.shape)
            entries = half[:, rows, columns] + half[:, columns, rows]
            result[:, self._labels[points]] = entries * self._signs[points]
        return result
