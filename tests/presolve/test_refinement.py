"""Each round of refinement gains digits with the same solver, in every cone."""

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.algebra import jordan
from sdpjordan.backends.discovery import resolve
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.checking.judge import check
from sdpjordan.model.layout import Layout
from sdpjordan.presolve.basic.cone_change import change_cones
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.refine.step import refined


def solved(chain, tolerance):
    """Clarabel's iterate, with no check and no remedy."""
    [backend] = resolve("clarabel")
    given = change_cones(Chain(chain.problem), backend.cones)
    return given.lift(backend.solve(given.problem, sj.Options(tolerance)))


def planted(cones, seed=0):
    """A problem with a repeated row, and a complementary pair on the boundary that solves it."""
    rng, layout = np.random.default_rng(seed), Layout(cones)
    z = rng.normal(size=layout.dimension)
    x, s = (jordan.apply_spectral(layout, v, lambda t: t.clip(0)) * layout.weights for v in (z, -z))
    x[layout.free] = z[layout.free]
    A = rng.normal(size=(layout.dimension // 2, layout.dimension))
    A, y = np.vstack([A, A[0] - A[1]]), rng.normal(size=len(A) + 1)
    return sj.Problem(s + y @ A, A, A @ x, cones), sj.Solution("optimal", x, y, s)


CONES = {
    "scalars": [sj.Nonnegative(12)],
    "second-order": [sj.SecondOrder(4), sj.RotatedSecondOrder(5), sj.SecondOrder(3)],
    "matrices": [sj.PSD(4), sj.HermitianPSD(3), sj.QuaternionPSD(2)],
    "free": [sj.PSD(3), sj.Free(3), sj.Nonnegative(4), sj.SecondOrder(3)],
}


@pytest.mark.parametrize("name", CONES)
def test_two_rough_solves_give_twice_the_digits(name):
    problem, best = planted(CONES[name])
    first = solved(Chain(problem), 1e-5)
    chain = refined(Chain(problem), first, Budget())
    second = chain.lift(solved(chain, 1e-5))
    errors = [abs(problem.c @ (found.x - best.x)) for found in (first, second)]
    assert errors[1] < min(1e-10, 1e-3 * errors[0])
    assert problem.A @ second.x == pytest.approx(problem.b, abs=1e-13)
    assert (chain.problem.A @ chain.problem.A.T).toarray() == pytest.approx(
        np.eye(len(chain.problem.b)), abs=1e-12
    )


@pytest.mark.parametrize("outside", [0, 1e-6])
@pytest.mark.parametrize("name", CONES)
def test_an_iterate_on_the_boundary_or_outside_is_pushed_in(name, outside):
    problem, best = planted(CONES[name], 1)
    unit = outside * jordan.identity(Layout(problem.cones))
    chain = refined(Chain(problem), sj.Solution("optimal", best.x - unit, best.y, best.s), Budget())
    found = chain.lift(solved(chain, 1e-8))
    assert problem.c @ found.x == pytest.approx(problem.c @ best.x, abs=1e-11)


@pytest.mark.parametrize(
    ("cone", "sides", "least"),
    [(sj.Exponential(), [9, 1], np.exp(9)), (sj.Power(0.25), [1, 9], 9**4)],
)
@pytest.mark.parametrize("copies", [1, 1500])
def test_a_nonsymmetric_cone_far_from_its_units(cone, sides, least, copies):
    """Two entries of each cone are fixed, and the third is least. So is a t ≥ |(3, 4)|."""
    fixed = [0, 1] if cone == sj.Exponential() else [1, 2]
    A = sp.block_diag([np.eye(3)[fixed]] * copies + [np.eye(3)[1:]], format="csr")
    c, cones = 1 - A.sum(axis=0), [cone] * copies + [sj.SecondOrder(3)]
    problem = sj.Problem(c, A, sides * copies + [3, 4], cones)
    chain = refined(Chain(problem), solved(Chain(problem), 1e-4), Budget())
    found = chain.lift(solved(chain, 1e-8))
    assert c @ found.x == pytest.approx(copies * least + 5, rel=1e-7)
    assert A @ found.x == pytest.approx(problem.b, abs=1e-6)


def test_many_small_cones_keep_their_rows_sparse():
    """Each t is the distance of a tiny w from 0, and the w add up in pairs."""
    n = 3000
    picks = sp.eye_array(3 * n, format="csr")
    A = sp.vstack([picks[1::3][:-1] + picks[1::3][1:], picks[2::3]])
    b = np.r_[np.full(n - 1, 6e-4), np.full(n, 4e-4)]
    problem = sj.Problem(np.tile([1, 0, 0], n), A, b, [sj.SecondOrder(3)] * n)
    chain = refined(Chain(problem), solved(Chain(problem), 1e-4), Budget())
    assert chain.problem.A.nnz <= 3 * A.nnz
    assert problem.c @ chain.lift(solved(chain, 1e-8)).x == pytest.approx(5e-4 * n, rel=1e-8)


def test_a_ray_lifts_to_a_ray():
    cones, start = [sj.SecondOrder(3)], np.array([2.0, 1, 0])
    for status, c, b in (("primal_infeasible", [1, 0, 0], -1), ("dual_infeasible", [0, 1, 0], 1)):
        problem = sj.Problem(c, [[1, 1, 0]] if b < 0 else [[0, 0, 1]], [b], cones)
        chain = refined(Chain(problem), sj.Solution("inaccurate", start, [0.3], start), Budget())
        assert check(problem, chain.lift(solved(chain, 1e-8)), 1e-8).solution.status == status


def test_what_cannot_be_refined_is_refused():
    problem, best = planted(CONES["matrices"])
    huge = sj.Solution("inaccurate", 1e200 * best.x, best.y, 1e200 * best.s)
    ray = sj.Solution("dual_infeasible", x=-problem.c)
    for iterate, budget in ((best, Budget(1e-9)), (huge, Budget()), (ray, Budget())):
        with pytest.raises(AbandonedError):
            refined(Chain(problem), iterate, budget)
