"""Problems go out to the real CSDP and SDPA, and their answers come back."""

import json
import shutil
import subprocess
from contextlib import suppress

import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan.checking.judge import check
from sdpjordan.formats.solution_json import write_solution
from sdpjordan.formats.solutions import read_solution
from tests.formats.samples import SDPA_PROBLEM, every_cone, mutations

pytestmark = pytest.mark.filterwarnings("ignore:The .* format")

ORTHANT = [sj.Nonnegative(2)]
SCALARS = [sj.Nonnegative(1), sj.Nonnegative(1), sj.PSD(1)] * 200
OPTIMA = {
    "maximise": (SDPA_PROBLEM, 1.0),
    "every cone": every_cone(offset=4.0),
    "no rows": (sj.Problem([1, 2], [], [], ORTHANT, offset=3), 3.0),
    "no variables": (sj.Problem([], [], [], [], offset=3), 3.0),
    "zero row": (sj.Problem([1, 2], [[0, 0], [1, 1]], [0, 1], ORTHANT), 1.0),
    "no objective": (sj.Problem([0, 0, 0], [[1, 0, 1]], [1], [sj.PSD(2)]), 0.0),
    "unused block": (sj.Problem([1, 1, 0, 1], [[1, 0, 0, 0]], [2], [sj.PSD(1), sj.PSD(2)]), 2.0),
    "many scalars": (sj.Problem(1 + np.arange(600) / 600, np.ones((1, 600)), [1], SCALARS), 1.0),
}
RAYS = {
    "negative trace": ([1, 0, 1], [[1, 0, 1]], [-1], "primal_infeasible"),
    "0 = 1": ([1, 0, 1], [[1, 0, 1], [0, 0, 0]], [1, 1], "primal_infeasible"),
    "unbounded": ([-1, 0, -1], [[1, 0, -1]], [1], "dual_infeasible"),
}
# SDPA's reader skips a label after each value, and loses its place without one.
SETTINGS = [100, 1e-8, 100, 2, -1e5, 1e5, 0.1, 0.2, 0.9, 1e-8, *["%+.16e"] * 4]
DIGITS = "".join(f"{value} label\n" for value in SETTINGS)
FEW_DIGITS = DIGITS.replace("%+.16e", "%+8.3e")


def run(program, problem, folder, parameters=DIGITS):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")
    sj.write(problem, folder / "p.dat-s")
    (folder / "parameters").write_text(parameters)
    arguments = {"csdp": "p.dat-s answer", "sdpa": "-ds p.dat-s -o answer -p parameters"}
    subprocess.run(
        [program, *arguments[program].split()], cwd=folder, capture_output=True, timeout=60
    )
    return folder / "answer"


@pytest.mark.parametrize("program", ["csdp", "sdpa"])
@pytest.mark.parametrize("case", OPTIMA)
def test_an_optimum_comes_back(tmp_path, program, case):
    problem, value = OPTIMA[case]
    verdict = check(problem, read_solution(run(program, problem, tmp_path), problem), 1e-8)
    assert verdict.solution.status == "optimal"
    assert verdict.objective == pytest.approx(value, abs=1e-5)


@pytest.mark.parametrize("program", ["csdp", "sdpa"])
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("case", RAYS)
def test_a_certificate_comes_back(tmp_path, program, maximize, case):
    c, A, b, status = RAYS[case]
    problem = sj.Problem(
        np.multiply(c, -1 if maximize else 1), A, b, [sj.PSD(2)], maximize=maximize
    )
    solution = read_solution(run(program, problem, tmp_path), problem)
    assert check(problem, solution, 1e-8).solution.status == status


def test_the_digits_that_sdpa_leaves_out_are_recovered(tmp_path):
    # The least eigenvalue of the path on five vertices, plus a scalar that must be 1/3.
    path_graph = sj.svec(np.eye(5, k=1) + np.eye(5, k=-1))
    A = [[*sj.svec(np.eye(5)), 0], [0] * 15 + [3]]
    problem = sj.Problem([*path_graph, 1], A, [1, 1], [sj.PSD(5), sj.Nonnegative(1)])
    solution = read_solution(run("sdpa", problem, tmp_path, FEW_DIGITS), problem)
    verdict = check(problem, solution, 1e-8)
    assert verdict.solution.status == "optimal" and "Newton" in solution.message
    assert verdict.objective == pytest.approx(1 / 3 - np.sqrt(3), abs=1e-7)


def test_a_large_rounded_answer_is_inaccurate_and_the_cure_is_named(tmp_path):
    identity = sj.svec(np.eye(60))
    problem = sj.Problem(identity, [identity], [np.pi], [sj.PSD(60)])
    solution = read_solution(run("sdpa", problem, tmp_path, FEW_DIGITS), problem)
    assert check(problem, solution, 1e-8).solution.status == "inaccurate"
    assert "YPrint" in solution.message


@pytest.mark.parametrize("program", ["csdp", "sdpa"])
def test_the_solution_of_another_problem_is_refused(tmp_path, program):
    p = SDPA_PROBLEM
    path = run(program, p, tmp_path)
    for other in [
        every_cone()[0],
        sj.Problem(p.c, p.A, p.b, [sj.Nonnegative(5)], maximize=True),
        sj.Problem(p.c, p.A, 2 * p.b, p.cones, maximize=True),
        sj.Problem(2 * p.c, p.A, p.b, p.cones, maximize=True),
    ]:
        with pytest.raises(sj.InputError, match="solution of another problem"):
            read_solution(path, other)


def test_our_own_file_keeps_every_bit(tmp_path):
    problem, path = every_cone()[0], tmp_path / "solution.json"
    result = sj.solve(problem, solver="clarabel", subspace="none")
    write_solution(result, path)
    solution, fields = read_solution(path, problem), json.loads(path.read_text())
    assert (solution.status, fields["objective"]) == ("optimal", result.objective)
    for name in "xys":
        np.testing.assert_array_equal(getattr(solution, name), getattr(result, name))
    with pytest.raises(sj.InputError, match="another problem"):
        read_solution(path, SDPA_PROBLEM)
    path.write_text(json.dumps(fields | {"version": 3}))
    with pytest.raises(sj.InputError, match="version 3"):
        read_solution(path, problem)


@pytest.mark.parametrize("case", RAYS)
def test_our_own_file_keeps_a_certificate(tmp_path, case):
    *data, status = RAYS[case]
    problem, path = sj.Problem(*data, [sj.PSD(2)]), tmp_path / "solution.json.gz"
    write_solution(sj.solve(problem, solver="clarabel", subspace="none"), path)
    assert check(problem, read_solution(path, problem), 1e-8).solution.status == status


def test_a_last_line_that_does_not_end_is_in_doubt(tmp_path):
    run("csdp", SDPA_PROBLEM, tmp_path)
    (path := tmp_path / "answer").write_bytes(path.read_bytes().rstrip()[:-1])
    with pytest.warns(UserWarning, match="no line end"):
        read_solution(path, SDPA_PROBLEM)


@pytest.mark.filterwarnings("error", "ignore:.*no line end")
@pytest.mark.parametrize("program", ["csdp", "sdpa", "sdpjordan"])
def test_a_mutated_answer_gives_a_solution_or_an_error_of_ours(tmp_path, program):
    path, refused = tmp_path / "answer", 200
    if program == "sdpjordan":
        write_solution(sj.solve(SDPA_PROBLEM, solver="clarabel", subspace="none"), path)
    else:
        run(program, SDPA_PROBLEM, tmp_path)
    for mutant in mutations(path.read_bytes(), refused):
        path.write_bytes(mutant)
        with suppress(sj.Error):
            read_solution(path, SDPA_PROBLEM)
            refused -= 1
    assert 0 < refused < 200
