"""Where in a model the cones of its problem come from."""

from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np


class Origin(NamedTuple):
    """A part of a cone that stands for a variable, a constraint or the objective.

    `part` is a range of a vector's entries, or of a matrix's rows and columns. `entries` has the
    owner's own number for each, by columns. It is None where the tool has rewritten the owner.
    """

    owner: Any
    part: slice
    entries: np.ndarray | None


def side_by_side(pieces: list[tuple[Any, int, Any]]) -> list[Origin]:
    """The origins of one cone, from the owner, the length and the entries of each part in turn."""
    ends = accumulate(length for _, length, _ in pieces)
    return [
        Origin(owner, slice(end - length, end), entries)
        for (owner, length, entries), end in zip(pieces, ends, strict=True)
    ]
