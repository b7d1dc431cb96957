"""Rounding noise in computed data changes no answer: a sample of `benchmarks.computed`."""

import pytest

pytest.importorskip("cvxpy")
pytest.importorskip("picos")

from benchmarks.computed.cases import KEYWORDS, KINDS, Case, run
from benchmarks.computed.solvers import Answer

# Seed 0 has the default keywords, and the kinds share out the other seeds of one cycle.
SAMPLE = [
    (kind, seed)
    for index, kind in enumerate(KINDS)
    for seed in (0, 1 + index % (len(KEYWORDS) - 1))
]
ONE, TWO = Answer("optimal", 1.0), Answer("optimal", 2.0)
INFEASIBLE, UNKNOWN = Answer("infeasible"), Answer("unknown")


@pytest.mark.parametrize(("kind", "seed"), SAMPLE)
def test_the_answer_is_that_of_two_outside_solvers(kind, seed):
    case = run(kind, seed)
    assert case.outcome == "right", str(case)


@pytest.mark.parametrize(
    ("ours", "references", "outcome"),
    [
        (Answer("optimal", 1.0001), (ONE, ONE), "right"),
        (INFEASIBLE, (INFEASIBLE, INFEASIBLE), "right"),
        (Answer("optimal", 1.001), (ONE, ONE), "wrong"),
        (Answer("unbounded"), (INFEASIBLE, INFEASIBLE), "wrong"),
        (Answer("ValueError()"), (ONE, ONE), "wrong"),
        (UNKNOWN, (ONE, ONE), "doubt"),
        (ONE, (ONE, TWO), "no reference"),
        (UNKNOWN, (UNKNOWN, UNKNOWN), "no reference"),
    ],
)
def test_each_outcome_is_told_apart(ours, references, outcome):
    assert Case(0, {}, ours, references).outcome == outcome
