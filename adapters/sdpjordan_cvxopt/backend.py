"""CVXOPT as a back end."""

from typing import Any

import sdpjordan as sj
from sdpjordan_common.packages import Call, Packaged

_OPTIONS = ("abstol", "feastol", "kktsolver", "maxiters", "refinement", "reltol", "show_progress")

# Asked for more, CVXOPT steps on past its best iterate, and it returns only the last.
_FINEST = 1e-9
# CVXOPT's own default.
_MOST_ITERATIONS = 100

# The cost model.
_ITERATIONS = 20
_START_SECONDS = 0.005
_SECONDS_PER_FLOP = 1.2e-11
_SECONDS_PER_ENTRY = 3.5e-8
_SECONDS_PER_MATRIX, _SECONDS_PER_VECTOR = 1.5e-4, 2.5e-5
_SCALING_FLOPS = 2
_STEP_FLOPS = 150
_VECTORS = 50


class CvxoptBackend(Packaged):
    """An interior-point method on dense data, best for dense rows and blocks of middling order."""

    name = "cvxopt"
    cones = frozenset({sj.Free, sj.Nonnegative, sj.SecondOrder, sj.PSD})
    needs_full_rank = True

    def estimate(self, shape: sj.Shape) -> sj.Estimate:
        """Each step scales a dense copy of all the data, and factors its Gram matrix."""
        rows, height, calls = shape.rows, 0, 0.0
        flops = rows**3 / 3
        for block in shape.blocks:
            cone, copies = block.cone, block.copies
            is_matrix = isinstance(cone, sj.PSD)
            height += copies * (cone.size**2 if is_matrix else cone.size)
            calls += copies * (_SECONDS_PER_MATRIX if is_matrix else _SECONDS_PER_VECTOR)
            flops += copies * cone.dimension * rows**2
            flops += is_matrix * copies * (_SCALING_FLOPS * rows + _STEP_FLOPS) * cone.size**3
        step = _SECONDS_PER_FLOP * flops + _SECONDS_PER_ENTRY * height * rows
        # The data, their scaled copy, and one more copy while converting or changing method.
        numbers = height * (3 * rows + _VECTORS) + 2 * rows**2
        nonzeros = sum(block.nonzeros for block in shape.blocks)
        return sj.Estimate(
            _START_SECONDS + _ITERATIONS * (step + calls),
            8 * numbers + 64 * nonzeros,
        )

    def solve(self, problem: sj.Problem, options: sj.Options) -> sj.Solution:
        from cvxopt import solvers

        from sdpjordan_cvxopt.kkt import KktSolver
        from sdpjordan_cvxopt.translation import CvxoptForm

        monitor, gap = options.monitor(), options.gap_tolerance or options.tolerance
        form = CvxoptForm(problem)
        settings = {
            **dict.fromkeys(("abstol", "reltol"), max(gap, _FINEST)),
            "feastol": max(options.tolerance, _FINEST),
            "maxiters": _MOST_ITERATIONS
            if options.max_iterations is None
            else max(options.max_iterations, 1),
            "refinement": 1,
            "show_progress": bool(options.verbose),
            **_own(options),
        }
        if "abstol" not in options.solver_options:
            settings["abstol"] /= max(form.objective_unit, 1.0)
        kkt = KktSolver(form, options.solver_options.get("kktsolver"), monitor)
        try:
            answer = solvers.conelp(*form.arguments, kktsolver=kkt, options=settings)
        except (ArithmeticError, ValueError, TypeError) as error:
            return sj.Solution(sj.Status.FAILED, message=f"{type(error).__name__}: {error}")
        return form.read(answer, kkt.timed_out or answer["iterations"] == settings["maxiters"])

    def as_installed(self, problem: sj.Problem, options: sj.Options) -> Call:
        from cvxopt import solvers

        from sdpjordan_cvxopt.translation import CvxoptForm

        form, own = CvxoptForm(problem, scaled=False), {"show_progress": False, **_own(options)}
        most, method = own.get("maxiters", _MOST_ITERATIONS), own.pop("kktsolver", None)
        return (
            lambda: solvers.conelp(*form.arguments, kktsolver=method, options=own),
            lambda answer: form.read(answer, answer["iterations"] == most),
        )


def _own(options: sj.Options) -> dict[str, Any]:
    for key in options.solver_options.keys() - _OPTIONS:
        raise sj.InputError(f"CVXOPT has no option {key!r}; it has {', '.join(_OPTIONS)}.")
    return dict(options.solver_options)
