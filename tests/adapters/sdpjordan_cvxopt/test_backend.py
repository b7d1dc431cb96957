import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.checking.judge import check
from sdpjordan.conformance.cases import planted
from sdpjordan_cvxopt.backend import CvxoptBackend

pytest.importorskip("cvxopt")

PROBLEM, _, OBJECTIVE = planted(sj.PSD(5), sj.Free(2), sj.SecondOrder(4))


def judge(problem, **options):
    return check(problem, CvxoptBackend().solve(problem, sj.Options(**options)), 1e-8)


def test_an_unreachable_tolerance_does_not_ruin_the_iterate():
    """Whichever way the data are rounded, as each processor's BLAS rounds in its own."""
    rng, A = np.random.default_rng(0), PROBLEM.A.toarray()
    for ulps in rng.integers(-2, 3, (60, *A.shape)):
        problem = sj.Problem(PROBLEM.c, A + ulps * np.spacing(A), PROBLEM.b, PROBLEM.cones)
        assert judge(problem, tolerance=1e-16).worst < 1e-8


@pytest.mark.parametrize("method", ["qr", "ldl"])
def test_a_named_kkt_solver_is_used(method):
    verdict = judge(PROBLEM, solver_options={"kktsolver": method})
    assert verdict.objective == pytest.approx(OBJECTIVE, abs=1e-6)


def test_an_unknown_kkt_solver_is_bad_input():
    with pytest.raises(sj.InputError, match="magic"):
        judge(PROBLEM, solver_options={"kktsolver": "magic"})


def test_sparse_data_are_solved():
    A = sp.hstack([sp.eye_array(200), sp.eye_array(200)])
    c = np.concatenate([np.arange(200.0), np.full(200, 100.0)])
    verdict = judge(sj.Problem(c, A, np.ones(200), [sj.Nonnegative(400)]))
    assert verdict.objective == pytest.approx(np.minimum(np.arange(200), 100).sum(), rel=1e-7)


def test_the_global_options_are_neither_read_nor_written(monkeypatch):
    from cvxopt import solvers

    monkeypatch.setitem(solvers.options, "maxiters", 1)
    before = dict(solvers.options)
    assert judge(PROBLEM).solution.status == "optimal"
    assert solvers.options == before
