"""Fitting a problem to a format that is written, and undoing that when the file is read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import BinaryIO

from sdpjordan.base.errors import InputError
from sdpjordan.formats.arrangement import arrange, rearranged
from sdpjordan.formats.conversion import converted
from sdpjordan.formats.remarks import Remarks
from sdpjordan.model.cones import Cone
from sdpjordan.model.problem import Problem, cost_of, derive, layout_of, same_data, stored_cost
from sdpjordan.presolve.basic.cone_change import change_cones
from sdpjordan.presolve.chain import Chain


@dataclass(frozen=True)
class Target:
    """A format that can be written.

    `groups` are its cone types, in the order that it wants them. `maximize` is the sense that it
    imposes, or None if it holds both senses and a constant. `pad` may append variables and rows.
    """

    name: str
    groups: tuple[tuple[type[Cone], ...], ...]
    maximize: bool | None
    write: Callable[[Problem, Remarks, BinaryIO], None]
    pad: Callable[[Problem], Problem] = lambda problem: problem

    @property
    def cones(self) -> frozenset[type[Cone]]:
        return frozenset(kind for group in self.groups for kind in group)

    def obstacle(self, problem: Problem) -> str | None:
        """Why the format cannot hold the problem. Only symmetric cones convert into others."""
        kinds = {type(batch.cone) for batch in layout_of(problem).nonsymmetric} - self.cones
        names = " or ".join(sorted(kind.__name__.lower() for kind in kinds))
        return f"the {self.name} format has no {names} cones" if kinds else None

    def conversion(self, problem: Problem) -> Chain:
        """The problem over this format's cone types, with the way back for a solution."""
        return change_cones(Chain(problem), self.cones)

    def fit(self, problem: Problem) -> tuple[Problem, Remarks]:
        """What the file is to hold, and the remarks that lead back to the converted problem."""
        problem = converted(problem, self.cones)
        fitted = rearranged(problem, *arrange(problem.cones, self.groups))
        if self.maximize is not None:
            fitted = derive(_in_sense(fitted, self.maximize), offset=0.0)
        fitted = self.pad(fitted)
        return fitted, Remarks(
            negated=fitted.maximize != problem.maximize,
            offset=problem.offset - fitted.offset,
            cones=None if fitted.cones == problem.cones else problem.cones,
            equations=None if len(fitted.b) == len(problem.b) else len(problem.b),
        )

    def restore(self, fitted: Problem, remarks: Remarks) -> Problem:
        """The inverse of `fit`, for a problem just read."""
        if remarks == Remarks():
            return fitted
        problem = _in_sense(fitted, fitted.maximize != remarks.negated)
        if remarks.cones is not None:
            problem = self._unarranged(problem, remarks.cones)
        A, b = problem.A[: remarks.equations], problem.b[: remarks.equations]
        # Remarks on a file that was edited since must not make part of it disappear.
        trimmed = (len(b), problem.A.shape[1]) != fitted.A.shape
        if trimmed and not same_data(self.fit(derive(problem, A=A, b=b))[0], fitted):
            raise _outdated()
        offset = problem.offset + remarks.offset
        c, cones = stored_cost(problem), problem.cones
        return Problem(c, A, b, cones, maximize=problem.maximize, offset=offset)

    def _unarranged(self, problem: Problem, cones: tuple[Cone, ...]) -> Problem:
        if sum(cone.dimension for cone in cones) > problem.A.shape[1]:
            raise _outdated()
        listed, order = arrange(cones, self.groups)
        if listed != problem.cones[: len(listed)]:
            raise _outdated()
        return rearranged(problem, cones, order.inverse())


def _in_sense(problem: Problem, maximize: bool) -> Problem:
    if problem.maximize == maximize:
        return problem
    return derive(problem, c=-cost_of(problem), maximize=maximize)


def _outdated() -> InputError:
    return InputError(
        "its sdpjordan remarks do not describe its data; if it was edited, delete the remarks."
    )
