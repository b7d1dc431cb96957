"""The two subspaces that have no combinatorial basis: S_opt, and the algebra of the data."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.isomorphism import Isomorphism, identity
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, assemble, largest, row_norms
from sdpjordan.base.budget import SWEEP, Budget
from sdpjordan.model.blocks import Blocks
from sdpjordan.model.cones import Nonnegative
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.presolve.symmetry.closure import Demands, close
from sdpjordan.presolve.symmetry.geometry import Geometry


class _Beside:
    """A space split into some batches that are `kept` whole, and the `layout` of all the rest."""

    def __init__(self, whole: Layout, kept: Sequence[Blocks]) -> None:
        searched = [batch for batch in whole.blocks if batch not in kept]
        self.kept = [cone for batch in kept for cone in batch.cones]
        cones = [cone for batch in searched for cone in batch.cones]
        self.layout = Layout([Nonnegative(len(whole.scalars)), *cones])
        parts = (batch.coordinates.ravel() for batch in [*searched, *kept])
        self.order = np.concatenate([whole.scalars, *parts])
        self.inside, self.outside = np.split(self.order, [self.layout.dimension])

    def extend(self, x: Floats, places: Ints) -> Floats:
        extended = np.zeros(len(self.order))
        extended[places] = x
        return extended

    def joined(self, psi: Isomorphism | None) -> Isomorphism:
        """Psi on the whole space, given that on the rest."""
        count = len(self.order)
        spread = assemble([(self.order, np.arange(count), 1.0)], (count, count))
        return replace((psi or identity(self.layout.cones)).extended(self.kept), spread=spread)


def optimal(
    geometry: Geometry,
    rng: np.random.Generator,
    budget: Budget,
    tolerance: float = tolerances.CERTIFIED,
) -> Isomorphism | None:
    """Psi for the smallest admissible subspace, or None if that is the whole space.

    Nonsymmetric cones are kept whole, so the rest must hold all that the projection makes of them.
    """
    whole, anchors, seconds = geometry.layout, list(geometry.anchors), geometry.rows.seconds
    if not whole.nonsymmetric:
        demands = Demands(
            whole,
            geometry.metric,
            anchors.copy,
            geometry.across,
            seconds=seconds,
            tolerance=tolerance,
        )
        return close(demands, rng, budget) if whole.dimension else None
    rest = _Beside(whole, whole.nonsymmetric)

    def fixed() -> list[Floats]:
        beside = rest.extend(rng.uniform(-1, 1, len(rest.outside)), rest.outside)
        return [x[rest.inside] for x in [*anchors, geometry.across(beside)]]

    def across(x: Floats) -> Floats:
        return geometry.across(rest.extend(x, rest.inside))[rest.inside]

    metric = np.broadcast_to(geometry.metric, whole.dimension)[rest.inside]
    demands = Demands(rest.layout, metric, fixed, across, seconds=2 * seconds, tolerance=tolerance)
    psi = close(demands, rng, budget) if rest.layout.dimension else None
    return psi and rest.joined(psi)


def data_algebra(problem: Problem, rng: np.random.Generator, budget: Budget) -> Isomorphism:
    """Psi for the symmetric part of the *-algebra that c and the rows of A generate.

    By Cohn's theorem that is the Jordan algebra they generate when closed under the symmetrised
    products of four elements. Other blocks have no matrix product, and are kept whole.
    """
    whole = layout_of(problem)
    rest = _Beside(whole, [*whole.nonsymmetric, *whole.spins])
    layout, A, c = rest.layout, problem.A[:, rest.inside], problem.c[rest.inside]
    norms = row_norms(A)

    def fixed() -> list[Floats]:
        elements = [c, *((rng.standard_normal(len(norms)) / norms) @ A for _ in range(2))]
        return [x / layout.weights / (largest(x) or 1.0) for x in elements]

    def derive(draw: Callable[[], Floats]) -> list[Floats]:
        factors = [draw() for _ in range(4)]
        scale = np.prod([jordan.magnitude(layout, x) or 1.0 for x in factors])
        return [jordan.tetrad(layout, *factors) / scale]

    demands = Demands(layout, 1.0, fixed, derive=derive, seconds=A.nnz * SWEEP)
    return rest.joined(close(demands, rng, budget) if layout.dimension else None)
