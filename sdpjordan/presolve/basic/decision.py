"""Certificates that the presolve finds by itself."""

from dataclasses import dataclass

import numpy as np

from sdpjordan.base.arrays import Floats
from sdpjordan.model.cones import Nonnegative
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.model.solution import Solution, Status
from sdpjordan.presolve.chain import Chain, Step


@dataclass(frozen=True, eq=False)
class Decision(Step):
    """The answer is known, whatever is said of the stand-in problem that follows."""

    solution: Solution
    conic_dimension: int

    def lift(self, solution: Solution) -> Solution:
        return self.solution

    def embed(self, z: Floats) -> Floats:
        return np.zeros(self.conic_dimension)


def decide(chain: Chain, certificate: Solution) -> Chain:
    """End the chain in a problem of two variables that is infeasible in the same way."""
    if certificate.status is Status.PRIMAL_INFEASIBLE:
        stand_in = Problem([1, 1], [[1, 1]], [-1], [Nonnegative(2)])
    else:
        stand_in = Problem([-1, -1], [[1, -1]], [0], [Nonnegative(2)])
    return chain.then(stand_in, Decision(certificate, len(layout_of(chain.problem).conic)))


def is_decided(chain: Chain) -> bool:
    return any(isinstance(step, Decision) for step in chain.steps)
