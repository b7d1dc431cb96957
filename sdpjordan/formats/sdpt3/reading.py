"""Reading SDPT3's variables: minimise Σ ⟨C{p}, X{p}⟩ subject to Σ At{p}ᵀ svec(X{p}) = b.

Row p of blk gives a type of cone and the sizes of one or more cones of that type. SDPT3's svec is
ours, so x is the blocks in their order.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Ints, Sparse, starts_of
from sdpjordan.base.errors import InputError
from sdpjordan.formats.entries import BlockTable, scaled
from sdpjordan.formats.limits import require_size
from sdpjordan.formats.matlab.values import (
    Variables,
    as_matrix,
    as_row,
    as_sizes,
    cell_array,
    is_cell,
    is_numeric,
    is_set,
    or_zero,
)
from sdpjordan.formats.refusals import Warn
from sdpjordan.model.cones import PSD, Cone, Free, Nonnegative, SecondOrder
from sdpjordan.model.problem import Problem

_CONES: dict[str, type[Cone]] = {"u": Free, "l": Nonnegative, "q": SecondOrder, "s": PSD}
# SDPNAL+ extends the form with L ≤ X ≤ U and l ≤ Btᵀ svec(X) ≤ u.
_LIMITS = ("L", "U", "Bt")
NAMES = frozenset({"blk", "At", "A", "C", "c", "b", "parbarrier", *_LIMITS})


def read_sdpt3(variables: Variables, warn: Warn) -> Problem:
    _refuse_extensions(variables)
    groups = _cones(variables["blk"])
    name = "At" if "At" in variables else "A"
    if name not in variables:
        raise InputError("it has no variable At; an SDPT3 file holds blk, At, C and b.")
    At = _by_block(variables[name], name, len(groups))
    tables = [BlockTable.of(group) for group in groups]
    parts = [_equations(At[p], f"{name}{{{p + 1}}}", table, warn) for p, table in enumerate(tables)]
    m = max(part.shape[0] for part in parts)
    require_size(0, m, name)
    for p, part in enumerate(parts):
        if part.shape[0] not in (0, m):
            raise InputError(f"{name}{{{p + 1}}} has {part.shape[0]} equations, and another {m}.")
        part.resize(m, part.shape[1])
    b = as_row(*or_zero(variables, warn, "b"), m, f"{name} has {m} equations")
    cost, label = or_zero(variables, warn, "C", "c")
    C = _by_block(cost, label, len(groups))
    c = [_cost(C[p, 0], f"{label}{{{p + 1}}}", table, warn) for p, table in enumerate(tables)]
    _require_real(b.data, *(part.data for part in parts))
    cones = [cone for group in groups for cone in group]
    return Problem(sp.hstack(c), sp.hstack(parts).real, b.real, cones)


def _refuse_extensions(variables: Variables) -> None:
    structs = [variables, *(value for value in variables.values() if isinstance(value, dict))]
    if any(is_set(fields.get("parbarrier")) for fields in structs):
        raise InputError("parbarrier adds logarithms to the objective; only linear ones are read.")
    for name in _LIMITS:
        if not _is_empty(variables.get(name)):
            raise InputError(
                f"the variable {name} gives limits, as in SDPNAL+, which are not read; write them "
                f"as equations with slacks, or save the file without {name}."
            )
    if not _is_empty(variables["blk"][:, 2:] if variables["blk"].ndim == 2 else None):
        raise InputError("blk declares low-rank constraints; put them into At with svec.")


def _is_empty(value: Any) -> bool:
    if is_cell(value):
        return all(map(_is_empty, value.flat))
    return not is_numeric(value) or 0 in value.shape


def _cones(blk: Any) -> list[list[Cone]]:
    """The cones of each row of blk."""
    if blk.ndim != 2 or blk.shape[1] < 2 or not blk.size:
        raise InputError("blk must have a row for each block, with its type and its sizes.")
    groups, variables = [], 0.0
    for p, (letter, value) in enumerate(blk[:, :2], start=1):
        if not isinstance(letter, str) or letter not in _CONES:
            raise InputError(f"blk{{{p},1}} must be one of 's', 'q', 'l' and 'u'.")
        sizes = as_sizes(value, f"blk{{{p},2}}")
        variables += (sizes * (sizes + 1) / 2 if letter == "s" else sizes).sum()
        require_size(variables, 0, "blk")
        groups.append(list(map(_CONES[letter], sizes.astype(np.int64).tolist())))
    return groups


def _by_block(value: Any, name: str, count: int) -> Any:
    """A cell array with a row for each block. One block needs no cell, and nor does []."""
    if not is_cell(value):
        value = cell_array([value] * (count if _is_empty(value) else 1), (-1, 1))
    if value.ndim == 2 and value.size and count in value.shape:
        return value if len(value) == count else value.T
    raise InputError(f"{name} must be a cell array with a row for each of the {count} in blk.")


def _equations(cells: Any, name: str, blocks: BlockTable, warn: Warn) -> sp.coo_array:
    """A block's part of A, from one matrix of svecs or from a cell for each equation."""
    dimension = blocks.dimension
    if len(cells) == 1:
        matrix = as_matrix(cells[0], name)
        if matrix.shape[0] == dimension:
            return matrix.T
        if matrix.shape[1] == dimension:
            return matrix
        if matrix.shape == (0, 0):
            return sp.coo_array((0, dimension))
        if matrix.shape != (blocks.sizes.sum(),) * 2:
            rows, columns = matrix.shape
            raise InputError(f"{name} is {rows} × {columns}, but blk describes {dimension} rows.")
    names = [f"{name[:-1]},{k}}}" for k in range(1, len(cells) + 1)]
    upper, lower = _triangles(cells, names, blocks)
    # SDPT3's svec reads the upper triangle alone, so the lower one may be left at zero.
    if entry := _asymmetry(upper.multiply(lower != 0), lower, names, blocks):
        warn(f"{entry} differs from its mirror image; as in SDPT3, only the upper triangle counts.")
    return upper.tocoo()


def _cost(value: Any, name: str, blocks: BlockTable, warn: Warn) -> sp.coo_array:
    """SDPT3 takes C as a whole matrix, of which a symmetric X sees the symmetric part."""
    upper, lower = _triangles([value], [name], blocks)
    if entry := _asymmetry(upper, lower, [name], blocks):
        warn(f"{entry} differs from its mirror image; only the symmetric part of C counts.")
    return ((upper + lower) / 2).tocoo()


def _triangles(cells: Any, names: list[str], blocks: BlockTable) -> tuple[Sparse, Sparse]:
    """The svecs of each cell's upper triangle and of its lower one. A vector is its own two."""
    parts = [_entries(cell, name, blocks) for cell, name in zip(cells, names, strict=True)]
    matrix = np.repeat(np.arange(len(parts)), [len(values) for *_, values in parts])
    row, column, values = map(np.concatenate, zip(*parts, strict=True))
    _require_real(values)
    corners = starts_of(blocks.sizes)
    block, other = np.searchsorted(corners, [row, column], side="right") - 1
    if (outside := block != other).any():
        k = outside.argmax()
        place = f"{names[matrix[k]]}({row[k] + 1}, {column[k] + 1})"
        raise InputError(f"{place} lies outside the diagonal blocks that blk gives it.")
    coordinates = blocks.coordinates(block, row - corners[block], column - corners[block])
    values, shape = scaled(values.real, row, column), (len(parts), blocks.dimension)
    upper, lower = (
        sp.csr_array((values[side], (matrix[side], coordinates[side])), shape=shape)
        for side in (row <= column, row >= column)
    )
    return upper, lower


def _entries(value: Any, name: str, blocks: BlockTable) -> tuple[Ints, Ints, Any]:
    """The rows, columns and values of a block-diagonal matrix, or of a vector as a diagonal one."""
    order = int(blocks.sizes.sum())
    if not blocks.degrees.any() or _is_empty(value):
        vector = as_row(value, name, order, f"blk describes {order}")
        return vector.col, vector.col, vector.data
    matrix = as_matrix(value, name)
    if matrix.shape != (order, order):
        rows, columns = matrix.shape
        raise InputError(f"{name} is {rows} × {columns}, but blk gives it the order {order}.")
    matrix.eliminate_zeros()
    return matrix.row, matrix.col, matrix.data


def _asymmetry(upper: Sparse, lower: Sparse, names: list[str], blocks: BlockTable) -> str | None:
    """An entry in which the triangles differ by more than rounding, if there is one."""
    if not (skew := sp.csr_array(upper - lower)).nnz:
        return None
    noise = tolerances.EQUAL * abs(lower).max(axis=1).toarray().ravel()
    entries = blocks.entries(skew)
    if not (differs := abs(skew.data) > noise[entries.matrix]).any():
        return None
    k = differs.argmax()
    first = starts_of(blocks.sizes)[entries.block[k]] + 1
    return f"{names[entries.matrix[k]]}({first + entries.column[k]}, {first + entries.row[k]})"


def _require_real(*arrays: Any) -> None:
    if any(values.imag.any() for values in arrays):
        raise InputError("its SDPT3 data are complex; save them in SeDuMi's form, with K.scomplex.")
