"""Models are judged by CVXPY's own evaluation of their expressions, and against its Clarabel."""

import subprocess
import sys
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan_cvxpy import SDPJordan, improving_ray, infeasibility_certificate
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
    # The complex models are bounded by a box, the real ones by a ball.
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
    certificate = infeasibility_certificate(model)
    assert list(certificate) == model.constraints
    for constraint, multiplier in certificate.items():
        np.testing.assert_equal(multiplier, constraint.dual_value)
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


@pytest.mark.parametrize("scale", [1, 1e-3])
def test_a_real_block_of_even_order_keeps_its_dual(scale):
    """The column of t has the form of a complex matrix, but the constant has not."""
    t = cp.Variable()
    positive = t * np.eye(2) >> np.diag([scale, 0])
    cp.Problem(cp.Minimize(t), [positive]).solve(solver=SDPJordan())
    assert positive.dual_value == pytest.approx(np.diag([1, 0]), abs=1e-4)


def test_the_dual_of_a_complex_equation_pairs_with_its_conjugate():
    C = np.array([[1 + 2j, 3 - 1j, 1j], [-2, 4j, 1 - 1j]])
    Z = cp.Variable(C.shape, complex=True)
    target = (1 - 3j) * np.arange(6).reshape(C.shape)
    fixed = Z - target == 0
    model = cp.Problem(cp.Minimize(cp.real(cp.trace(C.conj().T @ Z))), [fixed])
    model.solve(solver=SDPJordan())
    assert fixed.dual_value == pytest.approx(-C, abs=1e-6)


def test_a_real_model_has_its_certificate_without_asking():
    x = cp.Variable()
    model = cp.Problem(cp.Minimize(x), [x >= 3, x <= 1])
    model.solve(solver=SDPJordan())
    assert [bound.dual_value for bound in model.constraints] == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("ignore_dpp", [False, True])
def test_a_certificate_belongs_to_the_parameters_that_were_solved(ignore_dpp):
    H, floor = cp.Variable((2, 2), hermitian=True), cp.Parameter(value=2.0)
    constraints = [H >> 0, cp.real(cp.trace(H)) == 1, cp.imag(H[0, 1]) >= cp.abs(floor)]
    model = cp.Problem(cp.Minimize(0), constraints)
    model.solve(solver=SDPJordan(), ignore_dpp=ignore_dpp)
    certificate = infeasibility_certificate(model)
    assert_duals_in_their_cones(model)
    assert certificate[constraints[2]] > 0
    sums = at_random_points(model, lambda: weighted_constraints(model))
    assert max(sums) < -0.99 and np.ptp(sums) < 1e-5
    floor.value = 3.0
    with pytest.raises(sj.InputError, match="changed"):
        infeasibility_certificate(model)


UNTOUCHED = """
import sys
import cvxpy as cp

def members():
    owners = [module for name, module in sys.modules.items() if name.split(".")[0] == "cvxpy"]
    values = [value for module in owners for value in vars(module).values()]
    owners += [v for v in values if isinstance(v, type) and v.__module__.startswith("cvxpy")]
    return {
        (owner, name): value
        for owner in owners
        for name, value in vars(owner).items()
        if isinstance(owner, type) or callable(value)
    }

H = cp.Variable((2, 2), hermitian=True)
model = cp.Problem(cp.Minimize(0), [H >> 0, cp.real(cp.trace(H)) == -1])
model.solve(solver="CLARABEL")
before = members()

import sdpjordan_cvxpy

model.solve(solver=sdpjordan_cvxpy.SDPJordan(solver="clarabel"))
sdpjordan_cvxpy.infeasibility_certificate(model)
after = members()
changed = [key for key, value in before.items() if after[key] is not value]
owners = {owner for owner, _ in before if isinstance(owner, type)}
added = [key for key in after.keys() - before if key[0] in owners and key[1] != "__slotnames__"]
assert not changed and not added, (changed, added)
"""


def test_the_plug_in_leaves_cvxpy_untouched():
    """In a new interpreter, since this one has imported the plug-in already."""
    run = subprocess.run([sys.executable, "-c", UNTOUCHED], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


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


@pytest.mark.filterwarnings("ignore:divide by zero")
def test_an_infinite_constant_leaves_the_optimal_point():
    x = cp.Variable()
    model = cp.Problem(cp.Maximize(x + cp.log(0)), [x <= 1])
    assert model.solve(solver=SDPJordan()) == -np.inf
    assert (model.status, x.value) == ("optimal", pytest.approx(1))


@pytest.mark.filterwarnings("ignore:Initializing a Constant")
def test_a_complex_scalar_inequality_beside_a_sparse_block():
    """CVXPY writes it as a real block of order 2."""
    X, z = cp.Variable((40, 40), hermitian=True), cp.Variable((1, 1), hermitian=True)
    cost = cp.real(cp.sum(cp.diag(X, 1)) + z[0, 0])
    model = cp.Problem(cp.Minimize(cost), [X >> 0, cp.diag(X) == 1, z >> 0])
    assert model.solve(solver=SDPJordan(), chordal=True) == pytest.approx(-39)


def test_integer_variables_are_refused_by_name():
    with pytest.raises(cp.SolverError, match="mixed-integer"):
        cp.Problem(cp.Minimize(cp.Variable(integer=True))).solve(solver=SDPJordan())


def test_an_objective_that_is_only_declared_convex_is_refused_by_name():
    x = cp.Variable(2)
    saddle = cp.quad_form(x, cp.psd_wrap(np.array([[1.0, 2], [2, 1]])))
    for kind in (sj.InputError, cp.SolverError):
        with pytest.raises(kind, match="not convex"):
            cp.Problem(cp.Minimize(saddle), [cp.abs(x) <= 1]).solve(solver=SDPJordan())


@pytest.mark.parametrize(
    ("outcome", "word"), [("primal_infeasible", "infeasible"), ("dual_infeasible", "unbounded")]
)
def test_a_failed_certificate_counts_only_if_asked_for_and_nearly_right(outcome, word):
    model = random_model(0, outcome, False)
    data, chain, inverse_data = model.get_problem_data(SDPJordan())
    found = chain.solve_via_data(model, data, solver_opts={"accept_unknown": True})

    def unpack(error, asked=True):
        doubted = replace(found.result, status=sj.Status.INACCURATE, largest_error=error)
        outcome = found._replace(result=doubted, accept_unknown=asked)
        model.unpack_results(outcome, chain, inverse_data)

    with pytest.raises(cp.SolverError, match="inaccurate"):
        unpack(2e-6, asked=False)
    with pytest.warns(UserWarning, match="inaccurate"):
        unpack(2e-6)
    assert model.status == f"{word}_inaccurate"
    for error in (5e-4, 1.0, None):
        with pytest.raises(cp.SolverError, match="inaccurate"):
            unpack(error)


@pytest.mark.parametrize("use_quad_obj", [True, False])
def test_a_quadratic_model_has_its_certificates(use_quad_obj):
    x = cp.Variable(2)
    objective = cp.Minimize(cp.square(x[0]) + x[1])
    model = cp.Problem(objective, [cp.sum(x) >= 1, x <= 0])
    model.solve(solver=SDPJordan(), use_quad_obj=use_quad_obj)
    total, signs = infeasibility_certificate(model).values()
    # The square's own cone may have a share in the equation of x[0], but not in that of x[1].
    assert total > 0 and signs[0] > 0 and signs[1] == pytest.approx(total)
    model = cp.Problem(objective, [x[0] >= 1])
    model.solve(solver=SDPJordan(), use_quad_obj=use_quad_obj)
    ray = improving_ray(model)[x]
    assert ray[1] < 0 and ray[0] == pytest.approx(0, abs=1e-6)


def test_a_quadratic_form_counts_by_its_symmetric_part():
    x, Q = cp.Variable(2), np.array([[2.0, 2], [0, 2]])
    model = cp.Problem(cp.Minimize(cp.quad_form(x, cp.psd_wrap(Q)) - 6 * cp.sum(x)))
    assert model.solve(solver=SDPJordan()) == pytest.approx(-6)


def test_a_script_may_accept_an_answer_that_is_far_off(model):
    with pytest.warns(UserWarning, match="inaccurate"):
        model.solve(solver=SDPJordan(solver=Recorder("inaccurate", 1.0)), accept_unknown=True)
    assert model.status == "optimal_inaccurate"


def test_every_statistic_is_filled(model):
    model.solve(solver=SDPJordan(solver="clarabel"))
    stats = model.solver_stats
    assert stats.solver_name == "SDPJORDAN"
    assert stats.num_iters == stats.extra_stats.iterations > 0
    assert stats.solve_time >= sum(stats.extra_stats.timings.values()) and stats.setup_time >= 0


def test_bad_arguments_are_named(model):
    with pytest.raises(sj.InputError, match="'epsilon'"):
        model.solve(solver=SDPJordan(), epsilon=1e-3)
    with pytest.raises(sj.InputError, match="eps must be a number"):
        model.solve(solver=SDPJordan(), eps="small")
    with pytest.raises(sj.InputError, match="unbounded"):
        improving_ray(model)
    model.solve(solver=SDPJordan())
    with pytest.raises(sj.InputError, match="infeasible"):
        infeasibility_certificate(model)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("radius", [1e-5, 1e-6, 1e-7])
def test_a_model_without_objective_gets_its_point_whatever_the_multipliers(radius):
    """Bisection on a quasiconvex objective ends on such sets, and cannot go on after an error."""
    x = cp.Variable(2)
    ball = cp.sum_squares(x) + 6 * radius**2 * x[0] <= 9 * radius**2
    model = cp.Problem(cp.Minimize(0), [cp.norm(x) <= 2, ball])
    model.solve(solver=SDPJordan())
    assert model.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
    assert np.linalg.norm(x.value) <= 3 * radius
