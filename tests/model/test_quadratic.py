"""P goes wherever the rows that stand for it go."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.checking.original import Original
from sdpjordan.checking.patterns import on_pattern
from sdpjordan.model.problem import derive, quadratic_of, snapshot

P = np.array([[1.0, 1.0], [1.0, 1.000001]])


def program(P=P, maximize=False):
    sign = -1 if maximize else 1
    cones = [sj.Nonnegative(2)]
    return sj.Problem.from_inequalities(
        [0, -sign], np.eye(2), [1e7, 1e7], cones, P=sign * P, maximize=maximize
    )


@pytest.mark.parametrize("maximize", [False, True])
def test_p_is_shown_as_it_was_given(maximize):
    assert np.array_equal(program(maximize=maximize).P.toarray(), -P if maximize else P)
    assert sj.Problem([1], [[1]], [1], [sj.Free(1)]).P is None


@pytest.mark.parametrize(
    "change",
    [
        snapshot,
        lambda problem: pickle.loads(pickle.dumps(problem)),
        lambda problem: derive(problem, b=2 * problem.b, c=2 * problem.c, offset=1.0),
        lambda problem: derive(problem, cones=[sj.Nonnegative(2), *problem.cones[1:]]),
        lambda problem: derive(problem, A=problem.A[1:], b=problem.b[1:]),
    ],
)
def test_p_survives_what_leaves_its_rows_alone(change):
    assert np.array_equal(change(program()).P.toarray(), P)


@pytest.mark.parametrize(
    "rewrite", [lambda A: 2 * A, lambda A: A[::-1], lambda A: A[:-1], lambda A: A[:, ::-1]]
)
def test_p_does_not_outlive_its_rows(rewrite):
    problem = program()
    assert derive(problem, A=rewrite(problem.A)).P is None
    problem.A = rewrite(problem.A)
    assert problem.P is None


def test_p_survives_the_dropping_of_noise_from_its_factor():
    G = [[1.0, 0.0]]
    problem = sj.Problem.from_inequalities(
        [1, 0], G, [1], [sj.Nonnegative(1)], P=np.diag([1, 1e-40])
    )
    cleaned = Original(snapshot(problem)).problem
    assert cleaned.A.nnz < problem.A.nnz and cleaned.P[1, 1] == 1e-40


def test_the_judge_of_a_split_problem_sees_p():
    n, plain = 1500, program()
    cone, edges = sj.PSD(n), np.arange(1, n) * (np.arange(1, n) + 3) // 2 - 1
    diagonal = np.append(0, edges + 1)
    block = sp.csr_array((np.ones(n), (np.arange(n), diagonal)), (n, cone.dimension))
    A = sp.block_array([[None, block], [plain.A, None]], format="csr")
    c = np.append(plain.c, np.bincount(edges, minlength=cone.dimension))
    problem = derive(plain, A=A, b=np.append(np.ones(n), plain.b), c=c, cones=[*plain.cones, cone])
    step = sj.reduce(problem, subspace="none", chordal=True)._chain.steps[0]
    short = on_pattern(problem, step.pattern)
    assert short.P.nnz == 4 and quadratic_of(short).weight(short.A, short.b, short.c) == 1


def test_a_qps_file_is_proved_with_its_own_p(tmp_path):
    lines = (
        "NAME|ROWS| N f|COLUMNS| x f 0| y f -1|BOUNDS| FR b x|QUADOBJ| x x 1| x y 1| y y 1.000001"
    )
    (path := tmp_path / "stiff.qps").write_text(lines.replace("|", "\n") + "\nENDATA\n")
    problem = sj.read(path)
    assert np.array_equal(problem.P.toarray(), P)
    proof = sj.prove(problem)
    assert proof.lower <= -500_000 <= proof.upper < 0


@pytest.mark.parametrize("sign", [1, -1])
def test_a_mosek_file_keeps_p(tmp_path, sign):
    mosek = pytest.importorskip("mosek")
    with mosek.Task() as task:
        task.appendvars(2)
        task.putqobj([0, 1, 1], [0, 0, 1], sign * P[np.tril_indices(2)])
        task.putobjsense(mosek.objsense.minimize if sign > 0 else mosek.objsense.maximize)
        task.writedata(str(tmp_path / "stiff.task"))
    assert np.array_equal(sj.read(tmp_path / "stiff.task").P.toarray(), sign * P)
