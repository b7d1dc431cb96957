"""Sparse blocks through the public calls: small ones against the whole block, and large ones."""

import json
import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.backends import discovery
from sdpjordan.base import memory
from sdpjordan.formats import solution_json
from sdpjordan.formats.solution_json import write_solution
from sdpjordan.formats.solutions import read_solution
from sdpjordan.model.problem import cost_of
from sdpjordan.model.vectorization import locate, position
from tests.sparse_problems import OUTCOMES, band, random_problem

BACKENDS = [backend.name for backend in discovery.resolve("auto") if hasattr(backend, "estimate")]
FACTORED = Path(__file__).parents[2] / "formats" / "data" / "factored.v2.json"


def is_split(reduction):
    return any(step.title() == "cliques" for step in reduction._chain.steps)


def judged_whole(problem, result):
    solution = sj.Solution(result.status, result.x, result.y, result.s)
    return sj.reduce(problem, "none").lift(solution)


def through_a_map(reduction, tmp_path):
    sj.save_map(reduction, tmp_path / "map")
    found = sj.solve(reduction.problem, "clarabel", "none")
    return sj.load_map(tmp_path / "map").lift(sj.Solution(found.status, found.x, found.y, found.s))


@pytest.mark.parametrize("outcome", OUTCOMES)
@pytest.mark.parametrize("solver", BACKENDS)
def test_every_back_end_agrees_with_the_whole_block(solver, outcome):
    for seed in range(6 if solver == "clarabel" else 1):
        problem = random_problem(seed, outcome)
        split, whole = sj.solve(problem, solver, "none", chordal=True), sj.solve(problem)
        assert split.trace[0].name == "chordal" and split.trace[0].outcome != "nothing"
        assert split.status == whole.status == outcome
        assert split.objective == (whole.objective and pytest.approx(whole.objective, rel=1e-6))


@pytest.mark.parametrize("outcome", OUTCOMES)
def test_a_map_lifts_every_outcome(outcome, tmp_path):
    for seed in range(3):
        reduction = sj.reduce(problem := random_problem(seed, outcome), "none", chordal=True)
        lifted = through_a_map(reduction, tmp_path)
        assert is_split(reduction)
        assert lifted.status == judged_whole(problem, lifted).status == outcome


@pytest.mark.parametrize("width", [0, 1])
@pytest.mark.parametrize("cone", [sj.PSD, sj.HermitianPSD])
def test_real_data_are_completed_in_the_field_of_their_block(cone, width):
    """With no entry off the diagonal, nothing in the cliques is complex."""
    C = np.diag([1.0, 2, 3, 4]) + width * (np.eye(4, k=1) + np.eye(4, k=-1))
    field = complex if cone is sj.HermitianPSD else float
    rows = [sj.svec(np.diag(unit).astype(field)) for unit in np.eye(4)]
    problem = sj.Problem(sj.svec(C.astype(field)), rows, np.ones(4), [cone(4)])
    result = sj.solve(problem, "clarabel", "none", chordal=True)
    assert is_split(result.reduction) and result.objective == pytest.approx(10 - 6 * width)
    assert np.linalg.eigvalsh(problem.unpack(result.x)[0])[0] > -1e-7
    assert result.factor(0).dtype == field


def sparse_inequality(order, cone):
    """The largest t with C - t·I ⪰ 0, and that t."""
    problem = band(order, 2, cone=cone)
    C = sj.smat(problem.c, cone)
    G = sj.svec(np.eye(order, dtype=C.dtype))[:, None]
    inequality = sj.Problem.from_inequalities([1], G, problem.c, [cone(order)], maximize=True)
    return inequality, np.linalg.eigvalsh(C)[0]


@pytest.mark.parametrize("cone", [sj.PSD, sj.HermitianPSD])
def test_a_pattern_is_found_behind_free_variables_and_on_the_other_side(cone):
    inequality, lowest = sparse_inequality(20, cone)
    plain, identity = band(20, 2, cone=cone), sp.eye_array(cone(20).dimension)
    zeros = np.zeros(len(plain.c))
    modelled = sj.Problem.from_inequalities(
        plain.c, -identity, zeros, plain.cones, plain.A, plain.b
    )
    # Equations that fix all the entries off the diagonal: the pattern is that of x.
    off = np.flatnonzero(plain.A.sum(axis=0) == 0)
    fixed = sj.Problem(plain.A.sum(axis=0), identity.tocsr()[off], plain.c[off], plain.cones)
    values = {inequality: lowest, modelled: sj.solve(plain).objective}
    for problem, value in (values | {fixed: sj.solve(fixed, chordal=False).objective}).items():
        result = sj.solve(problem, "clarabel", chordal=True)
        assert result.status == "optimal" and result.objective == pytest.approx(value, rel=1e-6)
        assert (
            max(getattr(each, "degree", 0) * each.size for each in result.reduction.problem.cones)
            < 20
        )


def test_the_split_follows_a_subspace_and_a_face():
    """Two copies of one problem, each with a vertex that must be zero."""
    one = band(14, 2)
    b = np.append(0.0, one.b[1:])
    twice = sj.Problem(np.tile(one.c, 2), sp.block_diag([one.A] * 2), np.tile(b, 2), one.cones * 2)
    result = sj.solve(twice, "clarabel", "opt", facial=True, chordal=True)
    titles = [step.title() for step in result.reduction._chain.steps if step.title()]
    assert "face" in titles and titles[-1] == "cliques" and result.reduction.dimension <= 105
    alone = sj.solve(sj.Problem(one.c, one.A, b, one.cones), chordal=False)
    assert result.status == "optimal" and result.objective == pytest.approx(2 * alone.objective)


@pytest.mark.parametrize("order", [30, 600])
def test_reuse_keeps_the_split_only_while_the_data_lie_on_it(order):
    first, second = band(order, 1), band(order, 1, seed=1)
    earlier = sj.solve(first, "clarabel", chordal=True)
    again = sj.solve(second, "clarabel", chordal=True, reuse=earlier)
    # On a path, each edge can take its best value.
    assert again.objective == pytest.approx(-np.sqrt(2) * np.abs(second.c).sum())
    assert [event.name for event in again.trace] == ["clarabel"] and is_split(again.reduction)
    c = second.c.copy()
    c[position(0, order - 1)] = 1.0
    cycle = sj.Problem(c, second.A, second.b, second.cones)
    closed = sj.solve(cycle, "clarabel", chordal=True, reuse=again)
    assert closed.status == "optimal" and closed.trace[0].name == "chordal"
    assert closed.objective == pytest.approx(c @ closed.x)


def test_the_split_is_a_candidate():
    assert is_split(sj.solve(band(300, 2), "clarabel").reduction)
    assert not is_split(sj.solve(band(20, 15), "clarabel").reduction)
    assert not is_split(sj.solve(band(20, 1), "clarabel", "none").reduction)
    assert not is_split(sj.solve(band(20, 1), "clarabel", chordal=False).reduction)


def with_scalars(problem):
    """The block between two other cones, which add 5 to the value."""
    c = sp.hstack([sp.csr_array([[2.0]]), cost_of(problem), sp.csr_array([[3.0, 0, 4]])])
    A = sp.block_diag([[[1.0]], problem.A, [[1.0, 0, 1]]])
    return sj.Problem(c, A, np.ones(A.shape[0]), [sj.Nonnegative(1), *problem.cones, sj.PSD(2)])


@pytest.mark.parametrize("cone", [sj.PSD, sj.HermitianPSD])
def test_a_large_block_makes_nothing_as_long_as_x(cone, tmp_path, monkeypatch):
    path = band(4000, 1, cone=cone)
    problem, cost = with_scalars(path), cost_of(path)
    edges = np.sqrt(np.bincount(locate(cost.indices.astype(int), cone.degree)[1], cost.data**2))
    tracemalloc.start()
    try:
        result = pickle.loads(pickle.dumps(sj.solve(problem, "clarabel")))
        V, small = result.factor(1), result.factor(-1)
        assert "optimal" in repr(result) + result._repr_html_() + repr(result.reduction)
        write_solution(result, tmp_path / "solution.json")
        sj.save_map(result.reduction, tmp_path / "map")
        assert is_split(sj.load_map(tmp_path / "map"))
        assert tracemalloc.get_traced_memory()[1] < 6 * problem.A.shape[1]
    finally:
        tracemalloc.stop()
    assert result.objective == pytest.approx(5 - np.sqrt(2) * edges.sum())
    assert np.linalg.norm(V, axis=1) == pytest.approx(1, abs=1e-6) and V.shape[1] < 20
    assert small @ small.T == pytest.approx(np.diag([1, 0]), abs=1e-6)
    stored = json.loads((tmp_path / "solution.json").read_text())
    assert stored["version"] == 2 and len(stored["x"]["factors"][0]["real"]) == 4000
    monkeypatch.setattr(memory, "SMALL", 0)
    monkeypatch.setattr(memory, "available", lambda: 10**7)
    for name in "xs":
        with pytest.raises(sj.TooLargeError, match=f"{problem.A.shape[1]:,} entries"):
            getattr(result, name)


@pytest.mark.parametrize("cone", [sj.PSD, sj.HermitianPSD])
def test_the_whole_vectors_of_a_large_block_pass_the_dense_judge(cone, tmp_path, monkeypatch):
    problem = with_scalars(band(1200 // cone.degree, 1, cone=cone))
    result = sj.solve(problem, "clarabel")
    assert not isinstance(vars(result)["x"], np.ndarray) and result.x is result.x
    assert judged_whole(problem, result).errors == pytest.approx(result.errors, abs=1e-10)
    V = result.factor(1)
    assert np.abs(V @ V.conj().T - problem.unpack(result.x)[1]).max() < 1e-7
    monkeypatch.setattr(solution_json, "_LONGEST_LIST", 0)
    write_solution(result, tmp_path / "solution.json")
    back = read_solution(tmp_path / "solution.json", problem)
    assert np.allclose(back.x, result.x, atol=1e-14) and np.array_equal(back.s, result.s)


@pytest.mark.parametrize("outcome", OUTCOMES[1:])
def test_a_large_block_has_certificates(outcome):
    path = band(3000, 1)
    if outcome == "primal_infeasible":
        edge = sp.csr_array(([1.0], ([0], [position(7, 8)])), shape=(1, path.A.shape[1]))
        problem = sj.Problem(cost_of(path), sp.vstack([path.A, edge]), [*path.b, 2], path.cones)
    else:
        problem = sj.Problem(cost_of(path), path.A[:-2], path.b[:-2], path.cones)
    result = sj.solve(problem, "clarabel")
    assert result.status == outcome and "c" not in vars(result.reduction._original.given)


def test_a_face_of_a_large_block_is_verified():
    path = band(800, 1)
    problem = sj.Problem(cost_of(path), path.A, np.append(0.0, path.b[1:]), path.cones)
    result = sj.solve(problem, "clarabel")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-np.sqrt(2) * np.abs(cost_of(path).data[1:]).sum())


def test_a_stored_factor_still_reads():
    problem = with_scalars(band(6, 1, cone=sj.HermitianPSD))
    lifted = sj.reduce(problem, "none").lift(read_solution(FACTORED, problem))
    assert lifted.status == "optimal"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"length": 7}, "another problem"),
        ({"indices": [0]}, "damaged"),
        ({"factors": [{"cone": 0, "real": [[1.0]]}]}, "for the cone Nonnegative"),
        ({"factors": [{"cone": 9, "real": [[1.0]]}]}, "damaged"),
    ],
)
def test_a_damaged_factor_is_named(change, words, tmp_path):
    fields = json.loads(FACTORED.read_text())
    (tmp_path / "s.json").write_text(json.dumps(fields | {"x": fields["x"] | change}))
    with pytest.raises(sj.InputError, match=words):
        read_solution(tmp_path / "s.json", with_scalars(band(6, 1, cone=sj.HermitianPSD)))


@pytest.mark.parametrize("cone", [sj.PSD(5), sj.HermitianPSD(5), sj.QuaternionPSD(3)])
def test_the_factor_of_an_eigenvector_has_one_column(cone):
    c = np.random.default_rng(0).standard_normal(cone.dimension)
    index, trace = np.arange(cone.size), np.zeros(cone.dimension)
    trace[position(index, index, cone.degree)] = 1
    result = sj.solve(sj.Problem(c, [trace], [1], [cone]), "clarabel", "none", tolerance=1e-10)
    V, X = result.factor(0), sj.smat(result.x, cone)
    assert V.shape[:2] == (cone.size, 1)
    if V.ndim == 3:
        # As 2 × 2 complex cells, quaternions multiply like matrices.
        V, X = (
            np.block([[p, q], [-q.conj(), p.conj()]])
            for p, q in (np.moveaxis(each.view(complex), 2, 0) for each in (V, X))
        )
    assert pytest.approx(X, abs=1e-7) == V @ V.conj().T


def test_only_a_matrix_of_an_x_has_a_factor():
    result = sj.solve(with_scalars(band(3, 1)))
    for k, words in ((0, "Nonnegative"), (3, "no cone 3"), ("1", "no cone '1'")):
        with pytest.raises(sj.InputError, match=words):
            result.factor(k)
    with pytest.raises(sj.InputError, match="no x"):
        sj.solve(random_problem(0, "primal_infeasible")).factor(0)


@pytest.mark.parametrize("outcome", OUTCOMES)
def test_a_real_form_is_split_as_the_hermitian_block_that_it_stands_for(outcome):
    seeds = (seed for seed in range(99) if type(random_problem(seed).cones[0]) is sj.HermitianPSD)
    problem = random_problem(next(seeds), outcome)
    real = sj.convert(problem, [sj.Nonnegative, sj.PSD]).problem
    modelled = sj.Problem.from_inequalities(real.b, real.A.T, real.c, real.cones, maximize=True)
    for form in (real, modelled):
        split, whole = (sj.solve(form, "clarabel", "none", chordal=way) for way in (True, False))
        assert sj.HermitianPSD in map(type, split.reduction.problem.cones)
        assert is_split(split.reduction) and split.status == whole.status != "inaccurate"
        assert split.objective == (whole.objective and pytest.approx(whole.objective, rel=1e-6))


def test_noise_in_a_large_block_is_dropped_and_named():
    path = band(3000, 1)
    row = sp.csr_array(([np.cos(np.pi / 2)], ([0], [position(7, 7)])), shape=(1, path.A.shape[1]))
    problem = sj.Problem(cost_of(path), sp.vstack([path.A, row]), [*path.b, 0], path.cones)
    result = sj.solve(problem, "clarabel")
    assert result.objective == pytest.approx(-np.sqrt(2) * np.abs(cost_of(path).data).sum())
    assert any("row 3000" in note for note in result.notes)
    assert sj.solve(problem, "clarabel", noise=0).status == "primal_infeasible"


def test_the_early_split_has_a_deadline():
    result = sj.solve(band(100_000, 2), time_limit=0)
    assert (result.status, result.trace) == ("limit_reached", ())


def test_a_large_block_that_is_all_zero_needs_no_solver():
    """The face of the cliques' copies has a certificate on their ties alone, which lifts to 0."""
    path = band(700, 1)
    result = sj.solve(sj.Problem(cost_of(path), path.A, 0 * path.b, path.cones))
    assert (result.status, result.objective, result.solver) == ("optimal", 0, None)
