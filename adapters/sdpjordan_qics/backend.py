"""QICS as a back end."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np

import sdpjordan as sj
from sdpjordan_common.packages import Call, Packaged
from sdpjordan_qics.threads import threads_for

# QICS measures its residuals on rescaled data, and by their largest entry.
_FEASIBILITY_MARGIN = 1e-2

# The cost model.
_ITERATIONS = 36
# A first call imports Numba and loads compiled code, and a later one does not. The estimate must be
# the same for both, so it lies between them.
_START_SECONDS = 0.35
_SECONDS_PER_FLOP = 1.5e-11
_SECONDS_PER_ENTRY = 4e-9
_SECONDS_PER_BLOCK = 3e-4
_SECONDS_PER_PAIR = 3e-10
_SECONDS_PER_NUMBER = 3e-7
_STEP_FLOPS = 20
_ROW_FLOPS = 4
_START_BYTES = 50e6
_VECTORS = 90

# From this share of nonzeros on, QICS stores a block's data densely.
_DENSE = 0.01


class QicsBackend(Packaged):
    """An interior-point method with a dense Schur complement, best for a few large blocks."""

    name = "qics"
    cones = frozenset({sj.Free, sj.Nonnegative, sj.SecondOrder, sj.PSD, sj.HermitianPSD})

    def estimate(self, shape: sj.Shape) -> sj.Estimate:
        """Each step adds up one dense matrix over all the rows per block, and factors the sum."""
        rows = shape.rows
        step, numbers = _SECONDS_PER_FLOP * rows**3 / 3, 5.0 * rows**2
        for block in shape.blocks:
            seconds, stored = _block_cost(
                block.cone, rows, block.rows, block.nonzeros / block.copies
            )
            step += block.copies * (seconds + _SECONDS_PER_BLOCK + _SECONDS_PER_ENTRY * rows**2)
            numbers += block.copies * stored + 20 * block.nonzeros
        return sj.Estimate(_START_SECONDS + _ITERATIONS * step, _START_BYTES + 8 * numbers)

    def solve(self, problem: sj.Problem, options: sj.Options) -> sj.Solution:
        monitor = options.monitor()
        import qics

        from sdpjordan_qics.translation import QicsForm

        settings = {
            "tol_gap": options.gap_tolerance or options.tolerance,
            "tol_feas": _FEASIBILITY_MARGIN * options.tolerance,
            **_settings(options),
        }
        form = QicsForm(problem)
        try:
            with threads_for(problem), np.errstate(all="ignore"):
                return form.read(_run(qics.Solver(form.model, **settings), monitor))
        except MemoryError:
            raise
        except Exception as error:
            return sj.Solution(sj.Status.FAILED, message=f"{type(error).__name__}: {error}")

    def as_installed(self, problem: sj.Problem, options: sj.Options) -> Call:
        import qics

        from sdpjordan_qics.translation import QicsForm

        form, settings = QicsForm(problem), _settings(options)
        return lambda: qics.Solver(form.model, **settings).solve(), form.read


def _settings(options: sj.Options) -> dict[str, Any]:
    import qics

    known = inspect.signature(qics.Solver).parameters.keys() - {"model"}
    for key in options.solver_options.keys() - known:
        raise sj.InputError(f"QICS has no option {key!r}; it has {', '.join(sorted(known))}.")
    return {
        "max_time": math.inf if options.time_limit is None else options.time_limit,
        "verbose": 2 if options.verbose else 0,
        **({} if options.max_iterations is None else {"max_iter": options.max_iterations}),
        **options.solver_options,
    }


def _run(solver: Any, monitor: Callable[[int, float | None], bool]) -> dict[str, Any]:
    """QICS has no callback, so the method that takes one step is wrapped."""
    step = solver.step_and_check

    def watched_step() -> bool:
        if step():
            return True
        if late := monitor(solver.iter, float(np.ravel(solver.gap)[0])):
            solver.exit_status = "max_time"
        return late

    solver.step_and_check = watched_step
    monitor(0, None)
    return solver.solve()


def _block_cost(cone: sj.Cone, rows: int, met: float, nonzeros: float) -> tuple[float, float]:
    """The seconds per step and the numbers stored for one block, which `met` of the rows meet."""
    if isinstance(cone, sj.Free):
        return _SECONDS_PER_FLOP * 3 * rows**2 * cone.size, 4 * rows * cone.size
    is_matrix = isinstance(cone, sj.PSD | sj.HermitianPSD)
    parts = 2 if isinstance(cone, sj.HermitianPSD) else 1
    width = parts * cone.size**2 if is_matrix else cone.size
    product = parts**2 * cone.size**3 * is_matrix
    # Both triangles are stored. A row with as many entries as the order is treated as dense.
    entries = 2 * nonzeros if is_matrix else nonzeros
    if entries > _DENSE * rows * width:
        dense, pairs = float(rows), 0.0
    elif is_matrix:
        dense, pairs = min(met, entries / cone.size), min(nonzeros, met * cone.size / 2) ** 2
    else:
        dense, pairs = 0.0, entries**2 / width
    flops = (_STEP_FLOPS + _ROW_FLOPS * dense) * product + dense**2 * width
    seconds = _SECONDS_PER_FLOP * flops + _SECONDS_PER_PAIR * pairs + _SECONDS_PER_NUMBER * width
    return seconds, (_VECTORS + 6 * dense) * width
