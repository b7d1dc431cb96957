"""The range of an isomorphism: sampling it, projecting on it, and testing it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.base.arrays import Floats, largest
from sdpjordan.model.layout import Layout


@dataclass(frozen=True, eq=False)
class Subalgebra:
    """The range of `psi` in `layout`. Elements are entries, and `metric` weighs the coordinates."""

    layout: Layout
    psi: Isomorphism
    metric: Floats | float = 1.0

    @cached_property
    def _multiplicities(self) -> Floats:
        return self.psi.multiplicities(self.metric)

    def sample(self, rng: np.random.Generator) -> Floats:
        """A random element whose largest entry is 1."""
        x = self._embed(rng.standard_normal(self.psi.dimension))
        return x / (largest(x) or 1.0)

    def residual(self, x: Floats) -> Floats:
        """The part of x outside the subalgebra."""
        weights = self.layout.weights
        z = self.psi.adjoint(self.metric * weights * x) / self._multiplicities
        return x - self.psi.embed(z) / weights

    def homomorphism_error(self, rng: np.random.Generator) -> float:
        """How far Psi(z²) is from Psi(z)² for a random z."""
        z = rng.standard_normal(self.psi.dimension)
        x, square = self._embed(z), self._embed(jordan.product(self.psi.layout, z, z))
        return largest(jordan.product(self.layout, x, x) - square) / (largest(square) or 1.0)

    def _embed(self, entries: Floats) -> Floats:
        return self.psi.embed(entries * self.psi.layout.weights) / self.layout.weights
