"""The classes and the ideals of a subspace, in the indices of the original cones."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.bases import Place, home_of, placed
from sdpjordan.algebra.ideals import Ideal
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Ints, largest
from sdpjordan.linalg.partition import Partition
from sdpjordan.model.cones import Cone, MatrixCone
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import unpack_parts
from sdpjordan.presolve.basic.dualization import Dualization, Transposition
from sdpjordan.presolve.chain import Step
from sdpjordan.presolve.chordal.step import Splitting
from sdpjordan.presolve.faces.step import Face
from sdpjordan.presolve.structure import changes, ideals_after
from sdpjordan.presolve.symmetry.step import Restriction


class Findings:
    """What the steps up to a subspace say of the original's x."""

    def __init__(self, original: Layout, steps: Sequence[Step]) -> None:
        self.original, self.steps, self.cones = original, steps, original.conic_part()
        self._way, self._is_dual = list[tuple[Step, Layout, Layout, bool]](), False
        for step, old, self.cones in changes(original, steps):
            self._way.append((step, old, self.cones, self._is_dual))
            self._is_dual ^= isinstance(step, Dualization | Transposition)

    def ideals(self) -> tuple[Ideal, ...]:
        place = partial(Place, self.original, self.cones, self.embed)
        return placed(ideals_after(self.original, self.steps), self.cones, place)

    def classes(self) -> Ints:
        """The signed class of each coordinate, numbered from 1 as they appear, or 0 for a zero."""
        layout, rng = self.original, np.random.default_rng(0)
        memory.require(80 * layout.dimension, "The classes")
        partition = Partition(layout.dimension, "signed")
        # The subspace says nothing of free variables, nor of x in a cone that is not its own dual.
        others = [batch.coordinates.ravel() for batch in layout.nonsymmetric if self._is_dual]
        unknown = np.concatenate([layout.free, *others])
        while True:
            x = self.embed(rng.standard_normal((1, self.cones.dimension)), rng)[0] / layout.weights
            x[unknown] = (largest(x) or 1.0) * rng.standard_normal(len(unknown))
            if not partition.refine(x, tolerances.MOVED * largest(x)):
                break
        # The free variables come last, and the first entry of each class is positive.
        order = np.append(layout.conic, layout.free)
        found, first = np.unique(np.append(0, partition.labels[order]), return_index=True)
        numbers = np.zeros(partition.dimension + 1, dtype=int)
        numbers[found] = np.argsort(np.argsort(first)) * np.append(0, partition.signs[order])[first]
        return numbers[partition.labels] * partition.signs

    def embed(self, rows: Floats, rng: np.random.Generator | None = None) -> Floats:
        """Elements of the ideals as values of x. `rng` fills in what the steps leave open."""
        for step, old, new, is_dual in reversed(self._way):
            noise = rng.standard_normal(old.dimension) * largest(rows) if rng else None
            if isinstance(step, Splitting):
                rows = _unsplit(step, old, new, rows, noise, is_dual)
                continue
            rows = np.array([step.embed(row) for row in rows])
            if is_dual and not isinstance(step, Restriction):
                rows = _as_slacks(old, step.embed(jordan.identity(new) * new.weights), rows)
            confines = isinstance(step, Restriction) or (isinstance(step, Face) and not is_dual)
            if noise is not None and step.new_cones() and not confines:
                rows += noise - step.embed(step.project(noise))
        return self.original.padded(rows)


def _as_slacks(layout: Layout, unit: Floats, rows: Floats) -> Floats:
    """On the dual side x is a slack. For rows G Z Gᵀ and the `unit` G Gᵀ, that is G⁻ᵀ Z G⁻¹."""
    weights = layout.weights
    if np.array_equal(unit := unit / weights, jordan.identity(layout)):
        return rows
    inverse = jordan.apply_spectral(layout, unit, _reciprocals)
    return np.array([jordan.quadratic(layout, inverse, row / weights) * weights for row in rows])


def _reciprocals(values: Floats) -> Floats:
    return 1 / np.where(values > tolerances.ROUNDING * largest(values), values, np.inf)


def _unsplit(
    step: Splitting, old: Layout, new: Layout, rows: Floats, noise: Floats | None, is_dual: bool
) -> Floats:
    """An ideal is followed in one clique. Otherwise x equals its cliques, and s is their sum."""
    sources = step.project(np.arange(old.dimension)).astype(int)
    if noise is None:
        start = new.starts[k := home_of(new, rows[0])]
        rows, sources = (array[..., start : start + new.dimensions[k]] for array in (rows, sources))
    elif not is_dual:
        noise[sources] = rows[0]
        return noise[None]
    return np.array([np.bincount(sources, row, old.dimension) for row in rows])


def as_labels(classes: Ints, cone: Cone) -> Ints:
    """The classes of a cone's coordinates, in the shape of its matrix if it has one."""
    if not isinstance(cone, MatrixCone):
        return classes.copy()
    parts = unpack_parts(classes, cone.size, cone.degree).astype(int)
    return parts[..., 0] if cone.degree == 1 else parts
