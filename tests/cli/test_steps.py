"""Facial reduction and rescaling on the command line."""

import re

import numpy as np
import pytest

import sdpjordan as sj
from tests.cli.running import run, run_json
from tests.formats import map_samples
from tests.sparse_problems import band

SMALL = "-o", "small.cbf", "--map", "map"


@pytest.fixture
def flat():
    """A matrix of order 3 whose feasible values lie on a face of order 2."""
    sj.write(map_samples.face().original, "flat.cbf")
    return "flat.cbf"


@pytest.fixture
def stretched():
    """The pentagon, with a symmetry that only canonical units show."""
    sj.write(map_samples.rescaled().original, "stretched.cbf")
    return "stretched.cbf"


def steps(file, *options):
    rows = run_json("inspect", file, *options)["steps"]
    return {(row["subspace"], row["rescale"], row["facial"]): row["dimension"] for row in rows}


def test_solve_reduces_to_a_face(flat):
    answer = run_json("solve", flat, "--facial", "--subspace", "none")
    assert (answer["facial"], answer["dimension"]) == (True, 3)
    assert answer["objective"] == pytest.approx(3 - np.sqrt(3))
    report = run("solve", flat, "--facial", "--subspace", "none").stdout
    assert re.search(r"^Face +6 → 3 dimensions, in 1 step$", report, re.M)


@pytest.mark.parametrize(("command", "more"), [("solve", ()), ("reduce", SMALL)])
@pytest.mark.parametrize("prefix", [None, "--", "--no-"])
def test_each_choice_is_passed_on(pentagon, monkeypatch, command, more, prefix):
    calls, names = [], ("facial", "rescale", "recentre", "chordal")

    def spy(*arguments, **keywords):
        calls.append([keywords[name] for name in (*names, "noise")])
        return getattr(sj, command)(*arguments, **keywords)

    monkeypatch.setattr(f"sdpjordan.cli.{command[:-1]}ing.{command}", spy)
    run(command, pentagon, *more, "--noise", "0", *(prefix + name for name in names if prefix))
    value = None if (command, prefix) == ("solve", None) else prefix == "--"
    assert calls == [[value] * 4 + [0]]


def test_solve_names_canonical_units(stretched):
    report = run("solve", stretched, "--subspace", "opt", "--rescale").stdout
    assert "opt in canonical units, 15 → 3 dimensions" in report


@pytest.mark.parametrize(
    ("file", "step", "value"),
    [("flat", "facial", 3 - np.sqrt(3)), ("stretched", "rescale", 5**0.5)],
)
def test_reduce_takes_a_step_on_request_and_lift_undoes_it(request, file, step, value):
    file = request.getfixturevalue(file)
    plain = run_json("reduce", file, *SMALL)
    reduced = run_json("reduce", file, *SMALL, f"--{step}")
    assert (plain[step], reduced[step]) == (False, True)
    assert reduced["dimension"] <= 3 < plain["dimension"]
    run("solve", "small.cbf", "--solver", "clarabel", "-o", "small.json")
    assert run_json("lift", "map", "small.json")["objective"] == pytest.approx(value)


def test_inspect_shows_what_each_step_gives(flat, stretched):
    assert re.search(r"^none \+ facial +3 +1 .* 2$", run("inspect", flat).stdout, re.M)
    assert steps(stretched) == {
        ("opt", True, False): 3,
        ("none", False, True): 15,
        ("opt", False, True): 15,
        ("opt", True, True): 3,
    }
    assert steps(stretched, "--no-facial") == {("opt", True, False): 3}
    assert not steps(stretched, "--no-facial", "--no-rescale")


def test_inspect_searches_a_large_problem_for_faces_only_on_request(flat, monkeypatch):
    monkeypatch.setattr("sdpjordan.cli.inspecting._MOST_FOR_FACES", 2)
    assert "Left out at this size: none + facial, opt + facial." in run("inspect", flat).stdout
    assert steps(flat, "--facial")["none", False, True] == 3


def test_inspect_does_not_recentre_a_large_problem_that_has_become_small(pentagon, monkeypatch):
    monkeypatch.setattr("sdpjordan.cli.inspecting._MOST_FOR_RECENTRING", 10)
    assert "Left out at this size: opt + recentre." in run("inspect", pentagon).stdout


def test_recentring_is_shown_and_undone(stretched):
    options = "--no-rescale", "--no-facial", "--recentre"
    (row,) = run_json("inspect", stretched, *options)["steps"]
    assert [stage["step"] for stage in row["stages"]] == ["original", "recentre", "subspace opt"]
    assert (row["recentre"], row["dimension"]) == (True, 3)
    assert run_json("reduce", stretched, *SMALL, "--recentre")["recentre"]
    run("solve", "small.cbf", "--solver", "clarabel", "-o", "small.json")
    assert run_json("lift", "map", "small.json")["objective"] == pytest.approx(5**0.5)


def test_cliques_are_shown_where_no_search_fits_in_memory(monkeypatch):
    sj.write(band(3000, 1), "band.cbf")
    monkeypatch.setattr("sdpjordan.base.memory.available", lambda: 3 * 10**7)
    report = run("inspect", "band.cbf").stdout
    assert re.search(r"^1\. cliques +2,?999 × PSD\(2\)$", report, re.M)
    assert "Too large for the memory: data, " in report
    assert re.search(r"^Steps +cliques: 4,501,500 → ", run("solve", "band.cbf").stdout, re.M)
