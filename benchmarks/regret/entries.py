"""The three ways to name a problem of the corpus."""

import re
import runpy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cvxpy as cp

import sdpjordan as sj
from benchmarks.instances import short_name
from sdpjordan_cvxpy import SDPJordan
from sdpjordan_cvxpy.translation import Translation

Model = cp.Problem | sj.Problem


@dataclass(frozen=True)
class Entry:
    """A problem, which `make` builds from the folder given for the option `folder`, if any.

    The name holds the arguments, so that a change of size finds neither a stale cache nor stale
    times. `seconds` is a rough time for the default install, and only sets the first cap.
    A `hard` problem is ill-posed, and checked answers to it agree to fewer digits.
    """

    name: str
    kind: str
    folder: str | None
    make: Callable[[Path], Model]
    seconds: float = 0.5
    hard: bool = False

    def build(self, folders: Mapping[str, Path | None]) -> sj.Problem:
        folder = folders[self.folder] if self.folder else Path()
        if folder is None:
            raise sj.InputError(f"{self.name} is not in the cache, and needs `{self.folder}`.")
        model = self.make(Path(folder))
        if isinstance(model, sj.Problem):
            return model
        data = model.get_problem_data(SDPJordan())[0]
        return Translation(data, data[cp.settings.OFFSET]).problem


def own(function: Callable[..., Model], *sizes: int, **facts: Any) -> Entry:
    """A function of this project."""
    kind = function.__name__.removesuffix("_problem")
    return Entry(_name(kind, sizes), kind, None, lambda _: function(*sizes), **facts)


def model(file: str, function: str, *sizes: int, **facts: Any) -> Entry:
    """A function in a file of the folder of models. Without sizes, the file names them."""

    def make(folder: Path) -> Model:
        return runpy.run_path(str(folder / f"{file}.py"))[function](*sizes)

    return Entry(_name(function, sizes or (file,)), function, "models", make, **facts)


def instance(file: str, **facts: Any) -> Entry:
    """A file in the folder of instances. Its kind is its name up to the first digit."""
    name = short_name(Path(file))
    kind = re.split(r"_?\d", name)[0]
    return Entry(name, kind, "instances", lambda root: sj.read(root / file, relax=True), **facts)


def _name(kind: str, sizes: tuple[object, ...]) -> str:
    return "_".join(map(str, (kind, *sizes)))
