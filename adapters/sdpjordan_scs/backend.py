"""SCS as a back end."""

import math
import sys
import time
from typing import Any

import sdpjordan as sj
from sdpjordan_common.packages import Call, Packaged
from sdpjordan_scs.silence import silence
from sdpjordan_scs.slices import run
from sdpjordan_scs.translation import KEYS, Iterate, ScsForm

# The cost model. A first-order method takes cheap steps after one sparse factorisation. Where a
# short trial has not been enough, it needs very many.
_ITERATIONS = 20_000
_START_SECONDS, _STEP_SECONDS = 0.001, 1e-6
_SETUP_PER_NONZERO, _SETUP_PER_LINE, _SETUP_PER_FLOP = 5e-7, 1.3e-6, 1e-10
_STEP_PER_ENTRY, _STEP_PER_LINE, _STEP_PER_MATRIX, _STEP_PER_ROOT = 2e-9, 1.5e-8, 2e-6, 4e-7
_STEP_PER_SQUARE, _STEP_PER_CUBE = 7e-8, 2e-10
_BYTES_PER_ENTRY = 250
_BYTES_PER_COORDINATE = 1000


class ScsBackend(Packaged):
    """A first-order method: little memory, and slow to reach high accuracy."""

    name = "scs"
    cones = frozenset({*KEYS, sj.RotatedSecondOrder})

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
        form, settings = ScsForm(problem), _tuning(options) | _settings(options)
        try:
            with silence(not settings["verbose"]):
                solver = _set_up(form, settings, options)
        except sj.InputError:
            raise
        except ValueError as error:
            return sj.Solution(sj.Status.FAILED, message=str(error))
        deadline = started + (settings.get("time_limit_secs") or math.inf)
        point = form.point(options.start)
        return form.read(*run(solver, form.data, point, settings, deadline, monitor))

    def as_installed(self, problem: sj.Problem, options: sj.Options) -> Call:
        form = ScsForm(problem)
        return lambda: _set_up(form, _settings(options), options).solve(), form.read


def _set_up(form: ScsForm, settings: dict[str, Any], options: sj.Options) -> Any:
    import scs

    try:
        return scs.SCS(form.data, form.cones, **settings)
    except (ImportError, LookupError, OverflowError, TypeError, ValueError) as error:
        if given := dict(options.solver_options):
            raise sj.InputError(f"SCS refuses the solver_options {given}: {error}") from error
        raise


def _size(shape: sj.Shape) -> tuple[float, int]:
    """The nonzeros, and the rows and columns together."""
    columns = sum(block.copies * block.cone.dimension for block in shape.blocks)
    return sum(block.nonzeros for block in shape.blocks), shape.rows + columns


def _tuning(options: sj.Options) -> dict[str, Any]:
    # SCS has one tolerance for the residuals and the gap.
    tolerance = min(options.tolerance, options.gap_tolerance or 1.0)
    settings = dict.fromkeys(("eps_abs", "eps_rel", "eps_infeas"), tolerance)
    if isinstance(options.start, Iterate) and 0 < options.start.scale < math.inf:
        settings["scale"] = options.start.scale
    return settings


def _settings(options: sj.Options) -> dict[str, Any]:
    settings: dict[str, Any] = {"verbose": bool(options.verbose)}
    if options.max_iterations is not None:
        settings["max_iters"] = min(max(options.max_iterations, 1), 2**31 - 1)
    if options.time_limit is not None:
        settings["time_limit_secs"] = max(options.time_limit, sys.float_info.epsilon)
    return {**settings, **options.solver_options}
