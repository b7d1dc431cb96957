import re
import subprocess
import sys
from fractions import Fraction

import sdpjordan as sj
from examples.hamming_theta import hamming_edges
from tests.cli.running import refusal, run, run_json
from tests.problems import cycle_edges, theta_problem


def test_a_proof_is_written_and_verified(pentagon):
    proved = run_json("prove", pentagon, "-o", "proof")
    assert set(proved) == {"status", "lower", "upper", "assumptions", "notes"}
    assert proved["status"] == "enclosed"
    assert run_json("verify", pentagon, "proof") == proved
    text = run("verify", pentagon, "proof").stdout
    lower, upper = map(Fraction, re.findall(r"bound +(\S+)", text))
    assert lower <= proved["lower"] <= proved["upper"] <= upper
    assert lower**2 < 5 < upper**2


def test_nothing_proved_exits_with_1(pentagon):
    for command in (["prove", pentagon, "--time-limit=0", "-o", "p"], ["verify", pentagon, "p"]):
        found = run_json(*command, code=1)
        assert (found["status"], found["lower"], found["upper"]) == ("unproved", None, None)


def test_infeasibility_is_something_proved():
    sj.write(sj.Problem([1, 0, 1], [[1, 0, 1]], [-1], [sj.PSD(2)]), "none.cbf")
    assert "primal_infeasible" in run("prove", "none.cbf").stdout


def test_refusals_name_the_file(pentagon):
    sj.write(theta_problem(7, cycle_edges(7)), "other.dat-s")
    run("prove", "other.dat-s", "-o", "other.proof")
    assert re.search(r"other\.proof.*another problem", refusal("verify", pentagon, "other.proof"))
    assert "other.dat-s: it is not a proof" in refusal("verify", pentagon, "other.dat-s")
    assert "also an input" in refusal("prove", pentagon, "-o", pentagon)


def test_verify_loads_no_solver(pentagon):
    run("prove", pentagon, "-o", "proof")
    command = [sys.executable, "-X", "importtime", "-m", "sdpjordan", "verify", pentagon, "proof"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "sdpjordan.proofs.verifier" in done.stderr
    assert not re.search(
        r"clarabel|\bscs\b|sdpjordan\.(solving\.solve|proofs\.search)", done.stderr
    )


def test_assumptions_are_printed_by_both_commands():
    sj.write(sj.Problem([1, 1], [[1, 1], [1e-17, 0]], [1, 1e-17], [sj.Nonnegative(2)]), "noisy.cbf")
    assert "noise" in run_json("prove", "noisy.cbf", "-o", "proof")["assumptions"][0]
    assert re.search(r"Assumption: .* noise", run("verify", "noisy.cbf", "proof").stdout)


def test_an_exact_value_is_printed_and_verified():
    sj.write(theta_problem(32, hamming_edges(5, [2])), "cube.dat-s")
    proved = run_json("prove", "cube.dat-s", "--exact", "-o", "proof")
    assert (proved["value"], proved["exact"]) == ("16/3", {"lower": "16/3", "upper": "16/3"})
    assert re.search(r"Value +16/3", run("verify", "cube.dat-s", "proof").stdout)
    assert re.search(r"Upper bound +11/2", run("prove", "cube.dat-s", "--bound", "5.5").stdout)
    assert run_json("prove", "cube.dat-s", "--bound=5", "--side=upper", code=1)["upper"] is None
    assert "bound must be" in refusal("prove", "cube.dat-s", "--bound", "1e999999999")
