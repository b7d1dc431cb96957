"""Reading SDPA files: sparse, dense and complex.

A file holds m, the block sizes, a vector c and the matrices F0, ..., Fm. It is read as
maximise tr(F0 Y) subject to tr(Fi Y) = ci and Y ⪰ 0. A negative size declares a diagonal block.
"""

import re
from itertools import islice, takewhile
from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpjordan.formats.entries import BlockTable, distinct, real_coordinates, scaled, unstacked
from sdpjordan.formats.limits import require_size
from sdpjordan.formats.refusals import integers_refused
from sdpjordan.formats.text import COMMA_HINT, Line, Passage, is_number, quoted, without_comments
from sdpjordan.model import tolerances
from sdpjordan.model.arrays import Floats, Ints, ranges
from sdpjordan.model.cones import PSD, Cone, HermitianPSD, Nonnegative
from sdpjordan.model.errors import InputError
from sdpjordan.model.problem import Problem

COMMENT_MARKS = b'"*#%'
ENTRY = ("matrix", "block", "row", "column", "value")

# Sparse and dense files are told apart by this many lines of their matrices.
_SAMPLE = 20


def read_sdpa(text: bytes, *, relax: bool, named_dense: bool = False) -> Problem:
    """`named_dense` settles the rare file that is both a valid sparse and a valid dense one."""
    _refuse_extensions(text, relax)
    sizes, c, body = _header(Passage(without_comments(text, COMMENT_MARKS)))
    if b"i" in body.text:
        body = Passage(re.sub(rb"(?<=[\d.])i\b", b"j", body.text), body.first_line)
    dtype, kind = (complex, HermitianPSD) if b"j" in body.text else (float, PSD)
    cones: list[Cone] = [kind(n) if n > 0 else Nonnegative(-n) for n in sizes.tolist()]
    blocks = BlockTable.of(cones)
    require_size(blocks.dimension, len(c), "its header")  # Again, now with any imaginary parts.
    if _is_dense(body, blocks, len(c) + 1, named_dense):
        data = dense_matrices(body, blocks, len(c) + 1, dtype)
    else:
        table = body.table(ENTRY, dtype)
        matrix = body.indices(table[:, 0], "matrix number", 0, len(c))
        data = sparse_matrices(body, table, matrix, blocks, len(c) + 1)
        if (last := matrix.max(initial=0)) < len(c):
            raise InputError(
                f"it ends before any entry of matrix {last + 1} of {len(c)}, so it looks "
                f"truncated; if the rest are zero, add the line '{len(c)} 1 1 1 0'."
            )
    return unstacked(real_coordinates(data), c, cones, maximize=True)


def sparse_matrices(body: Passage, table: Any, matrix: Ints, blocks: BlockTable, count: int) -> Any:
    """One row of coordinates for each of `count` matrices, from a table of `ENTRY` lines."""
    block = body.indices(table[:, 1], "block number", 1, len(blocks.sizes)) - 1
    size, value = blocks.sizes[block], table[:, 4]
    row = body.indices(table[:, 2], "row index", 1, size) - 1
    column = body.indices(table[:, 3], "column index", 1, size) - 1
    body.refuse(
        (row != column) & (blocks.degrees == 0)[block],
        "has an off-diagonal entry in a diagonal block",
    )
    if np.iscomplexobj(value):
        noise = tolerances.EQUAL * np.abs(value.real).max(initial=0)
        body.refuse((row == column) & (abs(value.imag) > noise), "has a complex diagonal entry")
        value = np.select([row < column, row > column], [value, value.conj()], value.real)
    coordinates = blocks.coordinates(block, row, column)
    shape = (count, blocks.dimension)
    return distinct(matrix, coordinates, scaled(value, row, column), shape, body)


def dense_matrices(body: Passage, blocks: BlockTable, count: int, dtype: type = float) -> Any:
    """One row of coordinates for each of `count` matrices that are written out in full.

    A matrix with one triangle left at zero is completed by symmetry.
    """
    lengths, values = blocks.full_lengths, body.numbers(dtype)
    if len(values) != (needed := count * int(lengths.sum())):
        hint = COMMA_HINT if len(values) > needed and b"," in body.text else ""
        raise InputError(
            f"the dense matrices from line {body.first_line} on have {len(values)} numbers where "
            f"the block sizes need {needed}{hint}."
        )
    values = values.reshape(count, -1)
    block = np.repeat(np.arange(len(lengths)), lengths)
    within, size = ranges(np.zeros_like(lengths), lengths), blocks.sizes[block]
    row, column = np.where(blocks.degrees[block] > 0, np.divmod(within, size), within)
    upper = np.flatnonzero(row <= column)
    block, row, column, size = block[upper], row[upper], column[upper], size[upper]
    above, below = values[:, upper], values[:, upper + (column - row) * (size - 1)].conj()
    off = row != column
    if not above[:, off].any():
        above = below
    elif below[:, off].any():
        noise = tolerances.EQUAL * np.abs(values).max(axis=1, keepdims=True)
        if (skew := np.argwhere(np.abs(above / 2 - below / 2) > noise)).size:
            matrix, k = skew[0]
            line = body.line_of_number(matrix * values.shape[1] + upper[k])
            raise line.error(
                f"has entry ({row[k] + 1}, {column[k] + 1}) of block {block[k] + 1}, which "
                "differs from its mirror image; the matrices must be symmetric"
            )
    data = sp.coo_array(scaled(np.where(off, above, above.real), row, column))
    indices = (data.row, blocks.coordinates(block, row, column)[data.col])
    return sp.csr_array((data.data, indices), shape=(count, blocks.dimension))


def _is_dense(body: Passage, blocks: BlockTable, count: int, named_dense: bool) -> bool:
    sample = list(islice(body.lines(), _SAMPLE))
    like_entries = 2 * sum(map(_is_like_entry, sample)) >= len(sample)
    braced = b"{" in body.text
    if like_entries and not (braced and (named_dense or re.match(rb"\s*{\s*{", body.text))):
        return False
    if body.count() == count * int(blocks.full_lengths.sum()):
        return True
    # The file is sparse or faulty. This only chooses the terms in which a fault is described.
    return not like_entries and (braced or named_dense)


def _is_like_entry(line: Line) -> bool:
    indices = line.words[:4]
    return len(line.words) == 5 and all(map(bytes.isdigit, indices)) and b"0" not in indices[1:]


def _refuse_extensions(text: bytes, relax: bool) -> None:
    """SCIP-SDP declares what is not convex in lines that other programs take for comments."""
    for found in re.finditer(rb"\*(INTEGER|RANK1)[ \t]*\n\s*\*[ \t]*\d", text):
        place = f"line {len(text[: found.start() + 1].splitlines())}"
        if found[1] == b"RANK1":
            raise InputError(f"{place} declares rank-one constraints, which are not convex.")
        if not relax:
            raise integers_refused(place)


def _header(passage: Passage) -> tuple[Ints, Floats, Passage]:
    """The block sizes, the vector c, and the rest of the file."""
    equations, line, passage = _count(passage, "the number of constraints")
    require_size(0, equations, f"line {line.number}")
    count, _, passage = _count(passage, "the number of blocks")
    sizes, line, passage = _list(passage, count, "block sizes")
    if (sizes != np.floor(sizes)).any() or not sizes.all():
        raise line.error("has a block size that is zero or not a whole number")
    bounded = np.clip(sizes, -1e100, 1e100)
    variables = np.where(sizes > 0, bounded * (bounded + 1) / 2, -bounded).sum()
    require_size(variables, equations, f"line {line.number}")
    c, _, passage = _list(passage, equations, "objective coefficients")
    return sizes.astype(np.int64), c, passage


def _count(passage: Passage, what: str) -> tuple[int, Line, Passage]:
    line = next(passage.lines(), None)
    if line is None:
        raise InputError(f"it ends before {what}, so it looks truncated.")
    words = _leading_numbers(line)
    value = float(Passage(words[0], line.number).numbers()[0]) if len(words) == 1 else -1.0
    if value < 0 or not value.is_integer():
        raise line.error(f"should give {what}, but reads {quoted(line.text)}")
    return int(value), line, passage.after(line)


def _list(passage: Passage, count: int, what: str) -> tuple[Floats, Line, Passage]:
    """`count` numbers that may run over several lines, their first line, and what follows."""
    if count == 0:
        return np.zeros(0), Line(passage.first_line, b"", [], 0), passage
    first: Line | None = None
    words: list[bytes] = []
    for line in passage.lines():
        # A short list must not swallow the entries after it.
        if first and _is_like_entry(line) and len(first.words) != len(line.words):
            break
        first, more = first or line, _leading_numbers(line)
        if len(words) + len(more) < count and b"=" not in line.text:
            line.require_numbers()
        if words and len(words) + len(more) > count:
            break
        words += more
        if len(words) == count:
            return Passage(b" ".join(words), first.number).numbers(), first, passage.after(line)
        if len(words) > count:
            break
    if first is None:
        raise InputError(f"it ends before the {what}, so it looks truncated.")
    hint = first.comma_hint() if len(words) > count else ""
    raise first.error(f"gives {len(words)} {what}, but the header declares {count}{hint}")


def _leading_numbers(line: Line) -> list[bytes]:
    """The numbers before a label, as in `2 3 -2 = block structure`."""
    if b"=" in line.text:
        line = next(Passage(line.text.replace(b"=", b" =")).lines())
    return list(takewhile(is_number, line.words))
