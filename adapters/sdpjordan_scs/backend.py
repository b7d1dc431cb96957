"""SCS as a back end.

SCS minimises c·v subject to A v + s = b with s in its cones. That is our dual: v is y, its s is our
s, and its multiplier is our x.
"""

import math
import sys
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

import sdpjordan as sj
from sdpjordan_common.packages import Packaged
from sdpjordan_scs.silence import silence
from sdpjordan_scs.slices import NO_ITERATE, run

# The key of each cone, in the order that SCS wants its rows.
_KEYS: dict[type[sj.Cone], str] = {
    sj.Free: "z",
    sj.Nonnegative: "l",
    sj.SecondOrder: "q",
    sj.PSD: "s",
    sj.HermitianPSD: "cs",
    sj.Exponential: "ep",
    sj.Power: "p",
}

# By `status_val`. SCS's primal is our dual, and it calls an unfinished solve "solved (inaccurate)".
_STATUSES = {
    1: sj.Status.OPTIMAL,
    2: sj.Status.LIMIT_REACHED,
    -1: sj.Status.PRIMAL_INFEASIBLE,
    -2: sj.Status.DUAL_INFEASIBLE,
}

# The cost model. A first-order method takes cheap steps after one sparse factorisation. Where a
# short trial has not been enough, it needs very many.
_ITERATIONS = 20_000
_START_SECONDS, _STEP_SECONDS = 0.001, 1e-6
_SETUP_PER_NONZERO, _SETUP_PER_LINE, _SETUP_PER_FLOP = 5e-7, 1.3e-6, 1e-10
_STEP_PER_ENTRY, _STEP_PER_LINE, _STEP_PER_MATRIX, _STEP_PER_ROOT = 2e-9, 1.5e-8, 2e-6, 4e-7
_STEP_PER_SQUARE, _STEP_PER_CUBE = 7e-8, 2e-10
_BYTES_PER_ENTRY = 250
_BYTES_PER_COORDINATE = 1000


@dataclass(frozen=True, kw_only=True)
class _Iterate(sj.Solution):
    """An answer with the balance of primal and dual that SCS had reached, for a warm start."""

    scale: float


class ScsBackend(Packaged):
    """A first-order method: little memory, and slow to reach high accuracy."""

    name = "scs"
    cones = frozenset({*_KEYS, sj.RotatedSecondOrder})

    def pace(self, shape: sj.Shape) -> tuple[float, float]:
        """Each step solves with the factor and takes the eigenvalues of every matrix block."""
        (nonzeros, lines), (flops, entries) = _size(shape), shape.saddle
        step = _STEP_SECONDS + _STEP_PER_ENTRY * (nonzeros + entries) + _STEP_PER_LINE * lines
        for block in shape.blocks:
            cone = block.cone
            if isinstance(cone, sj.PSD | sj.HermitianPSD) and cone.size > 2:
                square = _STEP_PER_SQUARE + _STEP_PER_CUBE * cone.degree * cone.size
                step += block.copies * (_STEP_PER_MATRIX + cone.degree * cone.size**2 * square)
            elif isinstance(cone, sj.Exponential | sj.Power):
                step += block.copies * _STEP_PER_ROOT
        setup = _SETUP_PER_NONZERO * nonzeros + _SETUP_PER_LINE * lines + _SETUP_PER_FLOP * flops
        return _START_SECONDS + setup, step

    def estimate(self, shape: sj.Shape) -> sj.Estimate:
        (nonzeros, lines), (setup, step) = _size(shape), self.pace(shape)
        memory = _BYTES_PER_ENTRY * nonzeros + _BYTES_PER_COORDINATE * lines
        return sj.Estimate(setup + _ITERATIONS * step, memory + 16 * shape.saddle[1])

    def solve(self, problem: sj.Problem, options: sj.Options) -> sj.Solution:
        started, monitor = time.monotonic(), options.monitor()
        import scs

        dual = sj.Inequalities(problem)
        dual = dual if len(dual.h) else sj.Inequalities(problem, quadratic=False)
        order = _row_order(dual.cones)
        data = {
            "P": dual.P,
            "A": dual.G.T[:, order].sorted_indices().T,
            "b": dual.h[order],
            "c": dual.q,
        }
        settings = _settings(options)
        try:
            with silence(not settings["verbose"]):
                solver = scs.SCS(data, _sizes(dual.cones), **settings)
        except (ImportError, LookupError, OverflowError, TypeError, ValueError) as error:
            if options.solver_options:
                given = dict(options.solver_options)
                raise sj.InputError(f"SCS refuses the solver_options {given}: {error}") from error
            return sj.Solution(sj.Status.FAILED, message=str(error))
        start = options.start and dual.write(options.start)
        if start and start.x is not None and start.s is not None:
            point = {"x": start.y, "y": start.x[order], "s": start.s[order]}
        else:
            point = {"warm_start": False}
        deadline = started + (settings.get("time_limit_secs") or math.inf)
        answer, steps = run(solver, data, point, settings, deadline, monitor)
        code, word = answer["info"]["status_val"], answer["info"]["status"]
        if code in NO_ITERATE:
            return sj.Solution(sj.Status.LIMIT_REACHED, message=word, iterations=steps)
        x, s = np.empty((2, len(order)))
        x[order], s[order] = answer["y"], answer["s"]
        status = _STATUSES.get(code, sj.Status.FAILED)
        scale = answer["info"]["scale"]
        return dual.read(_Iterate(status, x, answer["x"], s, word, iterations=steps, scale=scale))


def _size(shape: sj.Shape) -> tuple[float, int]:
    """The nonzeros, and the rows and columns together."""
    columns = sum(block.copies * block.cone.dimension for block in shape.blocks)
    return sum(block.nonzeros for block in shape.blocks), shape.rows + columns


def _settings(options: sj.Options) -> dict[str, Any]:
    # SCS has one tolerance for the residuals and the gap.
    tolerance = min(options.tolerance, options.gap_tolerance or 1.0)
    settings = dict.fromkeys(("eps_abs", "eps_rel", "eps_infeas"), tolerance)
    if isinstance(options.start, _Iterate) and 0 < options.start.scale < math.inf:
        settings["scale"] = options.start.scale
    if options.max_iterations is not None:
        settings["max_iters"] = min(max(options.max_iterations, 1), 2**31 - 1)
    if options.time_limit is not None:
        settings["time_limit_secs"] = max(options.time_limit, sys.float_info.epsilon)
    return {**settings, "verbose": bool(options.verbose), **options.solver_options}


def _sizes(cones: tuple[sj.Cone, ...]) -> dict[str, Any]:
    sizes = {key: [c.size for c in cones if type(c) is kind] for kind, key in _KEYS.items()}
    counts = {"z": sum(sizes["z"]), "l": sum(sizes["l"]), "ep": len(sizes["ep"])}
    return sizes | counts | {"p": [cone.alpha for cone in cones if isinstance(cone, sj.Power)]}


def _row_order(cones: tuple[sj.Cone, ...]) -> np.ndarray:
    """Our coordinates by cone type, and with each upper triangle by rows.

    SCS reads that as a lower triangle by columns: the transpose, which is as good for the cone.
    """
    ranks = {kind: rank for rank, kind in enumerate(_KEYS)}
    dimensions = [cone.dimension for cone in cones]
    matrix_rows = {cone: _matrix_rows(cone) for cone in set(cones)}
    return np.lexsort(
        (
            np.concatenate([matrix_rows[cone] for cone in cones]),
            np.repeat(np.arange(len(cones)), dimensions),
            np.repeat([ranks[type(cone)] for cone in cones], dimensions),
        )
    )


def _matrix_rows(cone: sj.Cone) -> np.ndarray:
    """The matrix row of each coordinate, or 0 throughout for a vector."""
    if not isinstance(cone, sj.PSD | sj.HermitianPSD):
        return np.zeros(cone.size, dtype=int)
    columns, rows = np.tril_indices(cone.size)
    return np.repeat(rows, np.where(rows == columns, 1, cone.degree))
