"""The problem in a .task, .jtask or .ptf file. `sdpjordan.read` runs this in a child process."""

from pathlib import Path

import mosek

import sdpjordan as sj
from sdpjordan_mosek.translation import Translation


def parse(path: Path) -> tuple[sj.Problem, int]:
    """The continuous relaxation, and how many integer variables the task has."""
    with mosek.Task() as task:
        try:
            task.readdata(str(path))
        except mosek.Error as error:
            reason = " ".join(error.msg.replace(str(path), "the file").split())
            raise sj.InputError(
                f"MOSEK finds a fault in it: {reason[:200].rstrip('.')}."
            ) from error
        integers, count = task.getnumintvar(), task.getnumvar()
        task.putvartypelist(range(count), [mosek.variabletype.type_cont] * count)
        try:
            return Translation(task).problem, integers
        except mosek.Error as error:
            raise sj.InputError(error.msg) from error
