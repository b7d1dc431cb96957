"""A rational point of a face, near a computed one.

Entries that agree to rounding share one unknown, so a solve in a signed subspace leaves one for
each of its classes, whatever the order. Unknowns that the equations leave free are rounded to a few
decimals, and the others follow exactly.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import scipy.sparse as sp
from flint import fmpq, fmpq_mat

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Ints, Sparse, row_norms, scale_columns, scale_rows
from sdpjordan.base.budget import DENSE_FLOP, AbandonedError, Budget
from sdpjordan.linalg.independence import independent_rows, spanning_rows
from sdpjordan.linalg.partition import Partition, selection
from sdpjordan.proofs.exact.kernels import RationalFace
from sdpjordan.proofs.verifier.certificate import RationalPoint
from sdpjordan.proofs.verifier.rational import Rationals, RationalSystem

# Beyond this many, the exact solution takes many minutes and has thousands of digits.
_MOST_UNKNOWNS = 3000
# The decimals of the free unknowns. Few make a short certificate, and many pass a thin interior.
_DECIMALS = (2, 5, 9, 13)
# An exact solve takes about as long as this many flops for each cube of its order.
_EXACT_FLOPS = 200


def classes_of(z: Floats, sizes: Floats) -> Partition:
    """Raises `AbandonedError` if they are too many."""
    classes = Partition(len(z), "signed")
    for unit in (sizes, sizes.max(initial=1.0)):
        classes.refine(np.arcsinh(z / unit), tolerances.SAME_ENTRY)
    if classes.dimension > _MOST_UNKNOWNS:
        raise AbandonedError(f"it has more than {_MOST_UNKNOWNS:,} distinct entries")
    return classes


class Rounding:
    """The equations of a system and a face, in the classes of z. `floats` is [A b] of the system.

    `is_flat` tells whether the objective is the same for all their solutions.
    """

    def __init__(
        self,
        system: RationalSystem,
        floats: Sparse,
        face: RationalFace,
        z: Floats,
        sizes: Floats,
        budget: Budget,
    ) -> None:
        self._system, self._face = system, face
        self._classes = classes = classes_of(z := np.where(face.zero, 0.0, z), sizes)
        leaders, count = classes.representatives[1:], classes.dimension
        self.unknowns = count
        budget.foresee(_EXACT_FLOPS * count**3 * DENSE_FLOP)
        memory.require(200 * count**2, "Solving the equations exactly")
        self._units, spread = sizes[leaders], selection(classes.labels, classes.signs, count)
        self._on_face, spread = face.equations @ spread, scale_columns(spread, self._units)
        A = sp.vstack([floats[:, :-1], face.equations], format="csr")
        b = np.pad(floats[:, -1].toarray().ravel(), (0, face.equations.shape[0]))
        # A row that cancels must not be scaled up again.
        scales = 1 / row_norms(abs(A) @ abs(spread))
        M, b = scale_rows(A @ spread, scales), b * scales
        self._rows = independent_rows(M, np.random.default_rng(0), budget, tolerances.SAME_ENTRY)
        dense = M[self._rows].toarray()
        self._pivots = spanning_rows(dense.T, tolerances.SAME_ENTRY)
        self._values = values = z[leaders] * classes.signs[leaders] / self._units
        self._is_near = self.is_flat = len(self._pivots) == len(self._rows)
        if self._is_near:
            inverse, size = np.linalg.pinv(dense), np.abs(values).max(initial=1.0)
            values += inverse @ (b - M @ values)[self._rows]
            misses = np.abs(b - M @ values).max(initial=0.0)
            self._is_near = misses <= tolerances.NEGLIGIBLE * size
            cost = _floats(system.cost) @ spread
            slope = np.abs(cost - cost @ inverse @ dense).max(initial=0.0)
            self.is_flat = slope <= tolerances.NEGLIGIBLE * np.abs(cost).max(initial=0.0)

    def points(self, claim: str) -> Iterator[RationalPoint]:
        """Exact solutions. The shortest come first, unless nearer ones have a better objective."""
        if not self._is_near:
            return
        classes, count = self._classes, len(self._values)
        M, sides = self._exact_rows()
        square = fmpq_mat(len(M), len(M), M[:, self._pivots].ravel().tolist())
        is_free = np.isin(np.arange(count), self._pivots, invert=True)
        labels = classes.labels + count * ((classes.signs < 0) & (classes.labels > 0))
        for decimals in sorted(_DECIMALS, reverse=not self.is_flat)[: None if is_free.any() else 1]:
            steps = np.rint(np.log10(self._units)).astype(int) - decimals
            digits = np.rint(self._values * self._units / 10.0**steps) * is_free
            values = np.array(
                [fmpq(10) ** int(p) * int(d) for d, p in zip(digits, steps, strict=True)]
            )
            rest = sides - M[:, is_free] @ values[is_free]
            values[self._pivots] = square.solve(fmpq_mat(len(M), 1, rest.tolist())).entries()
            found = [Fraction(int(value.p), int(value.q)) for value in values]
            signed = (Fraction(0), *found, *(-value for value in found))
            yield RationalPoint(claim, signed, labels, self._face.kernels)

    def _exact_rows(self) -> tuple[Rationals, Rationals]:
        system, classes, height = self._system, self._classes, len(self._system.sides)
        own, others = self._rows[self._rows < height], self._rows[self._rows >= height] - height
        M = np.zeros((len(own), classes.dimension + 1), dtype=object)
        used = np.isin(system.rows, own)
        columns: Ints = system.columns[used]
        places = np.searchsorted(own, system.rows[used]), classes.labels[columns]
        np.add.at(M, places, system.values[used] * classes.signs[columns].astype(object))
        on_face = self._on_face[others].toarray().astype(np.int64).astype(object)
        return np.vstack([M[:, 1:], on_face]), np.append(system.sides[own], [0] * len(others))


def _floats(values: Rationals) -> Floats:
    floats, used = np.zeros(len(values)), np.flatnonzero(values)
    floats[used] = values[used].astype(float)
    return floats
