"""Giving a block its complex entries back, where all its data are real forms [[P, Q], [-Q, P]].

The search for symmetry would find the same, at many times the cost and in a basis of its own.
"""

import numpy as np

from sdpjordan.algebra.embeddings import Embedding, embed_cone
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, largest
from sdpjordan.base.budget import CALL, SWEEP, Budget
from sdpjordan.model.blocks import MatrixBlocks
from sdpjordan.model.cones import PSD, Cone, HermitianPSD
from sdpjordan.model.problem import layout_of, row_norms_of
from sdpjordan.model.vectorization import position
from sdpjordan.presolve.basic.cone_change import embedded
from sdpjordan.presolve.chain import Chain


def as_hermitian(chain: Chain, rng: np.random.Generator, budget: Budget) -> Chain:
    """The chain with Hermitian blocks for each batch of real forms, or the same chain."""
    problem, layout = chain.problem, layout_of(chain.problem)
    # The real form of a Hermitian block of order 1 is a scalar, and not a block of order 2.
    real = [b for b in layout.matrices if type(b.cone) is PSD and b.cone.size > 2]
    even = [b for b in real if b.cone.size % 2 == 0 and _may_be_real_forms(b, problem.c)]
    if not even:
        return chain
    budget.charge(problem.A.nnz * SWEEP + CALL)
    sample = rng.standard_normal(len(problem.b)) / row_norms_of(problem) @ problem.A
    sample += problem.c / (largest(problem.c) or 1.0)
    forms: dict[Cone, Embedding] = {}
    for blocks in (blocks for blocks in even if _may_be_real_forms(blocks, sample)):
        budget.charge(10 * len(blocks) * blocks.cone.dimension * SWEEP + 10 * CALL)
        cone, rows = HermitianPSD(blocks.cone.size // 2), blocks.gather(sample)
        embedding = embed_cone(cone, {PSD})
        if _is_rounding(rows @ embedding.inverse @ embedding.matrix.T - rows, rows):
            forms[blocks.cone] = Embedding((cone,), embedding.matrix.T, embedding.inverse.T)
    return embedded(chain, forms)


def _may_be_real_forms(blocks: MatrixBlocks, x: Floats) -> bool:
    """A test of a few entries: the diagonal of Q, and the diagonal and last column of each P."""
    index = np.arange(half := blocks.cone.size // 2)

    def entries(rows: Ints, columns: Ints | int) -> Floats:
        return x[blocks.starts[:, None] + position(rows, columns)]

    first, second = (
        np.hstack([entries(index + k, index + k), entries(index + k, half - 1 + k)])
        for k in (0, half)
    )
    return _is_rounding(np.hstack([first - second, entries(index, index + half)]), first)


def _is_rounding(errors: Floats, values: Floats) -> bool:
    return largest(errors) <= tolerances.ROUNDING * largest(values)
