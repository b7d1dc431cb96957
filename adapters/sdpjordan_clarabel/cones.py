"""Clarabel's cones, and when it is let to split a sparse one."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import sdpjordan as sj

# Clarabel's name for each of our cones, where `Free` stands for rows that must be zero.
NAMES: dict[type[sj.Cone], str] = {
    sj.Free: "ZeroConeT",
    sj.Nonnegative: "NonnegativeConeT",
    sj.SecondOrder: "SecondOrderConeT",
    sj.PSD: "PSDTriangleConeT",
    sj.Exponential: "ExponentialConeT",
    sj.Power: "PowerConeT",
}
# A rotated cone may turn out to be a quadratic objective.
CONES = frozenset({*NAMES, sj.RotatedSecondOrder})

# Chordal decomposition costs accuracy, so it is kept for blocks this large and this sparse.
_CHORDAL_ORDER = 35
_CHORDAL_DENSITY = 0.5

# Clarabel's default, "clique_graph", rebuilds the tree of cliques after merging them, and that
# can miss a clique or have a cycle. It then panics, or never returns.
UNSAFE_MERGING, MERGING = "clique_graph", "none"


def cliques_of(block: Any) -> tuple[int, ...]:
    """The cliques into which Clarabel will be let to split a batch of an `sj.Shape`, if any."""
    large = type(block.cone) is sj.PSD and block.cone.size >= _CHORDAL_ORDER
    return block.cliques if large and block.density <= _CHORDAL_DENSITY else ()


def decomposition_pays(cones: Sequence[sj.Cone], A: Any, b: np.ndarray) -> bool:
    """Whether a large PSD block of b - A v is sparse whatever v is. A is stored by columns."""
    large = [type(cone) is sj.PSD and cone.size >= _CHORDAL_ORDER for cone in cones]
    if not any(large):
        return False
    occupied = b != 0
    occupied[A.indices] = True
    dimensions = np.array([cone.dimension for cone in cones])
    counts = np.bincount(np.repeat(np.arange(len(cones)), dimensions), occupied, len(cones))
    return bool(np.any(large & (counts <= _CHORDAL_DENSITY * dimensions)))
