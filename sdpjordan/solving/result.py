"""What the public calls return: a reduction with its way back, and a checked answer."""

import warnings
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, cast

from numpy.typing import ArrayLike, NDArray

from sdpjordan.algebra.ideals import Ideal, describe_ranks, ideals_of
from sdpjordan.backends.protocol import Options
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints
from sdpjordan.base.errors import InputError
from sdpjordan.checking.original import Original
from sdpjordan.checking.verdict import Errors, Flaw, Vector, Verdict
from sdpjordan.model.cones import Cone, MatrixCone
from sdpjordan.model.factors import factor_of, thinned
from sdpjordan.model.layout import Layout
from sdpjordan.model.patterns import ShortVector
from sdpjordan.model.problem import Problem, html_table, layout_of, snapshot
from sdpjordan.model.solution import Solution, Status
from sdpjordan.model.validation import as_vector
from sdpjordan.model.vectorization import smat
from sdpjordan.presolve.basic.dualization import is_dual
from sdpjordan.presolve.chain import Chain, Step
from sdpjordan.presolve.findings import Findings, as_labels
from sdpjordan.presolve.settings import Settings
from sdpjordan.presolve.structure import describe_stages
from sdpjordan.presolve.symmetry.step import Restriction
from sdpjordan.solving.digits.precise import Precise
from sdpjordan.solving.examining import Examiner
from sdpjordan.solving.multipliers import evenly_shared
from sdpjordan.solving.precedent import Precedent, Run
from sdpjordan.solving.reading import Reading
from sdpjordan.solving.stages import Stages
from sdpjordan.solving.trace import Event, Trace

_ON_FACE = (
    "The problem has no strictly feasible point, and s is dual feasible only on the face that "
    "holds every feasible point. That face was verified on the original data.",
    "The dual has no strictly feasible point, and the ray x lies only in the dual of the face that "
    "holds every dual slack. That face was verified on the original data.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Reduction:
    """A problem restricted to an admissible subspace. `reduce` makes one.

    `notes` says in sentences what was chosen, and any subspace that had to give way.
    """

    original: Problem
    _chain: Chain
    notes: tuple[str, ...] = ()
    _: KW_ONLY
    _meant: Reading | None = None
    _settings: Settings = field(default_factory=Settings)
    _run: Run | None = None

    @cached_property
    def _reading(self) -> Reading:
        return self._meant or Reading(Original(snapshot(self.original)))

    @property
    def _original(self) -> Original:
        return self._reading.original

    @property
    def _layout(self) -> Layout:
        return layout_of(self._original.given)

    @property
    def problem(self) -> Problem:
        """The reduced problem. It has the original's optimal value, and may be its dual side."""
        return self._chain.problem

    @property
    def side(self) -> str:
        """Whether `problem` is the "primal" or the "dual" side, of which `embed` gives x or s."""
        return "dual" if is_dual(self._chain) else "primal"

    @property
    def subspace(self) -> str:
        """The subspace that was really used."""
        return self._restriction.subspace.name if self._restriction else "none"

    @property
    def form(self) -> str:
        return "projected" if self._restriction and self._restriction.projected else "decomposed"

    @property
    def dimension(self) -> int:
        """The dimension of the subspace. Free variables do not count."""
        cut = self._restriction
        return cut.subspace.dimension if cut else self._layout.conic_dimension

    @cached_property
    def ideals(self) -> tuple[Ideal, ...]:
        """The simple ideals of the subspace, by falling rank, each with its multiplicity."""
        return self._findings.ideals()

    def labels(self, k: int) -> Ints:
        """The class of each entry of cone k: 0 for a zero, negative for a changed sign.

        A complex or quaternion entry has one for each of its parts, along a last axis.
        """
        start, cone = _cone_of(self._layout, k)
        return as_labels(self._classes[start : start + cone.dimension], cone)

    @cached_property
    def _findings(self) -> Findings:
        return Findings(self._layout, self._steps_to_subspace)

    @cached_property
    def _classes(self) -> Ints:
        return self._findings.classes()

    def embed(self, z: ArrayLike) -> Floats:
        """Psi: a point of the reduced cones as one of the original cones, with free entries 0."""
        x = as_vector(z, "z", len(self.problem.c))[layout_of(self.problem).conic]
        for step in reversed(self._chain.steps):
            x = step.embed(x)
        return self._layout.padded(x)

    def project(self, x: ArrayLike) -> Floats:
        """The projection on the subspace, orthogonal in the units searched, with free entries 0."""
        conic = as_vector(x, "x", self._layout.dimension)[self._layout.conic]
        for step in self._steps_to_subspace:
            conic = step.project(conic)
        for step in reversed(self._steps_to_subspace):
            conic = step.embed(conic)
        return self._layout.padded(conic)

    def lift(self, solution: Solution, tolerance: float = tolerances.DEFAULT) -> "Result":
        """A solution or certificate of `problem` as one of the original, and checked there."""
        if not isinstance(solution, Solution):
            raise InputError(f"lift needs a Solution, not {type(solution).__name__}.")
        stages = Stages(self._original.given)
        examiner = Examiner(self._reading, self._chain, Options(tolerance), stages)
        verdict = examiner.external(solution)
        timings = {stage: stages.timings[stage] for stage in ("lift", "check")}
        return result_of(verdict, None, timings, self)

    @cached_property
    def _restriction(self) -> Restriction | None:
        return next((s for s in self._chain.steps[::-1] if isinstance(s, Restriction)), None)

    @property
    def _steps_to_subspace(self) -> tuple[Step, ...]:
        steps = self._chain.steps
        return steps[: steps.index(self._restriction) + 1] if self._restriction else ()

    def _stages(self) -> dict[str, str]:
        return describe_stages(self._layout, self._chain.steps)

    def _facts(self) -> dict[str, str]:
        ideals = ideals_of(self._restriction.new_cones() if self._restriction else self._layout)
        return {
            "side": self.side,
            "subspace": self.subspace,
            "dimension": f"{self._layout.conic_dimension:,} → {self.dimension:,}",
            "equations": f"{len(self._original.given.b):,} → {len(self.problem.b):,}",
            "ranks": describe_ranks(ideals),
        }

    def __repr__(self) -> str:
        return f"<Reduction: {'; '.join(f'{key} {value}' for key, value in self._facts().items())}>"

    def _repr_html_(self) -> str:
        return html_table("Reduction", self._facts() | self._stages())


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """An answer in the terms of the original problem, checked on that problem.

    An optimum has x, y and s. `primal_infeasible` has y and s, `dual_infeasible` has x, and
    neither has an `objective`. `errors` is a named tuple, empty when there are no vectors.
    `solver` is None when none was run here. `timings` gives the seconds of each stage, and
    `notes` says in sentences what was chosen and why. `uncertainty` estimates how far `objective`
    is from the true optimum, and `iterations` counts the steps of the run that gave the answer.
    `largest_error` is the worst of `errors` and of each row and cone beside its own terms, and
    unless the answer has passed, of the value's relative uncertainty.
    `on_face` says that s, or the ray, lies only in the dual of a face, and not in the cone.
    `trace` has an event for each estimate, search and solve. With a large sparse block, `x`
    and `s` are formed on first use, and `factor` needs neither. `precise` is None without `digits`.
    """

    status: Status
    objective: float | None
    x: Floats | None
    y: Floats | None
    s: Floats | None
    errors: Errors
    solver: str | None
    timings: Mapping[str, float]
    reduction: Reduction
    notes: tuple[str, ...] = ()
    _: KW_ONLY
    uncertainty: float | None = None
    iterations: int | None = None
    largest_error: float | None = None
    trace: tuple[Event, ...] = ()
    on_face: bool = False
    precise: Precise | None = None

    if not TYPE_CHECKING:

        def __getattribute__(self, name: str) -> Any:
            value = super().__getattribute__(name)
            return value.whole if isinstance(value, ShortVector) else value

    def factor(self, k: int) -> NDArray[Any]:
        """V with V V* the matrix of cone k in x, and no more columns than its numerical rank.

        The columns of a real or complex V are orthogonal, and the longest comes first.
        """
        layout, x = self.reduction._layout, held(self, "x")
        start, cone = _cone_of(layout, k)
        if not isinstance(cone, MatrixCone):
            raise InputError(f"Cone {k} is {cone}, and only a matrix has a factor.")
        if x is None:
            raise InputError(f"A result that is {self.status} has no x to factor.")
        if not isinstance(x, ShortVector):
            return factor_of(smat(x[start : start + cone.dimension], cone))
        if (factor := x.factors.get(k % len(layout.cones))) is not None:
            return thinned(factor)
        return factor_of(smat(x.between(start, start + cone.dimension), cone))

    def _facts(self) -> dict[str, str]:
        facts = {"status": str(self.status)}
        if self.objective is not None:
            facts["objective"] = f"{self.objective:.9g}"
        if self.uncertainty is not None:
            facts["uncertainty"] = f"{self.uncertainty:.1e}"
        if self.largest_error is not None:
            facts["largest error"] = f"{self.largest_error:.1e}"
        return facts | {
            "subspace": f"{self.reduction.subspace} of dimension {self.reduction.dimension:,}",
            "solver": self.solver or "none",
            "time": f"{sum(self.timings.values()):.3g} s",
        }

    def __repr__(self) -> str:
        return f"<Result: {', '.join(f'{key} {value}' for key, value in self._facts().items())}>"

    def _repr_html_(self) -> str:
        facts = self._facts() | self.reduction._stages()
        return html_table("Result", facts | {"notes": " ".join(self.notes)})


def _cone_of(layout: Layout, k: int) -> tuple[int, Cone]:
    if not (isinstance(k, Integral) and -len(layout.cones) <= k < len(layout.cones)):
        raise InputError(f"There is no cone {k!r}; the problem has {len(layout.cones):,}.")
    return layout.starts[k], layout.cones[k]


def held(result: Result, name: str) -> Vector:
    """x, y or s, without forming a whole vector that has not been asked for."""
    return vars(result)[name]


def precedent_of(earlier: Result | Reduction) -> Precedent:
    """What an earlier solve offers to the next."""
    reduction = earlier.reduction if isinstance(earlier, Result) else earlier
    if not isinstance(reduction, Reduction):
        raise InputError(f"reuse must be a Result or a Reduction, not {type(earlier).__name__}.")
    return Precedent(reduction._reading, reduction._chain, reduction._settings, reduction._run)


def result_of(
    verdict: Verdict,
    solver: str | None,
    timings: Mapping[str, float],
    reduction: Reduction,
    trace: Trace | None = None,
) -> Result:
    found, notes = verdict.solution, list(reduction.notes)
    notes += (doubts := reduction._reading.doubts(verdict))
    for doubt in doubts * (verdict.passed or solver is not None):
        warnings.warn(doubt, stacklevel=3)
    if verdict.on_face and verdict.flaw is not Flaw.UNATTAINED:
        notes.append(_ON_FACE[found.y is None])
    if verdict.errors and not verdict.passed:
        notes.append(verdict.reason)
    if found.message and not solver:
        notes.append(found.message)
    elif found.message and not verdict.passed:
        notes.append(f"The solver's last word: {found.message.rstrip('.')}.")
    x, y, s = cast(tuple[Any, Any, Any], verdict.vectors)
    y = y if y is None else evenly_shared(reduction._original.given, y)
    answer = found.status, verdict.objective, x, y, s, verdict.errors
    return Result(
        *answer,
        solver,
        timings,
        reduction,
        tuple(notes),
        uncertainty=verdict.uncertainty,
        iterations=found.iterations,
        largest_error=verdict.nearness,
        trace=trace.closed() if trace else (),
        on_face=verdict.on_face,
    )
