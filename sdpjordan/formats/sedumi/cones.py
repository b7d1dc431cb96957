"""SeDuMi's struct K, and where each entry of its x lies among the coordinates of a problem."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpjordan.formats.entries import BlockTable
from sdpjordan.formats.limits import require_size
from sdpjordan.formats.refusals import cone_refused
from sdpjordan.model.arrays import Floats, Ints, starts_of
from sdpjordan.model.cones import (
    PSD,
    Cone,
    Free,
    HermitianPSD,
    Nonnegative,
    RotatedSecondOrder,
    SecondOrder,
)
from sdpjordan.model.errors import InputError
from sdpjordan.model.vectorization import SQRT2

# The fields in which YALMIP and SCS, which extend K, declare other cones.
_OTHER_CONES = {"e": "exponential", "ep": "exponential", "ed": "exponential", "p": "power"}


class SedumiCones:
    """The cones that K declares, in the order f, l, q, r, s.

    An entry that K.xcomplex lists gains an imaginary part. That part lengthens its cone if the
    entry stands under a norm, and is a free variable otherwise.
    """

    def __init__(self, K: Mapping[str, Any]) -> None:
        self._fields = K
        for field, kind in _OTHER_CONES.items():
            if _numbers(K, field).any():
                raise cone_refused(f"K.{field}", kind)
        free, linear, q, r, s = (_whole_numbers(K, field) for field in "flqrs")
        if (r == 1).any():
            raise InputError("K.r has a rotated cone of length 1; the least is 2.")
        require_size(sum(part.sum() for part in (free, linear, q, r, s * (s + 1) / 2)), 0, "K")
        vectors = np.concatenate([[free.sum(), linear.sum()], q, r]).astype(np.int64)
        lengths = np.concatenate([vectors, s.astype(np.int64) ** 2])
        self.length, self._starts = int(lengths.sum()), starts_of(lengths)

        self._complex = self._listed("xcomplex", int(vectors.sum()))
        block, within = self._split(self._complex)
        bounds = np.concatenate([vectors[:2], np.full(len(q), 1), np.full(len(r), 2)])
        homes = np.where(within < bounds[block], 0, block)
        gains = np.bincount(homes, minlength=len(vectors))

        hermitian = np.isin(np.arange(len(s)), self._listed("scomplex", len(s)))
        kinds: list[type[Cone]] = [Free, Nonnegative, *[SecondOrder] * len(q)]
        kinds += [RotatedSecondOrder] * len(r) + [HermitianPSD if h else PSD for h in hermitian]
        sizes = np.concatenate([vectors + gains, s]).astype(np.int64).tolist()
        cones = [kind(size) for kind, size in zip(kinds, sizes, strict=True)]
        self.blocks = BlockTable.of(cones)
        require_size(self.blocks.dimension, 0, "K")  # Again, now with the imaginary parts.
        self.cones = [cone for cone in cones if cone.size]

        ranks = np.argsort(np.argsort(homes, kind="stable")) - starts_of(gains)[homes]
        self._imaginary = self.blocks.starts[homes] + vectors[homes] + ranks

    def complex_equations(self, count: int) -> Ints:
        return self._listed("ycomplex", count)

    def coordinates(self, index: Ints) -> tuple[Ints, Floats, Ints, Floats]:
        """For entries of x, the coordinate and weight of the real and of the imaginary part."""
        block, within = self._split(index)
        degree = self.blocks.degrees[block]
        column, row = np.where(degree > 0, np.divmod(within, self.blocks.sizes[block]), within)
        real = self.blocks.coordinates(block, row, column)
        weight = np.where(row == column, 1.0, SQRT2 / 2)
        side = np.sign(column - row) * (degree == 2)
        imaginary, imaginary_weight = real + (side != 0), weight * side
        if len(self._complex):
            listed = np.isin(index, self._complex)
            imaginary[listed] = self._imaginary[np.searchsorted(self._complex, index[listed])]
            imaginary_weight[listed] = 1.0
        return real, weight, imaginary, imaginary_weight

    def _split(self, index: Ints) -> tuple[Ints, Ints]:
        block = np.searchsorted(self._starts, index, side="right") - 1
        return block, index - self._starts[block]

    def _listed(self, field: str, count: int) -> Ints:
        """The sorted positions, counted from 0, that a field lists."""
        listed = np.unique(_whole_numbers(self._fields, field))
        if len(listed) and listed[-1] > count:
            raise InputError(f"K.{field} lists {listed[-1]:.0f}, out of the range 1 to {count}.")
        return listed.astype(np.int64) - 1


def _numbers(K: Mapping[str, Any], field: str) -> Floats:
    """The nonzero numbers in a field. Files say "none" with 0, with [] or by leaving it out."""
    value = K.get(field, np.zeros(0))
    if not hasattr(value, "dtype") or value.dtype.kind == "c":
        raise InputError(f"K.{field} is not an array of real numbers.")
    with np.errstate(invalid="ignore"):
        numbers = (value.data if sp.issparse(value) else value.ravel(order="F")).astype(float)
    return numbers[numbers != 0]


def _whole_numbers(K: Mapping[str, Any], field: str) -> Floats:
    numbers = _numbers(K, field)
    if not (valid := (numbers > 0) & (numbers < 1e100) & (numbers == np.floor(numbers))).all():
        raise InputError(
            f"K.{field} holds {numbers[valid.argmin()]:g}, which is not a size or index."
        )
    return numbers
