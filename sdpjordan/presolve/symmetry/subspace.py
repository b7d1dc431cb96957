"""An admissible subspace, once it has been decomposed."""

from dataclasses import dataclass

from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Subspace:
    """An admissible subspace, as the range of Psi = maps[0] ∘ maps[1] ∘ …

    `multiplicities` is the diagonal of Psi* Psi.
    """

    name: str
    maps: tuple[Isomorphism, ...]
    multiplicities: Floats

    @property
    def dimension(self) -> int:
        return len(self.multiplicities)

    def embed(self, z: Floats) -> Floats:
        for psi in reversed(self.maps):
            z = psi.embed(z)
        return z

    def adjoint(self, x: Floats) -> Floats:
        for psi in self.maps:
            x = psi.adjoint(x)
        return x

    def project(self, x: Floats) -> Floats:
        return self.embed(self.adjoint(x) / self.multiplicities)
