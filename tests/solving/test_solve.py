"""Arguments, choices, limits and recovery."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.algebra.subalgebra import Subalgebra
from sdpjordan.backends.discovery import resolve
from sdpjordan.base import tolerances
from sdpjordan.presolve.symmetry import closure
from tests.planted import perturbed, plant
from tests.problems import cycle_edges, hamming_edges, random_problem, theta_problem

THETA = theta_problem(5, cycle_edges(5))


class Wrapped:
    """Clarabel, recording what it is given, with its answers passed through `spoil`."""

    name = "wrapped"

    def __init__(self, spoil=lambda solution: solution, cones=None):
        (self.inner,) = resolve("clarabel")
        self.cones, self.spoil, self.seen = cones or self.inner.cones, spoil, []

    def unavailable(self):
        return None

    def solve(self, problem, options):
        self.seen.append(problem)
        return self.spoil(self.inner.solve(problem, options))


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"solver": "sedumi"}, "Unknown solver 'sedumi'.*clarabel"),
        ({"solver": 3}, "Unknown solver 3"),
        ({"subspace": "best"}, "Unknown subspace 'best'.*signed"),
        ({"form": "small"}, "Unknown form 'small'"),
        ({"seed": -1}, "seed must be"),
        ({"tolerance": 0}, "tolerance must"),
        ({"time_limit": -1}, "time_limit must"),
        ({"solver_options": {"max_iter": 1}}, "name it with solver="),
    ],
)
def test_bad_arguments_are_named(keywords, words):
    with pytest.raises(sj.InputError, match=words):
        sj.solve(THETA, **keywords)


def test_a_false_claim_is_never_passed_on():
    result = sj.solve(THETA, Wrapped(lambda found: replace(found, x=1.001 * found.x)))
    assert "failed the check" in " ".join(result.notes)
    assert (result.status, result.objective) == ("optimal", pytest.approx(5**0.5, rel=1e-6))
    result = sj.solve(THETA, Wrapped(lambda found: replace(found, x=np.ones_like(found.x))))
    assert result.status == "inaccurate" and max(result.errors) > 1e-6
    lie = sj.Solution("primal_infeasible", y=np.eye(1, 6)[0])
    assert sj.solve(THETA, Wrapped(lambda found: lie), "none").status == "inaccurate"


def test_a_back_end_gets_only_its_own_cones():
    backend = Wrapped(cones=frozenset({sj.PSD}))
    result = sj.solve(plant(np.random.default_rng(0), [(3, 4), (2, 3)]).problem, backend, "opt")
    assert result.status == "optimal" and {type(c) for c in backend.seen[0].cones} == {sj.PSD}


def test_auto_reduces_structure_and_leaves_the_rest_alone():
    backend = Wrapped()
    result = sj.solve(theta_problem(64, hamming_edges(6, [2])), backend)
    assert len(backend.seen[0].c) == result.reduction.dimension == 5
    plain = sj.solve(random_problem([sj.PSD(12)], 8, np.random.default_rng(0)))
    assert plain.status == "optimal" and plain.reduction.subspace == "none"
    assert plain.solver in " ".join(plain.notes)


def test_auto_recovers_when_the_first_solver_is_wrong(monkeypatch):
    clarabel = type(resolve("clarabel")[0])
    solve = clarabel.solve
    monkeypatch.setattr(
        clarabel, "solve", lambda *args: replace(found := solve(*args), x=found.x + 1)
    )
    result = sj.solve(THETA)
    assert result.objective == pytest.approx(np.sqrt(5)) and result.solver != "clarabel"
    assert "An answer from clarabel failed the check" in " ".join(result.notes)


def test_a_subspace_that_cannot_be_certified_gives_way(monkeypatch):
    monkeypatch.setattr(Subalgebra, "homomorphism_error", lambda self, rng: 1.0)
    monkeypatch.setattr(closure, "_PATIENCE", 1)
    result = sj.solve(plant(np.random.default_rng(0), [(3, 1)]).problem, subspace="opt")
    assert result.status == "optimal" and result.reduction.subspace == "signed"
    assert result.notes[0] == "The opt subspace was not used: the search for it did not settle."


def test_a_wrongly_accepted_subspace_costs_time_but_not_the_answer(monkeypatch):
    rng = np.random.default_rng(0)
    problem = perturbed(THETA, 1e-4, rng)
    expected = sj.solve(problem, subspace="none").objective
    monkeypatch.setattr(tolerances, "EQUAL", 1e-2)
    assert sj.reduce(problem, "01").dimension <= 3
    result = sj.solve(problem, "clarabel", "01")
    assert result.reduction.subspace == "none" and result.objective == pytest.approx(expected)


def test_the_time_limit_covers_the_presolve():
    result = sj.solve(theta_problem(64, hamming_edges(6, [2])), subspace="opt", time_limit=0)
    assert result.status == "limit_reached" and "time limit" in result.notes[0]


def test_a_solver_that_cannot_fit_is_refused_with_an_alternative():
    problem = theta_problem(700, cycle_edges(700))
    with pytest.raises(
        sj.TooLargeError, match=r"'clarabel' would need about .* GB.*try the solver"
    ):
        sj.solve(problem, "clarabel", "none")


@pytest.mark.parametrize(("b_scale", "c_scale"), [(1e-9, 1), (1, 1e-9), (1e9, 1e-9), (1e9, 1e9)])
@pytest.mark.parametrize("subspace", ["none", "opt"])
def test_data_of_any_size(b_scale, c_scale, subspace):
    problem = sj.Problem(THETA.c * c_scale, THETA.A, THETA.b * b_scale, THETA.cones, maximize=True)
    result = sj.solve(problem, subspace=subspace)
    assert result.status == "optimal"
    assert result.objective / (b_scale * c_scale) == pytest.approx(np.sqrt(5))


def test_a_seed_fixes_the_reduction_even_among_threads(capfd):
    problems = [
        plant(np.random.default_rng(seed), [(3, 2), (2, 1)]).problem for seed in range(4)
    ] * 2
    state = np.random.get_state()[1].copy()  # noqa: NPY002

    def solve(problem):
        return sj.solve(problem, subspace="opt", seed=5)

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(solve, problems))
    for threaded, alone in zip(together, map(solve, problems), strict=True):
        assert threaded.status == "optimal"
        assert np.array_equal(
            threaded.reduction.problem.A.toarray(), alone.reduction.problem.A.toarray()
        )
    assert np.array_equal(state, np.random.get_state()[1])  # noqa: NPY002
    assert capfd.readouterr() == ("", "")


def test_a_near_miss_is_mended_without_a_second_solve():
    problem = random_problem([sj.PSD(4)], 5, np.random.default_rng(0))
    long_rows = sj.Problem(problem.c, 1e3 * problem.A, problem.b, problem.cones)
    error = 1e-7 * problem.A.toarray()[0]
    backend = Wrapped(lambda found: replace(found, x=found.x + error))
    result = sj.solve(long_rows, backend, "none")
    assert np.linalg.norm(long_rows.A @ error) > 1e-5 * (1 + np.abs(problem.b).max())
    assert result.status == "optimal" and len(backend.seen) == 1


def test_a_sparse_block_is_split_before_it_would_be_refused():
    # Clarabel could not hold this block whole. On an even cycle, every edge is cut.
    order = 400
    adjacency = np.roll(np.eye(order), 1, axis=0)
    diagonal = sp.eye_array(sj.PSD(order).dimension, format="csr")[sj.svec(np.eye(order)) > 0]
    c = sj.svec(2 * np.eye(order) - adjacency - adjacency.T) / 4
    problem = sj.Problem(c, diagonal, np.ones(order), [sj.PSD(order)], maximize=True)
    assert sj.solve(problem, "clarabel", "none").objective == pytest.approx(order)
