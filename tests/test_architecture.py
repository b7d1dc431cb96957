"""What the import contracts in pyproject.toml cannot say."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import sdpjordan as sj

ADAPTERS = sorted((Path(__file__).parents[1] / "adapters").glob("sdpjordan_*"))
# One adapter in two packages, so that the back end loads without registering the plug-in in PICOS.
PICOS = {"sdpjordan_picos", "sdpjordan_picos_backend"}
TOOLS = {"clarabel", "cvxopt", "cvxpy", "mosek", "picos", "qics", "scs", "sdpap"}


def names_used(source):
    """The dotted names that a module imports, and the attributes that it takes from sdpjordan."""
    nodes, aliases = list(ast.walk(ast.parse(source))), set()
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
            aliases |= {a.asname or a.name for a in node.names if a.name == "sdpjordan"}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in aliases:
            yield f"sdpjordan.{node.attr}"


def trespasses(source, package):
    public = {"sdpjordan", *(f"sdpjordan.{name}" for name in sj.__all__)}
    own = {"sdpjordan_common", *(PICOS if package in PICOS else [package])}
    ours = {name for name in names_used(source) if name.startswith("sdpjordan")}
    return {name for name in ours - public if name.split(".")[0] not in own}


@pytest.mark.parametrize("adapter", ADAPTERS, ids=lambda path: path.name)
def test_an_adapter_uses_only_public_names(adapter):
    modules = list(adapter.rglob("*.py"))
    assert modules
    for module in modules:
        assert not trespasses(module.read_text(encoding="utf-8"), adapter.name), module


@pytest.mark.parametrize(
    "source",
    [
        "import sdpjordan.model",
        "from sdpjordan import model",
        "from sdpjordan.model.cones import PSD",
        "import sdpjordan as sj\nsj.model.cones",
        "def solve():\n    from sdpjordan_qics import backend",
    ],
)
def test_each_way_to_a_private_name_is_noticed(source):
    assert trespasses(source, "sdpjordan_scs")


def tools_loaded_by(program):
    program += "\nimport sys\nprint(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return TOOLS.intersection(run.stdout.split())


def test_the_public_names_import_no_solver():
    assert not tools_loaded_by("from sdpjordan import *")


@pytest.mark.parametrize("solver", ["clarabel", "qics", "cvxopt", "scs"])
def test_a_named_solver_is_the_only_one_imported(solver):
    pytest.importorskip(solver)
    program = f"""
import numpy as np
import sdpjordan as sj

C = np.array([[2.0, 1.0, 0.0], [1.0, 3.0, 1.0], [0.0, 1.0, 5.0]])
problem = sj.Problem(sj.svec(C), [sj.svec(np.eye(3))], [1], [sj.PSD(3)])
assert sj.solve(problem, {solver!r}, subspace="none").status == "optimal"
"""
    assert tools_loaded_by(program) == {solver}
