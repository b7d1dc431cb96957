"""`orbitals`: the symmetric matrices that a permutation group leaves unchanged."""

import logging
import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from sdpjordan.algebra.bases import Place, placed
from sdpjordan.algebra.embeddings import complex_matrix, embed_cone
from sdpjordan.algebra.ideals import describe_ranks, ideals_of, traces_of
from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Ints, Sparse, largest, scale_columns, scale_rows
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import Error, InputError
from sdpjordan.groups.configuration import Configuration
from sdpjordan.groups.generators import as_array, as_permutations
from sdpjordan.groups.representation import Representation, integer_table
from sdpjordan.model.cones import PSD, MatrixCone
from sdpjordan.model.layout import Layout
from sdpjordan.model.validation import as_vector
from sdpjordan.model.vectorization import entry_weights, position
from sdpjordan.presolve.settings import Settings
from sdpjordan.presolve.symmetry.exact import certified

_log = logging.getLogger("sdpjordan")
_ATTEMPTS = 4


def orbitals(
    generators: Iterable[ArrayLike | Callable[[Any], ArrayLike]],
    points: ArrayLike | None = None,
    seed: int = 0,
) -> "Orbitals":
    """The classes of entries and the simple ideals of the symmetric matrices that a group fixes.

    A generator is a permutation of `range(n)`. With `points`, an array with an item or a row for
    each point, it may be a function from that array to the images.
    """
    rng = np.random.default_rng(Settings(seed=seed).seed)
    permutations = as_permutations(generators, points, rng)
    for _ in range(_ATTEMPTS):
        try:
            return Orbitals(Configuration(permutations, rng), rng)
        except AbandonedError as error:
            _log.info("Starting again, since %s", reason := str(error))
    raise Error(f"The group's blocks were not found: {reason}. Another seed may do.")


class Orbitals:
    """The invariant symmetric matrices of order `degree`. `orbitals` makes one.

    Each has one value on each class. Class c has `sizes[c]` entries, and the first of them is
    (`rows[c]`, `columns[c]`). Classes are numbered in that order, whatever the seed.
    """

    def __init__(self, pairs: Configuration, rng: np.random.Generator) -> None:
        self._pairs, self.degree, self.sizes = pairs, pairs.degree, pairs.sizes
        self.rows = pairs.roots[pairs.source[pairs.leaders]].astype(int)
        self.columns = pairs.first[pairs.leaders].astype(int)
        for array in (self.rows, self.columns, self.sizes):
            array.flags.writeable = False
        action, norms = Representation(pairs, rng), np.sqrt(self.sizes)
        _log.info("Decomposing %s dimensions into simple ideals", f"{len(self):,}")
        layout, entries = Layout(action.cones), scale_columns(action.entries.tocsr(), 1 / norms)
        psi = certified(layout, entries, rng, Budget()).extended([])
        units = psi.pull_back(scale_rows(entries, layout.weights).T.tocsr(), Budget()).T.tocsr()
        units = scale_rows(units, 1 / psi.multiplicities())
        copies = _multiplicities(units, psi.layout, self.degree, rng)
        self._faithful, self._layout = action.orbits, psi.layout
        self._coordinates = scale_columns(units, norms)
        ideals = ideals_of(psi.layout, np.outer([1, 0, 0, 0], copies))
        self.ideals = placed(ideals, psi.layout, partial(_Place, action, layout, psi))

    def __len__(self) -> int:
        return len(self.sizes)

    def __repr__(self) -> str:
        counts = f"{self.degree:,} points; {len(self):,} classes"
        return f"<Orbitals: {counts}; ranks {describe_ranks(self.ideals)}>"

    def label(self, i: ArrayLike, j: ArrayLike) -> Ints:
        """The classes of the entries (i, j), which broadcast as in NumPy's indexing."""
        rows, columns = self._as_points(i, "i"), self._as_points(j, "j")
        try:
            count = np.broadcast(rows, columns).size
        except ValueError as error:
            raise InputError(f"i has shape {rows.shape}, and j {columns.shape}.") from error
        memory.require(24 * count, f"The classes of {count:,} entries")
        return self._pairs.classes[self._pairs.cell(rows, columns)]

    def blocks(self, values: ArrayLike) -> list[NDArray[Any]]:
        """One matrix for each of the `ideals`, from one value for each class.

        Together they have the eigenvalues of the whole matrix. That of a quaternion ideal is a
        complex one of twice its rank.
        """
        z, layout = self._coordinates @ as_vector(values, "values", len(self)), self._layout
        parts = zip(layout.cones, np.split(z, layout.starts[1:]), strict=True)
        matrices = [
            complex_matrix(part, cone) for cone, part in parts if isinstance(cone, MatrixCone)
        ]
        return [*matrices, *z[layout.scalars, None, None]]

    def inequalities(self, exact: bool = False) -> tuple[Sparse, list[Sparse]]:
        """G and a list of maps M, which say when the matrix with the values v is semidefinite.

        That is when G v ≥ 0 and each M v, reshaped to a square, is semidefinite. They are the
        blocks, made real. Their bases are orthonormal, so however large the classes are, they have
        the scale of the matrix's own eigenvalues. With `exact` they are larger, and hold integers.
        """
        if exact:
            tables = [integer_table(self._pairs, orbit) for orbit in self._faithful]
            return sp.csr_array((0, len(self))), [table[_square(table)] for table in tables]
        layout, maps = self._layout, []
        for cone, start in zip(layout.cones, layout.starts, strict=True):
            if isinstance(cone, MatrixCone):
                real = embed_cone(cone, {PSD})
                block = real.matrix @ self._coordinates[start : start + cone.dimension]
                block = scale_rows(block, cone.degree**0.5 / entry_weights(real.cones[0].size))
                maps.append(block[_square(block)])
        return self._coordinates[layout.scalars], maps

    def _as_points(self, given: ArrayLike, name: str) -> Ints:
        points = as_array(given, name)
        if points.size and points.dtype.kind not in "iu":
            raise InputError(f"{name} must hold whole numbers, not {points.dtype}.")
        if (outside := points[(points < 0) | (points >= self.degree)]).size:
            raise InputError(f"{name} holds {outside[0]}, outside 0 to {self.degree - 1}.")
        return points.astype(int, copy=False)


class _Place:
    """An ideal's place in the blocks of the representation, and so in the one whole matrix."""

    cone = 0

    def __init__(self, action: Representation, blocks: Layout, psi: Isomorphism, *at: Any) -> None:
        self._action, self._inner = action, Place(blocks, psi.layout, psi.embed, *at)

    @property
    def basis(self) -> NDArray[Any]:
        return self._action.basis(self._inner.cone) @ self._inner.basis


def _square(triangle: Sparse) -> Ints:
    """For each entry of a square, its row among those for a triangle."""
    i, j = np.indices([math.isqrt(2 * triangle.shape[0])] * 2).reshape(2, -1)
    return position(np.minimum(i, j), np.maximum(i, j))


def _multiplicities(units: Sparse, layout: Layout, degree: int, rng: np.random.Generator) -> Floats:
    """For each coordinate of the blocks, how often its eigenvalues occur in the whole matrix.

    `units` takes the classes, at unit norm, to the blocks. With these weights it must keep the
    trace inner product, which ties the blocks to the sizes of the classes, counted apart from them.
    """
    copies = np.rint(1 / units.power(2).sum(axis=1))
    x = rng.standard_normal(units.shape[1])
    error = largest((copies * (units @ x)) @ units - x)
    if not (error <= tolerances.CERTIFIED and copies @ traces_of(layout).sum(axis=0) == degree):
        raise AbandonedError("its blocks do not add up to the whole matrix")
    return copies
