"""The arguments of every command. The work is imported when it runs, so that --help is instant."""

import os
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

import click

from sdpjordan.base.errors import Error, InputError
from sdpjordan.cli.exits import Exit
from sdpjordan.cli.text import complain, printing

_SUBSPACES = "auto, opt, signed, 01, partition, coordinate, data or none."
_FORMS = "auto, decomposed or projected."
_STEPS = {
    "facial": "Restrict to a face that holds every feasible point.",
    "rescale": "Also search for symmetry in canonical units.",
    "recentre": "Also search for symmetry in any basis.",
    "chordal": "Split sparse matrices into their cliques.",
}


def _option(*names: str, **settings: Any) -> Callable[[Any], Any]:
    return click.option(*names, show_default="default" in settings, **settings)


_json = _option("--json", "as_json", is_flag=True, help="Print JSON instead of a report.")
_relax = _option("--relax", is_flag=True, help="Drop the file's integrality marks.")
_seed = _option("--seed", default=0, metavar="N", help="Seed of the random samples.")
_tolerance = _option(
    "--tolerance", default=1e-8, metavar="EPS", help="Errors up to 100 times this pass the check."
)
_noise = _option(
    "--noise", default=1e-14, metavar="EPS", help="Smaller data are rounding errors. 0 keeps all."
)
_solver = _option(
    "--solver", default="auto", metavar="NAME", help="A name from `sdpjordan solvers`."
)
_solution = _option("-o", "--output", metavar="SOLUTION", help="Write x, y and s as JSON.")


def _step(name: str, default: bool | None, shown: str) -> Callable[[Any], Any]:
    sentence = f"{_STEPS[name]}  [default: {shown}]"
    return click.option(f"--{name}/--no-{name}", default=default, help=sentence)


def _steps(default: bool | None, shown: str) -> Callable[[Any], Any]:
    """A pair of flags for every step."""

    def decorate(command: Any) -> Any:
        for name in reversed(_STEPS):
            command = _step(name, default, shown)(command)
        return command

    return decorate


def _run(module: str, arguments: dict[str, Any]) -> None:
    """Run a command, and turn however it ends into an exit code and at most one sentence."""
    if "numpy" not in sys.modules:
        # NumPy and SciPy each load an OpenBLAS, whose idle threads would spin in each other's way.
        os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    try:
        code = import_module(f"sdpjordan.cli.{module}").run(**arguments)
    except (Error, OSError) as error:
        code = _refuse(error)
    except MemoryError:
        complain("Error: The machine ran out of memory.")
        code = Exit.NO_ANSWER
    except KeyboardInterrupt as interrupt:
        complain(" ".join(["Interrupted.", *getattr(interrupt, "__notes__", ())]))
        code = Exit.INTERRUPTED
    sys.exit(int(code))


def _refuse(error: Error | OSError) -> Exit:
    # An output file may be a pipe too, as with -o /dev/stdout.
    if isinstance(error.__cause__ or error, BrokenPipeError):
        return Exit.CLOSED_PIPE
    complain(f"Error: {error}")
    lacks_memory = isinstance(error, MemoryError) and not isinstance(error, InputError)
    return Exit.NO_ANSWER if lacks_memory else Exit.BAD_INPUT


class _Program(click.Group):
    def main(self, *arguments: Any, **keywords: Any) -> Any:
        """Click prints the help and the version by itself, and would let a full disk through."""
        try:
            with printing(sys.stdout):
                return super().main(*arguments, **keywords)
        except Error as error:
            sys.exit(int(_refuse(error)))


@click.group(cls=_Program, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="sdpjordan", message="%(package)s %(version)s")
def main() -> None:
    """Shrink semidefinite and other conic programs, and solve them.

    A FILE is in SDPA, SeDuMi, SDPAP, SDPT3, CBF, MPS or QPS format, or in MOSEK's (.task, .jtask,
    .ptf), plain or compressed.

    Exit code 0 means a checked answer (optimal or infeasible), 1 no reliable answer, and 2 bad
    input or usage.
    """


@main.command()
@click.argument("file")
@_solver
@_option("--subspace", default="auto", metavar="NAME", help=_SUBSPACES)
@_option("--form", default="auto", metavar="NAME", help=_FORMS)
@_steps(None, "where it pays, with --subspace auto")
@_noise
@_option("--time-limit", type=float, metavar="SECONDS", help="For presolve and solver together.")
@_tolerance
@_option("--digits", type=int, metavar="N", help="Refine the objective to this many digits.")
@_seed
@_relax
@_solution
@_option("-v", "--verbose", is_flag=True, help="Show each stage, the solver's log and all notes.")
@_json
def solve(**arguments: Any) -> None:
    """Reduce a problem, solve it, and check the answer."""
    _run("solving", arguments)


@main.command()
@click.argument("file")
@_option("--plot", metavar="PICTURE", help="Draw the classes and the blocks (.png, .pdf, .svg).")
@_option("--save", metavar="ARRAYS", help="Write the classes and the bases of the smallest (.npz).")
@_step("facial", None, "on small problems")
@_step("rescale", True, "yes")
@_step("recentre", None, "on small problems")
@_step("chordal", True, "yes")
@_noise
@_seed
@_relax
@_json
def inspect(**arguments: Any) -> None:
    """Show what each reduction would leave of a problem."""
    _run("inspecting", arguments)


@main.command()
@click.argument("file")
@_option(
    "-o", "--output", required=True, metavar="SMALL", help="The new problem (.dat-s, .mat, .cbf)."
)
@_option("--map", "map_file", required=True, metavar="MAP", help="What `lift` needs afterwards.")
@_option("--subspace", default="opt", metavar="NAME", help=_SUBSPACES)
@_option("--form", default="decomposed", metavar="NAME", help=_FORMS)
@_steps(False, "no")
@_noise
@_seed
@_relax
@_json
def reduce(**arguments: Any) -> None:
    """Write the reduced problem for another program to solve."""
    _run("reducing", arguments)


@main.command()
@click.argument("map_file", metavar="MAP")
@click.argument("small_solution")
@_tolerance
@_solution
@_json
def lift(**arguments: Any) -> None:
    """Turn a reduced problem's solution into the original's.

    `sdpjordan reduce FILE -o SMALL --map MAP` writes a smaller problem and a map. Solve SMALL in
    one of these ways:

    \b
      csdp SMALL SMALL_SOLUTION
      sdpa -ds SMALL -o SMALL_SOLUTION
      sdpjordan solve SMALL -o SMALL_SOLUTION

    This command then computes the solution, or proof of infeasibility, of the original problem,
    and checks it there. MAP holds that problem, so FILE is not needed.
    """
    _run("lifting", arguments)


@main.command()
@click.argument("file")
@_option("-o", "--output", metavar="PROOF", help="Write the proof, for `verify`.")
@_solver
@_noise
@_option("--exact", is_flag=True, help="Seek rational points, and the value as a fraction.")
@_option("--bound", metavar="FRACTION", help="Prove this very bound, such as 24/625, exactly.")
@_option("--side", type=click.Choice(["lower", "upper"]), help="Prove only this bound.")
@_option("--time-limit", type=float, metavar="SECONDS", help="For the search and its checks.")
@_relax
@_json
def prove(**arguments: Any) -> None:
    """Prove bounds on the optimal value, in spite of rounding.

    Exit code 0 means that a bound, infeasibility or a ray is proved, and 1 that nothing is.
    """
    _run("proving", arguments)


@main.command()
@click.argument("file")
@click.argument("proof_file", metavar="PROOF")
@_relax
@_json
def verify(**arguments: Any) -> None:
    """Work out afresh what a proof proves. No solver is used.

    Exit code 0 means that a bound, infeasibility or a ray is proved, and 1 that nothing is.
    """
    _run("verifying", arguments)


@main.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@_option("--solver", "solvers", multiple=True, metavar="NAME", help="Repeatable.  [default: all]")
@_option("--time-limit", type=float, default=600, metavar="SECONDS", help="For each run.")
@_option("--memory-limit", type=float, metavar="GB", help="For each run.  [default: what is free]")
@_option("--option", "options", multiple=True, metavar="SOLVER.NAME=VALUE", help="Repeatable.")
@_option("--repeats", default=1, metavar="N", help="Of each run. The median time counts.")
@_option("--csv", metavar="TABLE", help="Write the rows as CSV.")
@_option("--markdown", metavar="REPORT", help="Write the table and the summary as Markdown.")
@_option("--latex", metavar="REPORT", help="Write them as LaTeX.")
@_option("--plot", metavar="PICTURE", help="Draw the performance profile (.png, .pdf, .svg).")
@_option("--journal", metavar="JOURNAL", help="Save each row here, and resume from those saved.")
@_option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
@_step("recentre", None, "where it pays")
@_step("chordal", None, "where it pays")
@_noise
@_tolerance
@_seed
@_relax
@_json
def compare(**arguments: Any) -> None:
    """Time solvers with and without the reduction."""
    _run("comparing", arguments)


@main.command()
@_json
def solvers(**arguments: Any) -> None:
    """List the solvers, and why any cannot run."""
    _run("listing", arguments)
