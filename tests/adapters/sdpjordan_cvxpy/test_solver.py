"""Models are judged by CVXPY's own evaluation of their expressions, and against its Clarabel."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan_cvxpy import SDPJordan, improving_ray
from tests.adapters.modelling import HAMMING_THETA, OUTCOMES, Recorder, hamming_edges, random_matrix

STATUSES = dict(zip(OUTCOMES, ["optimal", "infeasible", "unbounded"], strict=True))


def random_model(seed, outcome, is_complex):
    rng = np.random.default_rng(seed)
    x, X, t = cp.Variable(4), cp.Variable((3, 3), symmetric=True), cp.Variable()
    v = cp.hstack([x, cp.vec(X, order="F")])

    def affine(*shape):
        return rng.normal(size=(*shape, 13)) @ v

    def pencil(order, is_complex):
        return sum(x[k] * random_matrix(rng, order, is_complex) for k in range(4))

    constraints = [
        affine(2) == 0.1 * rng.normal(size=2),
        cp.reshape(affine(4), (2, 2), order="F") <= 1 + rng.random((2, 2)),
        affine() + t >= -1,
        X >> -np.eye(3),
        pencil(2, False) << (1 + t) * np.eye(2),
    ]
    # CVXPY has no duals for an SOC in a complex model.
    constraints += [v <= 5, v >= -5] if is_complex else [cp.SOC(cp.Constant(5), v)]
    cost = affine() + 1.5 + (-t if outcome == "dual_infeasible" else t)
    if is_complex:
        H, w = cp.Variable((3, 3), hermitian=True), cp.Variable(2, complex=True)
        constraints += [H >> 0, pencil(3, True) + 2 * np.eye(3) >> H]
        constraints += [w == H[:2, 2] + (0.3 + 1j) * x[:2]]
        cost += cp.real(cp.trace(random_matrix(rng, 3, True) @ H) + (1 + 2j) * w[0])
    if outcome == "primal_infeasible":
        constraints += [cp.real(w[0]) >= 20 if is_complex else cp.trace(X) <= -4]
    return cp.Problem(cp.Maximize(-cost) if seed % 2 else cp.Minimize(cost), constraints)


def pairing(constraint):
    """The dual value times the constraint, signed to be nonnegative at feasible points."""
    if isinstance(constraint, cp.SOC):
        pairs = zip(constraint.dual_value, constraint.args, strict=True)
        return sum(np.vdot(dual, argument.value) for dual, argument in pairs)
    product = np.vdot(constraint.dual_value, constraint.expr.value).real
    return product if isinstance(constraint, cp.PSD) else -product


def weighted_constraints(model):
    return sum(map(pairing, model.constraints))


def at_random_points(model, function):
    rng, values = np.random.default_rng(0), []
    for _ in range(3):
        for variable in model.variables():
            real, imaginary = rng.normal(size=(2, *variable.shape))
            variable.project_and_assign(real + 1j * imaginary if variable.is_complex() else real)
        values.append(function())
    return values


def assert_duals_in_their_cones(model):
    for constraint in model.constraints:
        z = constraint.dual_value
        if isinstance(constraint, cp.PSD):
            assert np.linalg.eigvalsh(z).min() > -1e-6
        elif isinstance(constraint, cp.SOC):
            assert z[0] > np.linalg.norm(z[1]) - 1e-6
        elif isinstance(constraint, cp.constraints.Inequality):
            assert np.min(z) > -1e-6


def assert_feasible(model):
    assert max(np.max(constraint.violation()) for constraint in model.constraints) < 1e-5


def assert_optimality_conditions(model):
    assert_feasible(model)
    assert_duals_in_their_cones(model)
    assert weighted_constraints(model) == pytest.approx(0, abs=1e-5)
    sign, objective = -1 if isinstance(model.objective, cp.Maximize) else 1, model.objective
    lagrangian = at_random_points(
        model, lambda: sign * objective.value - weighted_constraints(model)
    )
    assert lagrangian == pytest.approx([sign * model.value] * 3, abs=1e-4)


def assert_proves_infeasibility(model):
    assert_duals_in_their_cones(model)
    sums = at_random_points(model, lambda: weighted_constraints(model))
    assert sums == pytest.approx([-1] * 3, abs=1e-5)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("outcome", OUTCOMES)
@pytest.mark.parametrize("seed", range(2))
def test_random_models_agree_with_clarabel(seed, outcome, is_complex):
    model, twin = (random_model(seed, outcome, is_complex) for _ in range(2))
    value = model.solve(solver=SDPJordan(solver="clarabel"))
    assert value == pytest.approx(twin.solve(solver="CLARABEL"), abs=1e-5)
    assert model.status == twin.status == STATUSES[outcome]
    assert model.solver_stats.extra_stats.status == outcome
    if outcome == "optimal":
        assert_optimality_conditions(model)
    elif outcome == "primal_infeasible":
        assert_proves_infeasibility(model)
    else:
        ray = improving_ray(model)
        cp.Problem(cp.Minimize(0), model.constraints).solve(solver="CLARABEL")
        start = model.objective.value
        for variable, direction in ray.items():
            variable.value = variable.value + 10 * direction
        assert_feasible(model)
        assert model.objective.value - start == pytest.approx(10 if seed % 2 else -10)


def test_a_dual_in_one_half_of_the_real_embedding_is_read_whole():
    z = cp.Variable(complex=True)
    model = cp.Problem(cp.Minimize(0), [cp.bmat([[-1, z], [cp.conj(z), 1]]) >> 0])
    data, chain, inverse_data = model.get_problem_data(SDPJordan())
    outcome = chain.solve_via_data(model, data)
    # The entry -1 appears twice in the embedding, and the second copy alone is a proof.
    Z = sj.svec(np.diag([0.0, 0, 1, 0]))
    lopsided = replace(outcome.result, y=-Z, s=np.concatenate([[0, 0], Z]))
    model.unpack_results(outcome._replace(result=lopsided), chain, inverse_data)
    assert_proves_infeasibility(model)


def test_a_ray_respects_variable_attributes():
    x, y = cp.Variable(bounds=[1, None]), cp.Variable(bounds=[2, 3])
    model = cp.Problem(cp.Maximize(2 * x + y))
    model.solve(solver=SDPJordan())
    ray = improving_ray(model)
    assert (ray[x], ray[y]) == pytest.approx((0.5, 0), abs=1e-6)


def test_infinite_bounds_and_parameters():
    x, limit = cp.Variable(2), cp.Parameter(value=1.0)
    bound = x <= np.array([np.inf, 2.0])
    model, solver = cp.Problem(cp.Minimize(cp.sum_squares(x - 3 * limit)), [bound]), SDPJordan()
    assert model.solve(solver=solver) == pytest.approx(1, abs=1e-6)
    assert bound.dual_value == pytest.approx([0, 2], abs=1e-3)
    limit.value = 2.0
    assert model.solve(solver=solver) == pytest.approx(16, abs=1e-5)
    assert cp.Problem(cp.Minimize(x[0]), [x <= -np.inf]).solve(solver=solver) == np.inf


def test_theta_of_a_hamming_graph_reaches_the_back_end_as_five_variables():
    X, recorder = cp.Variable((128, 128), symmetric=True), Recorder()
    model = cp.Problem(cp.Maximize(cp.sum(X)), [X >> 0, cp.trace(X) == 1, X[hamming_edges()] == 0])
    assert model.solve(solver=SDPJordan(solver=recorder)) == pytest.approx(HAMMING_THETA)
    recorder.assert_saw_the_hamming_program()
    assert_optimality_conditions(model)


@pytest.fixture
def model():
    return random_model(0, "optimal", False)


def test_keywords_of_solve_override_the_constructors(model, capfd):
    recorder = Recorder()
    solver = SDPJordan(solver=recorder, tolerance=1e-5, time_limit=100)
    model.solve(solver=solver, tolerance=1e-6)
    assert recorder.options[-1].tolerance == 1e-6
    assert 90 < recorder.options[-1].time_limit <= 100
    assert capfd.readouterr() == ("", "")
    model.solve(solver=solver, solver_verbose=True)
    assert recorder.options[-1].verbose


@pytest.mark.parametrize(
    ("ending", "status"), [("inaccurate", "optimal_inaccurate"), ("limit_reached", "user_limit")]
)
def test_an_unreliable_answer_comes_with_a_warning(model, ending, status):
    with pytest.warns(UserWarning, match="inaccurate"):
        model.solve(solver=SDPJordan(solver=Recorder(ending, error=1e-4)))
    assert model.status == status


@pytest.mark.parametrize("ending", ["failed", "inaccurate"])
def test_an_answer_that_is_far_off_is_an_error(model, ending):
    with pytest.raises(cp.SolverError, match=ending):
        model.solve(solver=SDPJordan(solver=Recorder(ending, error=1.0)))


@pytest.mark.parametrize(
    ("expression", "kind"),
    [(cp.Variable(integer=True), "mixed-integer"), (cp.exp(cp.Variable()), "ExpCone")],
)
def test_what_is_not_a_symmetric_cone_is_refused_by_name(expression, kind):
    with pytest.raises(cp.SolverError, match=kind):
        cp.Problem(cp.Minimize(expression)).solve(solver=SDPJordan())


def test_bad_arguments_are_named(model):
    with pytest.raises(sj.InputError, match="'eps'"):
        model.solve(solver=SDPJordan(), eps=1e-3)
    with pytest.raises(sj.InputError, match="unbounded"):
        improving_ray(model)
