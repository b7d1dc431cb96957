"""What a reduction leaves of the cones, by all of its steps together."""

from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import layout_of
from sdpjordan.presolve.structure import stages
from sdpjordan.solving.result import Reduction


def remaining_cones(reduction: Reduction) -> Layout:
    """The final blocks, before any is converted for a solver or a file."""
    return stages(layout_of(reduction.original), reduction._chain.steps)[-1].cones


def remaining_dimension(reduction: Reduction) -> int:
    """In the projected form the cones stay whole, and the subspace can be smaller than a face."""
    return min(reduction.dimension, remaining_cones(reduction).conic_dimension)
