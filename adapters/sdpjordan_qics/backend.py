"""QICS as a back end."""

import inspect
import math
from importlib import metadata, util

import numpy as np

import sdpjordan as sj


class QicsBackend:
    """An interior-point method with a dense Schur complement, best for a few large blocks."""

    name = "qics"
    cones = frozenset({sj.Free, sj.Nonnegative, sj.SecondOrder, sj.PSD, sj.HermitianPSD})

    def unavailable(self) -> str | None:
        return None if util.find_spec("qics") else "it is not installed (pip install qics)."

    def version(self) -> str:
        return metadata.version("qics")

    def solve(self, problem: sj.Problem, options: sj.Options) -> sj.Solution:
        import qics

        from sdpjordan_qics.translation import QicsForm

        known = inspect.signature(qics.Solver).parameters.keys() - {"model"}
        for key in options.solver_options.keys() - known:
            raise sj.InputError(f"QICS has no option {key!r}; it has {', '.join(sorted(known))}.")
        settings = {
            "tol_gap": options.tolerance,
            "tol_feas": options.tolerance,
            "max_time": math.inf if options.time_limit is None else options.time_limit,
            "verbose": 2 if options.verbose else 0,
            **options.solver_options,
        }
        form = QicsForm(problem)
        try:
            with np.errstate(all="ignore"):
                return form.read(qics.Solver(form.model, **settings).solve())
        except Exception as error:
            return sj.Solution(sj.Status.FAILED, message=f"{type(error).__name__}: {error}")
