"""The picture of a reduction: the classes of equal entries before, and the blocks after."""

import math
import os
from collections import Counter
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerTuple
from matplotlib.patches import Patch

from sdpjordan.algebra.ideals import Kind, ideals_of
from sdpjordan.base.arrays import Ints
from sdpjordan.cli.mosaic import Mosaic, Pixels, Stack
from sdpjordan.cli.pictures import COLOURS
from sdpjordan.cli.summary import methods
from sdpjordan.cli.text import counted, printable
from sdpjordan.comparison.remainder import remaining_cones
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import layout_of
from sdpjordan.solving.result import Reduction

# What is left to solve for is plain on both sides, so that colour only ever means structure.
_ZERO, _PLAIN = "0.93", "#6B7785"
_KINDS = {"real": _PLAIN, "complex": "#2F3E53", "quaternion": "#8C7355", "spin": "#A9B6C6"}
# A larger block is sampled down to about this order, which is more than a page can show.
_MOST_PIXELS = 1500
# Up to this order, a block shows its entries as cells of this many pixels.
_MOST_CELLS, _CELL = 40, 10
_LONGEST_NAME, _LEAST_DEPTH = 40, 0.2


def draw_structure(combinatorial: Reduction, final: Reduction, file: str = "") -> Figure:
    """The classes of one reduction beside the cones that another leaves, to one scale."""
    layout, remaining = layout_of(final.original), remaining_cones(final)
    full, kept = layout.conic_dimension, remaining.conic_dimension
    labels = np.abs(combinatorial._classes)
    labels[layout.free] = 0
    sizes = np.bincount(labels, minlength=1)
    palette = _palette(sizes)
    before = Mosaic(_class_stacks(layout, labels, palette))
    after = Mosaic(_ideal_stacks(remaining)) if kept < full else before
    entry = min(before.entry, after.entry)
    depth = max(before.depth(entry), after.depth(entry), _LEAST_DEPTH)
    figure = Figure(figsize=(7.0, 1.0 + 3.3 * depth), layout="constrained")
    left, right = figure.subplots(1, 2, gridspec_kw={"wspace": 0.08})
    before.draw(left, entry, depth)
    after.draw(right, entry, depth)

    found = f"{full:,} → {kept:,} dimensions" if kept < full else "no structure found"
    name = printable(os.path.basename(file))[-_LONGEST_NAME:]
    figure.suptitle(f"{name or 'Reduction'}: {found}", fontweight="bold", parse_math=False)
    left.set_title("Before", fontsize=9, loc="left")
    way = f" ({methods(final)})" * (kept < full)
    right.set_title(f"After{way}, to the same scale", fontsize=9, loc="left")
    kinds = {ideal.kind for ideal in ideals_of(remaining)} if kept < full else set()
    zeros = not labels[layout.conic].all()
    _add_legend(figure, zeros, palette[1:][sizes[1:] > 1], kinds)
    return figure


def _add_legend(figure: Figure, zeros: bool, shared: Pixels, kinds: set[Kind]) -> None:
    # Matplotlib draws a tuple of patches as one key, though its annotations do not say so.
    keys: dict[str, Any] = {}
    if len(shared):
        shown = shared[np.linspace(0, len(shared) - 1, min(len(shared), 5), dtype=int)]
        meaning = f"equal up to sign ({counted(len(shared), 'class', 'es')}, a colour each)"
        keys[meaning] = tuple(Patch(color=tuple(colour / 255)) for colour in shown)
    if zeros:
        keys["zero"] = (Patch(color=_ZERO),)
    keys["independent entries"] = (Patch(color=_PLAIN),)
    keys |= {f"{kind} block": (Patch(color=_KINDS[kind]),) for kind in sorted(kinds - {"real"})}
    figure.legend(
        list(keys.values()),
        list(keys),
        handler_map={tuple: HandlerTuple(ndivide=None, pad=0)},
        loc="outside lower center",
        ncols=3,
        frameon=False,
        fontsize=8,
    )


def _class_stacks(layout: Layout, labels: Ints, palette: Pixels) -> list[Stack]:
    stacks = []
    for matrices in layout.matrices[::-1]:
        # A complex or quaternion block is shown as the real matrix that stands for it.
        step = math.ceil(matrices.order / _MOST_PIXELS)
        entries = np.abs(matrices.unpack(labels.astype(float))[:, ::step, ::step]).astype(int)
        label = _times(len(matrices), str(matrices.cone))
        stacks.append(Stack(label, palette[entries], matrices.cone.size))
    for vectors in (*layout.spins[::-1], *layout.nonsymmetric):
        label = _times(len(vectors), vectors.name)
        stacks.append(_wrapped(label, palette[labels[vectors.coordinates]]))
    if count := len(layout.scalars):
        stacks.append(
            Stack(counted(count, "scalar"), palette[labels[layout.scalars, None, None]], 1)
        )
    return stacks


def _ideal_stacks(layout: Layout) -> list[Stack]:
    stacks = []
    for ideal, count in Counter(ideals_of(layout)).items():
        block = _pixels([_KINDS[ideal.kind]])[None]
        if ideal.kind == "spin":
            vectors = np.broadcast_to(block, (count, ideal.dimension, 3))
            stacks.append(_wrapped(_times(count, f"spin({ideal.dimension})"), vectors))
            continue
        label = counted(count, "scalar") if ideal.rank == 1 else _times(count, f"rank {ideal.rank}")
        if 1 < ideal.rank <= _MOST_CELLS and count * ideal.rank**2 <= _MOST_CELLS**2:
            block = _ruled(block, ideal.rank)
        stacks.append(Stack(label, np.broadcast_to(block, (count, *block.shape)), ideal.rank))
    for batch in layout.nonsymmetric:
        vectors = np.broadcast_to(_pixels([_PLAIN]), (*batch.coordinates.shape, 3))
        stacks.append(_wrapped(_times(len(batch), batch.name), vectors))
    return stacks


def _ruled(colour: Pixels, order: int) -> Pixels:
    """A square of one colour, with paler lines between its entries."""
    block = np.tile(colour, (_CELL * order - 1, _CELL * order - 1, 1))
    block[_CELL - 1 :: _CELL] = block[:, _CELL - 1 :: _CELL] = colour // 2 + 127
    return block


def _wrapped(label: str, vectors: Pixels) -> Stack:
    """Each vector folded, row by row, into a square."""
    count, length, _ = vectors.shape
    width = math.ceil(math.sqrt(length))
    padded = np.pad(vectors, ((0, 0), (0, -length % width), (0, 0)), constant_values=255)
    return Stack(label, padded.reshape(count, -1, width, 3), width)


def _palette(sizes: Ints) -> Pixels:
    """A colour for each class, given its size. The first is zero, and a lone entry is plain."""
    palette = _pixels([_ZERO, _PLAIN])[np.arange(len(sizes)).clip(max=1)]
    shared = 1 + np.flatnonzero(sizes[1:] > 1)
    if len(shared) < len(COLOURS):
        palette[shared] = _pixels(list(COLOURS))[: len(shared)]
    else:
        shades = np.linspace(0.05, 0.95, len(shared))
        palette[shared] = colormaps["turbo"](shades, bytes=True)[:, :3]
    return palette


def _pixels(colours: list[str]) -> Pixels:
    return np.round(255 * to_rgba_array(colours)[:, :3]).astype(np.uint8)


def _times(count: int, name: str) -> str:
    return f"{count:,} × {name}" if count > 1 else name
