"""MOSEK as a back end."""

import sys
from typing import Any

import sdpjordan as sj
from sdpjordan_common.packages import Call, Packaged
from sdpjordan_mosek import licence
from sdpjordan_mosek.cones import CONES, LINEAR_CONES
from sdpjordan_mosek.running import run

# The interior-point method has one set of tolerances for conic problems and one for linear ones.
_CONIC_TOLERANCES = ("intpnt_co_tol_pfeas", "intpnt_co_tol_dfeas", "intpnt_co_tol_rel_gap")
_LINEAR_TOLERANCES = ("intpnt_tol_pfeas", "intpnt_tol_dfeas", "intpnt_tol_rel_gap")

# Assumed, not measured: typical figures for a compiled interior-point method on a desktop.
_START_SECONDS = 5e-3
_ITERATIONS = 15
_FLOPS_PER_SECOND = 2e10
_PRODUCTS_PER_BLOCK = 30


class MosekBackend(Packaged):
    """MOSEK's Optimizer API. Give `env` if the licence was set on a `mosek.Env` of your own."""

    name = "mosek"
    cones = CONES

    def __init__(self, env: Any = None) -> None:
        self.env = env

    def unavailable(self) -> str | None:
        if missing := super().unavailable():
            return missing
        found = licence.default() if self.env is None else licence.of(self.env)
        self.cones = LINEAR_CONES if found.is_linear else CONES
        return found.refusal

    def estimate(self, shape: "sj.Shape") -> "sj.Estimate":
        """The textbook cost of a Schur-complement method. Its constants are not measured.

        An iteration factors the Schur complement. For each matrix block of order n it also takes a
        few dense products, and for each row that meets the block either two more or, when the
        data are sparse, a sum over pairs of entries.
        """
        flops, entries = shape.factor_flops, shape.factor_entries
        for block in shape.blocks:
            cone, copies, rows, nonzeros = block.cone, block.copies, block.rows, block.nonzeros
            entries += nonzeros + _PRODUCTS_PER_BLOCK * copies * cone.dimension
            if isinstance(cone, sj.PSD):
                product, each = 2.0 * cone.size**3, nonzeros / max(copies, 1)
                schur = min(rows * (2 * product + each), 4 * each**2)
                flops += copies * (_PRODUCTS_PER_BLOCK * product + schur)
        seconds = _START_SECONDS + _ITERATIONS * (flops + 10 * entries) / _FLOPS_PER_SECOND
        return sj.Estimate(seconds, 16.0 * entries)

    def solve(self, problem: "sj.Problem", options: "sj.Options") -> "sj.Solution":
        import mosek

        from sdpjordan_mosek.export import to_mosek

        try:
            form = to_mosek(problem, self.env)
            with form.task as task:
                _tune(task, options)
                _configure(task, options)
                return form.read(run(task))
        except mosek.Error as error:
            if error.errno == mosek.rescode.err_space:
                raise MemoryError(str(error).strip()) from error
            return sj.Solution(sj.Status.FAILED, message=str(error).strip())

    def as_installed(self, problem: "sj.Problem", options: "sj.Options") -> Call:
        from sdpjordan_mosek.export import to_mosek

        form = to_mosek(problem, self.env)
        _configure(form.task, options)
        return form.task.optimize, form.read


def _tune(task: Any, options: "sj.Options") -> None:
    import mosek

    for name in _CONIC_TOLERANCES + _LINEAR_TOLERANCES:
        # The gap of a linear problem has a lower limit, below which MOSEK raises.
        tolerance = (name.endswith("gap") and options.gap_tolerance) or options.tolerance
        task.putdouparam(mosek.dparam(name), max(tolerance, 1e-14))
    # Only the interior-point solution is read, so finding a basis would be wasted.
    task.putintparam(mosek.iparam.intpnt_basis, mosek.basindtype.never)


def _configure(task: Any, options: "sj.Options") -> None:
    import mosek

    if options.verbose:
        task.set_Stream(mosek.streamtype.log, sys.stdout.write)
    if options.max_iterations is not None:
        task.putintparam(mosek.iparam.intpnt_max_iterations, min(options.max_iterations, 2**31 - 1))
    if options.time_limit is not None:
        task.putdouparam(mosek.dparam.optimizer_max_time, options.time_limit)
    for key, value in options.solver_options.items():
        # A member of mosek.iparam, dparam or sparam prints as "iparam.name".
        name = key if isinstance(key, str) else f"MSK_{str(key).replace('aram.', 'ar_').upper()}"
        try:
            task.putparam(name, str(int(value) if isinstance(value, int) else value))
        except mosek.Error as error:
            raise sj.InputError(
                f"MOSEK does not take {key}={value!r}: {error.msg.strip()}"
            ) from None
