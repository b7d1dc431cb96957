"""Turning maximisation into minimisation and back."""

from dataclasses import dataclass, replace
from typing import Self

from sdpjordan.model.problem import derive
from sdpjordan.model.solution import Solution
from sdpjordan.presolve.chain import Chain, Data, Step


@dataclass(frozen=True)
class Negation(Step):
    """Negating the objective keeps x and s, and negates y."""

    cosmetic = True

    def lift(self, solution: Solution) -> Solution:
        return solution if solution.y is None else replace(solution, y=-solution.y)

    def again(self, data: Data) -> tuple[Self, Data]:
        return self, Data(data.b, -data.c, -data.offset)


def negate(chain: Chain) -> Chain:
    old = chain.problem
    return chain.then(
        derive(old, c=-old.c, offset=-old.offset, maximize=not old.maximize), Negation()
    )


def minimizing(chain: Chain) -> Chain:
    """The chain ending in a minimisation, which is what all other steps expect."""
    return negate(chain) if chain.problem.maximize else chain


def with_original_objective(chain: Chain) -> Chain:
    """The chain ending in a problem with the same optimal value as the one it began with."""
    return negate(chain) if sum(isinstance(s, Negation) for s in chain.steps) % 2 else chain


def as_minimization(chain: Chain) -> Chain:
    """The inverse of `with_original_objective`. Negating twice is no step."""
    if chain.problem.maximize and isinstance(chain.steps[-1] if chain.steps else None, Negation):
        return replace(minimizing(chain), steps=chain.steps[:-1])
    return minimizing(chain)
