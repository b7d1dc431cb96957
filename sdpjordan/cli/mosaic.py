"""Laying out stacks of equal blocks side by side. On a diagonal, thousands would be a thin line."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]

_WHITE = 255
# To be seen, a stack is enlarged to this part of the panel, or until its entries are this wide.
_SMALLEST, _ENLARGED_ENTRY = 0.12, 0.02
# In parts of the panel's side: the room for a letter of a label, a line of it, and between stacks.
_LETTER, _LINE, _GAP = 0.019, 0.06, 0.03
# Blocks are drawn apart while there are few enough to count.
_COUNTABLE = 5000


class Stack(NamedTuple):
    """Equal blocks, as an array of count × height × width × RGB, and their true order."""

    label: str
    blocks: Pixels
    order: float


def draw_stacks(axes: Axes, stacks: list[Stack], widest_entry: float = 1.0) -> float:
    """Fill a square panel with the stacks, in rows, to one scale except for the smallest.

    Returns that scale: the width of a matrix entry, in parts of the panel's side.
    """
    axes.set(xlim=(0, 1), ylim=(1, 0), aspect="equal")
    axes.set_axis_off()
    if not stacks:
        return widest_entry
    images = [_grid(stack.blocks) for stack in stacks]
    sides = np.array([stack.order * _columns(stack.blocks) for stack in stacks])
    entry = min(1 / sides.max(), widest_entry)
    sides = np.maximum(entry * sides, np.minimum(_SMALLEST, _ENLARGED_ENTRY * sides))
    sizes = sides[:, None] * [(1, image.shape[0] / image.shape[1]) for image in images]
    corners, scale, labelled = _fit(sizes, [len(stack.label) for stack in stacks])
    for stack, image, (x, y), (width, height) in zip(
        stacks, images, corners, scale * sizes, strict=True
    ):
        axes.imshow(image, extent=(x, x + width, y + height, y), interpolation="antialiased")
        if labelled:
            axes.text(x, y + height + _LINE / 5, stack.label, fontsize=7, va="top")
    axes.set(xlim=(0, 1), ylim=(1, 0))
    return float(entry * scale)


def _fit(sizes: NDArray, letters: list[int]) -> tuple[NDArray, float, bool]:
    """The corners at the largest scale that fits, and whether that leaves room for labels."""
    for labelled, least in ((True, 0.1), (False, 1e-3)):
        room = _LETTER * np.array(letters) * labelled
        gap = min(_GAP, 0.2 / math.sqrt(len(sizes)))
        for scale in np.geomspace(1, least, 120):
            widths = np.maximum(scale * sizes[:, 0], room)
            corners, bottom = _shelve(widths, scale * sizes[:, 1] + _LINE * labelled, gap)
            if bottom <= 1:
                return corners, scale, labelled
    return corners, scale, False


def _shelve(widths: NDArray, heights: NDArray, gap: float) -> tuple[NDArray, float]:
    corners, x, y, bottom = [], 0.0, 0.0, 0.0
    for width, height in zip(widths, heights, strict=True):
        if x and x + width > 1:
            x, y = 0.0, bottom + gap / 2
        corners.append((x, y))
        x, bottom = x + width + gap, max(bottom, y + height)
    return np.array(corners), bottom


def _columns(blocks: Pixels) -> int:
    count, height, width, _ = blocks.shape
    return min(count, math.ceil(math.sqrt(count * height / width)))


def _grid(blocks: Pixels) -> Pixels:
    """The blocks in a near-square grid, with white between them."""
    columns = _columns(blocks)
    rows, gap = math.ceil(len(blocks) / columns), 0
    if 1 < len(blocks) <= _COUNTABLE:
        zoom = math.ceil(8 / blocks.shape[2])
        blocks = blocks.repeat(zoom, axis=1).repeat(zoom, axis=2)
        gap = max(1, min(blocks.shape[1:3]) // 6)
    spare = rows * columns - len(blocks)
    blocks = np.pad(blocks, ((0, spare), (0, gap), (0, gap), (0, 0)), constant_values=_WHITE)
    _, height, width, _ = blocks.shape
    image = blocks.reshape(rows, columns, height, width, 3).swapaxes(1, 2)
    return image.reshape(rows * height, columns * width, 3)[: -gap or None, : -gap or None]
