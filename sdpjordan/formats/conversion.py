"""A problem over a format's cones, as `change_cones` writes it, but from its nonzeros alone."""

from collections.abc import Set
from itertools import chain

import numpy as np
import scipy.sparse as sp

from sdpjordan.algebra.embeddings import embed_cone, halve, target_of
from sdpjordan.base.arrays import Ints, assemble, group_by, row_indices, starts_of
from sdpjordan.formats.entries import stacked
from sdpjordan.model.cones import PSD, Cone, HermitianPSD
from sdpjordan.model.problem import Problem, derive, layout_of


def converted(problem: Problem, accepted: Set[type[Cone]]) -> Problem:
    layout = layout_of(problem)
    distinct = layout.distinct
    if all(cone.size and type(cone) in accepted for cone in distinct):
        return problem
    targets = {cone: target_of(cone, accepted, False) for cone in distinct if cone.size}
    kinds, heights = np.zeros((2, len(problem.cones)), dtype=int)
    for kind, (cone, members) in enumerate(zip(distinct, layout.members, strict=True)):
        target, copies = targets.get(cone, (cone, 0))
        kinds[members], heights[members] = kind, copies * target.dimension
    data, tops, triplets = stacked(problem), starts_of(heights), []
    rows, owners = row_indices(data), np.searchsorted(layout.starts, data.indices, "right") - 1
    for entries in group_by(kinds[owners]):
        within = data.indices[entries] - layout.starts[owners[entries]]
        images = _images(problem.cones[owners[entries[0]]], accepted, within)
        source = entries[images.col]
        values = data.data[source] * images.data
        triplets.append((rows[source], tops[owners[source]] + images.row, values))
    data = assemble(triplets, (data.shape[0], int(heights.sum())))
    data.eliminate_zeros()
    cones = chain.from_iterable([targets[c][0]] * targets[c][1] for c in problem.cones if c.size)
    return derive(problem, c=data[:1], A=data[1:], cones=tuple(cones))


def _images(cone: Cone, accepted: Set[type[Cone]], columns: Ints) -> sp.coo_array:
    """Some columns of a cone's embedding. That of a large block is never formed whole."""
    if type(cone) in accepted:
        return sp.coo_array((np.ones(len(columns)), (columns, np.arange(len(columns)))))
    if type(cone) is HermitianPSD and target_of(cone, accepted, False)[0] == PSD(2 * cone.size):
        return halve(cone, columns)
    return embed_cone(cone, accepted).matrix.tocsc()[:, columns].tocoo()
