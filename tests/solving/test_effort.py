"""Work that cannot pay, or cannot end in time, is not begun."""

import math

import numpy as np
import pytest

import sdpjordan as sj
from benchmarks import families
from sdpjordan.backends.discovery import resolve
from sdpjordan.base.budget import Budget, OutOfBudgetError
from sdpjordan.presolve.basic.sides import both_sides
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.chordal.presolver import cheapest_split
from sdpjordan.presolve.faces.presolver import Faces
from sdpjordan.presolve.faces.reducer import FacialReducer
from sdpjordan.presolve.settings import Settings
from sdpjordan.presolve.symmetry import presolver as symmetry
from sdpjordan.solving.pipeline import Presolve
from sdpjordan.solving.trace import PresolveEvent, Trace
from tests.sparse_problems import band


def test_an_extension_is_asked_for_once_and_only_when_needed():
    asked = []
    budget = Budget(1.0, extension=lambda: asked.append(True) or 2.0)
    budget.charge(1.0)
    assert not asked
    budget.charge(1.5)
    with pytest.raises(OutOfBudgetError):
        budget.charge(1.0)
    assert asked == [True]


def test_the_work_on_a_linear_program_follows_its_nonzeros():
    def work(columns):
        result = sj.solve(families.random_lp(columns), "clarabel", max_iterations=0)
        return sum(event.estimate for event in result.trace if isinstance(event, PresolveEvent))

    assert work(3000) <= 15 * work(300)


def test_a_symmetric_linear_program_is_still_reduced():
    problem = families.symmetric_lp(40_000)
    assert sj.reduce(problem, "auto").dimension == len(problem.c) // 10


def test_other_units_are_not_tried_without_the_time_for_it(monkeypatch):
    given = []
    monkeypatch.setattr(symmetry, "has_structure_in_other_units", lambda _, s: given.append(s))
    presolve = Presolve(Chain(families.max_cut(60)), Settings(), resolve("clarabel"), Trace())
    for deadline in (math.inf, -math.inf):
        list(symmetry.Symmetry().run(presolve, Budget(deadline=deadline)))
    assert given[0] > 0 > given[1]


@pytest.mark.parametrize("cone", [sj.PSD(3), sj.SecondOrder(6)])
def test_a_face_is_sought_unasked_only_where_there_is_a_matrix(cone):
    problem = sj.Problem(np.ones(6), [np.eye(6)[0]], [0], [cone])
    for facial in (None, True):
        settings = Settings(facial=facial)
        presolve = Presolve(Chain(problem), settings, resolve("clarabel"), Trace())
        assert Faces().applies(presolve) == bool(facial or isinstance(cone, sj.PSD))


def test_a_sparse_pattern_earns_the_work_that_its_cliques_justify():
    """Two entries on each side of the diagonal make 98 cliques of order 3."""
    shares = []
    budget = Budget(allowance=lambda share: shares.append(share) or math.inf)
    assert cheapest_split(band(100, 2), resolve("clarabel"), budget, asked=False)
    assert shares == [pytest.approx(98 * 6 / 5050)]


def test_nothing_is_eliminated_or_searched_after_the_deadline():
    chain, rng = Chain(families.smoothing(20)), np.random.default_rng(0)
    assert both_sides(chain, rng)[0].steps and not both_sides(chain, rng, -math.inf)[0].steps
    chain = Chain(sj.Problem([1, 1, 1], [[1, 0, 0], [0, 0, 1]], [0, 1], [sj.PSD(2)]))
    assert FacialReducer(True, rng, Budget()).reduce(chain) is not chain
    assert FacialReducer(True, rng, Budget(deadline=-math.inf)).reduce(chain) is chain
