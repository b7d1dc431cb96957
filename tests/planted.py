"""Problems with a known Jordan algebra hidden in them, built without the code under test."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
import scipy.linalg

import sdpjordan as sj

_X, _Z, _J = np.array([[0, 1], [1, 0]]), np.diag([1, -1]), np.array([[0, -1], [1, 0]])
_UNITS = {
    1: [np.eye(1)],
    2: [np.eye(2), _J],
    4: [np.eye(4), np.kron(_J, _Z), np.kron(_J, _X), np.kron(_J, _Z) @ np.kron(_J, _X)],
}
_KINDS = {1: "real", 2: "complex", 4: "quaternion"}


@dataclass
class Planted:
    problem: sj.Problem
    ideals: list  # sorted (kind, rank, dimension)

    @property
    def dimension(self):
        return sum(ideal[2] for ideal in self.ideals)


def ideals_of(reduction):
    return sorted((ideal.kind, ideal.rank, ideal.dimension) for ideal in reduction.ideals)


def matrix_basis(rank, degree):
    """Real symmetric matrices that span a simple algebra. The first `rank` sum to its unit."""
    if degree not in _UNITS:
        # Anticommuting symmetric involutions, by the Jordan–Wigner construction.
        qubits = degree
        strings = [[_Z] * k + [_X] + [np.eye(2)] * (qubits - k - 1) for k in range(qubits)]
        gammas = [reduce(np.kron, string) for string in strings]
        axis, identity = reduce(np.kron, [_Z] * qubits), np.eye(2**qubits)
        return np.array([(identity + axis) / 2, (identity - axis) / 2, *gammas])
    corner = np.eye(rank)
    basis = [np.kron(np.diag(row), _UNITS[degree][0]) for row in corner]
    for i, j in zip(*np.triu_indices(rank, 1), strict=True):
        halves = [np.kron(np.outer(corner[i], corner[j]), unit) for unit in _UNITS[degree]]
        basis += [half + half.T for half in halves]
    return np.array(basis)


def _orthogonal(order, rng, complex_entries=False):
    entries = rng.standard_normal((order, order))
    return np.linalg.qr(
        entries + complex_entries * 1j * rng.standard_normal((order, order))
        if complex_entries
        else entries
    )[0]


def _matrix_block(algebras, members, rng, unital):
    """A cone that hides the given ideals behind a rotation, and each basis element's image."""
    kernel = rng.integers(0, 3) * (rng.random() < 0.4)
    sizes = [algebras[k].shape[1] for k in members] + [0 if unital else kernel]
    hermitian = rng.random() < 0.15
    turn = _orthogonal(sum(sizes), rng, hermitian)
    columns, images = np.split(turn, np.cumsum(sizes[:-1]), axis=1), []
    for k, basis in enumerate(algebras):
        copies = [copy for copy, m in zip(columns, members, strict=False) if m == k]
        hidden = sum((copy @ basis @ copy.conj().T for copy in copies), np.zeros_like(turn))
        images += map(sj.svec, np.broadcast_to(hidden, (len(basis), *turn.shape)))
    return (sj.HermitianPSD if hermitian else sj.PSD)(sum(sizes)), np.array(images).T


def _spin_block(algebras, member, rng):
    """A second-order cone, perhaps rotated, that holds one ideal of rank 2."""
    dimension = len(algebras[member])
    size = dimension + rng.integers(0, 3)
    image = np.zeros((size, dimension))
    image[:2, :2] = [[0.5, 0.5], [0.5, -0.5]]
    image[2:dimension, 2:] = np.eye(dimension - 2)
    image[1:] = _orthogonal(size - 1, rng) @ image[1:]
    cone = sj.SecondOrder(size)
    if rng.random() < 0.3:
        cone, image[:2] = (
            sj.RotatedSecondOrder(size),
            np.array([[1, 1], [1, -1]]) @ image[:2] / np.sqrt(2),
        )
    columns = [
        np.sqrt(2) * image if k == member else np.zeros((size, len(a)))
        for k, a in enumerate(algebras)
    ]
    return cone, np.hstack(columns)


def plant(rng, shapes=None, unital=False):
    """A strictly feasible problem whose smallest admissible subspace has the (rank, degree) shapes.

    Some rows lie in the subspace and some are orthogonal to it, and then all are mixed.
    Unless it is `unital`, the subspace may vanish on a part of a block.
    """
    if shapes is None:
        choices = [
            (1, 1),
            (1, 1),
            (2, 1),
            (3, 1),
            (4, 1),
            (2, 2),
            (3, 2),
            (2, 4),
            (3, 4),
            (2, 3),
            (2, 5),
        ]
        shapes = [choices[k] for k in rng.integers(len(choices), size=rng.integers(1, 4))]
    # Squaring adds no direction to a spin factor. Only rows shared with a larger ideal can.
    shapes = [*shapes, (3, 1) if any(rank == 2 for rank, _ in shapes) else (1, 1)]
    algebras = [matrix_basis(*shape) for shape in shapes]
    homes, blocks = [[], [], []], []
    for k, (rank, degree) in enumerate(shapes):
        for _ in range(rng.integers(1, 4 if len(algebras[k][0]) <= 4 else 3)):
            if rank == 2 and rng.random() < (0.8 if degree == 5 else 0.3):
                blocks.append(_spin_block(algebras, k, rng))
            else:
                homes[rng.integers(3)].append(k)
    blocks += [_matrix_block(algebras, members, rng, unital) for members in homes if members]
    psi = np.vstack([image for _, image in blocks])
    size, dimension = psi.shape

    def interior():
        parts = []
        for basis, (rank, _) in zip(algebras, shapes, strict=True):
            z = rng.standard_normal(len(basis))
            z[:rank] += rng.uniform(0.3, 2) - np.linalg.eigvalsh(np.tensordot(z, basis, 1))[0]
            parts.append(z)
        return psi @ np.concatenate(parts)

    count = rng.integers(max(dimension // 3, 1), 2 * dimension // 3 + 1)
    if unital:
        # In a basis that makes c the unit, the rows and their complement must span a spin factor.
        least = max((degree + 1 for rank, degree in shapes if rank == 2), default=1)
        count = np.clip(count, least, dimension - least)
    inside = rng.standard_normal((count, dimension)) @ psi.T
    outside = scipy.linalg.null_space(psi.T).T
    outside = (
        rng.standard_normal((rng.integers(0, min(len(outside), 12) + 1), len(outside))) @ outside
    )
    A = np.vstack([inside, outside])
    A = _orthogonal(len(A), rng) @ (A / np.linalg.norm(A, axis=1, keepdims=True))
    c = interior() + A.T @ rng.standard_normal(len(A))
    problem = sj.Problem(c, A, A @ interior(), [cone for cone, _ in blocks])
    ideals = [
        (_KINDS.get(d, "spin"), r, len(a)) for (r, d), a in zip(shapes, algebras, strict=True)
    ]
    assert size == len(c)
    return Planted(problem, sorted(ideals))


def perturbed(problem, noise, rng):
    """The problem with each datum off by a relative amount."""

    def shake(data):
        return data * (1 + noise * rng.uniform(-1, 1, data.shape))

    return sj.Problem(shake(problem.c), shake(problem.A.toarray()), shake(problem.b), problem.cones)
