"""The rows and the variables of a rational problem, in classes that are exactly equitable.

A takes a vector that is constant on each class, up to sign, to another such, and so does Aᵀ. These
vectors include b, c, the identity and each other's squares, so some solution is among them. The
presolve's subspace is known only to rounding, and cannot stand in for this one.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.base import memory
from sdpjordan.base.arrays import Floats, Ints, largest, row_indices, with_values
from sdpjordan.base.budget import AbandonedError
from sdpjordan.linalg.partition import Partition
from sdpjordan.model.fractions import Numbers, RationalProblem
from sdpjordan.model.problem import layout_of, quadratic_of
from sdpjordan.presolve.symmetry.squares import random_integers
from sdpjordan.solving.digits.exact import Exact, joined

# Random integers up to this bound keep all sums exact. A pass misses a split about once in as
# many tries, so the search ends only after several passes that find none.
_BOUND, _QUIET_PASSES = 2**14, 4
# An integer of a tableau takes about this many bytes, with those of the products that it is in.
_BYTES = 2000


class Classes(NamedTuple):
    """A variable times its `stretch` is an entry: a rotated cone becomes uv ≥ |w|²."""

    rows: Partition
    columns: Partition
    stretch: Ints


def classes_of(data: RationalProblem, rng: np.random.Generator) -> Classes:
    problem, layout = data.problem, layout_of(data.problem)
    rows, columns = (Partition(size, "signed") for size in problem.A.shape)
    stretch = np.ones(layout.dimension, dtype=int)
    for first in (spins.starts for spins in layout.spins if spins.rotated):
        stretch[first] = 2 + 2 * data.column_roots[first]
    kinds = 8 * stretch + 4 * data.column_roots + 2 * (layout.weights > 1)
    kinds[layout.free] += 1
    if quadratic_of(problem):
        # The factor of P is not yet exact, so nothing can be told from it.
        rows.refine(np.arange(1.0, len(problem.b) + 1), 0.0)
        columns.refine(np.arange(1.0, layout.dimension + 1), 0.0)
    columns.refine(jordan.identity(layout), 0.0)
    quiet = 0
    of_A, of_b, of_c = (_scrambler(numbers, rng) for numbers in (data.A, data.b, data.c))
    while quiet < _QUIET_PASSES:
        A = with_values(problem.A, of_A())
        x, y = (p.expand(random_integers(p.dimension, _BOUND, rng)) for p in (columns, rows))
        in_rows = of_b(), y * data.row_roots, A @ x
        in_columns = of_c(), x * kinds, y @ A, jordan.product(layout, x, x)
        moved = sum(rows.refine(vector, 0.0) for vector in in_rows)
        moved += sum(columns.refine(vector, 0.0) for vector in in_columns)
        quiet = 0 if moved else quiet + 1
    return Classes(rows, columns, stretch)


def _scrambler(numbers: Numbers, rng: np.random.Generator) -> Callable[[], Floats]:
    """Draws random odd functions of the data. The fractions are compared only once."""
    seen: dict[Fraction, int] = {}
    sizes = np.array([seen.setdefault(abs(one), len(seen)) for one in numbers.distinct], dtype=int)
    signs = np.sign(numbers.distinct).astype(float)
    return lambda: (signs * rng.integers(1, _BOUND, len(seen))[sizes])[numbers.places]


def sizes_of(partition: Partition) -> Ints:
    return np.bincount(partition.labels, minlength=1)[1:]


def tableau_of(data: RationalProblem, classes: Classes) -> Exact:
    """[[A, -b], [c, offset]] of the minimisation, with one row and one column for each class."""
    (rows, columns, stretch), A = classes, data.problem.A
    i, j = rows.representatives[1:], columns.representatives[1:]
    memory.require(_BYTES * len(i) * (len(i) + len(j)), "The tableau for more digits")
    row = row_indices(A)
    kept = (rows.representatives[rows.labels] == np.arange(A.shape[0])) & (rows.labels > 0)
    kept = kept[row] & (columns.labels[A.indices] > 0)
    row, column = row[kept], A.indices[kept]
    entries = Exact.of(data.A.distinct)
    sums = np.zeros((len(i), len(j)), dtype=object)
    terms = entries.integers[data.A.places[kept]] * (rows.signs[row] * columns.signs[column])
    np.add.at(sums, (rows.labels[row] - 1, columns.labels[column] - 1), terms)
    b = -data.b.distinct[data.b.places[i]] * rows.signs[i]
    c = data.c.distinct[data.c.places[j]] * columns.signs[j] * sizes_of(columns)
    cost = np.append(c, data.offset.fractions()) * (-1) ** data.problem.maximize
    top = joined(Exact(sums, entries.unit), Exact.of(b[:, None]), 1)
    whole = joined(top, Exact.of(cost[None]), 0)
    return Exact(whole.integers * np.append(4 // stretch[j], 4), whole.unit / 4)


def with_exact_factor(tableau: Exact, data: RationalProblem, digits: int) -> Exact:
    """With FᵀF = P to far more digits than are asked for, by Newton's method from the double F."""
    if not (quadratic := quadratic_of(data.problem)):
        return tableau
    (rank, n), entries = quadratic.F.shape, quadratic.P.tocoo()
    memory.require(_BYTES * n**2, "The exact factor of P")
    half = np.zeros((n, n), dtype=object)
    np.add.at(half, (entries.row, entries.col), data.P.fractions() / 2)
    P, F = Exact.of(half + half.T), tableau[-1 - rank : -1, :n]
    rough = F.fractions().astype(float)
    norms = np.linalg.norm(rough, axis=0) + ~rough.any(axis=0)
    inverse = np.linalg.pinv(rough / norms, 0) / norms[:, None]
    for _ in range(digits + 20):
        excess, unit = (F.T @ F - P).floats()
        if unit * Fraction(largest(excess / np.outer(norms, norms))) * 10 ** (2 * digits + 20) < 1:
            rows = joined(F, tableau[-1 - rank : -1, n:], 1)
            return joined(joined(tableau[: -1 - rank], rows, 0), tableau[-1:], 0)
        F -= Exact.near(inverse.T @ excess @ (np.eye(n) - inverse @ rough / 2), unit)
    raise AbandonedError("read as fractions, P has not the rank that it has to rounding")
