"""Exponential and power cones have too few automorphisms to be centred, but one for a ratio."""

import numpy as np

from sdpjordan.base.arrays import Floats
from sdpjordan.model.nonsymmetric import NonsymmetricBlocks, PowerBlocks
from sdpjordan.model.problem import derive, layout_of
from sdpjordan.presolve.basic.cone_change import ConeChange
from sdpjordan.presolve.chain import Chain


def balanced(chain: Chain, x: Floats, s: Floats) -> tuple[Chain, Floats, Floats]:
    """With the ratio of x in each such cone at 1, and what x and s have become."""
    problem, layout = chain.problem, layout_of(chain.problem)
    if not layout.nonsymmetric:
        return chain, x, s
    maps = [(blocks, _automorphisms(blocks, blocks.gather(x))) for blocks in layout.nonsymmetric]
    G, inverse = layout.acting_on(maps), layout.acting_on((b, np.linalg.inv(g)) for b, g in maps)
    step = ConeChange(G.T.tocsr(), inverse, layout.conic, layout.conic)
    moved = derive(problem, A=(problem.A @ G).sorted_indices(), c=problem.c @ G)
    return chain.then(moved, step), inverse @ x, s @ G


def _automorphisms(blocks: NonsymmetricBlocks, x: Floats) -> Floats:
    """The ratio is that of a power cone's two bases, or z / y in an exponential cone."""
    is_power, g = isinstance(blocks, PowerBlocks), np.tile(np.eye(3), (len(x), 1, 1))
    top, bottom = x[:, 0 if is_power else 2], x[:, 1]
    ratio = np.divide(top, bottom, out=np.ones(len(x)), where=(top > 0) & (bottom > 0))
    if isinstance(blocks, PowerBlocks):
        g[:, 0, 0], g[:, 1, 1] = ratio ** (1 - blocks.alphas), ratio**-blocks.alphas
    else:
        g[:, 0, 1], g[:, 2, 2] = np.log(ratio), ratio
    return g
