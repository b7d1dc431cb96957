"""The smallest admissible subspace in the new basis, and its equations, by the projection alone."""

import numpy as np

from sdpjordan.algebra.costs import product_seconds
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, largest, with_values
from sdpjordan.base.budget import DENSE_FLOP, Budget
from sdpjordan.model.problem import Problem
from sdpjordan.presolve.recentre.centre import Centre
from sdpjordan.presolve.recentre.moving import CHUNK
from sdpjordan.presolve.recentre.rows import Rows
from sdpjordan.presolve.symmetry import numerical
from sdpjordan.presolve.symmetry.geometry import Geometry
from sdpjordan.presolve.symmetry.subspace import Subspace

# A span is sampled this share and this many times more than its estimated dimension.
_SPARE_SHARE, _SPARE = 0.2, 16
_MOST_SEARCHES = 5


def noise_tolerance(
    problem: Problem, centre: Centre, rows: Rows, rng: np.random.Generator
) -> float:
    """The residual that a search must put down to noise.

    The new basis magnifies the errors that the data came with, by up to the condition of g. This
    measures how far one rounding error in each datum moves the projection and the cost.
    """

    def rounded(values: Floats) -> Floats:
        return values * np.finfo(float).eps * rng.uniform(-1, 1, len(values))

    g, error = centre.g, with_values(problem.A, rounded(problem.A.data))
    x = rng.uniform(-1, 1, len(problem.c))
    y = rows.coefficients(x)
    moves = [g.adjoint(y @ error), rows.correction(0 * x, error @ g(x), tolerances.ROUGH)[0]]
    cost = largest(g.adjoint(problem.c - centre.y @ problem.A)) or 1.0
    moves.append(g.adjoint(rounded(problem.c) + centre.y @ error) / cost)
    tolerance = tolerances.NOISE_MARGIN * max(map(largest, moves))
    return float(np.clip(tolerance, tolerances.CERTIFIED, tolerances.LOOSEST_CERTIFIED))


def smallest_subspace(
    geometry: Geometry, tolerance: float, rng: np.random.Generator, budget: Budget
) -> Subspace | None:
    """S_opt, or None if that is everything.

    Heavy noise can pass for a generator, which only ever adds dimensions. So under such noise the
    search is repeated until its smallest result has come twice.
    """
    best = None
    for _ in range(_MOST_SEARCHES if tolerance > tolerances.CERTIFIED else 1):
        if (psi := numerical.optimal(geometry, rng, budget, tolerance)) is None:
            continue
        if best and psi.dimension == best.dimension:
            break
        best = best if best and best.dimension < psi.dimension else psi
    return Subspace("opt", (best,), best.multiplicities()) if best else None


def equations_on(subspace: Subspace, rows: Rows, rng: np.random.Generator) -> Floats:
    """An orthonormal basis of the rows on an admissible subspace, in its isometric coordinates.

    Samples of the row space project on standard normal samples of its part in the subspace, so
    their mean squared length is that part's dimension.
    """
    root, width = np.sqrt(subspace.multiplicities), subspace.dimension
    samples, height = list[Floats](), max(CHUNK // rows.layout.dimension, 1)
    wanted, total = _SPARE, 0.0
    while count := min(max(wanted - len(samples), 0), height):
        rows.budget.charge(3 * count * product_seconds(rows.layout))
        samples += [subspace.adjoint(x) / root for x in rows.samples(count, rng)]
        total += sum(z @ z for z in samples[-count:])
        wanted = int((1 + _SPARE_SHARE) * total / len(samples)) + _SPARE
        rows.budget.foresee(3 * (wanted - len(samples)) * product_seconds(rows.layout))
        memory.require(60 * wanted * width, "The reduced equations")
    rows.budget.charge(12 * len(samples) ** 2 * width * DENSE_FLOP)
    _, sizes, basis = np.linalg.svd(np.array(samples), full_matrices=False)
    return basis[sizes > tolerances.SAMPLED]
