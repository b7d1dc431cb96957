"""Where each package's tests come from, and an environment that can run them."""

import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).parents[2]
_CVXPY_TESTS = """KKT complex conic_solvers constant_atoms dgp2dcp dqcp examples perspective
    qp_solvers quad_form quantum_rel_entr semidefinite_vars suppfunc von_neumann_entr"""
_TOQITO_PARTS = """channel_metrics cones matrix_props nonlocal_games state_metrics state_opt
    state_props"""


class Suite(NamedTuple):
    """The `tests` are paths in the source archive, or else in the installed package."""

    requirement: str
    tests: list[str]
    in_archive: bool = False


SUITES = {
    "SumOfSquares": Suite("SumOfSquares==1.3.1", ["tests"], in_archive=True),
    "PEPit": Suite("PEPit==0.5.1", ["tests"], in_archive=True),
    "cvxpy": Suite("cvxpy==1.10.0", [f"tests/test_{name}.py" for name in _CVXPY_TESTS.split()]),
    "toqito": Suite("toqito==1.1.8", _TOQITO_PARTS.split()),
}
# toqito pins older versions of CVXPY and SCS than ours, so it comes without its dependencies.
_PINNING = "toqito"
_OTHERS = "pytest pytest-mock pytest-timeout hypothesis more-itertools networkx matplotlib"


def install(folder: Path) -> Path:
    """The Python of a new environment with the packages and this checkout, but without MOSEK."""
    python, finished = folder / "venv" / "bin" / "python", folder / "installed"
    if finished.exists():
        return python
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    pip = [str(python), "-m", "pip", "-q"]
    free = [suite.requirement for name, suite in SUITES.items() if name != _PINNING]
    ours = ["-e", f"{CHECKOUT}[cvxpy,picos,sdpa]"]
    subprocess.run([*pip, "install", *ours, *free, "ncpol2sdpa", *_OTHERS.split()], check=True)
    subprocess.run([*pip, "install", "--no-deps", SUITES[_PINNING].requirement], check=True)
    for name, suite in SUITES.items():
        if suite.in_archive:
            source = ["--no-deps", "--no-binary", name, "-d", str(folder / name)]
            subprocess.run([*pip, "download", *source, suite.requirement], check=True)
            _unpack_tests(folder / name)
    finished.touch()
    return python


def _unpack_tests(folder: Path) -> None:
    with tarfile.open(next(folder.glob("*.tar.gz"))) as archive:
        archive.extractall(folder / "source", filter="data")
    shutil.copytree(next(folder.glob("source/*/tests")), folder / "tests", dirs_exist_ok=True)


def root(folder: Path, name: str) -> Path:
    if SUITES[name].in_archive:
        return folder / name
    return next(folder.glob(f"venv/lib/*/site-packages/{name}"))
