"""SeDuMi's struct K, and where each entry of its x lies among the coordinates of a problem."""

from collections import Counter

import numpy as np

from sdpjordan.base.arrays import Floats, Ints, starts_of
from sdpjordan.base.errors import InputError
from sdpjordan.formats.entries import BlockTable
from sdpjordan.formats.limits import require_size
from sdpjordan.formats.matlab.values import Variables, as_sizes, is_set
from sdpjordan.formats.refusals import Warn, nonconvex_refused
from sdpjordan.formats.text import quoted
from sdpjordan.model.cones import (
    PSD,
    Cone,
    Free,
    HermitianPSD,
    Nonnegative,
    RotatedSecondOrder,
    SecondOrder,
)
from sdpjordan.model.vectorization import SQRT2

_SIZES, _LISTS = "flqrsz", ("xcomplex", "scomplex", "ycomplex")
# The fields in which YALMIP and SCS, which extend K, declare other cones and constraints.
_OTHER_CONES = {"e": "exponential", "ep": "exponential", "ed": "exponential", "p": "power"}
_NONCONVEX = {"c": "complementarity", "sos": "special ordered set"}


class SedumiCones:
    """The cones that K declares, in the order f, l, q, r, s, z. SDPAP's J has the same form.

    An entry that K.xcomplex lists gains an imaginary part. That part lengthens its cone if the
    entry stands under a norm, and is a free variable otherwise.
    """

    def __init__(self, K: Variables, name: str, warn: Warn) -> None:
        self._fields, self._name = K, name
        self._check_extensions(warn)
        free, linear, q, r, s, z = map(self._sizes, _SIZES)
        if (r == 1).any():
            raise InputError(f"{name}.r has a rotated cone of length 1; the least is 2.")
        hermitian = np.isin(np.arange(len(s)), self._listed("scomplex", len(s)))
        s, hermitian = np.concatenate([s, z]), np.pad(hermitian, (0, len(z)), constant_values=True)
        entries = (s * (s + 1) / 2).sum()
        require_size(sum(part.sum() for part in (free, linear, q, r)) + entries, 0, name, entries)
        vectors = np.concatenate([[free.sum(), linear.sum()], q, r]).astype(np.int64)
        lengths = np.concatenate([vectors, s.astype(np.int64) ** 2])
        self.length, self._starts = int(lengths.sum()), starts_of(lengths)

        self._complex = self._listed("xcomplex", int(vectors.sum()))
        block, within = self._split(self._complex)
        bounds = np.concatenate([vectors[:2], np.full(len(q), 1), np.full(len(r), 2)])
        homes = np.where(within < bounds[block], 0, block)
        gains = np.bincount(homes, minlength=len(vectors))

        kinds: list[type[Cone]] = [Free, Nonnegative, *[SecondOrder] * len(q)]
        kinds += [RotatedSecondOrder] * len(r) + [HermitianPSD if h else PSD for h in hermitian]
        sizes = np.concatenate([vectors + gains, s]).astype(np.int64).tolist()
        cones = [kind(size) for kind, size in zip(kinds, sizes, strict=True)]
        self.blocks = BlockTable.of(cones)
        # Again, now with the imaginary parts.
        require_size(self.blocks.dimension, 0, name, self.blocks.in_matrices)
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

    def _check_extensions(self, warn: Warn) -> None:
        for field, value in self._fields.items():
            place = f"{self._name}.{field}"
            if field in (*_SIZES, *_LISTS) or not is_set(value):
                continue
            if field in _OTHER_CONES:
                raise InputError(
                    f"{place} declares {_OTHER_CONES[field]} cones, which SeDuMi's format lacks; "
                    "save the problem as CBF."
                )
            if field in _NONCONVEX:
                raise nonconvex_refused(place, _NONCONVEX[field])
            if field in ("rank", "dualrank"):
                # Where a rank is not limited, YALMIP lists the order of the block.
                ranks, orders = self._sizes(field), self._sizes("s")
                if len(ranks) == len(orders) and (ranks < orders).any():
                    raise nonconvex_refused(place, "rank")
                if Counter(ranks) <= Counter(orders):
                    continue
            warn(f"{quoted(place.encode())} is not one of SeDuMi's fields, and is ignored.")

    def _sizes(self, field: str) -> Floats:
        return as_sizes(self._fields.get(field, np.zeros(0)), f"{self._name}.{field}")

    def _split(self, index: Ints) -> tuple[Ints, Ints]:
        block = np.searchsorted(self._starts, index, side="right") - 1
        return block, index - self._starts[block]

    def _listed(self, field: str, count: int) -> Ints:
        """The sorted positions, counted from 0, that a field lists."""
        listed = np.unique(self._sizes(field))
        if len(listed) and listed[-1] > count:
            raise InputError(
                f"{self._name}.{field} lists {listed[-1]:.0f}, out of the range 1 to {count}."
            )
        return listed.astype(np.int64) - 1
