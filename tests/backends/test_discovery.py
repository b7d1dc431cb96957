"""A third party's package is put on the path of a new interpreter, as installing it would."""

import json
import os
import subprocess
import sys

import pytest

MODULES = {
    "acme": """
from sdpjordan_clarabel.backend import ClarabelBackend

class Acme(ClarabelBackend):
    name = "acme"

class Touchy(Acme):
    def unavailable(self):
        raise OSError("no licence server")

class Unlicensed(Acme):
    def unavailable(self):
        return "its licence has expired."

class Incomplete:
    name = "incomplete"
""",
    "acme_crashing": "raise RuntimeError('the library is damaged')",
}
# For each name, its entry point and part of the reason why it cannot run.
BROKEN = {
    "absent": ("acme_absent:Backend", "No module named 'acme_absent'"),
    "crashing": ("acme_crashing:Backend", "the library is damaged"),
    "incomplete": ("acme:Incomplete", "Backend protocol"),
    "misspelt": ("acme:Acne", "Acne"),
    "touchy": ("acme:Touchy", "no licence server"),
    "unlicensed": ("acme:Unlicensed", "its licence has expired"),
}
PROBLEM = """
import numpy as np
import sdpjordan as sj

C = np.array([[2.0, 1.0, 0.0], [1.0, 2.0, 1.0], [0.0, 1.0, 2.0]])
problem = sj.Problem(sj.svec(C), [sj.svec(np.eye(3))], [1], [sj.PSD(3)])
"""


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    for name, source in MODULES.items():
        (site / f"{name}.py").write_text(source)
    record = site / "acme-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: acme\nVersion: 1.0\n")
    points = ["acme = acme:Acme", *(f"{name} = {point}" for name, (point, _) in BROKEN.items())]
    (record / "entry_points.txt").write_text("\n".join(["[sdpjordan.backends]", *points]))
    path = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))

    def run(*arguments):
        command, environment = [sys.executable, *arguments], os.environ | {"PYTHONPATH": path}
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_a_third_party_back_end_solves_by_name(python):
    program = "result = sj.solve(problem, 'acme', subspace='none')\n"
    output = python("-c", PROBLEM + program + "print(result.solver, result.objective)")
    solver, objective = output.split()
    assert solver == "acme"
    assert float(objective) == pytest.approx(2 - 2**0.5, abs=1e-6)


def test_the_listing_says_what_is_wrong_with_each_broken_plug_in(python):
    listed = {
        row["name"]: row for row in json.loads(python("-m", "sdpjordan", "solvers", "--json"))
    }
    assert all(listed[name]["available"] for name in ("acme", "clarabel", "qics"))
    for name, (_, reason) in BROKEN.items():
        assert not listed[name]["available"]
        assert reason in listed[name]["reason"]


def test_the_automatic_choice_passes_over_broken_plug_ins(python):
    output = python("-c", PROBLEM + "print(sj.solve(problem, subspace='none').objective)")
    assert float(output) == pytest.approx(2 - 2**0.5, abs=1e-6)


def test_asking_for_a_broken_plug_in_gives_its_reason(python):
    program = f"""
for name in {list(BROKEN)}:
    try:
        sj.solve(problem, name)
    except sj.UnavailableError as error:
        print(error)
"""
    messages = python("-c", PROBLEM + program).splitlines()
    for message, (name, (_, reason)) in zip(messages, BROKEN.items(), strict=True):
        assert name in message and reason in message
