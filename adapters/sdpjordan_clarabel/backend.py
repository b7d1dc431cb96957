"""Clarabel as a back end."""

from importlib import metadata, util
from typing import Any

import sdpjordan as sj
from sdpjordan_clarabel.cones import DUAL_CONES
from sdpjordan_clarabel.translation import to_clarabel


class ClarabelBackend:
    """A sparse interior-point method, best for many small cones."""

    name = "clarabel"
    cones = frozenset(DUAL_CONES)

    def unavailable(self) -> str | None:
        return None if util.find_spec("clarabel") else "it is not installed (pip install clarabel)."

    def version(self) -> str:
        return metadata.version("clarabel")

    def solve(self, problem: sj.Problem, options: sj.Options) -> sj.Solution:
        import clarabel

        form, settings = to_clarabel(problem), _settings(options)
        try:
            return form.read(clarabel.DefaultSolver(*form.arguments, settings).solve())
        except Exception as error:
            return sj.Solution(sj.Status.FAILED, message=f"{type(error).__name__}: {error}")


def _settings(options: sj.Options) -> Any:
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose = bool(options.verbose)
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = options.tolerance
    settings.chordal_decomposition_enable = False
    if options.time_limit is not None:
        settings.time_limit = options.time_limit
    for key, value in options.solver_options.items():
        try:
            setattr(settings, key, value)
        except AttributeError:
            raise sj.InputError(f"Clarabel has no setting {key!r}.") from None
        except (TypeError, OverflowError) as error:
            raise sj.InputError(f"Clarabel's {key} cannot be {value!r}: {error}.") from None
    return settings
