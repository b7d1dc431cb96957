"""Labels and bases, against the original data and the solutions that users get."""

import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan.algebra.embeddings import complex_matrix
from tests.cli.running import run
from tests.groups.small_groups import affine, classes_by_brute_force, dicyclic, side_by_side
from tests.planted import plant
from tests.problems import cycle_edges, theta_problem
from tests.sparse_problems import band

GROUPS = {
    "real": side_by_side(*[affine(5, 4)] * 3),
    "complex": side_by_side(*[affine(7, 2)] * 3),
    "quaternion": side_by_side(*[dicyclic(2)] * 3),
}


def invariant_data(kind):
    labels = classes_by_brute_force(GROUPS[kind])
    data = np.random.default_rng(0).standard_normal((6, labels.max() + 1))[:, labels]
    data[1] = np.eye(len(labels))
    return labels, data


def problem_with(data):
    c, *A = map(sj.svec, data)
    return sj.Problem(c, A, np.array(A) @ A[0], [sj.PSD(len(data[0]))])


def seen_from(ideal, problem, x):
    cone, V = problem.cones[k := ideal.cone], ideal.basis
    part = np.split(x, np.cumsum([cone.dimension for cone in problem.cones]))[k]
    if isinstance(cone, sj.SecondOrder | sj.RotatedSecondOrder):
        return part @ V
    X = np.diag(part) if isinstance(cone, sj.Nonnegative) else complex_matrix(part, cone)
    return V.conj().T @ X @ V


def blocks_of(problem, z):
    """In the order of the ideals, for a reduced problem with matrices and scalars."""
    parts = np.split(z, np.cumsum([cone.dimension for cone in problem.cones]))
    for cone, part in zip(problem.cones, parts, strict=False):
        is_scalar = isinstance(cone, sj.Nonnegative)
        yield from part[:, None, None] if is_scalar else [complex_matrix(part, cone)]


def is_same_partition(first, second):
    pairs = set(zip(first.ravel(), second.ravel(), strict=True))
    return len(pairs) == len(np.unique(first)) == len(np.unique(second))


def assert_follows(labels, X):
    values = np.zeros(np.abs(labels).max() + 1)
    values[np.abs(labels)] = X * np.sign(labels)
    np.testing.assert_allclose(values[np.abs(labels)] * np.sign(labels), X, atol=1e-6)


@pytest.mark.parametrize("kind", GROUPS)
@pytest.mark.parametrize("subspace", ["opt", "signed"])
def test_they_rebuild_the_reduced_problem(kind, subspace):
    labels, data = invariant_data(kind)
    signs = np.random.default_rng(1).choice([-1, 1], len(labels))
    data = data * np.outer(signs, signs)
    reduction = sj.reduce(problem_with(data), subspace)
    found, small = reduction.labels(0), reduction.problem
    assert reduction.ideals[0].kind == kind and is_same_partition(np.abs(found), labels)
    for matrix, row in zip(data, [small.c, *small.A.toarray()], strict=True):
        assert_follows(found, matrix)
        for ideal, block in zip(reduction.ideals, blocks_of(small, row), strict=True):
            V, degree = ideal.basis, {"real": 1, "complex": 2, "quaternion": 4}[ideal.kind]
            rebuilt = degree * ideal.multiplicity * V.conj().T @ matrix @ V
            np.testing.assert_allclose(rebuilt, block, atol=1e-7)
    projected = sj.reduce(reduction.original, subspace, "projected")
    assert np.array_equal(projected.labels(0), found)
    np.testing.assert_allclose(projected.ideals[0].basis, reduction.ideals[0].basis)


@pytest.mark.parametrize("shape", [(3, 1), (3, 2), (2, 4), (3, 4), (2, 3), (2, 5)])
@pytest.mark.parametrize("seed", range(3))
def test_a_block_has_its_eigenvalues_in_any_cone(shape, seed):
    rng = np.random.default_rng(seed)
    problem = plant(rng, [shape, (1, 1)]).problem
    reduction = sj.reduce(problem)
    z = rng.standard_normal(len(reduction.problem.c))
    cone, seen = (
        reduction.problem.cones[0],
        seen_from(reduction.ideals[0], problem, reduction.embed(z)),
    )
    own = z[: cone.dimension]
    if seen.ndim == 1:
        np.testing.assert_allclose(seen, own, atol=1e-7)
    elif isinstance(cone, sj.SecondOrder):
        ends = (own[0] + np.linalg.norm(own[1:]) * np.array([-1, 1])) / 2**0.5
        np.testing.assert_allclose(np.linalg.eigvalsh(seen), ends.repeat(len(seen) // 2), atol=1e-7)
    else:
        expected = np.linalg.eigvalsh(complex_matrix(own, cone))
        np.testing.assert_allclose(np.linalg.eigvalsh(seen), expected, atol=1e-7)
    last = seen_from(reduction.ideals[-1], problem, reduction.embed(z))
    assert last.item() == pytest.approx(z[-1])


@pytest.mark.parametrize("step", ["rescale", "recentre"])
@pytest.mark.parametrize("as_inequality", [False, True])
def test_in_other_units_they_describe_x_on_either_side(step, as_inequality):
    _, data = invariant_data("real")
    units = 2.0 ** np.random.default_rng(0).integers(-3, 4, len(data[0]))
    c, *A = map(
        sj.svec, (data + 9 * data[1] * np.eye(6)[0, :, None, None]) * np.outer(units, units)
    )
    b, cones = np.eye(5)[0], [sj.PSD(len(units))]
    problem = sj.Problem(c, A, b, cones)
    if as_inequality:
        problem = sj.Problem.from_inequalities(-b, np.transpose(A), c, cones)
    result = sj.solve(problem, subspace="opt", **{step: True})
    ideals, X = result.reduction.ideals, problem.unpack(result.x)[-1]
    assert [ideal.rank for ideal in ideals] == [3, 3, 3]
    assert_follows(result.reduction.labels(-1), X)
    V = np.hstack([ideal.basis for ideal in ideals])
    between = (V.T @ X @ V) * (1 - np.kron(np.eye(3), np.ones((3, 3))))
    assert np.abs(between).max() <= 1e-6 * np.abs(V.T @ X @ V).max()


@pytest.mark.parametrize("seed", range(4))
def test_a_block_of_a_hermitian_cone_is_not_its_conjugate(seed):
    parts = np.random.default_rng(seed).standard_normal((2, 4, 3, 3))
    small = parts[0] + 1j * parts[1]
    c, *A = (sj.svec(np.kron(np.eye(2), M + M.conj().T)) for M in small)
    problem = sj.Problem(c, A, np.ones(3), [sj.HermitianPSD(6)])
    reduction = sj.reduce(problem, "data", seed=seed)
    rebuilt = 2 * seen_from(reduction.ideals[0], problem, c)
    np.testing.assert_allclose(rebuilt, reduction.problem.unpack(reduction.problem.c)[0], atol=1e-8)


def test_without_a_subspace_each_entry_is_its_own_class():
    cones = [
        sj.Free(2),
        sj.SecondOrder(2),
        sj.HermitianPSD(2),
        sj.Nonnegative(2),
        sj.SecondOrder(3),
    ]
    problem = sj.Problem(np.ones(13), [np.arange(13)], [1], cones)
    reduction = sj.reduce(problem, "none")
    assert reduction.labels(0).tolist() == [12, 13] and reduction.labels(1).tolist() == [1, 2]
    assert reduction.labels(2).tolist() == [[[3, 0], [4, 5]], [[4, -5], [6, 0]]]
    assert [ideal.cone for ideal in reduction.ideals] == [2, 4, 3, 3, 1, 1]
    seen = [seen_from(ideal, problem, np.arange(13.0)) for ideal in reduction.ideals]
    np.testing.assert_allclose(seen[0], problem.unpack(np.arange(13.0))[2], atol=1e-12)
    expected = [10, 11, 12, 8, 9, 5 / 2**0.5, -1 / 2**0.5]
    np.testing.assert_allclose(np.concatenate([s.ravel() for s in seen[1:]]), expected)
    with pytest.raises(sj.InputError, match="no cone 5"):
        reduction.labels(5)


def test_after_a_split_an_ideal_lies_in_its_clique():
    problem = band(12, 2)
    split = sj.reduce(problem, "none", chordal=True)
    later = sj.reduce(split.problem)._chain
    chain = type(later)(later.problem, split._chain.steps + later.steps)
    reduction, z = sj.Reduction(problem, chain), sj.solve(later.problem)
    x = reduction.lift(sj.Solution(z.status, z.x, z.y, z.s)).x
    assert_follows(reduction.labels(0), problem.unpack(x)[0])
    for ideal, block in zip(reduction.ideals, blocks_of(later.problem, z.x), strict=True):
        np.testing.assert_allclose(seen_from(ideal, problem, x), block, atol=1e-6)


@pytest.mark.parametrize("tool", ["cvxpy", "picos"])
def test_through_a_modelling_tool_they_have_the_users_indices(tool):
    module, adapter = pytest.importorskip(tool), pytest.importorskip(f"sdpjordan_{tool}")
    labels, (C, *_) = invariant_data("complex")
    if tool == "cvxpy":
        X = module.Variable(C.shape, symmetric=True)
        model = module.Problem(module.Minimize(module.trace(C @ X)), [X >> 0, module.diag(X) == 1])
        model.solve(solver="SDPJORDAN", subspace="signed")
        reduction = model.solver_stats.extra_stats.reduction
    else:
        model, X = module.Problem(), module.SymmetricVariable("X", len(C))
        model.set_objective("min", module.Constant(C) | X)
        model.add_list_of_constraints([X >> 0, module.maindiag(X) == 1])
        adapter.configure(model, subspace="signed")
        reduction = model.solve(solver="sdpjordan").info["result"].reduction
    X, ideals = np.array(X.value), reduction.ideals
    assert is_same_partition(reduction.labels(ideals[0].cone), labels)
    spectrum = [
        np.linalg.eigvalsh(i.basis.conj().T @ X @ i.basis).repeat(
            i.multiplicity * (1 + (i.kind != "real"))
        )
        for i in ideals
    ]
    np.testing.assert_allclose(np.sort(np.concatenate(spectrum)), np.linalg.eigvalsh(X), atol=1e-7)


@pytest.mark.parametrize("cones", [[], [sj.Free(2)]])
def test_inspect_saves_no_ideal_where_there_is_no_cone(tmp_path, cones):
    n = 2 * len(cones)
    sj.write(sj.Problem(np.ones(n), np.eye(n), np.ones(n), cones), tmp_path / "a.cbf")
    run("inspect", tmp_path / "a.cbf", "--save", tmp_path / "found.npz")
    with np.load(tmp_path / "found.npz") as found:
        assert not len(found["rank"])


def test_inspect_saves_them(tmp_path):
    sj.write(theta_problem(5, cycle_edges(5)), tmp_path / "a.dat-s")
    run("inspect", tmp_path / "a.dat-s", "--save", tmp_path / "found.npz")
    with np.load(tmp_path / "found.npz") as found:
        assert found["labels_0"][0].tolist() == [1, 2, 3, 3, 2]
        assert found["cone"].tolist() == [0] * 3 and sorted(found["multiplicity"]) == [1, 2, 2]
        sums = sorted(abs(found[f"basis_{i}"].sum()) for i in range(3))
    assert sums == pytest.approx([0, 0, 5**0.5], abs=1e-9)
