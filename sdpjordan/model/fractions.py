"""A problem's data as the fractions that were meant.

`svec` puts a √2 on each off-diagonal coordinate, and a modelling tool passes it on to the row and
the free variable or slack beside it. With those taken out, a datum is the simplest
fraction or short decimal within its rounding, or else the float itself.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

from sdpjordan.base.arrays import Floats, Ints, Mask, Sparse, assemble, row_indices
from sdpjordan.model.problem import Problem, layout_of, quadratic_of
from sdpjordan.model.vectorization import SQRT2

# A datum is simple within four roundings of a decimal of this many digits, or of a fraction whose
# two terms have as many together. One float in a thousand is so by chance.
SIMPLE_DIGITS, WITHIN_ROUNDING = 12, 2.0**-50
_SIMPLE = 10.0**SIMPLE_DIGITS


class Numbers(NamedTuple):
    """Datum k is the Fraction `distinct[places[k]]`, which unless `is_simple[k]` is its float."""

    distinct: NDArray[Any]
    places: Ints
    is_simple: Mask

    def fractions(self) -> NDArray[Any]:
        return self.distinct[self.places]


@dataclass(frozen=True, eq=False)
class RationalProblem:
    """`problem` in the variables x / √2 at `column_roots`, with its `row_roots` divided by √2.

    So a matrix block's variables are its entries, and the multipliers are y √2 at `row_roots`. The
    two heads of a rotated cone have a root both or neither; with it, the cone is 4uv ≥ |w|².
    `A` and `P` follow the stored entries of `problem.A` and of `quadratic_of(problem).P`. The
    entries of A that hold the factor of P are only rounded, whatever `is_simple` says.
    """

    problem: Problem
    row_roots: Mask
    column_roots: Mask
    A: Numbers
    b: Numbers
    c: Numbers
    P: Numbers
    offset: Numbers

    def floats(self) -> tuple[int, str]:
        """How many data are no simple fraction, and which is the first."""
        problem, count, first = self.problem, 0, ""
        for name in ("offset", "P", "A", "c", "b"):
            if len(places := np.flatnonzero(~getattr(self, name).is_simple)):
                data = _matrix(problem) if name == "P" else getattr(problem, name)
                k, count = places[0], count + len(places)
                if name in ("A", "P"):
                    first = f"{name}[{row_indices(data)[k]}, {data.indices[k]}] = {data.data[k]}"
                else:
                    first = f"offset = {data}" if name == "offset" else f"{name}[{k}] = {data[k]}"
        return count, first


def as_fractions(problem: Problem) -> RationalProblem:
    A, P = problem.A, _matrix(problem)
    own = np.ones(A.nnz, dtype=bool)
    if quadratic := quadratic_of(problem):
        own = (row_indices(A) < len(problem.b) - quadratic.F.shape[0]) | (A.indices >= P.shape[0])
    rows, columns = _roots(problem, own)
    r, k = rows.astype(int), columns.astype(int)
    entries = read(A.data, k[A.indices] - r[row_indices(A)])
    entries = entries._replace(is_simple=entries.is_simple | ~own)
    data = read(problem.b, -r), read(problem.c, k), read(P.data, k[P.indices] + k[row_indices(P)])
    return RationalProblem(problem, rows, columns, entries, *data, read(np.array([problem.offset])))


def read(values: Floats, powers: Ints | int = 0) -> Numbers:
    """The values times √2 to these powers, from -1 to 2, as fractions."""
    floats, index = np.unique(values, return_inverse=True)
    keys, index = np.unique(4 * index + powers + 1, return_inverse=True)
    doublings, roots = np.divmod(keys % 4, 2)
    plain = floats[keys // 4] / np.where(roots, 1.0, SQRT2)
    *parts, height = _simplest(plain)
    distinct = [
        (Fraction(int(p), int(q)) * Fraction(10) ** int(e) if h <= _SIMPLE else Fraction(v)) * 2**d
        for v, d, h, p, q, e in zip(plain, doublings.tolist(), height, *parts, strict=True)
    ]
    return Numbers(np.array(distinct, dtype=object), index, (height <= _SIMPLE)[index])


def _simplest(values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """p, q and e with p/q · 10ᵉ within rounding of each value, and the height |p q| or ∞."""
    sizes, ones = np.abs(values), np.ones(len(values))
    with np.errstate(all="ignore"):
        (p, rest), q, before = np.divmod(sizes, 1), ones, (ones, 0 * ones)
        while (going := _misses(p / q, sizes) & (p * q <= _SIMPLE)).any():
            whole, rest = np.divmod(1 / rest, 1)
            (p, q), before = np.where(going, whole * np.array([p, q]) + before, [p, q]), (p, q)
        is_whole = (sizes % 1 == 0) & (sizes < 2**53)
        height = np.where(is_whole, np.minimum(p, _SIMPLE), np.nan_to_num(p * q, nan=np.inf))
        e = np.floor(np.log10(sizes)) + 1 - SIMPLE_DIGITS
        digits = np.nan_to_num(np.rint(sizes * 10**-e), posinf=0).astype(int)
        short = digits // np.gcd(digits, 10**SIMPLE_DIGITS)
        is_decimal = ~_misses(digits * 10**e, sizes) & (short < height)
    p, q, e, height = np.where(is_decimal, [digits, ones, e, short], [p, q, 0 * ones, height])
    return np.copysign(p, values), q, e, height


def _misses(guesses: Floats, sizes: Floats) -> Mask:
    return ~(np.abs(guesses - sizes) <= WITHIN_ROUNDING * sizes)


def _roots(problem: Problem, counted: Mask) -> tuple[Mask, Mask]:
    """The rows and the columns with a √2, by the shortest chain of data that says so.

    A datum that is simple with a √2 says that either its row or its column has one. Node 0 stands
    for b, c and the cones, whose roots are known, and each node comes without a root and with one.
    """
    A, layout, (m, n) = problem.A, layout_of(problem), problem.A.shape
    is_root, node = np.zeros(n, dtype=bool), np.zeros(n, dtype=int)
    for blocks in layout.matrices:
        is_root[blocks.coordinates] = blocks.weights > 1
    is_beside = (abs(A) @ is_root > 0) @ abs(A) > 0
    for single in (layout.free, layout.scalars[is_beside[layout.scalars]]):
        node[single] = 1 + m + single
    for heads in (spins.diagonal for spins in layout.spins if spins.rotated):
        node[heads] = 1 + m + heads[:, :1]
    left = np.concatenate([1 + row_indices(A)[counted], 1 + np.arange(m), np.zeros(n, dtype=int)])
    right = np.concatenate([node[A.indices[counted]], np.zeros(m, dtype=int), node])
    known = np.concatenate([is_root[A.indices[counted]], np.zeros(m, dtype=bool), is_root])
    values = np.concatenate([A.data[counted], problem.b, problem.c])
    floats, index = np.unique(values, return_inverse=True)
    plain, rooted = (_simplest(floats / factor)[3] for factor in (1.0, SQRT2))
    # Some large integers are multiples of √2 to within rounding, and say nothing.
    says = (np.minimum(plain, rooted) < np.minimum(np.maximum(plain, rooted) / 2, _SIMPLE))[index]
    left, right, differs = left[says], right[says], ((rooted < plain)[index] ^ known)[says]
    if not differs.any():
        return np.zeros(m, dtype=bool), is_root
    # The cones are the better witnesses, since b and c may hold a √2 of the model's own.
    lengths = np.where(np.arange(len(values)) < counted.sum(), 1.0, A.nnz + 1.0)[says]
    links = [(2 * left + side, 2 * right + (differs ^ side), 1 / lengths) for side in (0, 1)]
    graph = assemble(links, (2 * (1 + m + n),) * 2)
    graph.data = 1 / graph.data
    distances = dijkstra(graph, directed=False, indices=0)
    has_root = distances[1::2] < distances[::2]
    return has_root[1 : 1 + m], is_root | has_root[node]


def _matrix(problem: Problem) -> Sparse:
    quadratic = quadratic_of(problem)
    return quadratic.P if quadratic else sp.csr_array((0, 0))
