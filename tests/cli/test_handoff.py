"""`reduce`, another program, and `lift`."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import sdpjordan as sj
from tests.cli.running import refusal, run, run_json
from tests.instances import FOLDER, assert_expected_answer, needs_instances
from tests.problems import hamming_edges, kneser_edges, random_problem, theta_problem

PROGRAMS = {
    "csdp": ["csdp", "small.dat-s", "small.out"],
    "sdpa": ["sdpa", "-ds", "small.dat-s", "-o", "small.out"],
}


def solved_by(program, file):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    run("reduce", file, "-o", "small.dat-s", "--map", "small.map")
    subprocess.run(PROGRAMS[program], capture_output=True, check=False, timeout=300)
    return run_json("lift", "small.map", "small.out", "-o", "full.json")


@needs_instances
@pytest.mark.parametrize(
    ("program", "name"),
    [
        ("csdp", "dimacs/hamming_10_2.mat.gz"),
        ("csdp", "frlib/cprank_2.mat"),
        ("csdp", "quantum/qot_10_10.dat-s"),
        ("csdp", "sdplib/arch0.dat-s"),
        ("csdp", "sdplib/infd1.dat-s"),
        ("sdpa", "frlib/cprank_2.mat"),
    ],
)
def test_real_problems(program, name):
    answer = solved_by(program, FOLDER / name)
    assert_expected_answer(name, answer["status"], answer["objective"])


@pytest.mark.parametrize("program", PROGRAMS)
def test_the_theta_number_of_a_hamming_graph(program):
    problem = theta_problem(32, hamming_edges(5, [1]))
    sj.write(problem, "cube.dat-s")
    answer = solved_by(program, "cube.dat-s")
    assert (answer["status"], answer["solver"]) == ("optimal", None)
    assert answer["objective"] == pytest.approx(16)
    assert answer["dimension"] <= 6
    x = json.loads(Path("full.json").read_text())["x"]
    np.testing.assert_allclose(problem.A @ x, problem.b, atol=1e-6)


def test_cones_and_a_sense_that_the_format_lacks():
    cones = [sj.Free(2), sj.SecondOrder(5), sj.RotatedSecondOrder(4), sj.PSD(3)]
    problem = random_problem(cones, 7, np.random.default_rng(0))
    sj.write(problem, "mixed.cbf")
    answer = solved_by("csdp", "mixed.cbf")
    assert answer["status"] == "optimal"
    assert answer["objective"] == pytest.approx(sj.solve(problem, "clarabel", "none").objective)


@pytest.mark.parametrize(
    ("row", "b", "status"),
    [([1, 1, 1], -1, "primal_infeasible"), ([1, 1, -1], 0, "dual_infeasible")],
)
def test_certificates(row, b, status):
    problem = sj.Problem(
        sj.svec(np.ones((3, 3))), [sj.svec(np.diag(row))], [b], [sj.PSD(3)], maximize=True
    )
    sj.write(problem, "none.dat-s")
    assert solved_by("csdp", "none.dat-s")["status"] == status


@pytest.mark.parametrize("small", ["small.dat-s.gz", "small.mat", "small.cbf"])
def test_every_written_format_comes_back_through_solve(pentagon, small):
    report = run("reduce", pentagon, "-o", small, "--map", "map")
    assert "opt, 15 → 3 dimensions" in report.stdout
    assert ("always minimises" in report.stderr) == (small == "small.mat")
    os.remove(pentagon)
    run("solve", small, "--solver", "clarabel", "-o", "small.json")
    assert run_json("lift", "map", "small.json")["objective"] == pytest.approx(np.sqrt(5))
    assert "inaccurate" in run("lift", "map", "small.json", "--tolerance", 1e-16, code=1).stdout


def test_a_solution_of_another_problem_is_refused(pentagon):
    sj.write(theta_problem(10, kneser_edges(5, 2)), "petersen.dat-s")
    solved_by("csdp", "petersen.dat-s")
    run("reduce", pentagon, "-o", "other.dat-s", "--map", "other.map")
    assert "another problem" in refusal("lift", "other.map", "small.out", "-o", "wrong.json")
    assert not os.path.exists("wrong.json")


def test_a_damaged_map_and_swapped_arguments_are_refused(pentagon):
    run("reduce", pentagon, "-o", "small.cbf", "--map", "map")
    run("solve", "small.cbf", "--solver", "clarabel", "-o", "small.json")
    assert "small.json: it is not a map" in refusal("lift", "small.json", "map")
    Path("map").write_bytes(Path("map").read_bytes()[:-30])
    assert "map: the map is truncated or damaged" in refusal("lift", "map", "small.json")


@pytest.mark.parametrize(
    ("output", "map_file", "cause"),
    [
        ("small.txt", "map", "must end in one of"),
        ("small.cbf", "small.cbf", "also another output"),
        ("small.cbf", "absent/map", "no folder"),
        pytest.param(
            "small.cbf",
            "/dev/full",
            "No space left",
            marks=pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full"),
        ),
    ],
)
def test_reduce_writes_both_files_or_neither(pentagon, output, map_file, cause):
    assert cause in refusal("reduce", pentagon, "-o", output, "--map", map_file)
    assert os.listdir() == [pentagon]
