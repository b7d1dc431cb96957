"""The paper's plain algorithm for S_opt, on dense matrices and with an explicit basis."""

import numpy as np
import scipy.linalg

import sdpjordan as sj


def quaternion_product(p, q):
    a, b, c, d = np.moveaxis(p, -1, 0)
    e, f, g, h = np.moveaxis(q, -1, 0)
    parts = [
        a @ e - b @ f - c @ g - d @ h,
        a @ f + b @ e + c @ h - d @ g,
        a @ g - b @ h + c @ e + d @ f,
        a @ h + b @ g - c @ f + d @ e,
    ]
    return np.stack(parts, axis=-1)


def square(problem, x):
    """x∘x, block by block, from the definitions."""
    parts = [np.zeros(0)]
    for cone, block in zip(problem.cones, problem.unpack(x), strict=True):
        if isinstance(cone, sj.Nonnegative | sj.Free):
            parts.append(block**2)
        elif isinstance(cone, sj.SecondOrder):
            parts.append(np.r_[block @ block, 2 * block[0] * block[1:]] / np.sqrt(2))
        elif isinstance(cone, sj.RotatedSecondOrder):
            u, v, w = block[0], block[1], block[2:]
            parts.append(np.r_[u * u + w @ w / 2, v * v + w @ w / 2, (u + v) * w])
        else:
            quaternion = isinstance(cone, sj.QuaternionPSD)
            parts.append(sj.svec(quaternion_product(block, block) if quaternion else block @ block))
    return np.concatenate(parts)


def optimal_subspace(problem):
    """An orthonormal basis of S_opt, as columns, for a problem without free variables."""
    A = problem.A.toarray()
    null = scipy.linalg.null_space(A, rcond=1e-10)
    anchors = [null @ (null.T @ problem.c), np.linalg.lstsq(A, problem.b, rcond=1e-10)[0]]
    scales = [np.linalg.norm(problem.c), np.linalg.norm(anchors[1])]
    basis = _span(np.array([x / (size or 1) for x, size in zip(anchors, scales, strict=True)]).T)
    rng = np.random.default_rng(0)
    while True:
        dimension = basis.shape[1]
        basis = _span(np.hstack([basis, null @ (null.T @ basis)]))
        samples = basis @ rng.standard_normal((basis.shape[1], 3 * basis.shape[1] + 1))
        squares = np.array([square(problem, x) for x in samples.T]).T
        basis = _span(np.hstack([basis, squares / max(basis.shape[1], 1)]))
        if basis.shape[1] == dimension:
            return basis


def _span(columns):
    left, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return left[:, sizes > 1e-7]
