"""The benchmark of hard models: its truths, its verdicts, and a part of its tuning half."""

import pytest

pytest.importorskip("cvxpy")

from benchmarks.hard.cases import KINDS, Answer, Case, cases_of
from benchmarks.hard.kinds import SEEN


@pytest.mark.parametrize("name", KINDS)
def test_clarabel_alone_confirms_the_truth_where_it_is_easy(name):
    case = cases_of(KINDS[name])[0]
    assert case.is_right(case.solve("CLARABEL"))


def test_no_kind_that_showed_a_fault_is_reported_as_unseen():
    assert {KINDS[name].half for name in SEEN} == {"tune"}
    assert sum(kind.half == "report" for kind in KINDS.values()) >= len(KINDS) / 2


@pytest.mark.parametrize(
    ("status", "value", "uncertainty", "is_wrong", "is_right"),
    [
        ("optimal", 4.00001, 2e-5, False, True),
        ("optimal", 4.00001, 1e-6, True, True),
        ("optimal", 4.1, 0.2, False, False),
        ("optimal_inaccurate", 4.3, 0.0, False, False),
        ("optimal_inaccurate", 4.5, 1.0, True, False),
        ("infeasible", None, 0.0, True, False),
        ("error", None, 0.0, False, False),
    ],
)
def test_an_answer_is_held_to_what_it_claims(status, value, uncertainty, is_wrong, is_right):
    case, answer = Case(KINDS["hilbert_form"], (2,)), Answer(status, value, 1.0, uncertainty)
    assert (case.is_wrong(answer), case.is_right(answer)) == (is_wrong, is_right)


def test_infeasibility_is_not_unboundedness():
    case = Case(KINDS["lyapunov"], (3, 1, 0))
    assert case.is_wrong(Answer("unbounded", None, 1.0))
    assert case.is_wrong(Answer("optimal", 0.0, 1.0))
    assert case.is_right(Answer("infeasible", None, 1.0))


QUICK = [
    *("lyapunov", "circuit", "resonance_peak", "state_feedback", "collision_risk", "rosenbrock"),
    *("feeder_losses", "loadability", "beamforming", "no_larger_code", "inscribed_ellipsoid"),
    *("hilbert_form", "arbitrage", "cantelli"),
]


@pytest.mark.parametrize("case", [c for name in QUICK for c in cases_of(KINDS[name])[1:]], ids=str)
def test_a_hard_case_is_answered_within_its_uncertainty(case):
    answer = case.solve()
    assert case.kind.half == "tune"
    assert case.is_right(answer) and not case.is_wrong(answer), f"{answer}, not {case.truth}"
