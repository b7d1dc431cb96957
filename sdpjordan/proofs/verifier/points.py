"""That a system has a point, and a bound on that point's objective."""

import math

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import memory
from sdpjordan.base.arrays import Floats, Ints, Sparse, assemble, keep_entries, row_indices
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import layout_of
from sdpjordan.model.validation import as_matrix, as_number, as_vector
from sdpjordan.model.vectorization import SQRT2
from sdpjordan.proofs.verifier.cones import exceeds, is_inside
from sdpjordan.proofs.verifier.equations import Equations
from sdpjordan.proofs.verifier.exact import implied_rows, private_entries, shortened
from sdpjordan.proofs.verifier.proof import Witness
from sdpjordan.proofs.verifier.rounding import (
    DATA,
    Ball,
    UnprovedError,
    reach,
    require_arithmetic,
    residual,
    size,
    up,
)
from sdpjordan.proofs.verifier.systems import System


@np.errstate(all="ignore")
def proved_value(system: System, witness: Witness) -> float:
    """A number that the objective does not exceed at some feasible point, or `UnprovedError`."""
    require_arithmetic()
    witness = _fitted(witness, system)
    A, b = equations_on_face(system, witness.weights, witness.kernel)
    equations = Equations(*needed_rows(A, b, witness.relations), witness.weights)
    equations.require_independence(witness.floor)
    if system.claim == "dual" and system.P.nnz:
        require_convexity(system.P, witness.flats)
    return objective_bound(system, feasible_ball(system, equations, witness))


def _fitted(witness: Witness, system: System) -> Witness:
    """A copy with finite entries, the system's sizes, and no entry of a matrix stored twice."""
    n = system.problem.A.shape[1]
    widths = {"kernel": n, "relations": witness.relations.shape[1], "flats": system.P.shape[0]}
    matrices = {
        name: as_matrix(matrix := getattr(witness, name), name, matrix.shape[0], name, width)
        for name, width in widths.items()
    }
    point, weights = (as_vector(getattr(witness, name), name, n) for name in ("point", "weights"))
    return Witness(witness.claim, point, weights, as_number(witness.floor, "floor"), **matrices)


def feasible_ball(system: System, equations: Equations, witness: Witness) -> Ball:
    """A ball around the witness that holds a feasible point."""
    layout = layout_of(system.problem)
    size(point := np.where(witness.weights > 0, witness.point, 0.0))
    ball, skipped = equations.enclose(point, witness.floor), np.zeros(len(point), dtype=bool)
    skipped[own_columns(witness.kernel)] = True
    if not is_inside(layout, ball, witness.weights, skipped):
        raise UnprovedError("the point is not far enough inside the cone to outweigh rounding")
    return ball


def equations_on_face(system: System, weights: Floats, kernel: Sparse) -> tuple[Sparse, Floats]:
    """The equations, and those of a face. No face needs a proof: its points are the cone's too.

    A coordinate without weight is held at 0.
    """
    A, b = system.problem.A, system.problem.b
    if kernel.shape[0]:
        A = sp.vstack([A, *_kernel_equations(layout_of(system.problem), kernel)], format="csr")
        b = np.pad(b, (0, A.shape[0] - len(b)))
    return keep_entries(A, weights[A.indices] > 0), b


def needed_rows(A: Sparse, b: Floats, relations: Sparse) -> tuple[Sparse, Floats]:
    """The equations without 0 = 0, and without those that the relations derive from the others."""
    is_needed = (np.diff(A.indptr) > 0) | (b != 0)
    if relations.shape[0]:
        if relations.shape[1] != len(b):
            raise UnprovedError("the relations do not fit the equations")
        is_needed[implied_rows(relations, sp.hstack([A, b[:, None]], format="csr"))] = False
    return (A, b) if is_needed.all() else (A[is_needed], b[is_needed])


def own_columns(kernel: Sparse) -> Ints:
    """For each null vector, a coordinate in which it alone is nonzero."""
    if ((entries := private_entries(kernel)) < 0).any():
        raise UnprovedError("a null vector has no entry of its own")
    return kernel.indices[entries]


def _kernel_equations(layout: Layout, kernel: Sparse) -> list[Sparse]:
    """X n = 0 for each row n of `kernel`, which stands on the diagonal coordinates of one matrix.

    Let N have these as columns. Its rows J, where each has its own entry, are a diagonal matrix.
    So N and the other unit vectors K are a basis, in which X is X[K, K] and zeros. Hence X ⪰ 0 if
    X[K, K] ⪰ 0. Given (X N)[K] = 0, one triangle of (X N)[J] is enough, as Nᵀ X N is symmetric.
    """
    own, row, parts, seen = own_columns(kernel), row_indices(kernel), [], 0
    block = np.searchsorted(layout.starts, kernel.indices, side="right")
    is_sound = (block == block[kernel.indptr[row]]) & (shortened(kernel.data) == kernel.data)
    for blocks in layout.matrices:
        at = np.flatnonzero(is_sound & np.isin(kernel.indices, blocks.diagonal))
        if not len(at):
            continue
        memory.require(64 * (len(at) + blocks.order) * blocks.order, "The equations of a face")
        which, k = np.divmod(
            np.searchsorted(blocks.diagonal.ravel(), kernel.indices[at]), blocks.cone.size
        )
        # ±(1 + the coordinate) for each entry of the real matrix that stands for a block, or 0.
        table = blocks.matrices(np.arange(1.0, blocks.cone.dimension + 1)[None])[0]
        codes = table[k * blocks.cone.degree].astype(int)
        columns = blocks.starts[which, None] + np.abs(codes) - 1
        values = np.sign(codes) * kernel.data[at, None]
        values[columns == kernel.indices[at, None]] *= SQRT2
        diagonal = blocks.diagonal[which].repeat(blocks.cone.degree, axis=1)
        used = (codes != 0) & ~(np.isin(diagonal, own) & (diagonal < own[row[at], None]))
        rows = row[at, None] * blocks.order + np.arange(blocks.order)
        shape = (kernel.shape[0] * blocks.order, layout.dimension)
        part = assemble([(rows[used], columns[used], values[used])], shape)
        parts.append(part[np.diff(part.indptr) > 0])
        seen += len(at)
    if seen != kernel.nnz or (size(kernel.data) != np.abs(kernel.data)).any():
        raise UnprovedError("a null vector is not a short one within one matrix")
    return parts


def require_convexity(P: Sparse, flats: Sparse) -> None:
    """Prove P ⪰ 0. By the argument above, indices with exact null vectors `flats` are left out."""
    kept = np.diff(P.indptr) > 0
    kept[implied_rows(flats, P)] = False
    if not kept.any():
        return
    P = P[kept][:, kept]
    # Gershgorin's theorem, as in `cones`.
    q = np.sqrt(size(P.diagonal()))
    if not (q.all() and exceeds(P, DATA * q * (abs(P) @ (1 / q)))):
        raise UnprovedError("the quadratic objective cannot be shown to be convex")


def objective_bound(system: System, z: Ball) -> float:
    """Twice the objective is 2 offset + g·z with g = 2 c + P z, and g lies in a ball of its own."""
    problem, count = system.problem, system.P.shape[0]
    g = Ball(2 * problem.c, np.zeros(len(problem.c)))
    if count:
        head = Ball(z.centre[:count], z.radius[:count])
        g.centre[:count], g.radius[:count] = residual(-system.P, head, g.centre[:count])
    value = residual(sp.csr_array(-g.centre[None]), z, np.array([2 * problem.offset]))
    radius = up(value.radius + size(g.radius) @ reach(z))[0]
    # A step up pays for this sum and for its shortest decimal. Without a radius every term is 0.
    return math.nextafter((value.centre[0] + radius) / 2, math.inf) if radius else 0.0
