"""Constraints in CBF's cones, rewritten exactly over ours. Some need auxiliary variables."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from sdpjordan.base.arrays import Floats, Ints, Sparse, assemble, group_by, starts_of
from sdpjordan.base.errors import InputError
from sdpjordan.formats.cbf.domains import CONE_NAMES, Domain, packed
from sdpjordan.model.cones import Cone, Exponential, Nonnegative, Power, SecondOrder
from sdpjordan.model.nonsymmetric import ExponentialBlocks
from sdpjordan.model.vectorization import triangle


class _Batch:
    """The rewriting of domains with one name, length and number of weights.

    The columns of each are its entries, then its auxiliary variables.
    """

    def __init__(self, domains: Sequence[Domain]) -> None:
        self.domains, self.name, self.size = domains, domains[0].name, domains[0].size
        self.height, self.width = 0, self.size
        self.triplets: list[tuple[Ints, Ints, Any]] = []
        #: For each cone that a domain becomes, its copies in all the domains.
        self.cones: list[Sequence[Cone]] = []

    def auxiliaries(self, count: int) -> Ints:
        self.width += count
        return np.arange(self.width - count, self.width)

    def rows(self, *terms: tuple[Any, Any]) -> None:
        """Add rows that are a sum of terms, each with a column and a coefficient for every row."""
        rows = self.height + np.arange(np.broadcast(*terms[0], [0]).shape[-1])
        self.triplets += [(rows, columns, values) for columns, values in terms]
        self.height += len(rows)

    def require(self, cone: Cone, *terms: tuple[Any, Any]) -> None:
        """Add rows that lie in a cone."""
        self.rows(*terms)
        self.cones.append([cone] * len(self.domains))


def rewrite(domains: Sequence[Domain]) -> tuple[Sparse, list[Cone]]:
    """A matrix that takes the entries, and then the auxiliary variables, to a point of some cones.

    The cones follow the order of the domains. F and L= give none.
    """
    codes = np.unique([domain.name for domain in domains], return_inverse=True)[1]
    sizes = np.array([domain.size for domain in domains], dtype=np.int64)
    groups = group_by(codes, sizes, np.array([len(domain.weights) for domain in domains]))
    batches = [_rewritten(_Batch([domains[k] for k in members])) for members in groups]

    heights, extras = np.zeros_like(sizes), np.zeros_like(sizes)
    cones: list[Sequence[Cone]] = [()] * len(domains)
    for members, batch in zip(groups, batches, strict=True):
        heights[members], extras[members] = batch.height, batch.width - batch.size
        for k, own in zip(members, zip(*batch.cones, strict=True), strict=False):
            cones[k] = own
    tops, lefts, spares = starts_of(heights), starts_of(sizes), sizes.sum() + starts_of(extras)
    triplets = [
        (
            tops[members, None] + rows,
            np.where(columns < batch.size, lefts[members, None], spares[members, None] - batch.size)
            + columns,
            values,
        )
        for members, batch in zip(groups, batches, strict=True)
        for rows, columns, values in batch.triplets
    ]
    shape = int(heights.sum()), int(sizes.sum() + extras.sum())
    return assemble(triplets, shape), list(chain.from_iterable(cones))


def _rewritten(batch: _Batch) -> _Batch:
    entries = np.arange(batch.size)
    match batch.name:
        case "F" | "L=":
            pass
        case "L+" | "Q" | "QR":
            batch.require(CONE_NAMES[batch.name](batch.size), (entries, 1))
        case "L-":
            batch.require(Nonnegative(batch.size), (entries, -1))
        case "PSD":
            batch.require(packed(batch.size), (entries, 1))
        case "SVECPSD":
            # CBF packs the lower triangle by columns, which is the upper one by rows.
            cone = packed(batch.size)
            i, j, _ = triangle(cone.size)
            batch.require(cone, (i * (2 * cone.size - i - 1) // 2 + j, 1))
        case "EXP":
            batch.require(Exponential(), (entries[::-1], 1))
        case "EXP*":
            batch.require(
                Exponential(), *zip(entries[::-1], ExponentialBlocks.from_dual, strict=True)
            )
        case "ONENORM" | "INFNORM":
            _norm(batch, entries[1:])
        case _:
            _mean(batch)
    return batch


def _norm(batch: _Batch, x: Ints) -> None:
    """t ≥ ‖x‖, as -u ≤ x ≤ u. For the 1-norm Σu ≤ t, and for the other each u is t itself."""
    u = batch.auxiliaries(len(x)) if batch.name == "ONENORM" else np.zeros_like(x)
    if batch.name == "ONENORM" or not len(x):
        batch.triplets.append((np.zeros_like(u), u, -1))
        batch.require(Nonnegative(1), (0, 1))
    for sign in (1, -1):
        batch.require(Nonnegative(len(x)), (u, 1), (x, sign))


def _mean(batch: _Batch) -> None:
    """The weighted geometric mean of p is at least ‖x‖, or at least x in GMEAN and POWH.

    A dual cone first divides each entry of p by its share of the weights.
    """
    weights = np.array([domain.weights for domain in batch.domains])
    if not weights.size:
        weights = np.ones((1, batch.size - 1))
    count, dual = weights.shape[1], batch.name.endswith("*")
    x, one_sided = np.arange(count, batch.size), batch.name.rstrip("*") in ("GMEAN", "POWH")
    if not len(x):
        return batch.require(Nonnegative(count), (np.arange(count), 1))
    bound = batch.auxiliaries(1) if len(x) > 1 or (one_sided and not dual) else x
    _tree(batch, weights, bound, dual)
    if len(x) > 1:
        batch.require(SecondOrder(1 + len(x)), (np.append(bound, x), 1))
    elif one_sided:
        batch.require(Nonnegative(1), (x, -1), *[(bound, 1)] * (not dual))
    return None


def _tree(batch: _Batch, weights: Floats, bound: Ints, dual: bool) -> None:
    """Bound a mean of many by means of two: node count + j is below that of nodes 2j and 2j + 1.

    Unlike a chain, a balanced tree has few distinct exponents when the weights are equal.
    """
    count = weights.shape[1]
    if count == 1:
        return batch.require(SecondOrder(2), (np.append(0, bound), 1))
    with np.errstate(all="ignore"):
        while (done := weights.shape[1]) < 2 * count - 1:
            pairs = weights[:, 2 * (done - count) : done - done % 2]
            weights = np.hstack([weights, pairs[:, ::2] + pairs[:, 1::2]])
        alphas, scales = weights[:, :-1:2] / weights[:, count:], np.ones_like(weights)
        if dual:
            scales[:, :count] = weights[:, -1:] / weights[:, :count]
    if not (sound := ((alphas > 0) & (alphas < 1)).all(1) & np.isfinite(scales).all(1)).all():
        line = batch.domains[int(sound.argmin())].line
        raise InputError(f"line {line} has a power cone whose weights are too far apart to hold.")
    columns = np.concatenate([np.arange(count), batch.auxiliaries(count - 2), bound])
    parents = np.arange(count - 1)
    nodes = np.column_stack([2 * parents, 2 * parents + 1, count + parents]).ravel()
    batch.rows((columns[nodes], scales[:, nodes]))
    distinct, which = np.unique(alphas, return_inverse=True)
    powers = np.array([Power(alpha) for alpha in distinct.tolist()])[which.reshape(alphas.shape)]
    batch.cones += np.broadcast_to(powers, (len(batch.domains), count - 1)).T.tolist()
    return None
