"""What every presolve step offers, and the chain that undoes steps in reverse."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np

from sdpjordan.base.arrays import Floats
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, derive
from sdpjordan.model.solution import Solution, complete


class Data(NamedTuple):
    """What may change between two problems with the same A and the same cones."""

    b: Floats
    c: Floats
    offset: float


class Step:
    """The way back from a presolved problem to the one that it was made from.

    A step is a frozen dataclass of arrays, so that it can be saved. Solutions reach it in one of
    the shapes of `complete`, and leave it in the same shape or, if it swaps sides, its dual.
    """

    #: Whether the step only relabels the problem, so that a solver meets the same difficulties.
    cosmetic: ClassVar[bool] = False
    #: Whether the data keep their sizes, and at most change their sides and their cones.
    literal: ClassVar[bool] = False
    #: Whether the rows that it leaves are known to be independent. None if they are as before.
    full_rank: ClassVar[bool | None] = None
    #: Whether it makes the identity a central point.
    centred: ClassVar[bool] = False

    def lift(self, solution: Solution) -> Solution:
        raise NotImplementedError

    def lift_exposing(self, ray: Solution) -> Solution:
        """A ray that exposes a face gains nothing, and lifts as any other."""
        return self.lift(ray)

    def again(self, data: Data) -> tuple[Self, Data] | None:
        """The step for other data, and what it makes of them. None if it may not hold for them."""
        return None

    def exposing(self) -> Solution | None:
        """The ray of the earlier problem, if any, that justifies the step."""
        return None

    def adds_degeneracy(self) -> bool:
        """Whether solvers are likely to reach less accuracy after it."""
        return False

    def title(self) -> str:
        """Its name on the way from the original blocks to the final ones, if it is shown there."""
        return ""

    def new_cones(self) -> Layout | None:
        """The cones that it leaves, unless they are the same as before but for free variables."""
        return None

    def embed(self, z: Floats) -> Floats:
        """The linear map from the new cones to the old. Free coordinates are left out of both."""
        return z

    def project(self, x: Floats) -> Floats:
        """The z whose `embed` is nearest to x."""
        return x


@dataclass(frozen=True, eq=False)
class Chain:
    """A problem, and the steps that led to it."""

    problem: Problem
    steps: tuple[Step, ...] = ()

    @property
    def changes_problem(self) -> bool:
        return not all(step.cosmetic for step in self.steps)

    @property
    def is_as_written(self) -> bool:
        return all(step.cosmetic or step.literal for step in self.steps)

    @property
    def is_centred(self) -> bool:
        return any(step.centred for step in self.steps)

    @property
    def adds_degeneracy(self) -> bool:
        return any(step.adds_degeneracy() for step in self.steps)

    @property
    def has_full_rank(self) -> bool:
        return next((s.full_rank for s in self.steps[::-1] if s.full_rank is not None), False)

    def then(self, problem: Problem, step: Step) -> Self:
        return replace(self, problem=problem, steps=(*self.steps, step))

    @np.errstate(all="ignore")  # A wild iterate may overflow, and the judge says so.
    def lift(self, solution: Solution) -> Solution:
        """A solution of `problem` as a solution of the problem before the steps, unchecked."""
        solution = complete(self.problem, solution)
        if solution.x is None and solution.y is None:
            return solution
        for step in reversed(self.steps):
            solution = step.lift(solution)
        return solution

    def again(self, problem: Problem) -> Self | None:
        """The same steps from a problem with the first one's A, cones and sense, if they hold."""
        data, steps = Data(problem.b, problem.c, problem.offset), []
        for step in self.steps:
            if (found := step.again(data)) is None:
                return None
            step, data = found
            steps.append(step)
        return type(self)(derive(self.problem, **data._asdict()), tuple(steps))

    def exposing(self) -> Iterator[Solution]:
        """The rays that justify the steps, in order, as rays of the problem before them all."""
        for index, step in enumerate(self.steps):
            if ray := step.exposing():
                for earlier in reversed(self.steps[:index]):
                    ray = earlier.lift_exposing(ray)
                yield ray
