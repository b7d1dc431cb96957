"""The two subspaces that have no combinatorial basis: S_opt, and the algebra of the data."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.isomorphism import Isomorphism, identity
from sdpjordan.model.arrays import Floats, assemble, largest, row_norms
from sdpjordan.model.budget import SWEEP, Budget
from sdpjordan.model.cones import Cone, Nonnegative
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.subspaces.closure import Demands, close
from sdpjordan.subspaces.geometry import Geometry


def optimal(geometry: Geometry, rng: np.random.Generator, budget: Budget) -> Isomorphism | None:
    """Psi for the smallest admissible subspace, or None if that is the whole space."""
    if geometry.layout.dimension == 0:
        return None
    demands = Demands(
        geometry.layout,
        geometry.metric,
        fixed=lambda: list(geometry.anchors),
        operator=geometry.across,
        seconds=geometry.rows.seconds,
    )
    return close(demands, rng, budget)


def data_algebra(problem: Problem, rng: np.random.Generator, budget: Budget) -> Isomorphism:
    """Psi for the symmetric part of the *-algebra that c and the rows of A generate.

    By Cohn's theorem that is the Jordan algebra they generate when closed under the symmetrised
    products of four elements. Second-order blocks have no matrix product, and are kept whole.
    """
    whole = layout_of(problem)
    cones: list[Cone] = [Nonnegative(len(whole.scalars))]
    cones += [cone for blocks in whole.matrices for cone in [blocks.cone] * len(blocks)]
    kept = [cone for spins in whole.spins for cone in [spins.cone] * len(spins)]
    blocks = [*whole.matrices, *whole.spins]
    order = np.concatenate([whole.scalars, *(batch.coordinates.ravel() for batch in blocks)])
    layout = Layout(cones)
    A, c = problem.A[:, order[: layout.dimension]], problem.c[order[: layout.dimension]]
    norms = row_norms(A)

    def fixed() -> list[Floats]:
        elements = [c, *((rng.standard_normal(len(norms)) / norms) @ A for _ in range(2))]
        return [x / layout.weights / (largest(x) or 1.0) for x in elements]

    def derive(draw: Callable[[], Floats]) -> list[Floats]:
        factors = [draw() for _ in range(4)]
        scale = np.prod([jordan.magnitude(layout, x) or 1.0 for x in factors])
        return [jordan.tetrad(layout, *factors) / scale]

    demands = Demands(layout, 1.0, fixed, derive=derive, seconds=A.nnz * SWEEP)
    psi = close(demands, rng, budget) if layout.dimension else None
    psi = (psi or identity(cones)).extended(kept)
    return replace(psi, spread=assemble([(order, np.arange(len(order)), 1.0)], (len(order),) * 2))
