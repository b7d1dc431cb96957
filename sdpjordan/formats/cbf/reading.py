"""Reading the Conic Benchmark Format.

A file has scalar variables in cones, matrix variables, affine expressions in cones and linear
matrix inequalities. They become x = (scalar variables, matrix variables, auxiliary variables,
slacks), in file order, except that the variables of an exponential cone are reversed.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import memory
from sdpjordan.base.arrays import Ints, Sparse, assemble, ranges, starts_of
from sdpjordan.formats.cbf.domains import Domain, exponentials_reversed
from sdpjordan.formats.cbf.rewriting import rewrite
from sdpjordan.formats.cbf.sections import Sections
from sdpjordan.formats.entries import BlockTable, distinct, scaled, with_variable_cones
from sdpjordan.formats.limits import MAX_VARIABLES, SLACK_BYTES, require_memory, require_size
from sdpjordan.formats.refusals import Warn, integers_refused
from sdpjordan.model.cones import PSD, Cone, Free
from sdpjordan.model.problem import Problem, cost_of, derive

# Measured peaks for one entry. Any other kind is rewritten, into up to three rows and a cone.
_VARIABLE_BYTES = dict.fromkeys(("F", "L+", "Q", "QR"), 60)
_CONSTRAINT_BYTES = dict.fromkeys(("F", "L=", "L+", "L-", "Q", "QR", "SVECPSD"), SLACK_BYTES)
_REWRITTEN_BYTES = 750


def read_cbf(text: bytes, *, relax: bool, warn: Warn) -> Problem:
    sections = Sections(text)
    variables, constraints = sections.domains("VAR"), sections.domains("CON")
    n, m = (sum(domain.size for domain in domains) for domains in (variables, constraints))
    matrices, inequalities = _matrix_cones(sections, "PSDVAR"), _matrix_cones(sections, "PSDCON")
    width = n + sum(cone.dimension for cone in matrices)
    height = m + sum(cone.dimension for cone in inequalities)
    slacks = height - sum(domain.size for domain in constraints if domain.name in ("F", "L="))
    require_size(width + slacks, height, "its header", width - n)
    _require_room(variables, constraints, height - m)
    if len(sections.table("INT", ["variable"])[0]) and not relax:
        raise integers_refused(sections.place("INT"))
    # CBF has no end mark, and a cut between sections leaves a valid file.
    given = {keyword for keyword in sections if keyword.endswith("COORD")}
    if not given:
        warn("it ends after its declarations, so it may be truncated; all its data are zero.")
    elif height and given.isdisjoint({"ACOORD", "FCOORD", "HCOORD"}):
        warn("its constraints have no coefficients, so it may be truncated.")

    data, constant = _coefficients(sections, n, m, matrices, inequalities)
    data, used = _narrowed(data, n)
    c, linear = data[:1].toarray()[0], data[1:]
    # A variable in a cone that `Problem` lacks is free, and is constrained like an expression.
    own = [domain.cone for domain in variables]
    foreign = [domain for domain, cone in zip(variables, own, strict=True) if cone is None]
    columns = _entries(variables, [cone is None for cone in own])
    picked = assemble([(np.arange(len(columns)), columns, 1.0)], (len(columns), len(c)))
    linear = sp.vstack([linear, picked], format="csr")
    constant = np.append(constant, np.zeros(len(columns)))

    domains = [*constraints, *(Domain("PSD", cone.dimension, 0) for cone in inequalities), *foreign]
    zero = _entries(domains, [domain.name == "L=" for domain in domains])
    rewriting, cones = rewrite(domains)
    auxiliaries = Free(rewriting.shape[1] - len(constant))
    scalars = [cone or Free(domain.size) for domain, cone in zip(variables, own, strict=True)]
    order = exponentials_reversed([*scalars, Free(len(used) + auxiliaries.size)])
    linear = order.columns_of(sp.block_diag([linear, sp.eye_array(auxiliaries.size)], format="csr"))
    c, constant = (np.append(vector, np.zeros(auxiliaries.size)) for vector in (c, constant))
    problem = Problem.from_inequalities(
        c[ranges(*order)],
        -rewriting @ linear,
        rewriting @ constant,
        cones,
        linear[zero],
        0.0 - constant[zero],
        maximize=sections.maximize(),
        offset=sections.number("OBJBCOORD") if "OBJBCOORD" in sections else 0.0,
    )
    places = np.arange(problem.A.shape[1]) + (unused := width - n - len(used))
    places[:n], places[n : n + len(used)] = np.arange(n), used
    c, A = (
        _renumbered(part, places, len(places) + unused) for part in (cost_of(problem), problem.A)
    )
    return with_variable_cones(derive(problem, c=c, A=A), [*scalars, *matrices, auxiliaries])


def _require_room(variables: list[Domain], constraints: list[Domain], in_matrices: int) -> None:
    """Only a matrix is commonly far larger than its data, so only the memory limits that."""
    sides = (variables, _VARIABLE_BYTES), (constraints, _CONSTRAINT_BYTES)
    size = sum(d.size * costs.get(d.name, _REWRITTEN_BYTES) for side, costs in sides for d in side)
    purpose = "its header declares a problem that"
    require_memory(size, purpose)
    memory.require(size + SLACK_BYTES * in_matrices, purpose)


def _narrowed(data: Sparse, n: int) -> tuple[Sparse, Ints]:
    """The data on n scalars and on the matrix entries that are used, with the places of those."""
    if data.shape[1] <= data.nnz:
        return data, np.arange(n, data.shape[1])
    used, indices = np.unique(np.append(np.arange(n), data.indices), return_inverse=True)
    return sp.csr_array((data.data, indices[n:], data.indptr), (data.shape[0], len(used))), used[n:]


def _renumbered(matrix: Sparse, places: Ints, width: int) -> Sparse:
    parts = matrix.data, places[matrix.indices], matrix.indptr
    return sp.csr_array(parts, shape=(matrix.shape[0], width))


def _entries(domains: Sequence[Domain], chosen: list[bool]) -> Ints:
    """The positions of the entries of the chosen domains."""
    sizes = np.array([domain.size for domain in domains], dtype=np.int64)
    return ranges(starts_of(sizes)[chosen], sizes[chosen])


class _Axis(NamedTuple):
    """One side of a table of coefficients: scalars by number, or the entries of matrices."""

    name: str
    length: int
    blocks: BlockTable | None = None


def _coefficients(
    sections: Sections, n: int, m: int, matrices: Sequence[Cone], inequalities: Sequence[Cone]
) -> tuple[Sparse, np.ndarray]:
    """The cost above the linear parts of the constraints, scalar ones first, and the constants."""
    X, H = BlockTable.of(matrices), BlockTable.of(inequalities)
    variable, matrix = _Axis("variable", n), _Axis("matrix variable", X.dimension, X)
    row, inequality = _Axis("constraint", m), _Axis("matrix constraint", H.dimension, H)

    def read(keyword: str, *axes: _Axis) -> Sparse:
        return _read_section(sections, keyword, axes)

    cost = [read("OBJACOORD", variable), read("OBJFCOORD", matrix)]
    constant = sp.hstack([read("BCOORD", row), read("DCOORD", inequality)])
    data = sp.block_array(
        [
            cost,
            [read("ACOORD", row, variable), read("FCOORD", row, matrix)],
            [read("HCOORD", inequality, variable), None],
        ],
        format="csr",
    )
    return data, constant.toarray().ravel()


def _read_section(sections: Sections, keyword: str, axes: Sequence[_Axis]) -> Sparse:
    """A line has one number for each axis, then a row and column if an axis is of matrices."""
    inner = ["row", "column"] if any(axis.blocks for axis in axes) else []
    table, source = sections.table(keyword, [*(axis.name for axis in axes), *inner, "value"])
    values, positions = table[:, -1], []
    for column, (name, length, blocks) in zip(table.T, axes, strict=False):
        index = source.indices(column, name, 0, (len(blocks.sizes) if blocks else length) - 1)
        if blocks:
            i = source.indices(table[:, -3], "row index", 0, blocks.sizes[index] - 1)
            j = source.indices(table[:, -2], "column index", 0, blocks.sizes[index] - 1)
            index, values = blocks.coordinates(index, i, j), scaled(values, i, j)
        positions.append(index)
    if len(axes) == 1:
        return distinct(np.zeros_like(index), index, values, (1, axes[0].length), source)
    return distinct(positions[0], positions[1], values, (axes[0].length, axes[1].length), source)


def _matrix_cones(sections: Sections, keyword: str) -> list[Cone]:
    table, source = sections.table(keyword, ["order"])
    if len(table):
        order = min(float(table.max()), MAX_VARIABLES)
        entries = max(order, 0) * (order + 1) / 2
        require_size(entries, 0, sections.place(keyword), entries)
    return [PSD(order) for order in source.indices(table[:, 0], "order", 1, MAX_VARIABLES).tolist()]
