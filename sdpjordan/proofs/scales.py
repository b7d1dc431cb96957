"""The natural size of each variable of a system, its identity in those sizes, and its cost."""

import numpy as np

from sdpjordan.base.arrays import Floats
from sdpjordan.base.budget import CALL, DENSE_FLOP, SWEEP
from sdpjordan.checking.units import ORDINARY, peaks_near_one, units_of
from sdpjordan.model.problem import Problem, layout_of, magnitudes_of
from sdpjordan.proofs.verifier.systems import System


def sizes_of(system: System, primal: System, point: Floats) -> Floats:
    """Each variable's canonical unit, times the size that the point has in a typical row."""
    problem = primal.problem
    rows, columns = ORDINARY if peaks_near_one(problem) else units_of(problem)
    units = columns * np.ones(problem.A.shape[1])
    if system.claim in ("dual", "primal_infeasible"):
        y, s = rows * np.ones(len(problem.b)), 1 / units[layout_of(problem).conic]
        units = np.concatenate([units[: system.P.shape[0]], y, s])
    A, b = magnitudes_of(system.problem), system.problem.b
    terms, widths = A @ np.abs(point) + np.abs(b), A @ units
    used = (widths > 0) & (terms > 0) & ((b != 0) | ~b.any())
    return units * (np.median(terms[used] / widths[used]) if used.any() else 1.0)


def identity_of(problem: Problem, sizes: Floats) -> Floats:
    layout = layout_of(problem)
    identity = np.zeros(layout.dimension)
    identity[layout.diagonal] = sizes[layout.diagonal]
    identity[layout.free] = 0.0
    return identity


def check_seconds(problem: Problem) -> float:
    """The modelled time to try one point. Every block is factored whole, however sparse."""
    layout = layout_of(problem)
    flops = sum(len(blocks) * float(blocks.order) ** 3 for blocks in layout.matrices)
    entries = layout.dimension + problem.A.nnz + layout.matrix_entries
    return 5 * entries * SWEEP + flops * DENSE_FLOP + 100 * CALL
