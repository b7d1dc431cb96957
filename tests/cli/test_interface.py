"""The flags and the JSON keys are public: a change here breaks users' scripts."""

import subprocess
import sys

import pytest

import sdpjordan as sj
from sdpjordan.cli import main
from tests.cli.running import run, run_json
from tests.problems import cycle_edges, theta_problem

STEPS = {"facial", "rescale", "recentre", "chordal"}
FLAGS = {
    "solve": "--solver --subspace --form --time-limit --tolerance --seed --relax -o --output "
    "--digits -v --verbose --facial --rescale --recentre --chordal --noise",
    "inspect": "--plot --save --seed --relax --facial --rescale --recentre --chordal --noise",
    "reduce": "-o --output --map --subspace --form --seed --relax --facial --rescale "
    "--recentre --chordal --noise",
    "lift": "--tolerance -o --output",
    "compare": "--solver --time-limit --memory-limit --csv --plot --journal --scheduler "
    "--tolerance --seed --relax --recentre --chordal --noise --option --repeats --markdown --latex",
    "prove": "-o --output --solver --noise --exact --bound --side --time-limit --relax",
    "verify": "--relax",
    "solvers": "",
}
PROBLEM = {"variables", "equations", "nonzeros", "cones"}
REDUCTION = {"subspace", "form", "dimension", "original", "reduced", "notes", *STEPS}
ANSWER = REDUCTION | {"status", "objective", "message", "solver", "errors", "timings"}
ANSWER |= {"uncertainty", "iterations", "largest_error"}


def test_flags():
    assert {
        name: {flag for option in command.params for flag in option.opts if flag[0] == "-"}
        for name, command in main.commands.items()
    } == {name: {*flags.split(), "--json"} for name, flags in FLAGS.items()}


def test_digits_are_given_as_text(pentagon):
    pytest.importorskip("flint")
    answer = run_json("solve", pentagon, "--digits", "25")
    assert answer["precise"] == {"objective": "2.236067977499789696409174", "digits": 25}


def test_keys_of_solve(pentagon):
    answer = run_json("solve", pentagon, "--solver", "clarabel")
    assert set(answer) == ANSWER
    assert set(answer["original"]) == set(answer["reduced"]) == PROBLEM
    assert answer["original"]["cones"] == [{"type": "PSD", "size": 5, "count": 1}]
    assert list(answer["timings"]) == ["read", "presolve", "solve", "lift", "check"]
    assert list(answer["errors"]) == [
        *("primal_equations", "primal_cone", "dual_equations", "dual_cone"),
        *("gap", "complementarity"),
    ]


def test_a_problem_too_large_for_memory_has_the_same_keys(monkeypatch):
    monkeypatch.setattr("sdpjordan.base.memory.available", lambda: 10**6)
    sj.write(theta_problem(100, cycle_edges(100)), "large.dat-s")
    answer = run_json("solve", "large.dat-s", "--solver=clarabel", "--subspace=none", code=1)
    assert set(answer) == ANSWER
    assert answer["status"] == "failed"
    assert "memory" in answer["message"]


def test_keys_of_reduce_and_lift(pentagon):
    assert set(run_json("reduce", pentagon, "-o", "small.cbf", "--map", "map")) == REDUCTION
    run("solve", "small.cbf", "--solver", "clarabel", "-o", "small.json")
    assert set(run_json("lift", "map", "small.json")) == ANSWER


def test_keys_of_inspect(pentagon):
    found = run_json("inspect", pentagon)
    assert set(found) == {"original", "subspaces", "steps"}
    assert set(found["original"]) == PROBLEM
    for row in found["subspaces"]:
        sizes = {"dimension", "equations", "nonzeros"}
        structure = {"ideals", "stages", "multiplicities"}
        assert set(row) == {"subspace", "used", *sizes, *structure, "seconds", "notes"}
        assert set(row["ideals"][0]) == {"kind", "rank", "dimension", "count"}
    assert set(found["steps"][0]) == {*found["subspaces"][0], *STEPS}


def test_the_help_names_the_formats_and_explains_lift():
    for name in ("SDPA", "SeDuMi", "SDPT3", "CBF", "MPS", "QPS", "MOSEK"):
        assert name in run("--help").stdout
    assert "sdpjordan reduce FILE -o SMALL --map MAP" in run("lift", "--help").stdout


def test_keys_of_solvers():
    keys = {frozenset(solver) for solver in run_json("solvers")}
    assert keys == {frozenset({"name", "version", "available", "reason", "cones"})}


@pytest.mark.parametrize("command", FLAGS)
def test_help_fits_80_columns(command):
    assert max(map(len, run(command, "--help").stdout.splitlines())) <= 80


def test_help_imports_nothing_slow():
    command = [sys.executable, "-X", "importtime", "-m", "sdpjordan", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "scipy", "rich", "matplotlib"}
