"""Clarabel as a back end."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sdpjordan as sj
from sdpjordan_clarabel.cones import CONES, MERGING
from sdpjordan_clarabel.running import overflow, run
from sdpjordan_clarabel.stalls import Rescaling, error_of
from sdpjordan_common.interrupts import Callback
from sdpjordan_common.keywords import DEFAULT_TOLERANCE
from sdpjordan_common.packages import Call, Packaged

# Clarabel divides its residuals by the size of the iterate as well as by that of the data.
_FEASIBILITY_MARGIN = 1e-2

# An equation's pivot is the regularisation alone, and at the default of 1e-8 the factor's entries
# can grow by 1e16. A solve that breaks down is repeated with this.
_FIRMER_REGULARISATION = 1e-7
_BREAKDOWNS = ("NumericalError", "InsufficientProgress")

# Threads slow down a factorisation that is smaller than a dense one of this order, up to fourfold.
_THREADED_ORDER = 2500

# The cost model.
_ITERATIONS = 18
_START_SECONDS = 0.002
_SECONDS_PER_FLOP = 1.2e-11
_SECONDS_PER_NONZERO = 1.4e-7
_SECONDS_PER_FILL = 2.5e-8
_SECONDS_PER_BLOCK = 3e-5
_TANGLED_FLOPS = 2
_DENSE_DEGREE = 15
_SHARED_ROWS = 0.25
_BYTES_PER_ENTRY = 110
_BYTES_PER_FILL = 24
_BYTES_PER_COORDINATE = 600


class ClarabelBackend(Packaged):
    """A sparse interior-point method, best for many small cones."""

    name = "clarabel"
    cones = CONES

    def estimate(self, shape: sj.Shape) -> sj.Estimate:
        """Each step factors a matrix that holds the data and a dense Hessian per PSD block.

        A Hessian has one row per coordinate, and fills in against every row that meets its block.
        """
        has_matrices = any(isinstance(block.cone, sj.PSD) for block in shape.blocks)
        flops, fill = (shape.factor_flops, shape.factor_entries) if has_matrices else shape.saddle
        hessians, blocks, coordinates = 0.0, 0, shape.rows
        for block in shape.blocks:
            cone, copies, rows, nonzeros = block.cone, block.copies, block.rows, block.nonzeros
            size = cone.dimension
            coordinates += copies * size
            if isinstance(cone, sj.PSD):
                blocks += copies
                hessians += copies * size**2 / 2
                fill += copies * size * rows
                flops += copies * (size**3 / 3 + size**2 * rows + size * rows**2)
            elif has_matrices:
                flops += nonzeros**2 / (copies * size)
        tangled = _tangled(shape, coordinates) if has_matrices else 0
        flops, fill = flops + _TANGLED_FLOPS * tangled**3, fill + tangled**2
        linked = _linked(shape)
        flops, fill = max(flops, linked**3 / 3), max(fill, linked**2 / 2)
        data = coordinates + sum(block.nonzeros for block in shape.blocks)
        step = _SECONDS_PER_FLOP * flops + _SECONDS_PER_FILL * (hessians + fill)
        step += _SECONDS_PER_NONZERO * data
        memory = _BYTES_PER_ENTRY * (data + hessians) + _BYTES_PER_FILL * fill
        return sj.Estimate(
            _START_SECONDS + _ITERATIONS * (step + _SECONDS_PER_BLOCK * blocks),
            memory + _BYTES_PER_COORDINATE * coordinates,
        )

    def solve(self, problem: sj.Problem, options: sj.Options) -> sj.Solution:
        started, found = time.monotonic(), self._solve(problem, options)
        if not (units := Rescaling.after(problem, options, found)):
            return found
        if options.time_limit is not None:
            left = options.time_limit - (time.monotonic() - started)
            options = replace(options, time_limit=max(left, 0.0))
        again = units.lift(self._solve(units.problem(problem), units.options(options)))
        is_optimum = again.status in (sj.Status.OPTIMAL, sj.Status.INACCURATE)
        return (
            again if is_optimum and error_of(problem, again) < error_of(problem, found) else found
        )

    def as_installed(self, problem: sj.Problem, options: sj.Options) -> Call:
        from sdpjordan_clarabel.translation import native_form

        form, settings = native_form(sj.Inequalities(problem)), _settings(options, {})
        return lambda: _set_up(form.arguments, settings).solve(), form.read

    def _solve(self, problem: sj.Problem, options: sj.Options) -> sj.Solution:
        from sdpjordan_clarabel.translation import native_form

        started, dual = time.monotonic(), sj.Inequalities(problem)
        form = native_form(dual)
        settings = _settings(
            options, _tuning(options, is_small=sum(form.A.shape) < _THREADED_ORDER)
        )
        monitor, ending = options.monitor(), None

        def must_stop(info: Any) -> bool:
            nonlocal ending
            ending = "MaxTime" if monitor(info.iterations, info.gap_rel) else overflow(info)
            return bool(ending)

        def attempt() -> sj.Solution:
            solver = _set_up(form.arguments, settings, form._views)
            if not settings.max_threads and _has_idle_threads(solver.get_info().linsolver):
                settings.max_threads = 1
                solver = _set_up(form.arguments, settings, form._views)
            word = str((found := self._run(solver, must_stop)).status)
            return form._read(found, ending if ending and word == "CallbackTerminated" else word)

        try:
            found = attempt()
            if found.message in _BREAKDOWNS and _may_regularise(problem, options):
                settings.static_regularization_constant = _FIRMER_REGULARISATION
                settings.time_limit = max(settings.time_limit - (time.monotonic() - started), 0.0)
                found = attempt()
        except BaseException as error:
            # The class of a Rust panic cannot be imported.
            if type(error).__name__ != "PanicException":
                raise
            return sj.Solution(sj.Status.FAILED, message=f"Clarabel panicked: {error}")
        return found

    def _run(self, solver: Any, is_late: Callback | None = None) -> Any:
        return run(solver, is_late)


def _tangled(shape: sj.Shape, order: int) -> int:
    """The order of the part of Clarabel's matrix that fills in completely.

    Its ordering leaves lines with many entries in place, the rows before the coordinates. Dense
    rows then link all the dense coordinates, whichever blocks they belong to.
    """
    limit, dense = _DENSE_DEGREE * order**0.5, 0
    for block in shape.blocks:
        cone, copies, nonzeros = block.cone, block.copies, block.nonzeros
        count = copies * cone.dimension
        degree = nonzeros / count + cone.dimension * isinstance(cone, sj.PSD)
        dense += count if degree > limit and nonzeros > limit * shape.rows else 0
    return dense and dense + shape.rows


def _linked(shape: sj.Shape) -> int:
    """The coordinates of the matrix blocks that fill in as one.

    A row with fewer entries than a block has coordinates is eliminated before it. If many such rows
    are shared, and between them touch all of the blocks, they link those.
    """
    length = sum(block.nonzeros for block in shape.blocks) / max(shape.rows, 1)
    return sum(
        block.copies * block.cone.dimension
        for block in shape.blocks
        if isinstance(block.cone, sj.PSD)
        and block.cone.dimension > length
        and block.rows > _SHARED_ROWS * shape.rows
        and block.nonzeros > block.copies * block.cone.dimension
    )


def _set_up(arguments: tuple[Any, ...], settings: Any, views: tuple[Any, ...] = ()) -> Any:
    import clarabel

    try:
        # Clarabel promises to take only the arrays themselves.
        with suppress(AttributeError, TypeError):
            if views:
                return clarabel.DefaultSolver(*views, settings)
        return clarabel.DefaultSolver(*arguments, settings)
    except MemoryError:
        raise
    except Exception as error:
        # The data are well formed, so only a setting can be at fault.
        raise sj.InputError(f"Clarabel refuses its solver_options: {error}") from error


def _has_idle_threads(linsolver: Any) -> bool:
    """Only the set-up tells how far the factor fills in."""
    return linsolver.threads > 1 and linsolver.nnzL < _THREADED_ORDER**2 / 2


def _may_regularise(problem: sj.Problem, options: sj.Options) -> bool:
    has_equations = sj.Free in map(type, problem.cones)
    return has_equations and "static_regularization_constant" not in options.solver_options


def _tuning(options: sj.Options, is_small: bool) -> dict[str, Any]:
    feasibility = _FEASIBILITY_MARGIN * options.tolerance
    return {
        **dict.fromkeys(("tol_gap_abs", "tol_gap_rel"), options.gap_tolerance or options.tolerance),
        "tol_feas": feasibility,
        "tol_infeas_rel": min(feasibility, DEFAULT_TOLERANCE),
        "chordal_decomposition_enable": False,
        "chordal_decomposition_merge_method": MERGING,
        "max_threads": int(is_small),
    }


def _settings(options: sj.Options, tuning: dict[str, Any]) -> Any:
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose = bool(options.verbose)
    if options.time_limit is not None:
        settings.time_limit = options.time_limit
    if options.max_iterations is not None:
        settings.max_iter = min(options.max_iterations, 2**32 - 1)
    for key, value in {**tuning, **options.solver_options}.items():
        try:
            setattr(settings, key, value)
        except AttributeError:
            raise sj.InputError(f"Clarabel has no setting {key!r}.") from None
        except (TypeError, ValueError, OverflowError) as error:
            raise sj.InputError(f"Clarabel's {key} cannot be {value!r}: {error}.") from None
    return settings
