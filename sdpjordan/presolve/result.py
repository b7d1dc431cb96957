"""A checked answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sdpjordan.model.arrays import Floats
from sdpjordan.model.checks import Errors
from sdpjordan.model.problem import html_table
from sdpjordan.model.solution import Status

if TYPE_CHECKING:
    from sdpjordan.presolve.reduction import Reduction


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """An answer in the terms of the original problem, checked on that problem.

    An optimum has x, y and s. `primal_infeasible` has y and s, `dual_infeasible` has x, and
    neither has an `objective`. `errors` is a named tuple, empty when there are no vectors.
    `solver` is None when none was run here. `timings` gives the seconds of each stage, and
    `notes` says in sentences what was chosen and why.
    """

    status: Status
    objective: float | None
    x: Floats | None
    y: Floats | None
    s: Floats | None
    errors: Errors
    solver: str | None
    timings: Mapping[str, float]
    reduction: "Reduction"
    notes: tuple[str, ...] = ()

    def _facts(self) -> dict[str, str]:
        facts = {"status": str(self.status)}
        if self.objective is not None:
            facts["objective"] = f"{self.objective:.9g}"
        if self.errors:
            facts["largest error"] = f"{max(self.errors):.1e}"
        return facts | {
            "subspace": f"{self.reduction.subspace} of dimension {self.reduction.dimension:,}",
            "solver": self.solver or "none",
            "time": f"{sum(self.timings.values()):.3g} s",
        }

    def __repr__(self) -> str:
        return f"<Result: {', '.join(f'{key} {value}' for key, value in self._facts().items())}>"

    def _repr_html_(self) -> str:
        return html_table("Result", self._facts() | {"notes": " ".join(self.notes)})
