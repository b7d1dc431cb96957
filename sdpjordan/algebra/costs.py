"""The modelled seconds of Jordan arithmetic."""

from sdpjordan.base.budget import CALL, DENSE_FLOP, SWEEP
from sdpjordan.model.layout import Layout


def product_seconds(layout: Layout) -> float:
    """The cost of one Jordan product."""
    flops = sum(2.0 * len(blocks) * blocks.order**3 for blocks in layout.matrices)
    return flops * DENSE_FLOP + layout.dimension * 2 * SWEEP + (1 + len(layout.blocks)) * CALL


def eigen_seconds(layout: Layout) -> float:
    """The cost of one spectral decomposition."""
    return 2 * product_seconds(layout) + layout.matrix_entries * 8 * SWEEP
