"""Exact squares of random elements of a combinatorial subspace, and a test that needs none.

The entries are integers, so that equal sums are equal to the last bit. Where large real blocks
have few classes, small integers in single precision split those as well in half the time. Whether
any split is left to make is then told by products with vectors, as in Freivalds's test.
"""

import numpy as np
from numpy.typing import DTypeLike
from scipy.linalg.blas import get_blas_funcs

from sdpjordan.algebra import jordan
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, largest
from sdpjordan.linalg.partition import Partition
from sdpjordan.model.blocks import MatrixBlocks
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import position

# The rows of a square that are formed at a time. Blocks of a lower order are squared in a batch.
_PANEL = 200
# A block has few classes if its diagonal has at most one for this many rows.
_ROWS_PER_CLASS = 15


class Squares:
    """Draws elements of a partition's subspace as that grows."""

    def __init__(self, layout: Layout, partition: Partition, rng: np.random.Generator) -> None:
        self.layout, self.partition, self.rng = layout, partition, rng
        large = [b for b in layout.matrices if b.cone.degree == 1 and b.order >= _PANEL]
        self._rest = layout.apart_from(large)
        self._large = [MatrixBlocks(b.cone, start) for b in large for start in b.starts[:, None]]

    def draw(self) -> Floats:
        """A random square, in entries."""
        return self._squared(self._sample(float))

    def draw_roughly(self) -> Floats | None:
        """One in single precision, or None if squares stay inside. Mostly its own rows say no."""
        x = self._sample(np.float32)
        return None if self._by_rows(x) is not None and self.stay_inside() else self._squared(x)

    def have_few_classes(self) -> bool:
        rows = sum(block.order for block in self._large)
        return 0 < _ROWS_PER_CLASS * sum(len(self._points(block)) for block in self._large) <= rows

    def stay_inside(self) -> bool:
        """Whether a random square lies in the subspace."""
        if (values := self._by_rows(x := self._sample(float))) is None:
            return False
        square = self.partition.expand(values)
        for block in self._large:
            v, entries = self.rng.standard_normal(block.order), block.gather(x)[0]
            image = packed_product(entries, packed_product(entries, v))
            error = largest(packed_product(block.gather(square)[0], v) - image)
            if error > tolerances.NOISE * largest(image):
                return False
        return True

    def _by_rows(self, x: Floats) -> Floats | None:
        """The value of each class in a few rows of x², or None if they disagree.

        If all squares stay inside, each class of a block meets the row of any point of some
        diagonal class. Those rows of the square then say what the whole of it must be.
        """
        partition, square, rest = self.partition, self._square_of_rest(x), self._rest
        seen = [rest.scalars, *(blocks.coordinates.ravel() for blocks in rest.blocks)]
        for block in self._large:
            others = np.arange(block.order)
            for point in self._points(block):
                row = block.starts[0] + position(
                    np.minimum(others, point), np.maximum(others, point)
                )
                square[row] = packed_product(block.gather(x)[0], x[row])
                seen.append(row)
        index = np.concatenate(seen)
        values = partition.read(index, square[index])
        return None if np.any(partition.expand(values, index) != square[index]) else values

    def _squared(self, x: Floats) -> Floats:
        square = self._square_of_rest(x)
        for block in self._large:
            _square(block.unpack(x)[0], block.gather(square)[0])
        return square

    def _points(self, block: MatrixBlocks) -> Ints:
        return np.unique(self.partition.labels[block.diagonal[0]], return_index=True)[1]

    def _sample(self, precision: DTypeLike) -> Floats:
        bound = exact_bound(self.layout, precision)
        # Positive ones bring no signs into a partition that needs none, to slow down each pass.
        values = np.abs(random_integers(self.partition.dimension, bound, self.rng))
        return self.partition.expand(values.astype(precision))

    def _square_of_rest(self, x: Floats) -> Floats:
        """The square outside the large blocks, with a random function of each nonsymmetric block.

        A partition that holds it merges only whole copies of such a cone, and averaging copies of
        any convex cone keeps a point inside.
        """
        square = jordan.product(self._rest, x, x)
        for batch in self.layout.nonsymmetric:
            (first, second, third), kinds = batch.gather(x).T, batch.kinds()
            # Cones with different exponents get different functions, and so are never merged.
            p, q, *factors = self.rng.uniform(1, 2, (5, kinds.max() + 1))[:, kinds]
            batch.scatter((np.abs(first + p * second + q * third) * factors).T, square)
        return square


def _square(matrix: Floats, entries: Floats) -> None:
    """Write the lower triangle of a symmetric matrix's square, a few rows at a time."""
    for first in range(0, len(matrix), _PANEL):
        panel = matrix[first : first + _PANEL] @ matrix[: first + _PANEL].T
        stored = panel[np.tri(len(panel), panel.shape[1], first, dtype=bool)]
        entries[position(0, first) :][: len(stored)] = stored


def packed_product(entries: Floats, vector: Floats) -> Floats:
    """The real symmetric matrix with these entries, times a vector."""
    return get_blas_funcs("spmv", (entries,))(len(vector), 1.0, entries, vector)


def exact_bound(layout: Layout, precision: DTypeLike = float) -> int:
    """The largest entries for which a product of integer elements has no rounding error."""
    terms = [blocks.order * blocks.cone.degree for blocks in layout.matrices]
    terms += [4 * spins.cone.size for spins in layout.spins]
    return int(np.sqrt(1 / np.finfo(precision).eps / max(terms, default=1)))


def random_integers(count: int, bound: int, rng: np.random.Generator) -> Floats:
    """Integers of either sign. None is small, so that no class fades below a tolerance."""
    values = rng.integers(-(bound // 2), bound // 2, size=count).astype(float)
    return values + np.copysign(bound // 2, values)
