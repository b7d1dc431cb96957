"""The conic program."""

from collections.abc import Callable, Iterable
from functools import cached_property, wraps
from html import escape
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from sdpjordan.base import memory
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Sparse,
    row_indices,
    row_norms,
    with_last_entries,
    with_values,
)
from sdpjordan.base.errors import InputError
from sdpjordan.model.cones import Cone, Free, MatrixCone, RotatedSecondOrder
from sdpjordan.model.layout import Layout
from sdpjordan.model.quadratic import Quadratic, square_root
from sdpjordan.model.validation import (
    as_cones,
    as_cost,
    as_matrix,
    as_number,
    as_sentences,
    as_vector,
    not_a_problem,
)
from sdpjordan.model.vectorization import smat

_T = TypeVar("_T")


class Problem:
    """Minimise c·x + offset subject to A x = b, with x in the product of `cones`, in order.

    The dual maximises b·y + offset with s = c - Aᵀy in the dual cone. With `maximize=True` the
    two senses swap and s = Aᵀy - c. `A` is dense or any SciPy sparse matrix. The data are copied,
    and exposed as read-only float arrays `c` and `b` and a CSR array `A`. A sparse `c` is kept
    sparse, and its array is formed on first use. `assumptions` are sentences on how the data differ
    from the model that they were made from, and become part of any proof's claim.
    """

    # Only what `derive` makes remembers anything. A caller's own problem may change at any time.
    _matrix: "Matrix | None" = None
    _known: dict[object, Any] | None = None
    # P belongs to the rows that hold its factor, and goes wherever they go: see `quadratic_of`.
    _quadratic: Quadratic | None = None
    assumptions: tuple[str, ...] = ()
    # The cost as one sparse row. It counts only until there is a `c`, which its owner may change.
    _cost: Sparse

    def __init__(
        self,
        c: Any,
        A: Any,
        b: ArrayLike,
        cones: Iterable[Cone],
        *,
        maximize: bool = False,
        offset: float = 0.0,
    ) -> None:
        self.cones = as_cones(cones)
        dimension = sum(cone.dimension for cone in self.cones)
        c, self.b = as_cost(c), as_vector(b, "b")
        if c.shape[-1] != dimension:
            raise InputError(f"c has {c.shape[-1]} entries, but the cones take {dimension}.")
        vars(self).update(_cost_field(c))
        self.A = as_matrix(A, "A", len(self.b), "b", dimension)
        self.maximize = bool(maximize)
        self.offset = as_number(offset, "offset")
        self.b.flags.writeable = False

    @cached_property
    def c(self) -> Floats:
        length = self._cost.shape[1]
        memory.require(8 * length, f"c as a dense array of {length:,} entries")
        c = np.zeros(length)
        c[self._cost.indices] = self._cost.data
        c.flags.writeable = False
        return c

    @property
    def P(self) -> Sparse | None:
        """The matrix of a quadratic objective, on the first variables, as it was given."""
        quadratic = quadratic_of(self)
        return quadratic and quadratic.P * (-1.0 if self.maximize else 1.0)

    @property
    def _stored_cost(self) -> Any:
        return vars(self)["c" if "c" in vars(self) else "_cost"]

    @classmethod
    def from_inequalities(
        cls,
        c: ArrayLike,
        G: Any,
        h: ArrayLike,
        cones: Iterable[Cone],
        A: Any = None,
        b: ArrayLike | None = None,
        *,
        maximize: bool = False,
        offset: float = 0.0,
        P: Any = None,
    ) -> Self:
        """Minimise c·v + v·Pv/2 + offset over free v, with h - G v in the cones and A v = b.

        The result is an ordinary problem in x = (v, h - G v), with A's rows before G's. A nonzero
        P adds a rotated cone and a free variable after those, and the rows that define them.
        """
        cones, c, h = as_cones(cones), as_vector(c, "c"), as_vector(h, "h")
        if (A is None) != (b is None):
            raise InputError("A and b must be given together.")
        dimension = sum(cone.dimension for cone in cones)
        if len(h) != dimension:
            raise InputError(f"h has {len(h)} entries, but the cones take {dimension}.")
        b = as_vector([] if b is None else b, "b")
        G = as_matrix(G, "G", len(h), "h", len(c))
        A = as_matrix([] if A is None else A, "A", len(b), "b", len(c))
        memory.require(80 * len(h) + 40 * (G.nnz + A.nnz), "A problem with its slacks")
        parts, c, cones = [A, G], np.append(c, np.zeros(len(h))), (Free(len(c)), *cones)
        sides, sense = np.concatenate([b, h]), -1.0 if maximize else 1.0
        P = None if P is None else as_matrix(P, "P", G.shape[1], "c", G.shape[1])
        quadratic = None
        if P is not None and P.nnz:
            # With σt in the objective, 2tσ ≥ |Fv|². The constant σ keeps the cone in proportion.
            F, sizes = square_root(sense * P), np.abs(sides[sides != 0])
            sigma = float(np.clip(1.0, sizes.min(), sizes.max())) if len(sizes) else 1.0
            quadratic = Quadratic(sense * P, F)
            parts += [sp.csr_array((2, G.shape[1])), -F]
            sides = np.concatenate([sides, [0.0, sigma], np.zeros(F.shape[0])])
            c = np.concatenate([c, np.zeros(2 + F.shape[0]), [sense * sigma]])
            cones += (RotatedSecondOrder(2 + F.shape[0]), Free(1))
        # Each row after A's has its slack, and the first of the rotated cone has t besides.
        rows = np.arange(len(b), len(sides))
        columns, values = rows + (G.shape[1] - len(b)), np.ones(len(rows))
        if quadratic:
            rows = np.insert(rows, len(h) + 1, len(b) + len(h))
            columns, values = (
                np.insert(columns, len(h) + 1, len(c) - 1),
                np.insert(values, len(h) + 1, -1),
            )
        matrix = with_last_entries(parts, rows, columns, values, len(c))
        problem = cls(c, matrix, sides, cones, maximize=maximize, offset=offset)
        problem._quadratic = quadratic
        return problem

    def unpack(self, x: ArrayLike) -> list[NDArray[Any]]:
        """One array per cone: a vector, or a real, complex or n × n × 4 quaternion matrix."""
        parts = np.split(as_vector(x, "x", self.A.shape[1]), self._layout.starts[1:])
        return [
            smat(part, cone) if isinstance(cone, MatrixCone) else part
            for cone, part in zip(self.cones, parts, strict=False)
        ]

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self.cones)

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            for derived in ("_matrix", "_known", *["_layout"] * (name == "cones")):
                vars(self).pop(derived, None)
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[str, Any]:
        return {
            key: vars(self)[key] for key in vars(self).keys() - {"_layout", "_matrix", "_known"}
        }

    def __repr__(self) -> str:
        sense = "maximise" if self.maximize else "minimise"
        return (
            f"<Problem: {sense} over {self._layout.in_order()}; {self.A.shape[1]:,} variables, "
            f"{len(self.b):,} equations, {self.A.nnz:,} nonzeros>"
        )

    def _repr_html_(self) -> str:
        return html_table(
            "Problem",
            {
                "sense": "maximise" if self.maximize else "minimise",
                "cones": self._layout.in_order(),
                "variables": f"{self.A.shape[1]:,}",
                "equations": f"{len(self.b):,}",
                "nonzeros": f"{self.A.nnz:,}",
            },
        )


class Matrix:
    """A problem's A and cones, without b and c, and what has been computed from them."""

    def __init__(self, problem: Problem) -> None:
        self.A, self.cones, self._layout = problem.A, problem.cones, problem._layout
        self._known: dict[object, Any] = {}


def layout_of(problem: Problem | Matrix) -> Layout:
    """The layout of a problem's cones, computed once."""
    return problem._layout


def stored_cost(problem: Problem) -> Any:
    """c as it is held: an array, or one sparse row."""
    return problem._stored_cost


def cost_of(problem: Problem) -> Sparse:
    """c as one sparse row."""
    if sp.issparse(c := stored_cost(problem)):
        return c
    index = np.flatnonzero(c != 0)
    return sp.csr_array((c[index], index, [0, len(index)]), shape=(1, len(c)))


def _cost_field(c: Any) -> dict[str, Any]:
    return {"_cost" if sp.issparse(c) else "c": c}


def quadratic_of(problem: Problem) -> Quadratic | None:
    """P, unless a step or the problem's owner has rewritten the rows that stand for it."""
    return problem._quadratic and _written_quadratic(problem)


def per_matrix(function: Callable[[Matrix], _T]) -> Callable[[Problem | Matrix], _T]:
    """Remember a function's value for all problems that `derive` has left the same A and cones."""

    @wraps(function)
    def remembered(problem: Problem | Matrix) -> _T:
        matrix = problem if isinstance(problem, Matrix) else problem._matrix or Matrix(problem)
        return _recalled(function, matrix, matrix._known)

    return remembered


def per_problem(function: Callable[[Problem], _T]) -> Callable[[Problem], _T]:
    """Remember a value in which b and c have some say, for this one problem."""

    @wraps(function)
    def remembered(problem: Problem) -> _T:
        return _recalled(function, problem, {} if problem._known is None else problem._known)

    return remembered


def _recalled(function: Callable[[Any], _T], argument: Any, known: dict[object, Any]) -> _T:
    if function not in known:
        known[function] = function(argument)
    return known[function]


@per_problem
def _written_quadratic(problem: Problem) -> Quadratic | None:
    quadratic = problem._quadratic
    return quadratic if quadratic and quadratic.is_written_in(problem.A) else None


@per_matrix
def magnitudes_of(matrix: Matrix) -> Sparse:
    return with_values(matrix.A, np.abs(matrix.A.data))


@per_matrix
def transposes_of(matrix: Matrix) -> tuple[sp.csc_array, sp.csc_array]:
    """Views of Aᵀ and |A|ᵀ. On a tiny problem, making one takes longer than a product with it."""
    return matrix.A.T, magnitudes_of(matrix).T


@per_matrix
def column_counts_of(matrix: Matrix) -> Ints:
    return np.bincount(matrix.A.indices, minlength=matrix.A.shape[1])


@per_matrix
def row_norms_of(matrix: Matrix) -> Floats:
    return row_norms(matrix.A)


class Slacks(NamedTuple):
    """Conic coordinates that each appear in one row only, and their coefficients there."""

    rows: Ints
    columns: Ints
    coefficients: Floats


@per_matrix
def _singletons(matrix: Matrix) -> Slacks:
    A = matrix.A
    alone = column_counts_of(matrix) == 1
    alone[layout_of(matrix).free] = False
    entries = np.flatnonzero(alone[A.indices])
    rows = row_indices(A)[entries]
    return Slacks(rows, A.indices[entries], A.data[entries])


def slacks_of(problem: Problem) -> Slacks:
    """The slacks of the inequalities, by row. Each has no cost, and is its row's only one."""
    rows, columns, coefficients = _singletons(problem)
    keep = problem.c[columns] == 0
    keep &= np.bincount(rows, keep)[rows] == 1
    return Slacks(rows[keep], columns[keep], coefficients[keep])


def derive(problem: Problem, **changes: Any) -> Problem:
    """A problem with some of its data replaced. Nothing is copied or validated."""
    derived = object.__new__(Problem)
    fields = vars(derived)
    fields.update(vars(problem) | {"_known": {}} | changes)
    if "c" in changes:
        fields.pop("_cost", None)
        fields.update(_cost_field(fields.pop("c")))
    if "cones" in changes:
        fields["cones"] = tuple(derived.cones)
        if "_layout" not in changes:
            fields.pop("_layout", None)
    if "cones" in changes or "A" in changes or not derived._matrix:
        fields["_matrix"] = Matrix(derived)
    return derived


def snapshot(problem: Problem, earlier: Problem | None = None) -> Problem:
    """A validated copy of a caller's problem, which later changes to that cannot reach.

    It shares what is known of A with an `earlier` snapshot, if A and the cones are the same.
    """
    if not isinstance(problem, Problem):
        raise not_a_problem(problem)
    data: dict[str, Any] = {
        "maximize": bool(problem.maximize),
        "offset": as_number(problem.offset, "offset"),
    }
    if earlier and sp.issparse(problem.A) and same_matrix(problem, earlier):
        rows, columns = earlier.A.shape
        b, c = as_vector(problem.b, "b", rows), as_cost(stored_cost(problem), columns)
        copy = derive(earlier, b=b, c=c, **data)
    else:
        copy = Problem(stored_cost(problem), problem.A, problem.b, problem.cones, **data)
        copy._layout = problem._layout
    return derive(
        copy, _quadratic=problem._quadratic, assumptions=as_sentences(problem.assumptions)
    )


def same_matrix(first: Problem, second: Problem) -> bool:
    """Whether two problems have the same A and the same cones."""
    A, B = first.A, second.A
    if first.cones != second.cones or A.shape != B.shape or A.format != B.format:
        return False
    parts = ("indptr", "indices", "data")
    return A is B or all(np.array_equal(getattr(A, name), getattr(B, name)) for name in parts)


def same_data(first: Problem, second: Problem) -> bool:
    if not (np.array_equal(first.b, second.b) and same_matrix(first, second)):
        return False
    one, other = cost_of(first), cost_of(second)
    return np.array_equal(one.indices, other.indices) and np.array_equal(one.data, other.data)


def html_table(title: str, rows: dict[str, str]) -> str:
    """A two-column table for notebooks."""
    cell = '<td style="text-align:left">'
    body = "".join(f"<tr><th>{k}</th>{cell}{escape(v)}</td></tr>" for k, v in rows.items())
    return f"<table><caption>{title}</caption>{body}</table>"
