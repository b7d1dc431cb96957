"""Problems with a planted answer, written in misleading units."""

from dataclasses import dataclass, replace

import numpy as np

import sdpjordan as sj
from sdpjordan.checking.judge import check

STATUSES = ("optimal", "primal_infeasible", "dual_infeasible")
DISGUISES = ("bounds", "penalty", "rows", "variables", "indices", "objective")


@dataclass(frozen=True)
class Model:
    """Minimise c·v + v·Pv/2 with h - G v in the cones. Its first `equations` rows are zero.

    `v` and `z` are the planted point and multipliers, or one of them is the planted ray. `unit` is
    the size that the objective had before its disguise, and `rows` and `columns` are the
    factors that G was given.
    """

    c: np.ndarray
    G: np.ndarray
    h: np.ndarray
    equations: int
    cones: list
    status: str
    v: np.ndarray
    z: np.ndarray
    unit: float = 1.0
    rows: np.ndarray | float = 1.0
    columns: np.ndarray | float = 1.0
    P: np.ndarray | None = None

    @property
    def value(self):
        return self.c @ self.v + (0 if self.P is None else self.v @ self.P @ self.v / 2)

    @property
    def is_symmetric(self):
        return self.P is None and {sj.Exponential, sj.Power}.isdisjoint(map(type, self.cones))

    def problem(self):
        m = self.equations
        return sj.Problem.from_inequalities(
            self.c, self.G[m:], self.h[m:], self.cones, self.G[:m], self.h[:m], P=self.P
        )

    def dual_problem(self):
        """The dual in standard form, where bounds are penalties and penalties are bounds."""
        cones = [sj.Free(self.equations), *self.cones]
        return sj.Problem(-self.h, self.G.T, -self.c, cones, maximize=True)

    def solution(self):
        slack = (self.status == "optimal") * self.h - self.G @ self.v
        return self.answer(self.status, self.v, slack, self.z)

    def answer(self, claim, v, slack, z):
        """The solution with these parts, and with an exact epigraph of the quadratic term."""
        x, y, problem = np.r_[v, slack[self.equations :]], -z, self.problem()
        if len(y) < len(problem.b):
            sigma, w = problem.c[-1], -problem.A[len(y) + 2 :, : len(v)] @ v
            u, affine = w @ w / (2 * sigma), claim == "optimal"
            x = np.r_[x, np.array([u, sigma]) * affine, w, u * affine]
            y = np.r_[y, np.r_[-sigma, -u, w] * affine]
        return sj.Solution(claim, x, y)

    def violation(self, v):
        """How far a point is from feasible, in the units that the model had before its disguise."""
        slack = (self.h - self.G @ v) / self.rows
        blocks = replace(self, P=None).problem().unpack(np.r_[v, slack[self.equations :]])[1:]
        inside = [-np.abs(slack[: self.equations]).max(initial=0)]
        return -min([*inside, *map(_smallest, self.cones, blocks)])

    def is_right(self, status, objective):
        near = status != "optimal" or abs(objective - self.value) <= 1e-4 * (
            self.unit + abs(self.value)
        )
        return status == self.status and near


def _smallest(cone, block):
    if type(cone) is sj.Exponential:
        x, y, z = block
        with np.errstate(over="ignore"):
            return min(y, z - y * np.exp(x / y)) if y > 0 else min(y, -x, z)
    if type(cone) is sj.Power:
        x, y, z = block
        return min(x, y, abs(x) ** cone.alpha * abs(y) ** (1 - cone.alpha) - abs(z))
    if type(cone) is sj.RotatedSecondOrder:
        block = np.r_[(block[0] + block[1]) / 2**0.5, (block[0] - block[1]) / 2**0.5, block[2:]]
    if type(cone) is sj.QuaternionPSD:
        P, Q = block[..., 0] + 1j * block[..., 1], block[..., 2] + 1j * block[..., 3]
        block = np.block([[P, Q], [-Q.conj(), P.conj()]])
    if block.ndim == 2:
        return np.linalg.eigvalsh(block)[0]
    return block.min() if type(cone) is sj.Nonnegative else block[0] - np.linalg.norm(block[1:])


def _frame(cone, rng):
    """Rows that sum to an interior point: random primitive idempotents of the cone."""
    if type(cone) is sj.Nonnegative:
        return np.eye(cone.size)
    if type(cone) in (sj.SecondOrder, sj.RotatedSecondOrder):
        axis = rng.standard_normal(cone.size - 1)
        rows = np.c_[[1, 1], np.outer([1, -1], axis / np.linalg.norm(axis))]
        if type(cone) is sj.RotatedSecondOrder:
            rows[:, :2] = rows[:, :2] @ [[1, 1], [1, -1]] / np.sqrt(2)
        return rows
    entries = rng.standard_normal((2, cone.size, cone.size))
    basis = np.linalg.qr(entries[0] if cone.degree == 1 else entries[0] + 1j * entries[1])[0]
    matrices = [np.outer(u, u.conj()) for u in basis.T]
    if cone.degree == 4:
        matrices = [np.stack([M.real, 0 * M.real, M.imag, 0 * M.real], axis=2) for M in matrices]
    return np.array([sj.svec(M) for M in matrices])


def _points(cone, rng):
    """A complementary pair, and an interior point of the cone and of its dual."""
    if type(cone) is sj.Exponential:
        r = rng.uniform(-1, 1)
        pair = np.array([[r, 1, np.exp(r)], [-1, r - 1, np.exp(-r)]])
        return *pair, np.array([-1.0, 1, 1]), np.array([-1.0, 1, 1])
    if type(cone) is sj.Power:
        (x, y), a = rng.uniform(0.5, 2, 2), cone.alpha
        z = x**a * y ** (1 - a)
        pair = np.array([[x, y, z], [a * z / x, (1 - a) * z / y, -1]])
        return *pair, np.array([1.0, 1, 0]), np.array([1.0, 1, 0])
    frame = _frame(cone, rng)
    weights, side = rng.uniform(0.5, 2, len(frame)), rng.random(len(frame)) < 0.5
    return weights * side @ frame, weights * ~side @ frame, frame.sum(0), frame.sum(0)


def _cone(rng):
    size = int(rng.integers(2, 5))
    kinds = [sj.Nonnegative(size), sj.SecondOrder(size + 1), sj.RotatedSecondOrder(size + 1)]
    kinds += [sj.PSD(size), sj.PSD(size + 1), sj.HermitianPSD(size), sj.QuaternionPSD(2)]
    kinds += [sj.Exponential(), sj.Power(rng.uniform(0.2, 0.8))]
    return kinds[rng.integers(len(kinds))]


def plant(rng, status):
    """A model that is well posed: its sides are strictly feasible, or strictly infeasible."""
    cones = [_cone(rng) for _ in range(rng.integers(1, 4))]
    s, z, inner, outer = map(np.concatenate, zip(*(_points(k, rng) for k in cones), strict=True))
    count = int(rng.integers(2, min(len(s), 7) + 1))
    m = int(rng.integers(count - 1))
    s, inner = np.r_[np.zeros(m), s], np.r_[np.zeros(m), inner]
    z, outer = np.r_[rng.standard_normal(m), z], np.r_[rng.standard_normal(m), outer]
    G, v = rng.standard_normal((len(s), count)), rng.standard_normal(count)
    G *= (rng.random(G.shape) < rng.choice([0.6, 1])) | np.eye(*G.shape, dtype=bool)
    if status == "primal_infeasible":
        G -= np.outer(outer, outer @ G) / (outer @ outer)
        h = G @ v + s - outer * (1 + s @ outer) / (outer @ outer)
        return Model(np.round(-(z + outer) @ G, 12), G, h, m, cones, status, 0 * v, outer)
    # Along the first variable every cone is entered, so a strictly feasible point exists.
    G[:, 0] = -inner
    if status == "dual_infeasible":
        c = np.r_[-1.0, rng.standard_normal(count - 1)]
        return Model(c, G, G @ v + s, m, cones, status, np.eye(count)[0], 0 * z)
    if z @ inner == 0:
        return plant(rng, status)
    # A multiple of `outer` has the same image as z, which makes the dual strictly feasible.
    other = z - outer * (z @ inner) / (outer @ inner)
    if np.abs(other).max() > 1e-9:
        G[:, 1:] -= np.outer(other, other @ G[:, 1:]) / (other @ other)
    return Model(-z @ G, G, G @ v + s, m, cones, status, v, z)


def _with_quadratic(model, rng):
    """A convex term that leaves the planted answer in place. It is flat along a planted ray."""
    F = rng.standard_normal((rng.integers(1, len(model.c) + 1), len(model.c)))
    F[:, 0] *= model.status != "dual_infeasible"
    return replace(model, P=F.T @ F, c=model.c - F.T @ F @ model.v)


def _with_rows(model, G, h, z):
    """More inequalities, after the others."""
    cones = [*model.cones, sj.Nonnegative(len(h))]
    return replace(
        model, G=np.r_[model.G, G], h=np.r_[model.h, h], z=np.r_[model.z, z], cones=cones
    )


def _bounds(model, size):
    """A box around the variables, open along a planted ray."""
    box = np.vstack([np.eye(len(model.c)), -np.eye(len(model.c))])
    box = box[1:] if model.status == "dual_infeasible" else box
    return _with_rows(model, box, np.full(len(box), size), np.zeros(len(box)))


def _penalty(model, size, rng):
    """One more variable, which relaxes the cones at a price, unless that would end the proof."""
    relief = rng.standard_normal(len(model.h))
    relief *= np.sign(relief @ model.z) or 1 if model.status == "primal_infeasible" else 1
    if model.P is not None:
        model = replace(model, P=np.pad(model.P, (0, 1)))
    price = size if model.status == "optimal" else 0
    wider = replace(model, c=np.r_[model.c, size], G=np.c_[model.G, relief], v=np.r_[model.v, 0])
    row = -np.eye(len(wider.c))[-1:]
    return _with_rows(wider, row, [0], [price + relief @ model.z])


def _automorphism(cone, scales):
    """The factors on a cone's coordinates that come of scaling each of its indices."""
    if type(cone) is sj.Nonnegative:
        return scales(cone.size)
    if type(cone) in (sj.SecondOrder, sj.Exponential, sj.Power):
        return scales(1).repeat(cone.size)
    if type(cone) is sj.RotatedSecondOrder:
        u, v = scales(2)
        return np.r_[u, v, [np.sqrt(u * v)] * (cone.size - 2)]
    d = np.sqrt(scales(cone.size))
    return np.concatenate(
        [(d[: j + 1] * d[j]).repeat(cone.degree)[: j * cone.degree + 1] for j in range(cone.size)]
    )


def disguise(model, kinds, rng):
    """The same model with numbers up to 1e12 apart."""
    size = 10.0 ** rng.choice([3, 6, 9, 12])

    def scales(count):
        return size ** rng.uniform(-0.5, 0.5, count)

    model = _bounds(model, size) if "bounds" in kinds else model
    model = _penalty(model, size, rng) if "penalty" in kinds else model
    rows, columns = np.ones(len(model.h)), np.ones(len(model.c))
    if "rows" in kinds:
        cones = [
            scales(k.size) if type(k) is sj.Nonnegative else scales(1).repeat(k.dimension)
            for k in model.cones
        ]
        rows *= np.concatenate([scales(model.equations), *cones])
    if "indices" in kinds:
        rows[model.equations :] *= np.concatenate([_automorphism(k, scales) for k in model.cones])
    if "variables" in kinds:
        columns = scales(len(columns))
    unit = size ** rng.uniform(-1, 1) if "objective" in kinds else 1.0
    return replace(
        model,
        c=unit * model.c * columns,
        G=rows[:, None] * model.G * columns,
        h=rows * model.h,
        v=model.v / columns,
        z=unit * model.z / rows,
        unit=unit,
        P=None if model.P is None else unit * model.P * np.outer(columns, columns),
        rows=rows,
        columns=columns,
    )


def _plain(rng):
    model = plant(rng, STATUSES[rng.choice(3, p=[0.6, 0.2, 0.2])])
    return _with_quadratic(model, rng) if rng.random() < 0.2 else model


def case(seed):
    """A planted model under one disguise or a mixture, and the names of those."""
    plain = _plain(rng := np.random.default_rng(seed))
    count = rng.choice([1, 1, 2, 3, len(DISGUISES)])
    kinds = tuple(sorted(rng.choice(DISGUISES, count, replace=False).tolist()))
    return disguise(plain, kinds, rng), kinds


def with_noise(model, rng):
    """Equations and inequalities that say 0 = 0 and 0 ≤ 0, as a computation leaves them."""
    rows = 1e-16 * rng.standard_normal((4, len(model.c) + 1))
    rows *= rng.random(rows.shape) < rng.uniform(0.2, 1)
    G, h, z = np.r_[rows[:2, 1:], model.G], np.r_[rows[:2, 0], model.h], np.r_[0, 0, model.z]
    model = replace(model, G=G, h=h, z=z, equations=model.equations + 2)
    return _with_rows(model, rows[2:, 1:], rows[2:, 0], np.zeros(2))


def outcome(seed, solve=sj.solve, noisy=False):
    """Whether the answer to a case is "right", in "doubt" or "wrong". Some are dualised.

    If `noisy`, the model is in ordinary units, and has rows of rounding errors added.
    """
    rng = np.random.default_rng(seed)
    model = _plain(rng) if noisy else case(seed)[0]
    posed = with_noise(model, rng) if noisy else model
    if primal := seed % 3 or not model.is_symmetric:
        result = solve(posed.problem())
        status, v = result.status, result.x
    else:
        result = solve(posed.dual_problem())
        swapped = dict(zip(STATUSES[1:], STATUSES[:0:-1], strict=True))
        status, v = swapped.get(result.status, result.status), result.y
    if status not in STATUSES:
        return "doubt"
    right = model.is_right(status, result.objective)
    if right and status == "optimal":
        v = v[: len(model.c)] if primal else -v
        right = model.violation(v) <= 1e-4 * (1 + np.abs(v * model.columns).max())
    return "right" if right else "wrong"


def corrupted(seed):
    """A case, and a wrong answer to it that differs from a good one by little, or in few places."""
    (model, _), rng = case(seed), np.random.default_rng([seed, 1])
    size = 10.0 ** rng.uniform(-3, 0)

    def shaken(vector, scales):
        hit = rng.random(len(vector)) < rng.choice([0.3, 1])
        return vector + size * hit * rng.standard_normal(len(vector)) / scales

    kind = rng.integers(5)
    v = model.v if kind == 0 else shaken(model.v, model.columns)
    z = shaken(model.z, model.rows / model.unit) if kind in (0, 4) else model.z
    claim = STATUSES[rng.integers(3)] if kind > 2 else "optimal"
    if model.status != "optimal" and claim == "optimal":
        # A point far along the ray, or the best that a problem without multipliers can offer.
        v, z = v * 10.0 ** rng.integers(9), z * (model.status == "dual_infeasible")
    slack = (claim == "optimal") * model.h - model.G @ (model.v if kind == 1 else v)
    return model, model.answer(claim, v, slack, z)


def is_fooled(seed):
    """Whether the judge accepts a corrupted answer whose claim is false."""
    model, answer = corrupted(seed)
    verdict = check(model.problem(), answer, 1e-8)
    if not verdict.passed:
        return False
    status = verdict.solution.status
    if status == "optimal" and model.violation(answer.x[: len(model.c)]) > 1e-4:
        return True
    return not model.is_right(status, verdict.objective)
