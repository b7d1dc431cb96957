"""What should be 0 and was computed as 1e-17 is read as 0, and small units are not."""

from collections import Counter

import numpy as np
import pytest
from scipy.stats import ortho_group

import sdpjordan as sj
from sdpjordan.checking.judge import check
from sdpjordan.model.noise import noisy_lines
from tests.disguised import outcome
from tests.problems import kneser_edges, theta_problem

pytestmark = pytest.mark.filterwarnings("ignore:The data in")

ZERO = np.cos(np.pi / 2)
OPTIONS = [
    {},
    {"subspace": "none"},
    {"subspace": "opt", "facial": True, "rescale": True},
    {"subspace": "signed", "form": "projected"},
    {"solver": "scs"},
]


def with_row(row, side=0.0):
    """The most x with x + y = 1 is 1, unless the further row says otherwise."""
    return sj.Problem([1, 0], [[1, 1], row], [1, side], [sj.Nonnegative(2)], maximize=True)


def assert_value(result, value):
    assert (result.status, result.objective) == ("optimal", pytest.approx(value, abs=1e-5))


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize(("row", "side"), [([ZERO, 0], 0), ([ZERO, ZERO], -ZERO), ([0, 0], ZERO)])
def test_a_row_of_noise_says_nothing(row, side, options):
    assert_value(sj.solve(with_row(row, side), **options), 1)


@pytest.mark.parametrize("options", OPTIONS)
def test_a_column_of_noise_gives_a_free_variable_no_say(options):
    problem = sj.Problem([0, 1], [[ZERO, 1]], [1], [sj.Free(1), sj.Nonnegative(1)])
    assert_value(sj.solve(problem, **options), 1)


@pytest.mark.parametrize("options", OPTIONS)
def test_a_generator_that_should_be_zero_adds_nothing_to_a_cone(options):
    problem = sj.Problem([1, 1, 0], [[1, 0, ZERO], [0, 1, 2 * ZERO]], [1, 2], [sj.Nonnegative(3)])
    assert_value(sj.solve(problem, **options), 3)


def test_a_note_names_the_row_only_if_it_was_at_stake():
    assert any("row 1 " in n and "noise=0" in n for n in sj.solve(with_row([ZERO, 0])).notes)
    assert not any("noise=0" in note for note in sj.solve(with_row([ZERO, ZERO], ZERO)).notes)


def test_exact_data_are_taken_at_their_word():
    assert_value(sj.solve(with_row([ZERO, 0]), noise=0), 0)


@pytest.mark.parametrize("unit", [1e-6, 1e-12])
def test_a_small_unit_is_not_noise(unit):
    assert_value(sj.solve(with_row([unit, -3 * unit])), 0.75)


@pytest.mark.parametrize("options", OPTIONS)
def test_rows_that_agree_to_rounding_error_are_one(options):
    third = np.array([0.1, 0.2, 0.3])
    A = [third * 3, [0.3, 0.6, 0.9]]
    assert_value(sj.solve(sj.Problem([1, 1, 1], A, [0.9, 0.9], [sj.Nonnegative(3)]), **options), 1)


def test_noise_hides_no_symmetry():
    exact, rng = theta_problem(10, kneser_edges(5, 2)), np.random.default_rng(0)
    A = exact.A.toarray() + 1e-17 * rng.standard_normal(exact.A.shape)
    noisy = sj.Problem(exact.c, A, exact.b, exact.cones, maximize=True)
    for subspace in ("opt", "signed", "coordinate"):
        assert sj.reduce(noisy, subspace).dimension == sj.reduce(exact, subspace).dimension


@pytest.mark.parametrize("noise", [1e-14, 0])
def test_a_map_remembers_what_was_noise(noise, tmp_path):
    Q, C = ortho_group.rvs(3, random_state=0), np.diag([2.0, 1, 3])
    rounding = np.abs(Q @ Q.T - np.eye(3)).max()
    rows = [sj.svec(np.eye(3)), sj.svec(np.diag([0, rounding, 0]))]
    problem = sj.Problem(sj.svec(C), rows, [1, 0], [sj.PSD(3)])
    sj.save_map(sj.reduce(problem, facial=True, noise=noise), tmp_path / "map")
    reduction = sj.load_map(tmp_path / "map")
    found = sj.solve(reduction.problem)
    assert_value(reduction.lift(sj.Solution(found.status, found.x, found.y)), 1 if noise else 2)


def test_planted_problems_with_rows_of_noise():
    counts = Counter(outcome(seed, noisy=True) for seed in range(90))
    assert not counts["wrong"] and counts["doubt"] <= 1


def test_a_variable_of_noise_is_no_ray_beside_one_that_has_only_a_cost():
    """The third variable meets only a computed zero, which says nothing of the model's units."""
    A = [[1, 1, 2e-16, -1e-16], [1, -1, 0, 1e-16]]
    assert_value(sj.solve(sj.Problem([1, 1, 1, -3e-16], A, [2, 0], [sj.Nonnegative(4)])), 2)


def test_an_inequality_of_noise_is_dropped_beside_one_that_has_only_a_right_side():
    """Read as data, the second row would hold the first variable to 0."""
    A = [[1, 1, 1, 0, 0], [1e-16, 0, 0, 1, 0], [0, 2e-16, 0, 0, 1]]
    problem = sj.Problem([-1, 1, 0, 0, 0], A, [2, 0, 1], [sj.Nonnegative(2), sj.Nonnegative(3)])
    assert noisy_lines(problem, 1e-14).A.sum() == 1
    assert_value(sj.solve(problem), -2)


@pytest.mark.parametrize("noise", [-1, 1, "0", None])
def test_a_senseless_level_is_refused(noise):
    with pytest.raises(sj.InputError, match="noise"):
        sj.solve(with_row([1, 0]), noise=noise)


@pytest.mark.parametrize("seed", range(40))
def test_balance_equations_that_depend_on_each_other_up_to_noise(seed):
    rng = np.random.default_rng(seed)
    transitions, gain = rng.dirichlet(np.full(6, 3), 6), rng.standard_normal(6)
    A = np.vstack([transitions.T - np.eye(6), np.ones(6)])
    problem = sj.Problem(gain, A, np.eye(7)[6], [sj.Free(6)])
    assert sj.reduce(problem).problem.offset == pytest.approx(
        gain @ np.linalg.lstsq(A, problem.b)[0]
    )
    # A huge multiple of their sum is rounding error alone, which may look like any row.
    y = np.append(np.full(6, 1e16), 1)
    assert not check(problem, sj.Solution("primal_infeasible", y=y), 1e-8).passed


@pytest.mark.parametrize("size", [1e-16, 1e-15, 1e-14, 2e-14])
def test_right_sides_that_are_all_noise_prove_nothing(size):
    rng = np.random.default_rng(0)
    problem = sj.Problem(
        np.zeros(2), rng.normal(size=(5, 2)), size * rng.normal(size=5), [sj.Free(2)]
    )
    assert sj.solve(problem).status in (("optimal",) if size < 1e-14 else ("optimal", "inaccurate"))


@pytest.mark.parametrize("unit", [1e-15, 1.6e-19])
@pytest.mark.parametrize("options", OPTIONS)
def test_the_only_right_sides_are_data(unit, options):
    """The least x + y with x = y and 3x ≥ 2 in tiny units."""
    A = [[1, -1, 0], [3 * unit, 0, -1]]
    problem = sj.Problem([1, 1, 0], A, [0, 2 * unit], [sj.Nonnegative(2), sj.Nonnegative(1)])
    assert_value(sj.solve(problem, **options), 4 / 3)


def test_the_only_costs_are_data():
    problem = sj.Problem([-2e-16, 0], [[3e-16, 1]], [6], [sj.Free(1), sj.Nonnegative(1)])
    assert_value(sj.solve(problem), -4)


@pytest.mark.parametrize("unit", [1e-15, 1.6e-19, ZERO])
def test_a_row_that_may_be_meant_and_decides_the_value_is_warned_of(unit):
    with pytest.warns(UserWarning, match="row 1 .*noise=0"):
        sj.solve(with_row([unit, 0], unit / 3))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("row", "side"),
    [([0, 0], ZERO), ([0.1 + 0.2 - 0.3, 0], 0), ([ZERO, ZERO], ZERO)],
    ids=["no coefficients", "a difference", "met anyway"],
)
def test_a_row_that_is_known_to_be_zero_or_decides_nothing_is_not(row, side):
    assert_value(sj.solve(with_row(row, side)), 1)


def test_noise_is_no_less_so_beside_a_row_that_happens_to_be_small():
    """Read as data, the free variable would lift the second row's bound on the cost."""
    A = [[8e-17, 1, 1], [9e-17, 2e-4, 1e-4]]
    problem = sj.Problem([1e-17, -1, 1], A, [2, 3e-4], [sj.Free(1), sj.Nonnegative(2)])
    assert_value(sj.solve(problem), 0)
