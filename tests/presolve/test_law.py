"""One law for every step: answers of each kind come back right, also by way of a map file."""

import pkgutil
from functools import cache
from importlib import import_module

import numpy as np
import pytest

import sdpjordan as sj
import sdpjordan.presolve
from sdpjordan.algebra.automorphism import cholesky
from sdpjordan.algebra.jordan import identity
from sdpjordan.base.budget import Budget
from sdpjordan.checking.units import joint_units
from sdpjordan.model.problem import layout_of
from sdpjordan.presolve.basic.cone_change import change_cones
from sdpjordan.presolve.basic.decision import decide
from sdpjordan.presolve.basic.denoising import denoise
from sdpjordan.presolve.basic.dualization import dualize, dualize_in_full
from sdpjordan.presolve.basic.equilibration import equilibrate, normalize
from sdpjordan.presolve.basic.negation import minimizing, with_original_objective
from sdpjordan.presolve.basic.outliers import Outliers, set_aside
from sdpjordan.presolve.basic.pruning import drop_dependent, drop_empty
from sdpjordan.presolve.basic.substitution import eliminate
from sdpjordan.presolve.chain import Chain, Step
from sdpjordan.presolve.recentre.centre import Centre
from sdpjordan.presolve.recentre.centred_restriction import on_optimal_subspace
from sdpjordan.presolve.recentre.step import in_basis, plain_basis
from tests.problems import interior_point

ORDER = 7
# The largest sum of -X[i, i + 1] around an odd cycle with a unit diagonal, less |(3, 4)|.
VALUE = ORDER * np.cos(np.pi / ORDER) - 5
STATUSES = ("optimal", "primal_infeasible", "dual_infeasible")


def model(status, face=False, bound=20):
    """A cut relaxation with something for each step: t = trace X ≤ bound, idle rows and noise.

    With `face`, one more index of the matrix is forced to zero.
    """
    eye = np.eye(ORDER + face)
    cycle = sum(np.outer(eye[i], eye[(i + 1) % ORDER]) for i in range(ORDER))
    edges, diagonal = sj.svec((cycle + cycle.T) / 2), [sj.svec(np.diag(e)) for e in eye]
    zero, trace = 0 * edges, sum(diagonal[:ORDER])
    is_bounded = status != "dual_infeasible"
    # The columns are t, the slack of its bound, a second-order cone, and X.
    rows = [([0, 0, 0, 0, 0], d - trace / ORDER, 0) for d in diagonal[:ORDER]]
    rows += [([0, 0, 0, 0, 0], d, 0) for d in diagonal[ORDER:]]
    rows += [([-1, 0, 0, 0, 0], trace, 0), ([0, 0, 0, 0, 0], zero, 0)]
    rows += [([0, 0, 0, 1, 1e-17], zero, 3), ([0, 0, 0, 0, 1], zero, 4)]
    rows += [([1 if is_bounded else -1, 1, 0, 0, 0], zero, bound)]
    rows += [([0, 0, 0, 0, 0], trace, ORDER)] * is_bounded
    rows += [([0, 0, 0, 0, 0], edges, 2 * ORDER)] * (status == "primal_infeasible")
    A, b = [np.r_[left, right] for left, right, _ in rows], [side for *_, side in rows]
    cones = [sj.Free(1), sj.Nonnegative(1), sj.SecondOrder(3), sj.PSD(len(eye))]
    return sj.Problem(np.r_[0, 0, -1, 0, 0, -edges], A, b, cones, maximize=True)


def answer(problem):
    found = sj.solve(problem, "clarabel", tolerance=1e-9)
    return sj.Solution(found.status, found.x, found.y, found.s)


def applying(step, **options):
    def reduce(status):
        problem = model(status, **options)
        return sj.Reduction(problem, with_original_objective(step(minimizing(Chain(problem)))))

    return reduce


def rng():
    return np.random.default_rng(0)


def inequality_form(chain):
    return dualize_in_full(drop_dependent(chain, rng(), Budget()))


def off_centre(chain, restricting):
    """These problems need not have a central path, but any interior point will do."""
    chain = eliminate(chain, rng(), Budget(), may_fill=True)
    problem, layout = chain.problem, layout_of(chain.problem)
    point = (
        identity(layout) * layout.weights if restricting else interior_point(problem.cones, rng())
    )
    centre = Centre(cholesky(layout, 3 * point).adjoint, rng().standard_normal(len(problem.b)))
    if restricting:
        return on_optimal_subspace(chain, centre, rng(), Budget())
    return in_basis(chain, centre, plain_basis(problem.A, centre.g, Budget()))


REDUCTIONS = {
    "negate": applying(lambda chain: chain),
    "denoise": applying(lambda chain: denoise(chain, 1e-14)),
    "drop empty": applying(drop_empty),
    "drop dependent": applying(lambda chain: drop_dependent(chain, rng(), Budget())),
    "eliminate": applying(lambda chain: eliminate(chain, rng(), Budget(), may_fill=True)),
    "dualize": applying(dualize),
    "dualize twice": applying(lambda chain: dualize(inequality_form(chain))),
    "equilibrate": applying(lambda chain: equilibrate(chain, joint_units(chain.problem))),
    "normalize": applying(lambda chain: normalize(chain, True)),
    "set aside": applying(lambda chain: set_aside(chain, Outliers.BOTH, 1e4), bound=1e9),
    "change cones": applying(lambda chain: change_cones(chain, {sj.Nonnegative, sj.PSD})),
    "decide": applying(lambda chain: decide(chain, answer(chain.problem))),
    "recentre": applying(lambda chain: off_centre(chain, False)),
    "recentre and restrict": applying(lambda chain: off_centre(chain, True)),
    "decompose": lambda status: sj.reduce(model(status)),
    "project": lambda status: sj.reduce(model(status), "signed", "projected"),
    "face": lambda status: sj.reduce(model(status, face=True), "none", facial=True),
    "split": lambda status: sj.reduce(model(status), "none", chordal=True),
}


@cache
def reduction_of(name, status):
    return REDUCTIONS[name](status)


@pytest.mark.parametrize("status", STATUSES)
@pytest.mark.parametrize("name", REDUCTIONS)
def test_answers_come_back_right_and_survive_a_map(name, status, tmp_path):
    reduction = reduction_of(name, status)
    sj.save_map(reduction, tmp_path / "map")
    found = answer(reduction.problem)
    result, stored = reduction.lift(found), sj.load_map(tmp_path / "map").lift(found)
    assert result.status == stored.status == status
    assert result.objective == (pytest.approx(VALUE, abs=1e-6) if status == "optimal" else None)
    for ours, theirs in zip((result.x, result.y), (stored.x, stored.y), strict=True):
        np.testing.assert_equal(ours, theirs)


@pytest.mark.parametrize("status", STATUSES)
def test_no_step_is_left_out(status):
    for module in pkgutil.walk_packages(sdpjordan.presolve.__path__, "sdpjordan.presolve."):
        import_module(module.name)
    steps = {kind for kind in Step.__subclasses__() if kind.__module__.startswith("sdpjordan")}
    steps |= {special for kind in steps for special in kind.__subclasses__()}
    assert steps == {
        type(s) for name in REDUCTIONS for s in reduction_of(name, status)._chain.steps
    }
